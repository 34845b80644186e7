//! Liquid templates, in the dialect of liquidjs, parsed into a tree.

mod expression;
mod lex;
mod parse;

use serde::{Deserialize, Serialize};

use crate::{Span, Value};

/// A template that does not parse is kept, because it fails only the step that renders it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Template {
    pub parsed: Result<Vec<Node>, SyntaxError>,
    pub at: Span,
}

#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
#[error("invalid template: {0}")]
pub struct SyntaxError(String);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Node {
    Text(String),
    Output(Filtered),
    Assign(String, Filtered),
    Capture(String, Vec<Node>),
    If {
        branches: Vec<Branch>,
        otherwise: Vec<Node>,
    },
    Case {
        subject: Filtered,
        branches: Vec<(Vec<Expr>, Vec<Node>)>,
        otherwise: Vec<Node>,
    },
    For(Box<Loop>),
    Break,
    Continue,
    Increment(String),
    Decrement(String),
    /// `key` tells the cycles of a template apart.
    Cycle {
        key: String,
        values: Vec<Expr>,
    },
    ReadFile {
        path: Filtered,
        indent: usize,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Branch {
    pub test: Filtered,
    /// `false` for the first branch of an `unless`.
    pub wanted: bool,
    pub body: Vec<Node>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Loop {
    pub variable: String,
    pub collection: Expr,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
    pub reversed: bool,
    pub body: Vec<Node>,
    pub otherwise: Vec<Node>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Filtered {
    pub input: Expr,
    pub filters: Vec<Filter>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Filter {
    pub name: String,
    pub args: Vec<Expr>,
    pub options: Vec<(String, Expr)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Expr {
    Literal(Value),
    Nil,
    Empty,
    Blank,
    /// A variable's name, then its properties.
    Variable(Vec<Expr>),
    /// Properties of a literal or a range.
    Property(Box<Expr>, Vec<Expr>),
    Range(Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    Binary(Box<Expr>, Operator, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operator {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Contains,
    And,
    Or,
}

impl Template {
    pub fn new(source: &str, at: Span) -> Self {
        Self {
            parsed: lex::tokens(source).and_then(parse::template),
            at,
        }
    }

    /// Whether `text` holds anything to render.
    pub fn has_tags(text: &str) -> bool {
        text.contains("{{") || text.contains("{%")
    }
}

impl Filtered {
    /// Parses an expression that a filter such as `reject_exp` was given as text.
    pub fn parse(source: &str) -> Result<Self, SyntaxError> {
        expression::Cursor::new(source).filtered()
    }
}
