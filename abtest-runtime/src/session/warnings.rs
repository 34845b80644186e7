//! What becomes of a warning: it is allowed, shown, or made a failure.

use abtest_suite::{Case, Lint};
use rustc_hash::FxHashSet;

use crate::driver::Context;
use crate::outcome::{Outcome, Warning};

/// The rules for the warnings of one case, or of the suite as a whole.
pub(super) struct WarningPolicy<'a> {
    context: &'a Context,
    case: Option<&'a Case>,
}

impl<'a> WarningPolicy<'a> {
    pub fn new(context: &'a Context, case: Option<&'a Case>) -> Self {
        Self { context, case }
    }

    pub fn denies(&self) -> bool {
        let run_denies = self.context.options.deny_warnings;
        self.context.header.denies_warnings(run_denies)
    }

    fn allows(&self, lint: Lint) -> bool {
        self.context.header.allow.contains(&lint)
            || self.case.is_some_and(|case| case.allow.contains(&lint))
    }

    /// The file's warnings and then the case's, but for those that are allowed.
    pub fn found_at_load(&self) -> Vec<Warning> {
        let of_case = self.case.iter().flat_map(|case| &case.warnings);
        let all = self.context.header.warnings.iter().chain(of_case);
        all.filter(|warning| !self.allows(warning.lint))
            .map(Warning::from)
            .collect()
    }

    /// Drops the warnings that are allowed or repeated, and makes failures of the rest if they are denied.
    pub fn apply(&self, outcome: &mut Outcome) {
        let mut seen = FxHashSet::default();
        outcome.warnings.retain(|Warning { lint, message }| {
            !self.allows(*lint) && seen.insert((*lint, message.at, message.text.clone()))
        });
        if self.denies() {
            let denied = outcome.warnings.drain(..).map(Warning::denied);
            outcome.checks.extend(denied);
        }
    }
}
