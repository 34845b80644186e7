//! `expect.fail`, and what went wrong in a run that does not expect it.

use abtest_suite::workflow::Difference;
use abtest_suite::{Lint, Spanned};
use rustc_hash::FxHashSet;

use super::findings::Findings;
use crate::outcome::{Check, CheckKind, Message};
use crate::workflow::finished::FinishedStage;
use crate::workflow::record::{Problem, ProblemKind, Record, StepPath};

/// What a problem does to its test.
enum Weight {
    None,
    Warning(Lint),
    Failure,
    /// A failure that Visor's runner would let pass.
    FailureUnlikeVisor(Difference),
}

pub(super) fn check(finished: &FinishedStage<'_>, findings: &mut Findings<'_>) {
    let record = finished.record;
    let expected = &finished.stage.expect.failures;
    let mut are_all_raised = true;
    for wanted in expected {
        let check = expected_failure(record, wanted);
        are_all_raised &= check.failure.is_none();
        findings.add(check);
    }
    let is_expected = |problem: &Problem| {
        let mut texts = expected.iter();
        texts.any(|wanted| problem.is_matched_by(&wanted.value))
    };
    let matched = record
        .problems
        .iter()
        .filter(|problem| is_expected(problem));
    let excuses = Excuses {
        expects_a_failure: !expected.is_empty() && are_all_raised,
        steps: matched
            .filter_map(|problem| problem.step.as_ref())
            .collect(),
    };
    for problem in &record.problems {
        let message = || problem.message.clone();
        match weigh(finished, problem, is_expected(problem), &excuses) {
            Weight::None => {}
            Weight::Warning(lint) => findings.warn(lint, with_advice(problem)),
            Weight::Failure => findings.add(Check::error(CheckKind::Run, message())),
            Weight::FailureUnlikeVisor(difference) => {
                findings.add(Check::error(CheckKind::Run, message()));
                findings.differences.insert(difference);
                findings.has_surplus = true;
            }
        }
    }
}

/// What the stage's `expect.fail` has matched, beside the problem at hand.
struct Excuses<'r> {
    /// Whether it names failures, and all of them came about.
    expects_a_failure: bool,
    /// The steps that have a problem which it matches.
    steps: FxHashSet<&'r StepPath>,
}

impl Excuses<'_> {
    /// Whether `step` is expected to go wrong, by itself or in a workflow that it calls.
    fn cover(&self, step: &StepPath) -> bool {
        self.steps.contains(step) || self.steps.iter().any(|inner| inner.is_called_by(step))
    }
}

fn weigh(
    finished: &FinishedStage<'_>,
    problem: &Problem,
    is_expected: bool,
    excuses: &Excuses<'_>,
) -> Weight {
    let rules = finished.rules();
    match problem.kind {
        ProblemKind::Uncheckable => Weight::Failure,
        ProblemKind::BrokenCode if is_expected && is_matched_in_passing(finished, problem) => {
            Weight::Warning(Lint::BrokenCode)
        }
        _ if is_expected => Weight::None,
        ProblemKind::BrokenCode if rules.passes_broken_code => Weight::Warning(Lint::BrokenCode),
        ProblemKind::BrokenCode => Weight::Failure,
        ProblemKind::BrokenContract => Weight::Warning(Lint::BrokenContract),
        ProblemKind::Halt | ProblemKind::MetCondition | ProblemKind::SpentBudget => {
            Weight::Warning(Lint::UnexpectedFailure)
        }
        ProblemKind::UnhandledFailure if rules.passes_unhandled_failures => Weight::None,
        ProblemKind::UnhandledFailure if !excuses.expects_a_failure => {
            Weight::FailureUnlikeVisor(Difference::UnhandledFailure)
        }
        ProblemKind::UnhandledFailure => match &problem.step {
            Some(step) if excuses.cover(step) => Weight::None,
            _ => Weight::Warning(Lint::UnexpectedFailure),
        },
    }
}

/// Whether each text that matches broken code is there for something else: it is not in the error,
/// and is a mere word such as the step's name, or fits the ordinary failure of another step.
fn is_matched_in_passing(finished: &FinishedStage<'_>, broken: &Problem) -> bool {
    let is_meant_for_another = |text: &str| {
        let mut problems = finished.record.problems.iter();
        problems.any(|other| {
            other.kind == ProblemKind::UnhandledFailure
                && other.step != broken.step
                && other.is_matched_by(text)
        })
    };
    let is_step_name = |text: &str| {
        broken
            .step
            .as_ref()
            .is_some_and(|step| &**step.dotted() == text)
    };
    let is_word = |text: &str| is_step_name(text) || text.chars().all(char::is_alphanumeric);
    let error = broken.descriptions.first().map_or("", String::as_str);
    let expected = finished.stage.expect.failures.iter();
    expected
        .map(|wanted| wanted.value.as_str())
        .filter(|text| broken.is_matched_by(text))
        .all(|text| !error.contains(text) && (is_word(text) || is_meant_for_another(text)))
}

/// The problem's message, with how to expect it unless it has advice of its own.
fn with_advice(problem: &Problem) -> Message {
    let message = problem.message.clone();
    match problem.descriptions.first() {
        Some(rule) if message.help.is_none() && problem.kind != ProblemKind::BrokenCode => message
            .help(format!(
                "if it is meant, add {{ message_contains: {rule:?} }} to `expect.fail`"
            )),
        _ => message,
    }
}

fn expected_failure(record: &Record, wanted: &Spanned<String>) -> Check {
    let text = wanted.value.as_str();
    let mut issues = record.issues.iter();
    let issue = issues.find(|issue| issue.rule().contains(text) || issue.message().contains(text));
    let found = match issue {
        Some(issue) => Some(issue.rule()),
        None => {
            let mut problems = record.problems.iter();
            let problem = problems.find(|problem| problem.is_matched_by(text));
            problem.map(|problem| problem.message.text.as_str())
        }
    };
    let check = Check::new(CheckKind::Fail, "an issue", text, found.unwrap_or("none"));
    check.unless(found.is_some(), || {
        let others = if record.issues.is_empty() {
            "the run raised none"
        } else {
            "the run raised only these"
        };
        let issues = record.issues.iter();
        let raised = issues.map(|issue| format!("{}: {}\n", issue.rule(), issue.message()));
        Message::new(format!("expected an issue with {text:?}, but {others}"))
            .at(wanted.at)
            .detail(raised.collect::<String>())
    })
}
