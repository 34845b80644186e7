//! A hash for names and recordings, which is the same in every release.

/// 128-bit FNV-1a, in hexadecimal.
pub fn digest(parts: &[&str]) -> String {
    let bytes = parts.iter().flat_map(|part| part.bytes().chain([0xff]));
    let step = |hash: u128, byte: u8| {
        (hash ^ u128::from(byte)).wrapping_mul(0x0100_0000_0000_0000_0000_013b)
    };
    format!(
        "{:032x}",
        bytes.fold(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d, step)
    )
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
