//! What `include_suite!` and `cargo abtest` must agree on: a call's arguments, the files that it
//! names, the names of their tests, and a package's settings.

mod call;
mod files;
pub mod names;
mod packed;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use call::{Call, CallError, Listed, Token, TokenKind};
pub use files::{FindError, Found, find, glob_in, is_glob, is_recording};
pub use packed::{Packed, PackedCase, pack};
use serde::Deserialize;

use crate::loader::UnknownCompat;
use crate::{LintLevel, LoadOptions};

/// `[package.metadata.abtest]`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    compat: Option<String>,
    #[serde(default)]
    warnings: LintLevel,
    #[serde(default)]
    remotes: BTreeMap<String, PathBuf>,
}

impl Settings {
    pub fn options(&self, root: &Path) -> Result<LoadOptions, UnknownCompat> {
        let compat = self.compat.as_deref().map(str::parse).transpose()?;
        Ok(LoadOptions {
            root: root.to_owned(),
            compat,
            remotes: self.remotes.clone(),
            harness: false,
            lint_level: self.warnings,
        })
    }
}
