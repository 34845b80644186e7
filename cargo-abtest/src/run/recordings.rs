//! Tidies a suite's recordings once `record` has run it.

use abtest_suite::Case;

use crate::plan::Planned;
use crate::results::SuiteResult;
use crate::show;

/// Only a whole run that passed shows that no test needs what was recorded under an old name.
pub(super) fn drop_gone_tests(planned: &Planned, result: &SuiteResult) {
    let suite = &planned.suite;
    let all_tests: usize = suite.cases.iter().map(Case::test_count).sum();
    let has_failed = result
        .tests()
        .any(|test| test.outcome.status().is_failure());
    if has_failed || result.tests().count() < all_tests {
        return;
    }
    if let Err(error) = abtest_runtime::drop_gone_tests(&planned.source.options.root, suite) {
        show::problem("warning", &error.to_string());
    }
}
