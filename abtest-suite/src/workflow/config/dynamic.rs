//! A value of a config that is worked out when its step runs.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::workflow::{Snippet, Template};
use crate::{Spanned, Value};

/// A value with templates or snippets somewhere inside it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Dynamic {
    Fixed(Value),
    Template(Template),
    /// `{expression: …}`, where a workflow's `args` have one.
    Expression(Snippet),
    List(Vec<Spanned<Dynamic>>),
    Map(Vec<(Spanned<Arc<str>>, Dynamic)>),
}
