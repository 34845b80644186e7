//! Puts one request to an agent, and checks what comes back.

use std::fmt::Write;

use abtest_suite::tree::{Answer, Case, Reply, Suite, Target};
use abtest_suite::{Value, object};

use super::answers::Request;
use super::state::State;
use crate::host::ask::{Agent, embedded_json};
use crate::host::secrets;
use crate::outcome::Message;
use crate::text::cut;

const ATTEMPTS: usize = 3;
const WORK_KEYS: [&str; 6] = [
    "instruct",
    "side_effect",
    "write",
    "files",
    "observe",
    "submit",
];

/// The answer, and its entry as it is to be recorded.
pub(super) fn ask(
    agent: &dyn Agent,
    suite: &Suite,
    case: &Case,
    request: Request<'_>,
    state: &mut State<'_>,
) -> Result<(Reply, Value), Message> {
    let (folder, mut problem) = (state.folder.path()?, String::new());
    let (prompt, before) = (prompt(suite, case, request, state), state.folder.texts());
    for _ in 0..ATTEMPTS {
        if crate::host::process::is_interrupted() {
            break;
        }
        let retry = if problem.is_empty() {
            String::new()
        } else {
            format!("\nYour last reply was of no use: {problem}\n")
        };
        let reply = agent
            .ask(&(prompt.clone() + &retry), &folder)
            .map_err(|error| error.to_string());
        let checked = reply
            .and_then(|text| entry(&text, request))
            .and_then(|mut entry| {
                // What it wrote by itself must be there in a replay too.
                for (path, text) in state
                    .folder
                    .texts()
                    .into_iter()
                    .filter(|(path, text)| before.get(path) != Some(text))
                {
                    if request.step.guard.is_none() && entry.get("files").get(&path).is_undefined()
                    {
                        entry.merge(&object! { "files" => object! { path => text } });
                    }
                }
                let relative = entry
                    .to_json()
                    .replace(&format!("{}/", folder.display()), "");
                let entry = Value::from_json(&relative).unwrap_or(entry);
                Ok((Answer::from_value(&entry, &suite.fixtures)?.reply, entry))
            });
        match checked {
            Ok(answer) => return Ok(answer),
            Err(reason) => problem = reason,
        }
    }
    let text = format!(
        "the agent gave no usable answer for `{}` in {ATTEMPTS} attempts",
        request.node.name
    );
    Err(Message::new(text).at(request.step.at).detail(problem))
}

/// The last JSON map in `text` that is shaped like an answer.
fn entry(text: &str, request: Request<'_>) -> Result<Value, String> {
    let keys: &[&str] = if request.step.guard.is_some() {
        &["result"]
    } else {
        &WORK_KEYS
    };
    let is_answer = |value: &Value| {
        value
            .as_map()
            .is_some_and(|map| keys.iter().any(|key| map.contains_key(*key)))
    };
    // `{}` is a whole answer to an instruction, but amid other text it may be anything.
    let bare = (text.trim() == "{}").then(Value::empty_map);
    let found = embedded_json(text).into_iter().rfind(is_answer).or(bare);
    let mut entry = found.ok_or_else(|| {
        format!(
            "it has no JSON object with `{}`: {}",
            keys.join("`, `"),
            cut(text.trim(), 300)
        )
    })?;
    match entry.get(request.kind()).as_str() {
        Some(other) if other != request.node.name && !request.step.reads(other) => {
            return Err(format!(
                "it answers for `{other}`, not for `{}`",
                request.node.name
            ));
        }
        _ => entry.set(request.kind(), request.node.name.as_str()),
    }
    Ok(entry)
}

/// Of `then` it shows only the names of what must be observed, so that no answer is copied from it.
fn prompt(suite: &Suite, case: &Case, request: Request<'_>, state: &State<'_>) -> String {
    let mut text =
        "You are the agent that walks a behaviour tree, in a test. Answer one request.\n"
            .to_owned();
    let json = |value: &Value| {
        value
            .defined()
            .map(|value| value.to_json_indented("  "))
            .unwrap_or_default()
    };
    let list = |lines: &[String]| {
        lines
            .iter()
            .map(|line| format!("- {line}\n"))
            .collect::<String>()
    };
    let observed = case.then.iter().filter(|assertion| {
        matches!(assertion.target, Target::SideEffect(_)) && request.step.guard.is_none()
    });
    let shape = match request.step.guard {
        Some(_) => {
            "Print one JSON object: {\"result\": true} if the guard holds, or {\"result\": false}."
        }
        None => {
            "Print one JSON object. Every key is optional, but give at least one:\n\
             - \"write\": keys of $LOCAL, without that prefix, and their new values. \
             {\"from\": \"fixtures.side_effects.KEY.FIELD\"} stands for a fixture's value.\n\
             - \"files\": relative paths, and the text of each file that the step writes.\n\
             - \"side_effect\": the fixture's key, or a list of them, if the step acts on the outside world. \
             Never really do so, and never make up an outcome: name the effect even if it has no fixture.\n\
             - \"observe\": what you saw of side effects, nested by key.\n\
             - \"submit\": \"success\" (the default), \"failure\", or \"running\" to be asked again."
        }
    };
    let sections = [
        ("The test", suite.prose.join("\n")),
        ("Given", list(&case.given)),
        ("When", list(&case.when)),
        ("Environment", json(&suite.environment)),
        ("fixtures", json(suite.fixtures.get("fixtures"))),
        ("$GLOBAL", json(&suite.global)),
        ("$LOCAL", json(&state.local)),
        (
            "Keys to observe, if this step brings them about",
            list(
                &observed
                    .map(|assertion| assertion.name.clone())
                    .collect::<Vec<_>>(),
            ),
        ),
        (
            "Request",
            format!(
                "Node: {}\n{}: {}",
                request.node.name,
                request.kind(),
                request.step.text
            ),
        ),
        ("Reply", shape.to_owned()),
    ];
    for (title, body) in sections.iter().filter(|(_, body)| !body.trim().is_empty()) {
        let _ = write!(text, "\n## {title}\n{}\n", body.trim());
    }
    secrets::of_host().mask(&mut text);
    text
}
