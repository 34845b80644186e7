//! What a parsed template is made of.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::Value;

/// Text, an output or a tag.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Node {
    Text(String),
    /// With the bytes of its `{{ … }}` in the source. An `echo` tag has none.
    Output(Filtered, Range<usize>),
    Assign(String, Filtered),
    Capture(String, Vec<Node>),
    /// `if` or `unless`.
    If {
        branches: Vec<Branch>,
        otherwise: Vec<Node>,
    },
    Case {
        subject: Filtered,
        branches: Vec<When>,
        otherwise: Vec<Node>,
    },
    For(Box<Loop>),
    Break,
    Continue,
    Increment(String),
    Decrement(String),
    Cycle {
        group: Option<Expr>,
        values: Vec<Expr>,
    },
    ReadFile {
        path: Filtered,
        indent: usize,
    },
    /// A warning about the next node, a part of which liquidjs drops in silence.
    Slip(String),
}

impl Node {
    /// The lists of nodes that it holds.
    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Node>> {
        match self {
            Self::Capture(_, body) => vec![body],
            Self::If {
                branches,
                otherwise,
            } => {
                let bodies = branches.iter_mut().map(|branch| &mut branch.body);
                bodies.chain([otherwise]).collect()
            }
            Self::Case {
                branches,
                otherwise,
                ..
            } => {
                let bodies = branches.iter_mut().map(|branch| &mut branch.body);
                bodies.chain([otherwise]).collect()
            }
            Self::For(tag) => vec![&mut tag.body, &mut tag.otherwise],
            _ => Vec::new(),
        }
    }
}

/// One arm of an `if` or an `unless`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Branch {
    pub test: Filtered,
    /// `false` for the first branch of an `unless`.
    pub wanted: bool,
    pub body: Vec<Node>,
}

/// One arm of a `case`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct When {
    pub values: Vec<Expr>,
    pub body: Vec<Node>,
}

/// A `for` tag.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Loop {
    /// The variable and the collection as they are written, by which `offset: continue` knows it.
    pub name: String,
    pub variable: String,
    pub collection: Expr,
    pub limit: Option<Expr>,
    pub offset: Option<Expr>,
    pub reversed: bool,
    pub body: Vec<Node>,
    /// For an empty collection.
    pub otherwise: Vec<Node>,
}

/// An expression, and the filters that its value passes through.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Filtered {
    pub input: Expr,
    pub filters: Vec<Filter>,
}

/// `| name: argument, option: value`
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Filter {
    pub name: String,
    pub args: Vec<Expr>,
    pub options: Vec<(String, Expr)>,
}

/// A value or a condition.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Expr {
    Literal(Value),
    Keyword(Keyword),
    /// A variable's name, then its properties.
    Variable(Vec<Expr>),
    /// Properties of a literal or a range.
    Property(Box<Expr>, Vec<Expr>),
    Range(Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    Binary(Box<Expr>, Operator, Box<Expr>),
}

/// A word that equals a whole class of values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Keyword {
    Nil,
    Empty,
    Blank,
}

/// What stands between two values in a condition.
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
