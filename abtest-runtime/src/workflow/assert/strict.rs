//! Strict mode: the steps that ran, and that `expect.calls` does not list.

use abtest_suite::Value;
use abtest_suite::workflow::StrictViolation;
use rustc_hash::FxHashSet;

use super::findings::Findings;
use crate::outcome::{Check, CheckKind, Correction, Message};
use crate::workflow::finished::FinishedStage;

const ADVICE: &str = "Add an expect for this step or set strict: false";
/// Every violation's help lists the lines for all. Past this many, each has only its own.
const MOST_SHARED_LINES: usize = 100;

/// A step that ran without being listed.
struct Unlisted<'r> {
    name: &'r str,
    runs: usize,
}

impl Unlisted<'_> {
    fn violation(&self) -> String {
        format!("Step executed without expect: {}", self.name)
    }

    fn full_message(&self) -> String {
        format!("{}. {ADVICE}", self.violation())
    }

    /// The entry of `calls` that would list it, on a line of its own.
    fn line_to_paste(&self) -> String {
        let name = yaml_name(self.name);
        format!("\n  - {{ step: {name}, exactly: {} }}", self.runs)
    }
}

pub(super) fn check(finished: &FinishedStage<'_>, findings: &mut Findings<'_>) {
    let stage = finished.stage;
    let mut unlisted = unlisted_steps(finished);
    for wanted in &stage.expect.strict_violations {
        findings.add(expected_violation(wanted, stage.strict, &mut unlisted));
    }
    let shared_lines: Option<String> = (unlisted.len() <= MOST_SHARED_LINES)
        .then(|| unlisted.iter().map(Unlisted::line_to_paste).collect());
    for step in &unlisted {
        let lines = shared_lines.clone().unwrap_or_else(|| step.line_to_paste());
        let failure = Message::new(step.violation())
            .at(stage.at)
            .help(format!("{ADVICE}. Under expect.calls:{lines}"));
        let runs = step.runs.to_string();
        let check = Check::new(CheckKind::Strict, step.name, "to be listed", runs)
            .unless(false, || failure)
            .corrected_by(|| Correction::ListStep {
                at: stage.at,
                step: step.name.to_owned(),
                runs: step.runs,
            });
        findings.add(check);
        findings.has_surplus = true;
    }
}

fn unlisted_steps<'r>(finished: &FinishedStage<'r>) -> Vec<Unlisted<'r>> {
    if !finished.stage.strict {
        return Vec::new();
    }
    let listed: FxHashSet<&str> = finished.stage.expect.listed_steps().collect();
    let ran = finished.record.ran().map(|(path, step)| Unlisted {
        name: path.dotted(),
        runs: step.runs,
    });
    ran.filter(|step| !listed.contains(step.name)).collect()
}

/// Takes the violation that was expected out of `unlisted`.
fn expected_violation(
    wanted: &StrictViolation,
    is_strict: bool,
    unlisted: &mut Vec<Unlisted<'_>>,
) -> Check {
    let has_name =
        |step: &Unlisted<'_>| wanted.step.as_deref().is_none_or(|name| name == step.name);
    let has_message = |step: &Unlisted<'_>| {
        let part = wanted.message_contains.as_deref();
        part.is_none_or(|part| step.full_message().contains(part))
    };
    let place = unlisted
        .iter()
        .position(|step| has_name(step) && has_message(step));
    let found = place.map(|place| unlisted.remove(place).name);

    let name = wanted.step.as_deref().unwrap_or("any step");
    let actual = found.unwrap_or("none");
    let check = Check::new(CheckKind::StrictViolation, name, "a violation", actual);
    check.unless(found.is_some(), || {
        let why = match unlisted.iter().find(|step| has_name(step)) {
            _ if !is_strict => "strict mode is off".to_owned(),
            Some(step) => format!("its message is \"{}\"", step.full_message()),
            None => "it is listed in `calls`, or did not run".to_owned(),
        };
        Message::new(format!(
            "expected a strict violation for `{name}`, but {why}"
        ))
        .at(wanted.at)
    })
}

/// A name as it can be pasted into a YAML flow map.
fn yaml_name(name: &str) -> String {
    let is_plain_char = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    let is_plain = name.starts_with(char::is_alphabetic)
        && name.chars().all(is_plain_char)
        && !name.eq_ignore_ascii_case("null");
    if is_plain {
        name.to_owned()
    } else {
        Value::from(name).to_json()
    }
}
