//! A file's text with its line ends as they are, and the way back to its bytes.

/// How a file's characters are stored.
#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16LittleEndian,
    Utf16BigEndian,
}

const MARK: char = '\u{feff}';

impl Encoding {
    /// The text, without its byte-order mark. `None` for bytes that a load would refuse.
    pub fn decode(bytes: &[u8]) -> Option<(Self, String)> {
        let utf8 = |bytes: &[u8]| String::from_utf8(bytes.to_vec()).ok();
        let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
            let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
            String::from_utf16(&units).ok()
        };
        Some(match bytes {
            [0xFF, 0xFE, rest @ ..] => (Self::Utf16LittleEndian, utf16(rest, u16::from_le_bytes)?),
            [0xFE, 0xFF, rest @ ..] => (Self::Utf16BigEndian, utf16(rest, u16::from_be_bytes)?),
            [0xEF, 0xBB, 0xBF, rest @ ..] => (Self::Utf8WithMark, utf8(rest)?),
            _ => (Self::Utf8, utf8(bytes)?),
        })
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        let marked = format!("{MARK}{text}");
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8WithMark => marked.into(),
            Self::Utf16LittleEndian => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16BigEndian => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        }
    }
}
