//! Text of a suite, which may read the environment when its test runs.

use serde::{Deserialize, Serialize};

use crate::Span;

/// What one part is taken to cost, beside its text.
const PART_BYTES: usize = 32;

/// A scalar with its `{{name}}` references replaced, and its `{{env.NAME}}` ones still open.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Text {
    pub(super) parts: Vec<Part>,
    /// The scalar itself.
    pub at: Span,
    pub origin: Origin,
}

/// Where a value comes from, which says whether rewriting it would touch its own test alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    /// All of it stands in the test.
    Test,
    /// It holds a reference to a variable.
    Variable,
    /// It stands in a fragment.
    Fragment,
}

/// One stretch of a [`Text`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum Part {
    Literal(String),
    /// The name of an environment variable.
    Env(String),
    /// What `| quote` makes one word of.
    Quoted(Vec<Part>),
}

/// Looks up an environment variable.
type Lookup<'a> = &'a dyn Fn(&str) -> Option<String>;

impl Text {
    /// The whole text. An error is the name of a variable that `env` lacks.
    pub fn resolve(&self, env: Lookup<'_>) -> Result<String, &str> {
        join(&self.parts, env)
    }

    /// The text, if it reads nothing from the environment.
    pub fn fixed(&self) -> Option<String> {
        self.resolve(&|_| None).ok()
    }
}

fn join<'t>(parts: &'t [Part], env: Lookup<'_>) -> Result<String, &'t str> {
    let mut joined = String::new();
    for part in parts {
        match part {
            Part::Literal(text) => joined.push_str(text),
            Part::Env(name) => joined.push_str(&env(name).ok_or(name.as_str())?),
            Part::Quoted(inner) => {
                let escaped = join(inner, env)?.replace('\'', r"'\''");
                joined.push_str(&format!("'{escaped}'"));
            }
        }
    }
    Ok(joined)
}

/// The most bytes that `parts` can come to, leaving the environment aside.
pub(super) fn weight(parts: &[Part]) -> usize {
    let weigh = |part: &Part| match part {
        Part::Literal(text) | Part::Env(text) => PART_BYTES + text.len(),
        // Quoting can make four characters of one.
        Part::Quoted(inner) => weight(inner).saturating_mul(4),
    };
    parts.iter().map(weigh).fold(0, usize::saturating_add)
}
