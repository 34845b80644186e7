//! The checks of `filesAfter`.

use abtest_suite::Spanned;
use abtest_suite::command::{ExpectedFile, FileCheck, Text, ValueCheck};
use abtest_suite::matcher::Matcher;
use abtest_suite::suggest;

use super::{exact_text, json};
use crate::command::environment::Environment;
use crate::command::files::{FileState, FoundFile};
use crate::matcher::Subject;
use crate::outcome::{Check, CheckKind, Message};

const KIND: CheckKind = CheckKind::FilesAfter;

pub(in crate::command) fn check(
    found: &FoundFile,
    wanted: &FileCheck,
    environment: &Environment,
) -> Vec<Check> {
    let name = format!("`{}`", found.name);
    let subject = Subject {
        kind: KIND,
        name: &name,
    };
    let wants_folder = found.name.ends_with('/');
    let judged = match (&wanted.expected, &found.state) {
        (ExpectedFile::Absent, state) => {
            let holds = matches!(state, FileState::Missing { .. });
            Ok(vec![presence(&name, "nothing", state, holds, wanted)])
        }
        (_, state) if wants_folder => {
            let holds = matches!(state, FileState::Folder);
            Ok(vec![presence(&name, "a folder", state, holds, wanted)])
        }
        (ExpectedFile::Text(text), FileState::File(bytes)) => {
            exact(subject, bytes, text, environment).map(|check| vec![check])
        }
        (ExpectedFile::Matching(check), FileState::File(bytes)) => {
            matching(subject, bytes, check, environment)
        }
        (ExpectedFile::Json(check), FileState::File(bytes)) => Ok(json(
            subject,
            bytes,
            std::slice::from_ref(check),
            environment,
        )),
        (_, state) => Ok(vec![presence(&name, "a file", state, false, wanted)]),
    };
    judged.unwrap_or_else(|failure| vec![Check::error(KIND, failure)])
}

/// A check on what kind of thing is at the path.
fn presence(
    name: &str,
    expected: &str,
    state: &FileState,
    holds: bool,
    wanted: &FileCheck,
) -> Check {
    let actual = match state {
        FileState::Missing { .. } => "nothing",
        FileState::File(_) => "a file",
        FileState::Folder => "a folder",
        FileState::Other(what) => what,
    };
    Check::new(KIND, name, expected, actual).unless(holds, || {
        let failure = match (state, &wanted.expected) {
            (
                FileState::Missing {
                    name: file,
                    siblings,
                },
                _,
            ) => missing(name, file, siblings),
            (_, ExpectedFile::Absent) => {
                Message::new(format!("{name} must not exist, but is {actual}"))
            }
            _ => Message::new(format!("{name} is {actual}, expected {expected}")),
        };
        failure.at(wanted.path.at)
    })
}

fn missing(name: &str, file: &str, siblings: &[String]) -> Message {
    let mut failure = Message::new(format!("{name} does not exist"));
    if !siblings.is_empty() {
        failure = failure.detail(format!("its folder holds: {}", siblings.join(", ")));
    }
    match suggest::closest(file, siblings.iter().map(String::as_str)) {
        Some(near) => failure.help(format!("did you mean `{near}`?")),
        None => failure,
    }
}

fn exact(
    subject: Subject<'_>,
    bytes: &[u8],
    wanted: &Text,
    environment: &Environment,
) -> Result<Check, Message> {
    let expected = environment.resolve(wanted)?;
    let actual = exact_text(subject.name, bytes).map_err(|failure| failure.at(wanted.at))?;
    let matcher = Spanned {
        value: Matcher::Equals(expected.as_str().into()),
        at: wanted.at,
    };
    let mut check = subject.check(actual, &matcher);
    if let Some(failure) = &mut check.failure
        && actual.trim_end_matches('\n') == expected.trim_end_matches('\n')
    {
        failure.help = Some("a file's text is exact, down to its last newline".to_owned());
    }
    Ok(check)
}

fn matching(
    subject: Subject<'_>,
    bytes: &[u8],
    wanted: &ValueCheck,
    environment: &Environment,
) -> Result<Vec<Check>, Message> {
    let text = String::from_utf8_lossy(bytes);
    let mut checks = Vec::new();
    for matcher in environment.fill_matchers(&wanted.check.matchers, &wanted.substitutions)? {
        let compared = match matcher.value {
            Matcher::Equals(_) => {
                exact_text(subject.name, bytes).map_err(|failure| failure.at(matcher.at))?
            }
            // So that `$` is the end of the last line, as it is for the output.
            Matcher::Matches(_) if !holds_for(&text, &matcher.value) => text.trim_end_matches('\n'),
            _ => &text,
        };
        checks.push(subject.check(compared, &matcher));
    }
    Ok(checks)
}

fn holds_for(text: &str, matcher: &Matcher) -> bool {
    matches!(crate::matcher::holds(text, matcher), Ok(true))
}
