//! A loaded suite, as far as it is the same in every format.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::case::{self, Schedule};
use crate::fault::LoadWarning;
use crate::yaml::Node;
use crate::{Diagnostic, Lint, LintLevel, command, tree};

/// A file that has loaded without errors.
#[derive(Clone, Debug)]
pub struct Suite {
    pub header: Header,
    pub cases: Vec<Case>,
    /// Every warning of the load that is not allowed, ready to show.
    pub warnings: Vec<Diagnostic>,
}

/// What the cases of a suite share. It does not grow with their number.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    /// Every file that was read, the suite first: from the project root, or absolute if outside it.
    pub files: Vec<PathBuf>,
    pub schedule: Schedule,
    /// Whether hooks run once around all the cases, so that two processes must not overlap.
    pub exclusive: bool,
    /// The warnings that every case silences.
    pub allow: Vec<Lint>,
    pub lint_level: LintLevel,
    /// What loading found outside any one case. These belong to all the tests.
    pub warnings: Vec<LoadWarning>,
    pub shared: Shared,
}

/// What a suite's cases share, in its format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Shared {
    Command(Box<command::Suite>),
    Tree(Box<tree::Suite>),
    // Last, so that the others are encoded alike with and without the feature.
    #[cfg(feature = "workflow")]
    Workflow(Box<crate::workflow::Suite>),
}

/// A case of any format.
pub type Case = case::Case<Body>;

/// What a case does and expects, in its format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Body {
    Command(Box<command::Case>),
    Tree(Box<tree::Case>),
    #[cfg(feature = "workflow")]
    Workflow(Box<crate::workflow::Case>),
}

/// The three kinds of suite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Workflow,
    Command,
    Tree,
}

impl Header {
    /// The suite's own file.
    pub fn file(&self) -> &Path {
        self.files.first().map_or(Path::new(""), PathBuf::as_path)
    }

    /// Whether a warning is a failure: because the run asks for that, or because the suite does.
    pub fn denies_warnings(&self, run_denies: bool) -> bool {
        run_denies || self.lint_level == LintLevel::Deny
    }

    pub fn format(&self) -> Format {
        match self.shared {
            Shared::Command(_) => Format::Command,
            Shared::Tree(_) => Format::Tree,
            #[cfg(feature = "workflow")]
            Shared::Workflow(_) => Format::Workflow,
        }
    }
}

impl Format {
    /// Tells a document's format from its keys.
    pub fn of(document: &Node) -> Option<Self> {
        let has = |key| document.entry(key).is_some();
        let has_scenarios = has("scenario") || has("scenarios") || has("steps");
        match document.get("tests") {
            Some(tests) if tests.entry("cases").is_some() => Some(Self::Workflow),
            Some(tests) if tests.is_list() => Some(Self::Command),
            _ if has("tree") && has_scenarios => Some(Self::Tree),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Workflow => "workflow",
            Self::Command => "command",
            Self::Tree => "tree",
        })
    }
}
