//! A hash for names and recordings, which is the same in every release.

const OFFSET_BASIS: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
const PRIME: u128 = 0x0100_0000_0000_0000_0000_013b;
/// Follows each part. No UTF-8 text holds it, so parts cannot run into each other.
const SEPARATOR: u8 = 0xff;

/// 128-bit FNV-1a, in hexadecimal.
pub fn digest(parts: &[&str]) -> String {
    let mut hash = OFFSET_BASIS;
    for part in parts {
        for byte in part.bytes().chain([SEPARATOR]) {
            hash = (hash ^ u128::from(byte)).wrapping_mul(PRIME);
        }
    }
    format!("{hash:032x}")
}

/// Six digits, enough to tell apart names that look alike.
pub fn short(text: &str) -> String {
    digest(&[text]).split_off(26)
}

#[cfg(test)]
mod tests {
    /// Recordings and snapshot names hold these digits.
    #[test]
    fn the_digits_never_change() {
        assert_eq!(super::digest(&[]), "6c62272e07bb014262b821756295c58d");
        assert_eq!(
            super::digest(&["a", "b"]),
            "697222d0e0757277b806e9775b4e0ce2"
        );
    }
}
