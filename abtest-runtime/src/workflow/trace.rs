//! Describes a stage for people, with the tables under a failure.

use abtest_suite::calls::Count;
use indexmap::IndexMap;

use super::assert::Findings;
use super::finished::FinishedStage;
use super::graph;
use crate::check::{Prompts, call_table, is_of_op};
use crate::outcome::{CheckKind, Section, Trace};

pub(super) fn build(finished: &FinishedStage<'_>, findings: &Findings<'_>) -> Trace {
    let record = finished.record;
    let stage = finished.stage;
    let steps = record
        .ran()
        .map(|(path, step)| (path.to_string(), step.runs));
    let mut trace = Trace {
        context: vec![stage.event.name().to_owned(), stage.fixture.name.clone()],
        steps: steps.collect(),
        log: record.log.clone(),
        ..Trace::default()
    };
    let has_failed = findings.checks.iter().any(|check| check.failure.is_some());
    if !has_failed && !finished.context.options.detail {
        return trace;
    }
    trace.sections.extend(step_table(finished));
    trace.sections.extend(calls(finished, findings));
    trace.sections.extend(issue_table(finished, findings));
    trace
        .sections
        .extend(prompts_and_outputs(finished, findings));
    trace.graph = Some(graph::build(&finished.suite.workflows, record));
    trace
}

/// A row for each step that ran or was counted.
fn step_table(finished: &FinishedStage<'_>) -> Option<Section> {
    let record = finished.record;
    let mut steps: IndexMap<&str, Option<&Count>> = IndexMap::new();
    for (path, _) in record.ran() {
        steps.insert(path.dotted(), None);
    }
    for entry in &finished.stage.expect.steps {
        let shown = steps.entry(&entry.step).or_default();
        // Of several entries for one step, the one that failed is the news.
        if shown.is_none_or(|count| count.allows(record.runs(&entry.step))) {
            *shown = Some(&entry.count);
        }
    }
    let row = |(name, wanted): (&str, Option<&Count>)| {
        let runs = record.runs(name);
        let verdict = match wanted {
            Some(count) if count.is_too_few(runs) => "too few",
            Some(count) if count.is_too_many(runs) => "too many",
            Some(_) => "ok",
            None if finished.stage.strict => "not in expect.calls",
            None => "",
        };
        let expected = wanted.map_or("-".to_owned(), Count::to_string);
        vec![
            name.to_owned(),
            runs.to_string(),
            expected,
            verdict.to_owned(),
        ]
    };
    table(&["step", "ran", "expected", ""], steps.into_iter().map(row))
}

fn calls(finished: &FinishedStage<'_>, findings: &Findings<'_>) -> Option<Section> {
    let failed = &findings.failed_calls;
    let table = call_table(&finished.record.calls, |call| {
        finished.context.options.detail || failed.iter().any(|selector| is_of_op(selector, call))
    })?;
    Some(table.on_failure(!failed.is_empty()))
}

fn issue_table(finished: &FinishedStage<'_>, findings: &Findings<'_>) -> Option<Section> {
    let issues = finished.record.issues.iter();
    let rows = issues.map(|issue| vec![issue.rule().to_owned(), issue.message().to_owned()]);
    let mut failed = findings
        .checks
        .iter()
        .filter(|check| check.failure.is_some());
    let is_told_already =
        failed.any(|check| matches!(check.kind, CheckKind::Run | CheckKind::Fail));
    Some(table(&["issue", "message"], rows)?.on_failure(!is_told_already))
}

fn table(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Option<Section> {
    let rows: Vec<Vec<String>> = rows.collect();
    (!rows.is_empty()).then(|| Section::table("", header, rows))
}

/// Each step's last prompt, and if the runner asks for detail, its last output.
fn prompts_and_outputs(finished: &FinishedStage<'_>, findings: &Findings<'_>) -> Vec<Section> {
    let mut sections = Vec::new();
    for (path, step) in finished.record.ran() {
        let prompts = Prompts {
            name: &format!("prompt of `{path}`"),
            history: &step.prompts,
            rules: finished.prompt_rules(),
        };
        if let Some(section) = prompts.last_section() {
            let has_failed = findings.failed_prompts.contains(&**path.dotted());
            sections.push(section.on_failure(has_failed));
        }
        if let Some(output) = step.outputs.last()
            && finished.context.options.detail
        {
            let text = output.stamped.to_json_indented("  ");
            sections.push(Section::text(format!("output of `{path}`"), text).on_failure(false));
        }
    }
    sections
}
