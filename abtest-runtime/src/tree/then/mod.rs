//! Checks the end of a run, from its record alone. What cannot be verified fails.

mod capture;
mod compare;
mod files;

use abtest_suite::matcher::Matcher;
use abtest_suite::path::ValuePath;
use abtest_suite::tree::{Assertion, Expectation, Target};
use abtest_suite::{Lint, Value, object, suggest};
pub(super) use capture::{CapturedFiles, capture_files};
use compare::{Found, Origin, Unavailable};

use super::record::{Ending, Record};
use super::side_effects::Evidence;
use crate::matcher::brief;
use crate::outcome::{Check, CheckKind, Message, Outcome, Snapshot};
use crate::text;

pub(super) fn check(
    assertions: &[Assertion],
    record: &Record<'_>,
    ending: Ending,
    files: &CapturedFiles<'_>,
) -> Outcome {
    let mut outcome = Outcome::default();
    for assertion in assertions {
        let one = |value: Value| Ok(vec![Found::plain(value)]);
        let found = match &assertion.target {
            Target::Status => one(ending.word().into()),
            Target::Path => one(visited(record)),
            Target::RetryCount(id) => one(record.retries[*id].into()),
            Target::Local(key) => local(record, key).and_then(one),
            Target::File { key, aspect } => {
                if let Some(near) = files.near_miss_of(key) {
                    let warning =
                        Message::new(format!("there is no file `{key}`, but there is a `{near}`"));
                    outcome.warn(Lint::UnknownName, warning.at(assertion.at));
                }
                files::aspect(files, key, aspect)
            }
            Target::SideEffect(path) => {
                side_effect(record, path, assertion, &mut outcome).map(|found| vec![found])
            }
            Target::Snapshot => {
                outcome.snapshots.push(snapshot(record, ending, assertion));
                continue;
            }
        };
        compare::judge(assertion, found, &mut outcome);
    }
    outcome
}

/// The failure of a `path` that the walk has left, and so could not pass however it went on.
pub(super) fn strayed(assertions: &[Assertion], record: &Record<'_>) -> Option<Check> {
    let assertion = assertions.iter().find(|assertion| {
        matches!(assertion.target, Target::Path)
            && !may_start_with(&assertion.expectation, visited(record).items())
    })?;
    let text = format!(
        "the run left the `path` that is expected: {}",
        brief(&visited(record))
    );
    Some(Check::error(
        CheckKind::Then,
        Message::new(text).at(assertion.at),
    ))
}

/// Whether some list that starts with `start` could meet the expectation.
fn may_start_with(expectation: &Expectation, start: &[Value]) -> bool {
    let may_hold = |matcher: &Matcher| match matcher {
        Matcher::Equals(whole) => whole.items().starts_with(start),
        _ => true,
    };
    match expectation {
        Expectation::Predicate(predicate) => predicate.any_of.iter().any(may_hold),
        Expectation::List(members) => members.len() >= start.len(),
        Expectation::Map(_) => true,
    }
}

fn visited(record: &Record<'_>) -> Value {
    let nodes = &record.suite.tree.nodes;
    record
        .path
        .iter()
        .map(|&id| nodes[id].name.clone())
        .collect()
}

fn snapshot(record: &Record<'_>, ending: Ending, assertion: &Assertion) -> Snapshot {
    let trace: Value = record.events.iter().map(ToString::to_string).collect();
    let content = object! { "status" => ending.word(), "local" => &record.local, "trace" => trace };
    Snapshot {
        part: String::new(),
        content: text::yaml(&content),
        at: assertion.at,
    }
}

fn local(record: &Record<'_>, key: &str) -> Result<Value, Unavailable> {
    if let Some(value) = record.local.get(key).defined() {
        return Ok(value.clone());
    }
    let unknown = Unavailable::unknown("neither the tree nor the run has that key");
    let Ok(path) = key.parse::<ValuePath>() else {
        return Err(unknown);
    };
    path.find(&record.local).map_err(|missing| {
        let keys = missing.parent.entries().map(|(key, _)| &**key);
        unknown.help(suggest::help(&missing.key, keys))
    })
}

fn side_effect(
    record: &Record<'_>,
    path: &ValuePath,
    assertion: &Assertion,
    outcome: &mut Outcome,
) -> Result<Found, Unavailable> {
    let group = path.keys().first().map_or("", String::as_str);
    let nobody_has_it =
        Unavailable::not_captured("no step observed it, and no fixture that was served has it");
    let misspelt_key = suggest::closest(group, Target::KEYS);
    let evidence = record.side_effects.find(path);
    if let Evidence::Observed(value) | Evidence::Fixture(value) = &evidence
        && let Some((name, other)) = record.side_effects.rival(path, value)
    {
        let text = format!(
            "`{path}` is taken as {}, but the fixture `{name}` has {}",
            brief(value),
            brief(&other)
        );
        let help = "check each fixture by its whole name, and observe after it is served";
        outcome.warn(
            Lint::DisputedSideEffect,
            Message::new(text).at(assertion.at).help(help),
        );
    }
    match (evidence, misspelt_key) {
        (Evidence::Observed(value), _) => Ok(Found::new(value, Origin::Observed)),
        (Evidence::Fixture(value), _) => Ok(Found::new(value, Origin::Fixture)),
        // `locl.url` must not pass on the `url` of some fixture.
        (_, Some(near)) => Err(nobody_has_it.help(format!("did you mean `{near}`?"))),
        (Evidence::OtherFixture { name, value }, None) => {
            let text = format!("the fixture `{name}` answers for `{path}`, as no fixture's name starts with `{group}`");
            let help = format!("write `{name}` in place of `{group}`");
            outcome.warn(Lint::OtherFixture, Message::new(text).at(assertion.at).help(help));
            Ok(Found::new(value, Origin::Fixture))
        }
        (Evidence::NotServed(names), None) => Err(nobody_has_it.help(format!(
            "only `{}` can answer for `{group}`: it must have the field, and a step must name it under `side_effect`",
            names.join("` or `")
        ))),
        (Evidence::None, None) => {
            Err(nobody_has_it.help("give it under `observe` in the entry of the step that brings it about"))
        }
    }
}
