//! `outputs` and `workflow_output`.

use abtest_suite::calls::Pick;
use abtest_suite::matcher::PathCheck;
use abtest_suite::workflow::{JudgeSubject, OutputCheck, OutputPick, WorkflowOutputCheck};
use abtest_suite::{Lint, Span};

use super::absence::absence;
use super::findings::{Findings, any_failed};
use crate::check::pick;
use crate::matcher::{Subject, missing_path, satisfies};
use crate::outcome::{Check, CheckKind, Message};
use crate::workflow::finished::FinishedStage;
use crate::workflow::record::{Output, Record};

/// An output that a check is about, with what a message calls it.
struct NamedOutput<'r> {
    name: String,
    output: &'r Output,
}

pub(super) fn check(finished: &FinishedStage<'_>, findings: &mut Findings<'_>) {
    let expect = &finished.stage.expect;
    for wanted in &expect.outputs {
        let checks = step_output(finished, wanted);
        if !any_failed(&checks) && looks_back(finished, &wanted.pick) {
            let alone = FinishedStage {
                earlier: &[],
                ..*finished
            };
            if any_failed(&step_output(&alone, wanted)) {
                findings.warn(Lint::EarlierTurn, earlier_turn(&wanted.step, wanted.at));
            }
        }
        findings.checks.extend(checks);
    }
    for question in &expect.questions {
        if let JudgeSubject::Step(step, pick) = &question.subject
            && looks_back(finished, pick)
            && finished.record.outputs(step).is_empty()
            && pick_output(finished, step, pick).is_ok()
        {
            findings.warn(Lint::EarlierTurn, earlier_turn(step, question.at));
        }
    }
    for wanted in &expect.workflow_outputs {
        let checks = workflow_output(&finished.record.workflow_output, wanted);
        if any_failed(&checks) {
            findings.has_surplus = true;
        } else if wanted.check.path.value.is_empty() && finished.record.ran().next().is_none() {
            let message = Message::new("no step ran, so the workflow's output shows nothing");
            findings.warn(Lint::CannotFail, message.at(wanted.check.path.at));
        }
        findings.checks.extend(checks);
    }
}

/// Whether a pick may land on an earlier turn of a conversation without saying so.
fn looks_back(finished: &FinishedStage<'_>, pick: &OutputPick) -> bool {
    finished.stage.turn.is_some()
        && !finished.earlier.is_empty()
        && pick.turn.is_none()
        && !matches!(pick.entry, Pick::Index(_))
}

fn earlier_turn(step: &str, at: Span) -> Message {
    Message::new(format!(
        "only an earlier turn's output of `{step}` satisfies this"
    ))
    .at(at)
    .help("name the turn that is meant, with `turn: current` or `turn: 1`")
}

/// The one output that a question to the judge is about.
pub(in crate::workflow) fn pick_output<'r>(
    finished: &FinishedStage<'r>,
    step: &str,
    wanted: &OutputPick,
) -> Result<&'r Output, Message> {
    let picked = pick_outputs(finished, step, wanted)?.pop();
    let picked = picked.ok_or_else(|| Message::new(format!("`{step}` has no output")))?;
    Ok(picked.output)
}

/// In a conversation, the outputs of earlier turns count too.
fn pick_outputs<'r>(
    finished: &FinishedStage<'r>,
    step: &str,
    wanted: &OutputPick,
) -> Result<Vec<NamedOutput<'r>>, Message> {
    let earlier = match finished.stage.turn {
        Some(_) => finished.earlier,
        None => &[],
    };
    let (earlier, latest): (&[Record], &Record) = match wanted.turn {
        Some(turn) => (
            &[],
            earlier
                .get(turn.saturating_sub(1))
                .unwrap_or(finished.record),
        ),
        None => (earlier, finished.record),
    };
    let records = earlier.iter().chain([latest]);
    let history: Vec<&Output> = records.flat_map(|record| record.outputs(step)).collect();
    if history.is_empty() {
        let why = absence(finished, latest, step);
        return Err(Message::new(format!("`{step}` has no output: {why}")));
    }
    pick_among(&format!("output `{step}`"), &history, &wanted.entry)
}

fn pick_among<'r>(
    name: &str,
    history: &[&'r Output],
    wanted: &Pick,
) -> Result<Vec<NamedOutput<'r>>, Message> {
    let fits = |output: &&Output, filter: &PathCheck| {
        satisfies(output.root_for(&filter.path.value), filter)
    };
    let picked = pick(name, history, wanted, fits).map_err(|failure| {
        let entries = history.iter().enumerate();
        let lines = entries.map(|(index, output)| format!("[{index}] {}\n", output.data));
        failure.detail(lines.collect::<String>())
    })?;
    let named = picked.into_iter().map(|picked| NamedOutput {
        name: picked.name,
        output: picked.entry,
    });
    Ok(named.collect())
}

fn step_output(finished: &FinishedStage<'_>, wanted: &OutputCheck) -> Vec<Check> {
    let found = |actual| {
        let name = format!("output `{}`", wanted.step);
        Check::new(CheckKind::Outputs, name, "an output", actual)
    };
    let picked = match pick_outputs(finished, &wanted.step, &wanted.pick) {
        Ok(picked) => picked,
        Err(failure) => return vec![found("none").unless(false, || failure.at(wanted.at))],
    };
    let mut checks = Vec::new();
    for NamedOutput { name, output } in &picked {
        let subject = Subject {
            kind: CheckKind::Outputs,
            name,
        };
        let root = output.root_for(&wanted.check.path.value);
        checks.extend(subject.check_path(root, &wanted.check));
    }
    if matches!(wanted.pick.entry, Pick::All) {
        // No one value would be right for all of them.
        for check in &mut checks {
            check.correction = None;
        }
    }
    if checks.is_empty() {
        checks.push(found("one"));
    }
    checks
}

fn workflow_output(outputs: &Output, wanted: &WorkflowOutputCheck) -> Vec<Check> {
    let kind = CheckKind::WorkflowOutput;
    let path = &wanted.check.path;
    let root = outputs.root_for(&path.value);
    let Some(filter) = &wanted.element else {
        let name = "workflow output";
        return Subject { kind, name }.check_path(root, &wanted.check);
    };
    let name = &format!("workflow output at `{}`", path.value);
    let elements = outputs.elements_at(&path.value);
    let picked = match path.value.find(root) {
        Err(missing) => Err(missing_path(name, &missing)),
        Ok(value) if value.as_list().is_none() => Err(Message::new(format!(
            "{name} is {}, but `where` picks from a list",
            value.kind()
        ))),
        Ok(_) => pick_among(
            name,
            &Vec::from_iter(&elements),
            &Pick::Where(filter.clone()),
        ),
    };
    let found = |actual| Check::new(kind, name, "an element", actual);
    let picked = match picked {
        Ok(picked) => picked,
        Err(failure) => return vec![found("none").unless(false, || failure.at(path.at))],
    };
    let mut checks = vec![found("one")];
    for element in picked {
        for matcher in &wanted.check.matchers {
            checks.push(Subject { kind, name }.check(&element.output.data, matcher));
        }
    }
    checks
}
