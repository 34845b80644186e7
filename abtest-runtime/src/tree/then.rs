//! Checks the end of a run. What cannot be verified fails.

use abtest_suite::loader::Loader;
use abtest_suite::path::ValuePath;
use abtest_suite::tree::{Assertion, FileAspect, Predicate, Target};
use abtest_suite::{LoadOptions, Value, object, suggest};

use super::walk::Walk;
use crate::Outcome;
use crate::driver::Context;
use crate::matcher::diff;
use crate::matcher::{brief, readable};
use crate::outcome::CheckKind;
use crate::outcome::{Check, Message, Snapshot};
use crate::text;

const FILE_CHECKS: [&str; 6] = [
    "exists",
    "frontmatter",
    "contains",
    "bytes",
    "path",
    "modified_during_run",
];

/// Why there is no value to compare.
struct Absent {
    /// What the report's table shows in its place.
    actual: &'static str,
    reason: String,
    help: Option<String>,
}

fn not_captured(reason: String, help: Option<String>) -> Absent {
    Absent {
        actual: "not captured",
        reason,
        help,
    }
}

pub(super) fn check(
    context: &Context,
    walk: &Walk<'_>,
    succeeded: bool,
    assertions: &[Assertion],
    outcome: &mut Outcome,
) {
    let status = Value::from(if succeeded { "done" } else { "failure" });
    let path = || {
        walk.path
            .iter()
            .map(|&id| walk.suite.tree.nodes[id].name.as_str())
            .collect::<Value>()
    };
    for assertion in assertions {
        let plain = |value| Ok(("", value));
        let found = match &assertion.target {
            Target::Status => plain(status.clone()),
            Target::Path => plain(path()),
            Target::RetryCount(id) => plain(walk.retries[*id].into()),
            Target::Local(key) => local(walk, key).and_then(plain),
            Target::File { key, aspect } => file(context, walk, key, aspect).and_then(plain),
            Target::SideEffect(path) => side_effect(walk, path),
            Target::Snapshot => {
                let steps: Value = walk.events.iter().map(super::trace::line).collect();
                let mut content = text::yaml(
                    &object! { "status" => &status, "local" => &walk.state.local, "trace" => steps },
                );
                walk.state.folder.mask(&mut content);
                context.mask_root(&mut content);
                outcome.snapshots.push(Snapshot {
                    part: String::new(),
                    content,
                    at: assertion.at,
                });
                continue;
            }
        };
        outcome.checks.push(judge(assertion, found));
        if let Some(words) = &assertion.unchecked {
            outcome.warn(
                abtest_suite::Lint::UncheckedWords,
                Message::new(format!(
                    "in `{}`, these words are not checked: {words}",
                    assertion.name
                ))
                .at(assertion.at),
            );
        }
    }
}

fn judge(assertion: &Assertion, found: Result<(&str, Value), Absent>) -> Check {
    let Assertion {
        name,
        at,
        predicate,
        expected,
        ..
    } = assertion;
    let check = |actual: &str| Check::new(CheckKind::Then, name, expected, actual);
    let (mark, value) = match found {
        Ok(found) => found,
        Err(Absent {
            actual,
            reason,
            help,
        }) => {
            return check(actual).unless(false, || Message {
                help,
                ..Message::new(format!("`{name}` is {actual}: {reason}")).at(*at)
            });
        }
    };
    let text = (!value.is_nil()).then(|| value.text());
    let holds = match predicate {
        Predicate::Equals(wanted) => Ok(value == *wanted),
        Predicate::NonEmpty => Ok(text.as_ref().is_some_and(|text| !text.trim().is_empty())
            && ![Value::empty_list(), Value::empty_map()].contains(&value)),
        Predicate::StartsWith(start) => Ok(text.is_some_and(|text| text.starts_with(start))),
        Predicate::Contains(part) => Ok(text.is_some_and(|text| text.contains(part))),
        Predicate::Matches(pattern) => text.map_or(Ok(false), |text| pattern.is_match(&text)),
    };
    check(&format!("{mark}{}", value.text())).unless(matches!(holds, Ok(true)), || {
        let is = format!("`{name}` is {mark}{}", brief(&value));
        let is_long = brief(&value).ends_with('…');
        match (holds, predicate) {
            (Err(error), _) => Message::new(format!("`{name}`: {error}")),
            (_, Predicate::Equals(wanted)) => {
                let message = Message::new(format!("{is}, expected {}", brief(wanted)));
                if is_long {
                    message.diff(diff::lines(&readable(wanted), &readable(&value)))
                } else {
                    message
                }
            }
            (_, Predicate::Contains(part)) => {
                Message::new(format!("{is}, which does not contain {part:?}"))
            }
            _ => Message::new(format!("{is}, expected: {expected}")),
        }
        .at(*at)
    })
}

