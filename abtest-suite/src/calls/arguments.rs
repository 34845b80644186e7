//! The arguments that an op takes, so that a check on one that cannot exist is found out.

use crate::Value;

/// One argument of an op.
#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub name: &'static str,
    pub kind: ArgumentKind,
}

/// The values that an argument can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArgumentKind {
    Text,
    Number,
    Bool,
    /// A list of texts.
    Texts,
    List,
    Map,
    Any,
}

impl ArgumentKind {
    /// Whether an argument of this kind can be `value`.
    pub fn takes(self, value: &Value) -> bool {
        match self {
            Self::Text => value.as_str().is_some(),
            Self::Number => value.as_f64().is_some(),
            Self::Bool => value.as_bool().is_some(),
            Self::Texts => value
                .as_list()
                .is_some_and(|items| items.iter().all(|item| Self::Text.takes(item))),
            Self::List => value.as_list().is_some(),
            Self::Map => value.as_map().is_some(),
            Self::Any => true,
        }
    }

    /// As a message names it.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Number => "a number",
            Self::Bool => "a boolean",
            Self::Texts => "a list of texts",
            Self::List => "a list",
            Self::Map => "a map",
            Self::Any => "anything",
        }
    }
}

/// Reads a declaration such as `title labels:texts draft:bool`, in which a bare name is text.
pub(super) fn parse(declared: &'static str) -> impl Iterator<Item = Argument> {
    declared.split_whitespace().map(|word| {
        let (name, kind) = word.split_once(':').unwrap_or((word, "text"));
        let kind = match kind {
            "text" => ArgumentKind::Text,
            "number" => ArgumentKind::Number,
            "bool" => ArgumentKind::Bool,
            "texts" => ArgumentKind::Texts,
            "list" => ArgumentKind::List,
            "map" => ArgumentKind::Map,
            _ => ArgumentKind::Any,
        };
        Argument { name, kind }
    })
}
