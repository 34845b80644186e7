//! Positions in files, and the one place that turns a file's bytes into text.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::limits;

/// A stretch of one line. Lines and columns count characters from 1.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize,
)]
pub struct Span {
    /// An index into [`Header::files`](crate::Header::files).
    pub file: u32,
    pub line: u32,
    pub column: u32,
    /// Characters to underline; 0 means the rest of the line.
    pub width: u32,
}

/// A value with the place where it was written.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spanned<T> {
    pub value: T,
    pub at: Span,
}

impl Span {
    /// `value`, as written here.
    pub fn around<T>(self, value: T) -> Spanned<T> {
        Spanned { value, at: self }
    }
}

/// Why a file gives no text.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(
        "the file is larger than the limit of {}",
        limits::mebibytes(limits::FILE_BYTES)
    )]
    TooLarge,
    #[error(
        "byte 0x{byte:02X} is not UTF-8: the file may be in Latin-1 or another code page; save it as UTF-8"
    )]
    NotUtf8 { byte: u8, line: u32, column: u32 },
    #[error("the file is marked as UTF-16 but is not valid UTF-16; save it as UTF-8")]
    BrokenUtf16,
    #[error(
        "the file holds NUL bytes: it is binary, UTF-32, or UTF-16 with no byte-order mark; save it as UTF-8"
    )]
    Nul,
}

impl ReadError {
    /// The place in the file to point at: its start, unless one byte is to blame.
    pub(crate) fn line_and_column(&self) -> (u32, u32) {
        match *self {
            Self::NotUtf8 { line, column, .. } => (line, column),
            _ => (1, 1),
        }
    }
}

/// Reads UTF-8 with or without a byte-order mark, or UTF-16 with one. Every line ends in LF.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let file = File::open(path)?;
    let cap = limits::FILE_BYTES as u64;
    let size = file.metadata()?.len();
    if size > cap {
        return Err(ReadError::TooLarge);
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    // A pipe or a device reports no size, so the read is capped too.
    file.take(cap + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::FILE_BYTES {
        return Err(ReadError::TooLarge);
    }
    decode(bytes)
}

/// [`read_text`] for bytes that are already in memory.
pub fn decode(bytes: Vec<u8>) -> Result<String, ReadError> {
    let text = match bytes.as_slice() {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        all if all.contains(&0) => return Err(ReadError::Nul),
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest.to_vec())?,
        _ => utf8(bytes)?,
    };
    if text.contains('\0') {
        return Err(ReadError::Nul);
    }
    if text.contains('\r') {
        return Ok(text.replace("\r\n", "\n").replace('\r', "\n"));
    }
    Ok(text)
}

fn utf8(bytes: Vec<u8>) -> Result<String, ReadError> {
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let valid = String::from_utf8_lossy(valid);
        let last_line = valid.rsplit('\n').next().unwrap_or_default();
        ReadError::NotUtf8 {
            byte: rest.first().copied().unwrap_or_default(),
            line: valid.matches('\n').count() as u32 + 1,
            column: last_line.chars().count() as u32 + 1,
        }
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ReadError> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    if !odd.is_empty() {
        return Err(ReadError::BrokenUtf16);
    }
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .map_err(|_| ReadError::BrokenUtf16)
}

/// Resolves `.` and `..` without asking the file system, so that a link keeps the user's name for it.
pub fn normalize(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for part in path.components() {
        match (part, clean.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => {
                clean.pop();
            }
            _ => clean.push(part),
        }
    }
    clean
}

/// `path` as a relative path that stays below the folder it is joined to, if it is one.
pub fn confined(path: &str) -> Option<PathBuf> {
    let clean = normalize(Path::new(path));
    matches!(clean.components().next(), Some(Component::Normal(_))).then_some(clean)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_supported_encoding_gives_the_same_text() {
        let text = "a: é\r\nb: 日\r\n";
        let units = || "\u{feff}".encode_utf16().chain(text.encode_utf16());
        let forms = [
            text.as_bytes().to_vec(),
            format!("\u{feff}{text}").into_bytes(),
            units().flat_map(u16::to_le_bytes).collect(),
            units().flat_map(u16::to_be_bytes).collect(),
        ];
        for bytes in forms {
            assert_eq!(decode(bytes).unwrap(), "a: é\nb: 日\n");
        }
    }

    #[test]
    fn latin_1_is_refused_at_its_first_byte() {
        let error = decode(b"a: 1\nb: caf\xe9\n".to_vec()).unwrap_err();
        assert!(matches!(
            error,
            ReadError::NotUtf8 {
                byte: 0xE9,
                line: 2,
                column: 7
            }
        ));
    }

    #[test]
    fn utf_16_without_a_mark_is_named() {
        assert!(matches!(decode(b"a\0:\0".to_vec()), Err(ReadError::Nul)));
    }

    #[test]
    fn only_paths_that_stay_inside_are_confined() {
        assert_eq!(confined("./a/../b/c"), Some(PathBuf::from("b/c")));
        for outside in ["", ".", "..", "a/../../b", "/etc/passwd"] {
            assert_eq!(confined(outside), None, "{outside}");
        }
    }
}
