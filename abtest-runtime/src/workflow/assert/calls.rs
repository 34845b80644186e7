//! The calls to providers: those that `calls` and `no_calls` count, and those that no entry does.

use abtest_suite::Lint;
use abtest_suite::calls::{CallCheck, Op, Provider};
use abtest_suite::workflow::Difference;
use indexmap::IndexMap;

use super::findings::Findings;
use crate::check::{self, is_of_op, selects};
use crate::mock::{Call, Origin};
use crate::outcome::{Check, CheckKind, Message};
use crate::workflow::finished::FinishedStage;

/// The ops that the frontends post with.
const FRONTEND_OPS: [Op; 5] = [
    Op::CREATE_COMMENT,
    Op::UPDATE_COMMENT,
    Op::CREATE_CHECK,
    Op::UPDATE_CHECK,
    Op::POST_MESSAGE,
];

pub(super) fn check<'a>(finished: &FinishedStage<'a>, findings: &mut Findings<'a>) {
    let expect = &finished.stage.expect;
    for wanted in &expect.calls {
        let mut check = check::calls(wanted, &finished.record.calls);
        if let Some(failure) = &mut check.failure {
            if failure.help.is_none() {
                failure.help = advice_on_frontend(finished, wanted);
            }
            findings.failed_calls.push(&wanted.selector);
            findings.has_surplus = true;
        }
        findings.add(check);
        findings
            .warnings
            .extend(check::near_miss(wanted, &finished.record.calls));
    }
    for name in &expect.unknown_providers {
        let text = format!(
            "calls to `{}` are expected, but it is no provider",
            name.value
        );
        findings.add(Check::error(
            CheckKind::Calls,
            Message::new(text).at(name.at),
        ));
    }
    if finished.suite.fail_on_unexpected_calls {
        check_unexpected(finished, findings);
    }
}

/// Says so where a call is missing that a frontend would have made, had it been on.
fn advice_on_frontend(finished: &FinishedStage<'_>, wanted: &CallCheck) -> Option<String> {
    let selector = &wanted.selector;
    let provider = selector.provider;
    let is_posted = match &selector.op {
        Some(op) => FRONTEND_OPS.contains(op),
        None => provider == Provider::Slack,
    };
    let mut calls = finished.record.calls.calls().iter();
    let is_missing = wanted.count.least() > 0 && !calls.any(|call| is_of_op(selector, call));
    let mut frontends = finished.suite.frontends.iter();
    if !is_posted || !is_missing || frontends.any(|name| name == provider.name()) {
        return None;
    }
    Some(format!(
        "the {provider} frontend is off: add `frontends: [{provider}]` to tests.defaults"
    ))
}

/// Unexpected calls that are reported together.
#[derive(PartialEq, Eq, Hash)]
struct Group<'r> {
    provider: Provider,
    op: &'r Op,
    is_direct: bool,
}

pub(super) fn check_unexpected(finished: &FinishedStage<'_>, findings: &mut Findings<'_>) {
    let entries = &finished.stage.expect.calls;
    let mut groups: IndexMap<Group<'_>, Vec<&Call>> = IndexMap::new();
    for call in finished.record.calls.calls() {
        let is_direct = call.origin == Origin::Direct;
        // Strict mode has a `command` step listed already.
        let is_command_step = is_direct && call.provider == Provider::Command;
        if !is_command_step && !entries.iter().any(|entry| selects(&entry.selector, call)) {
            let group = Group {
                provider: call.provider,
                op: &call.op,
                is_direct,
            };
            groups.entry(group).or_default().push(call);
        }
    }
    for (group, calls) in groups {
        let message = unexpected(finished, &group, &calls);
        if group.is_direct {
            findings.add(Check::error(CheckKind::Calls, message));
            findings.differences.insert(Difference::UnexpectedCalls);
            findings.has_surplus = true;
        } else {
            findings.warn(Lint::UnexpectedCall, message);
        }
    }
}

fn unexpected(finished: &FinishedStage<'_>, group: &Group<'_>, calls: &[&Call]) -> Message {
    let Group { provider, op, .. } = group;
    let text = format!("unexpected call to {provider} {op}, and `fail_on_unexpected_calls` is set");
    let listed = calls
        .iter()
        .map(|call| check::shown_args(call).to_json() + "\n");

    // An entry without `args` counts the calls that other entries expect, too.
    let log = finished.record.calls.calls().iter();
    let total = log.filter(|call| call.provider == *provider && call.op == **op);
    let entry = format!(
        "{{ provider: {provider}, op: {op}, exactly: {} }}",
        total.count()
    );
    Message::new(text)
        .at(finished.stage.at)
        .detail(listed.collect::<String>())
        .help(format!("add under expect.calls:\n  - {entry}"))
}
