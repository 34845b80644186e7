//! A text that the macro leaves in a test binary for each file that it includes.
//!
//! `cargo abtest` reads calls from the source. Where another macro makes the call, it looks for
//! these texts in the test binary instead, and so learns the arguments without running anything.

use std::path::PathBuf;

use super::settings::CallSettings;
use crate::LintLevel;

const SEPARATOR: char = '\u{1f}';

/// One included file, with all that decides how it runs and what its tests are called.
#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    /// From the package's root, or absolute if outside it.
    pub file: PathBuf,
    pub settings: CallSettings,
    /// The path of its tests' module, as libtest names it: without the crate.
    pub module: String,
}

impl Signature {
    /// What the text starts with.
    pub const START: &str = "abtest include\u{2}";
    /// What follows the module's path, and ends the text.
    pub const END: &str = "\u{3}";

    /// The text up to the module's path, which only the compiler knows.
    pub fn before_module(file: &str, settings: CallSettings) -> String {
        let compat = settings.compat.map_or("", |_| "visor");
        let level = match settings.lint_level {
            Some(LintLevel::Deny) => "deny",
            Some(LintLevel::Warn) => "warn",
            None => "",
        };
        let harness = if settings.has_harness { "harness" } else { "" };
        let fields = [file, compat, level, harness, ""];
        Self::START.to_owned() + &fields.join(&SEPARATOR.to_string())
    }

    pub fn parse(text: &str) -> Option<Self> {
        let fields = text.strip_prefix(Self::START)?.strip_suffix(Self::END)?;
        let fields: Vec<&str> = fields.split(SEPARATOR).collect();
        let [file, compat, level, harness, module] = fields.try_into().ok()?;
        let (_crate_name, module) = module.split_once("::")?;
        Some(Self {
            file: file.into(),
            settings: CallSettings {
                compat: compat.parse().ok(),
                lint_level: level.parse().ok(),
                has_harness: !harness.is_empty(),
            },
            module: module.to_owned(),
        })
    }
}