fn local(walk: &Walk<'_>, key: &str) -> Result<Value, Absent> {
    let local = &walk.state.local;
    let nested = || key.parse::<ValuePath>().ok()?.find(local).ok();
    local
        .get(key)
        .defined()
        .cloned()
        .or_else(nested)
        .ok_or_else(|| Absent {
            actual: "unknown",
            reason: "neither the tree nor the run has that key".to_owned(),
            help: Some(suggest::help(key, local.entries().map(|(key, _)| &**key))),
        })
}

fn file(
    context: &Context,
    walk: &Walk<'_>,
    key: &str,
    aspect: &FileAspect,
) -> Result<Value, Absent> {
    let held = walk.state.local.get(key);
    let name = if held.is_undefined() {
        Some(key)
    } else {
        held.as_str()
    };
    let found = name
        .map(|name| walk.state.folder.find(name, &context.options.root))
        .transpose();
    let found = found.map_err(|()| {
        not_captured(
            format!(
                "`{}` is outside the scratch folder and the project",
                name.unwrap_or(key)
            ),
            None,
        )
    })?;
    // Taken as a path, a misspelt key of $LOCAL would pass `exists: false`.
    let near = suggest::closest(key, walk.state.local.entries().map(|(key, _)| &**key))
        .filter(|_| held.is_undefined() && !key.contains(['.', '/']));
    if let (Some(near), Some(None)) = (near, &found) {
        let reason = "it is neither a file nor a key of $LOCAL".to_owned();
        let help = format!("did you mean `{near}`? For the path, write `./{key}`");
        return Err(Absent {
            actual: "unknown",
            reason,
            help: Some(help),
        });
    }
    Ok(match (aspect, found.flatten()) {
        (FileAspect::Unknown(check), _) => {
            return Err(not_captured(
                format!("abtest has no check called `{check}`"),
                Some(suggest::help(check, FILE_CHECKS)),
            ));
        }
        (FileAspect::Exists, found) => found.is_some().into(),
        (FileAspect::Modified, found) => found.is_some_and(|found| found.modified).into(),
        (FileAspect::Path, _) if held.as_str().is_some() => held.clone(),
        (_, None) => {
            let reason = name.map_or(format!("$LOCAL.{key} holds no path"), |name| {
                format!("there is no file `{name}`")
            });
            return Err(Absent {
                actual: "missing",
                reason,
                help: None,
            });
        }
        (FileAspect::Path, _) => key.into(),
        (FileAspect::Bytes, Some(found)) => found.bytes.len().into(),
        (FileAspect::Text, Some(found)) => crate::host::process::text(&found.bytes).into(),
        (FileAspect::FrontMatter(path), Some(found)) => {
            let absent = |reason: String| Absent {
                actual: "missing",
                reason,
                help: None,
            };
            let front = front_matter(found.bytes)
                .ok_or_else(|| absent("the file has no front matter in YAML".to_owned()))?;
            path.find(&front)
                .map_err(|_| absent(format!("the front matter is {}", brief(&front))))?
        }
    })
}

fn front_matter(bytes: Vec<u8>) -> Option<Value> {
    let text = abtest_suite::source::decode(bytes).ok()?;
    let (yaml, _) = text.strip_prefix("---")?.split_once("\n---")?;
    let options = LoadOptions::default();
    Some(
        Loader::new(&options)
            .parse_yaml("".as_ref(), yaml.to_owned())?
            .to_value(),
    )
}

fn side_effect(walk: &Walk<'_>, path: &ValuePath) -> Result<(&'static str, Value), Absent> {
    if let Ok(value) = path.find(&walk.state.observed) {
        return Ok(("(live) ", value));
    }
    let Some((group, field)) = path.keys().split_first() else {
        return Err(not_captured(String::new(), None));
    };
    let field: ValuePath = field.iter().cloned().collect();
    let near = suggest::closest(
        group,
        ["status", "local", "runtime", "files", "path", "snapshot"],
    );
    // Any fixture may have the field, but `locl.url` must not pass on that of `mr_open`.
    let may_have_it = |key: &&String| match field.is_empty() {
        true => *key == group,
        false => near.is_none() || key.starts_with(group),
    };
    // The newest first, and `git_push` before `mr_open` for `git.*`.
    let mut served: Vec<&String> = walk.state.served.iter().rev().filter(may_have_it).collect();
    served.sort_by_key(|key| !key.starts_with(group));
    let found = served
        .iter()
        .find_map(|key| field.find(walk.state.fixture(key)).ok());
    found.map(|value| ("(fixture) ", value)).ok_or_else(|| {
        let help = match near {
            Some(near) => format!("did you mean `{near}`?"),
            None => {
                "give it under `observe` in the entry of the step that brings it about".to_owned()
            }
        };
        not_captured(
            "no step observed it, and no fixture that was served has it".to_owned(),
            Some(help),
        )
    })
}
