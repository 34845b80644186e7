//! An edit as a person would make it in the text, which is what tells one mutant from another.

use std::ops::Range;

use abtest_suite::Span;
use serde::{Deserialize, Serialize};

/// One change to one place in a file. Through anchors or `$ref`s, many steps may share that place.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Edit {
    pub at: Span,
    pub part: Part,
    pub operator: Operator,
}

/// What is changed at an edit's span.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Part {
    /// The scalar that starts there becomes this YAML.
    Scalar(String),
    /// Some of the text that starts there is replaced.
    Text {
        first: Mark,
        last: Mark,
        replacement: String,
    },
    /// The item that starts there leaves its list.
    Item,
    /// The entry whose key starts there leaves its map.
    Entry,
}

/// One character of a text, which can be found again whatever quotes and indentation YAML has added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Mark {
    pub character: char,
    /// How many of the same come before it.
    pub earlier: usize,
}

/// The kinds of edit. Reports give these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operator {
    AlwaysTrue,
    AlwaysFalse,
    MoveBoundary,
    SwapAndOr,
    DropStep,
    DropDependency,
    DropEvent,
    FlipContinueOnFailure,
    FlipFanout,
    DropRun,
    DropGoto,
    DropTransition,
    FewerRetries,
    EmptyOutput,
    DropValue,
    DropChild,
    SwapSequenceSelector,
}

impl Operator {
    pub(super) fn on_scalar(self, at: Span, yaml: impl ToString) -> Edit {
        self.on(at, Part::Scalar(yaml.to_string()))
    }

    /// `text` is what starts `at`, and `bytes` of it are replaced.
    pub(super) fn on_text(
        self,
        at: Span,
        text: &str,
        bytes: &Range<usize>,
        replacement: &str,
    ) -> Edit {
        let last = text[..bytes.end].char_indices().next_back();
        let part = Part::Text {
            first: Mark::of(text, bytes.start),
            last: Mark::of(text, last.map_or(bytes.start, |(offset, _)| offset)),
            replacement: replacement.to_owned(),
        };
        self.on(at, part)
    }

    pub(super) fn on(self, at: Span, part: Part) -> Edit {
        Edit {
            at,
            part,
            operator: self,
        }
    }
}

impl Mark {
    fn of(text: &str, offset: usize) -> Self {
        let (before, rest) = text.split_at(offset);
        let character = rest.chars().next().unwrap_or_default();
        Self {
            character,
            earlier: before.matches(character).count(),
        }
    }

    /// Its bytes in `written`, which is the text as the file has it.
    pub fn find_in(self, written: &str) -> Option<Range<usize>> {
        let (start, found) = written.match_indices(self.character).nth(self.earlier)?;
        Some(start..start + found.len())
    }
}
