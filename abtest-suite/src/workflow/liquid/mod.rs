//! Liquid templates, in the dialect of liquidjs, parsed into a tree.

mod expression;
mod literal;
mod tags;
mod tokens;
mod tree;

use serde::{Deserialize, Serialize};
pub use tree::{Branch, Expr, Filter, Filtered, Keyword, Loop, Node, Operator, When};

use crate::{Span, Spanned};

/// A template that does not parse is kept, because it fails only the step that renders it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Template {
    pub parsed: Result<Vec<Node>, SyntaxError>,
    pub at: Span,
    /// Its source, with the place where that starts. A prompt that was appended to has several.
    pub pieces: Vec<Spanned<String>>,
}

/// Why a template does not parse.
#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
#[error("invalid template: {0}")]
pub struct SyntaxError(String);

/// A part of a template, or why it does not parse.
type Parsed<T> = Result<T, SyntaxError>;

impl Template {
    /// What stands between two pieces.
    pub const SEPARATOR: &str = "\n\n";

    pub fn new(source: &str, at: Span) -> Self {
        Self::of_pieces(vec![at.around(source.to_owned())], at)
    }

    pub fn of_pieces(pieces: Vec<Spanned<String>>, at: Span) -> Self {
        Self {
            parsed: tokens::split(&Self::join(&pieces)).and_then(tags::parse),
            at,
            pieces,
        }
    }

    /// The whole source of a template with these pieces.
    pub fn join(pieces: &[Spanned<String>]) -> String {
        let texts: Vec<&str> = pieces.iter().map(|piece| piece.value.as_str()).collect();
        texts.join(Self::SEPARATOR)
    }

    /// Whether `text` holds anything to render.
    pub fn has_tags(text: &str) -> bool {
        text.contains("{{") || text.contains("{%")
    }
}

impl Filtered {
    /// Parses an expression that a filter such as `reject_exp` was given as text.
    pub fn parse(source: &str) -> Parsed<Self> {
        expression::Cursor::new(source).filtered()
    }
}

impl Expr {
    /// Parses the keys in a path such as `user.tags[0]`, which a filter such as `where` was given.
    pub fn parse_path(source: &str) -> Parsed<Vec<Self>> {
        expression::Cursor::new(source).path()
    }
}
