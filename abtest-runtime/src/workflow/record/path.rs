//! Where a step stands among the workflows that call each other.

use std::fmt;
use std::sync::Arc;

/// A step's name, after those of the steps that call its workflow.
///
/// Suites write it with dots, as `deploy.build`. A name may hold a dot itself, so the text alone
/// does not say where one name ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::workflow) struct StepPath {
    dotted: Arc<str>,
    /// Where in `dotted` each name but the first starts.
    inner_starts: Vec<usize>,
}

impl StepPath {
    /// The step `name`, in the workflow that `caller` calls or else in the suite's own.
    pub fn new(caller: Option<&Self>, name: &Arc<str>) -> Self {
        let Some(caller) = caller else {
            return Self {
                dotted: Arc::clone(name),
                inner_starts: Vec::new(),
            };
        };
        let mut inner_starts = caller.inner_starts.clone();
        inner_starts.push(caller.dotted.len() + ".".len());
        Self {
            dotted: format!("{caller}.{name}").into(),
            inner_starts,
        }
    }

    pub fn dotted(&self) -> &Arc<str> {
        &self.dotted
    }

    /// How many steps call this one's workflow.
    pub fn depth(&self) -> usize {
        self.inner_starts.len()
    }

    /// The names that a mock may give it: in full, then without one caller after the other.
    pub fn spellings(&self) -> impl Iterator<Item = &str> {
        let shortened = self.inner_starts.iter().map(|&start| &self.dotted[start..]);
        std::iter::once(&*self.dotted).chain(shortened)
    }

    /// Whether `caller` calls this step's workflow, directly or not.
    pub fn is_called_by(&self, caller: &Self) -> bool {
        let after_caller = caller.dotted.len() + ".".len();
        self.dotted.starts_with(&*caller.dotted)
            && self.inner_starts.starts_with(&caller.inner_starts)
            && self.inner_starts.get(caller.depth()) == Some(&after_caller)
    }
}

impl fmt::Display for StepPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.dotted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(names: &[&str]) -> StepPath {
        let mut path = None;
        for &name in names {
            path = Some(StepPath::new(path.as_ref(), &name.into()));
        }
        path.unwrap()
    }

    #[test]
    fn a_dot_in_a_name_is_not_nesting() {
        assert_ne!(path(&["a.b"]), path(&["a", "b"]));
        assert!(!path(&["a.b"]).is_called_by(&path(&["a"])));
        assert!(path(&["a", "b", "c"]).is_called_by(&path(&["a"])));
        let nested = path(&["a", "b.c", "d"]);
        let spellings: Vec<&str> = nested.spellings().collect();
        assert_eq!(spellings, ["a.b.c.d", "b.c.d", "d"]);
    }
}
