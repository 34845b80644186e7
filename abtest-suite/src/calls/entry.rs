//! The entries of `calls`, `no_calls` and `prompts`, once they are read.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::provider::{Caller, Op, Provider};
use crate::matcher::{Matcher, PathCheck};
use crate::{Span, Spanned, Value};

/// The `expect` of a test that has no steps.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CallExpect {
    /// Those of `calls`, then those of `no_calls`.
    pub calls: Vec<CallCheck>,
    pub prompts: Vec<PromptCheck>,
}

/// An entry of `calls` or `no_calls` that names a provider.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CallCheck {
    pub at: Span,
    pub selector: CallSelector,
    pub count: Count,
}

/// Which of the recorded calls an entry counts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CallSelector {
    pub caller: Caller,
    pub provider: Provider,
    /// `None` stands for any op.
    pub op: Option<Op>,
    pub args: ArgsCheck,
}

/// What `args` asks of a call. All of it must hold, and the default asks nothing.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ArgsCheck {
    /// Each is an element of a list argument, or a part of any other.
    pub contains: Vec<Spanned<Value>>,
    /// Elements that one list argument holds.
    pub contains_unordered: Option<Spanned<Vec<Value>>>,
    /// Arguments by name, each with its whole value.
    pub equals: Vec<(Spanned<String>, Value)>,
}

/// How often something may happen.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Count {
    /// With the place of the number, which `--update` rewrites.
    Exactly(Spanned<u64>),
    Range {
        at_least: u64,
        at_most: Option<u64>,
    },
    /// From `no_calls`. Unlike `exactly: 0`, it does not count as a mention in `calls`.
    Forbidden,
}

/// Which of several prompts or outputs a check is about.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Pick {
    Last,
    /// From 0.
    Index(usize),
    /// Every one, and there must be one.
    All,
    /// The first that satisfies this.
    Where(PathCheck),
}

/// An entry of `prompts`, but for the step that it may name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PromptCheck {
    pub at: Span,
    pub pick: Pick,
    /// Whether it has an `index` or a `where`.
    pub names_its_pick: bool,
    pub matchers: Vec<Spanned<Matcher>>,
}

impl CallExpect {
    pub fn is_empty(&self) -> bool {
        self.calls.is_empty() && self.prompts.is_empty()
    }

    /// Whether an entry is about `provider`. Every entry of `prompts` is about the model.
    pub fn names(&self, provider: Provider) -> bool {
        let mut selectors = self.calls.iter().map(|call| &call.selector);
        selectors.any(|selector| selector.provider == provider)
            || (provider == Provider::Model && !self.prompts.is_empty())
    }
}

impl Count {
    /// The count of an entry that only mentions something.
    pub const ANY: Self = Self::Range {
        at_least: 0,
        at_most: None,
    };

    pub fn least(&self) -> u64 {
        match self {
            Self::Exactly(count) => count.value,
            Self::Range { at_least, .. } => *at_least,
            Self::Forbidden => 0,
        }
    }

    pub fn most(&self) -> Option<u64> {
        match self {
            Self::Exactly(count) => Some(count.value),
            Self::Range { at_most, .. } => *at_most,
            Self::Forbidden => Some(0),
        }
    }

    pub fn is_too_few(&self, count: usize) -> bool {
        (count as u64) < self.least()
    }

    pub fn is_too_many(&self, count: usize) -> bool {
        self.most().is_some_and(|most| count as u64 > most)
    }

    pub fn allows(&self, count: usize) -> bool {
        !self.is_too_few(count) && !self.is_too_many(count)
    }

    /// Whether every count is allowed, as with `at_least: 0` alone.
    pub fn cannot_fail(&self) -> bool {
        self.least() == 0 && self.most().is_none()
    }

    pub fn is_forbidden(&self) -> bool {
        matches!(self, Self::Forbidden)
    }
}

/// To follow the word "expected".
impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.least(), self.most()) {
            _ if self.is_forbidden() => f.write_str("none"),
            (least, Some(most)) if least == most => write!(f, "exactly {most}"),
            (0, Some(most)) => write!(f, "at most {most}"),
            (least, Some(most)) => write!(f, "{least} to {most}"),
            (least, None) => write!(f, "at least {least}"),
        }
    }
}
