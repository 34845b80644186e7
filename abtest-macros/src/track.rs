//! Makes an edit to a file rebuild the tests.

use std::path::{Path, PathBuf};

use abtest_suite::limits::FILE_BYTES;
use proc_macro::TokenStream;

use crate::tokens::code;

/// Includes each file as an unused constant, which is how stable Rust tells Cargo of it.
pub(crate) fn files(root: &Path, files: &[PathBuf]) -> TokenStream {
    let mut text = String::new();
    for path in files.iter().map(|file| root.join(file)) {
        let metadata = path.metadata();
        if metadata.is_ok_and(|file| file.is_file() && file.len() <= FILE_BYTES as u64) {
            let path = path.to_string_lossy();
            text += &format!("const _: &[u8] = ::core::include_bytes!({path:?});");
        }
    }
    code(&text)
}
