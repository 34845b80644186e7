//! Keeps a case from running without what it requires, or passing on a binary that is out of date.

use abtest_suite::Case;
use abtest_suite::requires::Unmet;

use crate::driver::RunOptions;
use crate::host::binaries::Refusal;
use crate::outcome::{Check, CheckKind, Message, Outcome};

/// The outcome of each test of a case whose `requires` is not met.
pub(super) fn unmet(options: &RunOptions, case: &Case) -> Option<Outcome> {
    if case.requires.is_empty() {
        return None;
    }
    Some(match options.available().unmet(&case.requires)? {
        Unmet::Missing(requirement) => Outcome::skipped(requirement.to_string()),
        Unmet::UnknownFeature { requirement, help } => {
            let text = format!("the package has no feature `{}`", requirement.name);
            Outcome::broken(Message::new(text).at(requirement.at).help(help))
        }
    })
}

/// Fails a test for each binary that it was refused. These come first, as they cause the rest.
pub(super) fn fail_for(refusals: &[&Refusal], case: Option<&Case>, outcome: &mut Outcome) {
    let to_check = |refusal: &&Refusal| {
        let mut message = Message::new(&refusal.reason).help(&refusal.help);
        message.at = case.map(|case| case.at);
        Check::error(CheckKind::Run, message)
    };
    outcome.checks.splice(..0, refusals.iter().map(to_check));
}
