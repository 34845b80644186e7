//! The settings of a package and of a call, and the options that a suite is loaded with under them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::loader::UnknownCompat;
use crate::{Compat, LintLevel, LoadOptions};

/// `[package.metadata.abtest]`.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct PackageSettings {
    compat: Option<String>,
    warnings: LintLevel,
    remotes: BTreeMap<String, PathBuf>,
}

/// What is wrong in `[package.metadata.abtest]`.
#[derive(Debug, thiserror::Error)]
pub enum SettingsError {
    #[error("in [package.metadata.abtest]: {0}")]
    Shape(#[from] serde_json::Error),
    #[error("in [package.metadata.abtest]: {0}")]
    Compat(#[from] UnknownCompat),
}

/// The arguments of a call that change how its suites load. Each wins over the package's setting.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CallSettings {
    pub compat: Option<Compat>,
    pub lint_level: Option<LintLevel>,
    pub has_harness: bool,
}

/// The options of the package in `root`, whose settings are `table`, or null if it has none.
pub(super) fn package_options(
    root: &Path,
    table: &serde_json::Value,
) -> Result<LoadOptions, SettingsError> {
    let settings = Option::<PackageSettings>::deserialize(table)?.unwrap_or_default();
    Ok(LoadOptions {
        root: root.to_owned(),
        compat: settings.compat.as_deref().map(str::parse).transpose()?,
        remotes: settings.remotes,
        harness: false,
        lint_level: settings.warnings,
    })
}

impl CallSettings {
    /// A package's options, with these laid over them.
    pub fn over(self, package: &LoadOptions) -> LoadOptions {
        LoadOptions {
            compat: self.compat.or(package.compat),
            harness: self.has_harness,
            lint_level: self.lint_level.unwrap_or(package.lint_level),
            ..package.clone()
        }
    }
}
