//! What a case is in every format. Each format's reader fills in the body.

use serde::{Deserialize, Serialize};

use crate::fault::LoadWarning;
use crate::loader::{FaultMark, Loader};
pub use crate::requires::REQUIRES;
use crate::requires::{self, Requirement};
use crate::shape::{Key, Shape, key};
use crate::table::Row;
use crate::yaml::Node;
use crate::{Lint, Span};

/// The key that silences warnings, on a suite or a case.
pub const ALLOW: Key = key(
    "allow",
    Shape::OneOrMany(&Shape::Choice(Lint::NAMES)),
    "Warnings to silence, by name",
);

/// One entry of a suite: a test, or a flow of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case<B> {
    pub name: String,
    pub at: Span,
    /// Why it does not run.
    pub skip: Option<String>,
    /// What it cannot run without. A runner skips it where one is missing.
    pub requires: Vec<Requirement>,
    /// The stages of a flow or the turns of a conversation, each a test. Empty for a plain case.
    pub stages: Vec<Stage>,
    /// If it is one row of a table, which. Its name is then `table#row`.
    pub row: Option<Row>,
    /// The warnings that it silences, beside those that its suite does.
    pub allow: Vec<Lint>,
    /// What loading found in this case, and in the fragments or macros that it uses.
    pub warnings: Vec<LoadWarning>,
    pub body: B,
}

/// One test of a flow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stage {
    pub name: String,
    pub at: Span,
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

/// What a format's reader gives back: what its cases share (`S`), and their bodies (`B`).
pub(crate) struct Parts<S, B> {
    pub shared: S,
    pub schedule: Schedule,
    /// See [`Header::exclusive`](crate::Header::exclusive).
    pub exclusive: bool,
    pub cases: Vec<Case<B>>,
}

/// A case whose body is being read. The warnings that are reported meanwhile belong to it.
pub(crate) struct CaseHead {
    pub name: String,
    pub at: Span,
    pub skip: Option<String>,
    requires: Vec<Requirement>,
    row: Option<Row>,
    allow: Vec<Lint>,
    start: FaultMark,
}

impl CaseHead {
    /// Reads the keys that a case has in every format.
    pub fn read(loader: &mut Loader<'_>, node: &Node) -> Self {
        let start = loader.mark();
        let row = Row::of(node);
        let skip = match node.text_of("skip") {
            // The rows that should run have no reason to give.
            Some(text) if row.is_some() && text.trim().is_empty() => None,
            text => text.and_then(reason_to_skip),
        };
        Self {
            name: match &row {
                Some(row) => format!("{}#{}", row.table, row.name),
                None => node.string_of("name").unwrap_or_default(),
            },
            row,
            at: name_span(node),
            skip,
            requires: requires::read(loader, node),
            allow: allowed_lints(node),
            start,
        }
    }

    pub fn with_body<B>(self, loader: &mut Loader<'_>, stages: Vec<Stage>, body: B) -> Case<B> {
        Case {
            name: self.name,
            at: self.at,
            skip: self.skip,
            row: self.row,
            requires: self.requires,
            stages,
            warnings: loader.claim_warnings(self.start, &self.allow),
            allow: self.allow,
            body,
        }
    }
}

/// Where a message about a whole case or stage points: at its name, if it has one.
pub(crate) fn name_span(node: &Node) -> Span {
    node.get("name").map_or(node.at, |name| name.at)
}

/// The lints under a node's [`ALLOW`] key.
pub(crate) fn allowed_lints(node: &Node) -> Vec<Lint> {
    let names = node.items_of(ALLOW.name).iter().filter_map(Node::text);
    names.filter_map(Lint::from_name).collect()
}

/// Reads the text of a `skip` key: a way to say yes or no, or the reason itself.
pub(crate) fn reason_to_skip(text: &str) -> Option<String> {
    let text = text.trim();
    match text.to_ascii_lowercase().as_str() {
        "false" | "no" | "off" | "0" => None,
        "true" | "" => Some("marked in the suite".to_owned()),
        _ => Some(text.to_owned()),
    }
}

impl<B> Case<B> {
    /// Its name as the file has it, which the rows of a table share.
    pub fn written_name(&self) -> &str {
        self.row.as_ref().map_or(&self.name, |row| &row.table)
    }

    /// The line of one of its tests: the stage's, the row's or its own.
    pub fn test_line(&self, test: usize) -> u32 {
        match (self.stages.get(test), &self.row) {
            (Some(stage), _) => stage.at.line,
            (None, Some(row)) => row.at.line,
            (None, None) => self.at.line,
        }
    }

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

    /// What that name has after [`Case::written_name`]: `row`, `stage` or `row#stage`.
    pub fn test_part(&self, test: usize) -> Option<String> {
        let row = self.row.as_ref().map(|row| row.name.as_str());
        let stage = self.stages.get(test).map(|stage| stage.name.as_str());
        let parts: Vec<&str> = row.into_iter().chain(stage).collect();
        (!parts.is_empty()).then(|| parts.join("#"))
    }

    fn map_body<T>(self, wrap: impl FnOnce(B) -> T) -> Case<T> {
        Case {
            name: self.name,
            at: self.at,
            skip: self.skip,
            requires: self.requires,
            stages: self.stages,
            row: self.row,
            allow: self.allow,
            warnings: self.warnings,
            body: wrap(self.body),
        }
    }
}

impl Schedule {
    /// How many cases may run at once.
    pub fn capacity(self) -> usize {
        match self {
            Self::Parallel => usize::MAX,
            Self::AtMost(most) => most,
            Self::Ordered => 1,
        }
    }
}

impl<S, B> Parts<S, B> {
    /// Puts one format's parts into the enums that hold those of any.
    pub fn wrap<T, U>(
        self,
        wrap_shared: fn(Box<S>) -> T,
        wrap_body: fn(Box<B>) -> U,
    ) -> Parts<T, U> {
        let wrap_case = |case: Case<B>| case.map_body(|body| wrap_body(Box::new(body)));
        Parts {
            shared: wrap_shared(Box::new(self.shared)),
            schedule: self.schedule,
            exclusive: self.exclusive,
            cases: self.cases.into_iter().map(wrap_case).collect(),
        }
    }
}
