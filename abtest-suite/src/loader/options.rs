//! What a load depends on, beside the files.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::LintLevel;

/// Another runner whose behaviour a suite leans on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Compat {
    Visor,
}

/// A profile that abtest does not have.
#[derive(Debug, thiserror::Error)]
#[error("unknown compat profile `{0}`: the only one is `visor`")]
pub struct UnknownCompat(String);

impl FromStr for Compat {
    type Err = UnknownCompat;

    fn from_str(name: &str) -> Result<Self, UnknownCompat> {
        if name == "visor" {
            Ok(Self::Visor)
        } else {
            Err(UnknownCompat(name.to_owned()))
        }
    }
}

/// The settings of one load, which come from the package, the macro's arguments or the flags.
#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// The project root: the suite's package, else the current folder. Absolute.
    pub root: PathBuf,
    pub compat: Option<Compat>,
    /// Files that stand in for URLs. A relative path is taken from the root.
    pub remotes: BTreeMap<String, PathBuf>,
    /// Whether a `Harness` will be there at run time, to give custom step types a meaning.
    pub harness: bool,
    pub lint_level: LintLevel,
}
