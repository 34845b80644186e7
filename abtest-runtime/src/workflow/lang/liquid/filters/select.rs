//! The filters that pick or group items by a key: a field of each, or the value of an expression.

use abtest_suite::workflow::liquid::Expr;
use abtest_suite::{Value, object};
use indexmap::IndexMap;

use super::call::{Call, ok};
use super::lists::identity;
use crate::workflow::lang::liquid::compare::Operand;
use crate::workflow::lang::liquid::{EvalError, Evaluated, values};

pub(super) const BY_PATH: [(&str, Selector); 6] = [
    ("where", Selector::Where),
    ("reject", Selector::Reject),
    ("find", Selector::Find),
    ("find_index", Selector::FindIndex),
    ("has", Selector::Has),
    ("group_by", Selector::GroupBy),
];

/// Visor has a `where_exp` of its own, in JavaScript.
pub(super) const BY_EXPRESSION: [(&str, Selector); 5] = [
    ("reject_exp", Selector::Reject),
    ("find_exp", Selector::Find),
    ("find_index_exp", Selector::FindIndex),
    ("has_exp", Selector::Has),
    ("group_by_exp", Selector::GroupBy),
];

/// What is done with the items, once their keys are known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::workflow::lang::liquid) enum Selector {
    Where,
    Reject,
    Find,
    FindIndex,
    Has,
    GroupBy,
}

/// The items that share a key.
struct Group {
    key: Value,
    items: Vec<Value>,
}

impl Selector {
    /// The arguments are a path, and the value that is wanted there. With none, any true one is.
    pub fn by_path(self, call: &Call<'_>) -> Evaluated<Value> {
        let path = Expr::parse_path(&call.text(0))
            .map_err(|error| EvalError::Broken(error.to_string()))?;
        let wanted = call.written.args.get(1).zip(call.arg(1).defined());
        let accepts = |key: &Value| match wanted {
            Some((written, wanted)) => Operand::plain(key).equals(Operand::new(written, wanted)),
            None => values::is_truthy(key),
        };
        self.apply(call.input, |item| Ok(field(item, &path)), accepts)
    }

    /// These go by JavaScript's truth, and `reject_exp` keeps only what gives exactly `false`.
    pub fn by_expression(
        self,
        input: &Value,
        evaluate: impl FnMut(&Value) -> Evaluated<Value>,
    ) -> Evaluated<Value> {
        self.apply(input, evaluate, |key| match self {
            Self::Reject => key.as_bool() != Some(false),
            _ => key.is_truthy(),
        })
    }

    fn apply(
        self,
        input: &Value,
        mut key_of: impl FnMut(&Value) -> Evaluated<Value>,
        accepts: impl Fn(&Value) -> bool,
    ) -> Evaluated<Value> {
        if self == Self::GroupBy {
            return group(values::enumerate(input), key_of);
        }
        let mut kept = Vec::new();
        for (index, item) in values::list(input).iter().enumerate() {
            match (self, accepts(&key_of(item)?)) {
                (Self::Find, true) => return ok(item),
                (Self::FindIndex, true) => return ok(index),
                (Self::Has, true) => return ok(true),
                (Self::Where, true) | (Self::Reject, false) => kept.push(item.clone()),
                _ => {}
            }
        }
        match self {
            Self::Find | Self::FindIndex => Ok(Value::Undefined),
            Self::Has => ok(false),
            Self::Where | Self::Reject | Self::GroupBy => ok(kept),
        }
    }
}

/// The item takes the place of all variables, so a `size` that it lacks counts those: none.
fn field(item: &Value, path: &[Expr]) -> Value {
    let mut keys = path.iter().map(|key| match key {
        Expr::Literal(key) => key.js_text().into_owned(),
        Expr::Variable(inner) => field(item, inner).js_text().into_owned(),
        _ => String::new(),
    });
    let start = match keys.next().as_deref() {
        None => Value::Undefined,
        Some("size") if item.get("size").is_undefined() => 0.into(),
        Some(name) => values::own_property(item, name),
    };
    keys.fold(start, |here, key| values::property(&here, &key))
}

fn group(
    items: Vec<Value>,
    mut key_of: impl FnMut(&Value) -> Evaluated<Value>,
) -> Evaluated<Value> {
    let mut groups = IndexMap::new();
    for item in items {
        let key = key_of(&item)?;
        let group = groups.entry(identity(&key)).or_insert(Group {
            key,
            items: Vec::new(),
        });
        group.items.push(item);
    }
    let groups = groups.into_values();
    Ok(groups
        .map(|group| object! { "name" => group.key, "items" => group.items })
        .collect())
}
