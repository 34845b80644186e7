//! A loaded suite, as far as it is the same in every format.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::yaml::Node;
use crate::{Diagnostic, Span, command, tree};

#[derive(Clone, Debug)]
pub struct Suite {
    pub header: Header,
    pub cases: Vec<Case>,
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
    pub shared: Shared,
}

/// How the cases of a suite may overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Schedule {
    Parallel,
    /// At most this many at a time, in any order.
    AtMost(usize),
    /// One at a time, in the order of the file; a case that is run alone replays those before it.
    Ordered,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Shared {
    Command(Box<command::Suite>),
    Tree(Box<tree::Suite>),
    // Last, so that the others are encoded alike with and without the feature.
    #[cfg(feature = "workflow")]
    Workflow(Box<crate::workflow::Suite>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    pub name: String,
    pub at: Span,
    /// Why it does not run.
    pub skip: Option<String>,
    /// The stages of a flow or the turns of a conversation, each a test. Empty for a plain case.
    pub stages: Vec<Stage>,
    pub body: Body,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stage {
    pub name: String,
    pub at: Span,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Body {
    Command(Box<command::Case>),
    Tree(Box<tree::Case>),
    #[cfg(feature = "workflow")]
    Workflow(Box<crate::workflow::Case>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Workflow,
    Command,
    Tree,
}

/// What a format's reader gives back.
pub(crate) struct Parts {
    pub shared: Shared,
    pub schedule: Schedule,
    pub exclusive: bool,
    pub cases: Vec<Case>,
}

impl Header {
    /// The suite's own file.
    pub fn file(&self) -> &Path {
        self.files.first().map_or(Path::new(""), PathBuf::as_path)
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

impl Case {
    /// The tests that this case makes: one for each stage, or itself.
    pub fn test_count(&self) -> usize {
        self.stages.len().max(1)
    }

    /// The name of one of those tests: `case`, or `case#stage`.
    pub fn test_name(&self, test: usize) -> String {
        match self.stages.get(test) {
            Some(stage) => format!("{}#{}", self.name, stage.name),
            None => self.name.clone(),
        }
    }

    /// The reason in a `skip` key, which is `true`, `false` or the reason itself.
    pub(crate) fn skip_reason(node: &Node) -> Option<String> {
        let skip = node.get("skip")?;
        match (skip.as_bool(), skip.text()?.trim()) {
            (Some(false), _) => None,
            (Some(true), _) | (None, "") => Some("marked in the suite".to_owned()),
            (None, reason) => Some(reason.to_owned()),
        }
    }
}

impl Format {
    /// Tells a document's format from its keys.
    pub fn of(document: &Node) -> Option<Self> {
        let has = |key| document.entry(key).is_some();
        match document.get("tests") {
            Some(tests) if tests.entry("cases").is_some() => Some(Self::Workflow),
            Some(tests) if tests.is_list() => Some(Self::Command),
            _ => (has("tree") && ["scenario", "scenarios", "steps"].into_iter().any(has))
                .then_some(Self::Tree),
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
