//! Describes a stage for people, with the tables under a failure.

use abtest_suite::workflow::CallTarget;
use indexmap::{IndexMap, IndexSet};

use super::assert::{bounds, is_within};
use super::finished::FinishedStage;
use super::graph;
use super::record::Record;
use crate::Outcome;
use crate::mock::Call;
use crate::outcome::CheckKind;
use crate::outcome::{Section, Trace};

pub(super) fn build(scene: &FinishedStage<'_>, outcome: &Outcome) -> Trace {
    let record = scene.record;
    let mut trace = Trace {
        context: vec![
            scene.stage.event.name().to_owned(),
            scene.stage.fixture.name.clone(),
        ],
        steps: record
            .ran()
            .map(|(name, step)| (name.to_string(), step.runs))
            .collect(),
        log: record.log.clone(),
        ..Trace::default()
    };
    let options = &scene.context.options;
    if !options.detail && !outcome.status().is_failure() {
        return trace;
    }
    let has_failed = |kind: CheckKind, name: &str| {
        outcome
            .checks
            .iter()
            .any(|check| check.failure.is_some() && check.kind == kind && check.name.contains(name))
    };
    let failed =
        |name: &str| has_failed(CheckKind::Calls, name) || has_failed(CheckKind::NoCalls, name);
    // Each call is listed where a failed check is about its op. Else the first stands for all.
    let is_wanted = |call: &Call| {
        options.detail
            || failed(call.op.name())
            || failed(&format!("{} (any op)", call.provider.name()))
    };
    let calls = call_rows(record, is_wanted);
    let issues = record
        .issues
        .iter()
        .map(|issue| vec![issue.rule().to_owned(), issue.message().to_owned()]);
    let tables = [
        (
            &["step", "ran", "expected", ""][..],
            step_rows(scene, record),
            true,
        ),
        (&["call", "arguments"], calls, failed("")),
        (
            &["issue", "message"],
            issues.collect(),
            !has_failed(CheckKind::Run, "") && !has_failed(CheckKind::Fail, ""),
        ),
    ];
    for (header, rows, shown) in tables.into_iter().filter(|(_, rows, _)| !rows.is_empty()) {
        trace
            .sections
            .push(Section::table("", header, rows).on_failure(shown));
    }
    for (name, step) in record.ran() {
        if let Some(prompt) = step.prompts.last() {
            let title = format!(
                "{}prompt of `{name}`",
                if step.prompts.len() > 1 { "last " } else { "" }
            );
            trace.sections.push(
                Section::text(title, scene.shown(&prompt.text))
                    .on_failure(has_failed(CheckKind::Prompts, &format!("`{name}`"))),
            );
        }
        if let Some(output) = step.outputs.last().filter(|_| options.detail) {
            trace.sections.push(
                Section::text(
                    format!("output of `{name}`"),
                    output.data.to_json_indented("  "),
                )
                .on_failure(false),
            );
        }
    }
    trace.graph = Some(graph::build(&scene.suite.workflows, record));
    trace
}

fn call_rows(record: &Record, is_wanted: impl Fn(&Call) -> bool) -> Vec<Vec<String>> {
    let mut rows: IndexMap<_, (&Call, usize)> = IndexMap::new();
    for (index, call) in record.calls.calls().iter().enumerate() {
        rows.entry((call.provider, &call.op, is_wanted(call).then_some(index)))
            .or_insert((call, 0))
            .1 += 1;
    }
    let row = |(call, count): (&Call, usize)| {
        let mut args = call.args.clone();
        args.make_map()
            .retain(|key, _| !matches!(&**key, "owner" | "repo" | "issue_number"));
        let times = if count > 1 {
            format!(" ×{count}")
        } else {
            String::new()
        };
        vec![
            format!("{} {}{times}", call.provider.name(), call.op.name()),
            args.to_json(),
        ]
    };
    rows.into_values().map(row).collect()
}

fn step_rows(scene: &FinishedStage<'_>, record: &Record) -> Vec<Vec<String>> {
    let expect = &scene.stage.expect;
    let wanted = expect.calls.iter().filter_map(|call| match &call.target {
        CallTarget::Step(name) => Some((name.as_str(), call)),
        CallTarget::Provider { .. } => None,
    });
    let wanted: IndexMap<&str, _> = wanted.collect();
    let names: IndexSet<&str> = record
        .ran()
        .map(|(name, _)| &**name.dotted())
        .chain(wanted.keys().copied())
        .collect();
    let row = |name: &str| {
        let (runs, call) = (record.runs(name), wanted.get(name));
        let verdict = match call {
            Some(call) if is_within(call, runs) => "ok",
            Some(call) if (runs as u64) < call.at_least => "too few",
            Some(_) => "too many",
            None if scene.stage.strict => "not in expect.calls",
            None => "",
        };
        vec![
            name.to_owned(),
            runs.to_string(),
            call.map_or("-".to_owned(), |call| bounds(call)),
            verdict.to_owned(),
        ]
    };
    names.into_iter().map(row).collect()
}
