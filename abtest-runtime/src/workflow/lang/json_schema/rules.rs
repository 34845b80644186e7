//! A compiled schema: well formed, with its references resolved.

use std::cmp::Ordering;

use abtest_suite::Value;
use abtest_suite::pattern::Pattern;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formats::Format;
use super::values::Type;

/// One of the schemas within a [`Schema`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SchemaId(pub usize);

/// A schema and all that it reaches. They refer to each other by id, so they may form cycles.
pub(super) struct Schema {
    /// The rules of each schema, in the order in which their errors are listed.
    pub parts: Vec<Vec<Rule>>,
    pub root: SchemaId,
    /// What it seems to ask for, but does not.
    pub slips: Vec<String>,
}

impl Schema {
    pub fn rules(&self, id: SchemaId) -> &[Rule] {
        &self.parts[id.0]
    }

    /// Whether it is the schema `false`.
    pub fn forbids(&self, id: SchemaId) -> bool {
        matches!(self.rules(id), [Rule::Assert(Assertion::Never, _)])
    }
}

/// What one keyword asks for, or a few that work together.
pub(super) enum Rule {
    /// With the message for a value that breaks it.
    Assert(Assertion, String),
    AnyOf(Vec<SchemaId>),
    OneOf(Vec<SchemaId>),
    Not(SchemaId),
    Contains(SchemaId),
    AllOf(Vec<SchemaId>),
    Reference {
        target: SchemaId,
        written: String,
    },
    Condition {
        test: SchemaId,
        then: Option<SchemaId>,
        otherwise: Option<SchemaId>,
    },
    /// A schema that a map must fit if it has the field.
    Dependency(String, SchemaId),
    Items(Items),
    Fields(Fields),
}

/// A rule that needs no other schema.
pub(super) enum Assertion {
    Never,
    /// The value is itself a schema.
    IsSchema,
    Types(Vec<Type>),
    /// The fingerprints of the values that are allowed.
    Among(FxHashSet<String>),
    /// Holds if the value's order against the bound passes the test.
    Bound(Value, fn(Ordering) -> bool),
    MultipleOf(Value),
    /// Of text, a list or a map: holds if the size's order against the bound passes the test.
    Size(Type, usize, fn(Ordering) -> bool),
    Matches(Pattern),
    Format(Format),
    Unique,
    Required(String),
    RequiredWith {
        name: String,
        present: String,
    },
}

/// The schemas of a list's elements.
pub(super) struct Items {
    /// One for each of the first elements.
    pub leading: Vec<SchemaId>,
    pub rest: Option<SchemaId>,
}

/// The schemas of a map's entries.
pub(super) struct Fields {
    pub named: FxHashMap<String, SchemaId>,
    pub patterned: Vec<(Pattern, SchemaId)>,
    /// For the fields that neither a name nor a pattern covers.
    pub additional: Option<SchemaId>,
    /// For the names themselves.
    pub names: Option<SchemaId>,
}
