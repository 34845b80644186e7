//! What an agent is told.
//!
//! Of `then` it shows only the names of what must be observed, so that no answer is copied from it.

use std::fmt::{Display, Write};
use std::path::Path;

use abtest_suite::Value;
use abtest_suite::tree::{Case, StepKind, Target};

use crate::host::secrets;
use crate::text::cut;
use crate::tree::folder::{Item, Listing};
use crate::tree::record::Record;
use crate::tree::request::Request;

/// The latest steps that are shown.
const MOST_STEPS: usize = 100;
/// Characters that are shown of one file, and of all of them.
const FILE_CHARS: usize = 8_000;
const ALL_FILES_CHARS: usize = 64_000;

const OPENING: &str = "\
You are the agent that walks a behaviour tree, in a test. Answer one request.
abtree's own commands (`abtree next`, `eval`, `submit`, `local` and the rest) do not apply here, \
even where the request names them: the state is shown below, and your reply takes their place.
";

const GUARD_REPLY: &str =
    r#"Print one JSON object: {"result": true} if the guard holds, or {"result": false}."#;

const WORK_REPLY: &str = r#"Print one JSON object. Every key is optional, but give at least one:
- "write": keys of $LOCAL, without that prefix, and their new values. {"from": "fixtures.side_effects.KEY.FIELD"} stands for a fixture's value.
- "files": relative paths, and the text of each file that the step writes.
- "delete": a list of the paths that the step removes. To move a file, write the new path and delete the old one.
- "side_effect": the fixture's key, or a list of them, if the step acts on the outside world. Never really do so, and never make up an outcome: name the effect even if it has no fixture.
- "observe": what you saw of side effects, nested by key. It must agree with the fixtures.
- "submit": "success" (the default), "failure", or "running" to be asked again."#;

pub(super) fn write(
    case: &Case,
    request: Request<'_>,
    record: &Record<'_>,
    files: &Listing,
) -> String {
    let suite = record.suite;
    let (to_observe, reply) = match request.step.kind() {
        StepKind::Evaluate => (String::new(), GUARD_REPLY),
        StepKind::Instruct => (keys_to_observe(case), WORK_REPLY),
    };
    let sections = [
        ("The test", suite.prose.join("\n")),
        ("Given", list(&case.given)),
        ("When", list(&case.when)),
        ("Environment", json(&suite.environment)),
        ("fixtures", json(suite.fixtures.as_value())),
        ("$GLOBAL", json(&suite.global)),
        ("$LOCAL", json(&record.local)),
        ("Steps so far", steps_so_far(record)),
        (
            "Files in the scratch folder, where you run",
            scratch_files(files, record),
        ),
        (
            "Keys to observe, if this step brings them about",
            to_observe,
        ),
        ("Request", describe(request, record)),
        ("Reply", reply.to_owned()),
    ];
    let mut text = OPENING.to_owned();
    for (title, body) in &sections {
        if !body.trim().is_empty() {
            let _ = write!(text, "\n## {title}\n{}\n", body.trim());
        }
    }
    secrets::of_host().mask(&mut text);
    text
}

/// What follows the prompt when it is sent again.
pub(super) fn after_a_bad_reply(number: usize, most: usize, problem: &str) -> String {
    let mut text = format!(
        "\nThis is attempt {number} of {most} at a reply. Your last reply was of no use: {problem}\n"
    );
    secrets::of_host().mask(&mut text);
    text
}

fn describe(request: Request<'_>, record: &Record<'_>) -> String {
    let Request { id, node, step } = request;
    let attempt = record.path.iter().filter(|&&visited| visited == id).count();
    format!(
        "Node: {}\nThis is attempt {attempt} at this node.\n{}: {}",
        node.name,
        step.kind(),
        step.text
    )
}

fn steps_so_far(record: &Record<'_>) -> String {
    let earlier = record.events.len().saturating_sub(MOST_STEPS);
    let latest = list(&record.events[earlier..]);
    match earlier {
        0 => latest,
        _ => format!("- ({earlier} earlier steps)\n{latest}"),
    }
}

fn keys_to_observe(case: &Case) -> String {
    let assertions = case.then.iter();
    let observed = assertions.filter(|assertion| matches!(assertion.target, Target::SideEffect(_)));
    list(observed.map(|assertion| &assertion.name))
}

/// With their texts, since a model's plain client cannot read them.
fn scratch_files(files: &Listing, record: &Record<'_>) -> String {
    let is_tree = |path: &str| {
        record
            .suite
            .files
            .iter()
            .any(|seed| seed.is_tree && seed.path == Path::new(path))
    };
    let mut shown = String::new();
    for (path, item) in files {
        if is_tree(path) || *item == Item::Folder {
            continue;
        }
        let _ = writeln!(shown, "- {path}");
        if let Some(text) = item.text()
            && shown.len() < ALL_FILES_CHARS
        {
            for line in cut(text, FILE_CHARS).lines() {
                let _ = writeln!(shown, "    {line}");
            }
        }
    }
    shown
}

fn json(value: &Value) -> String {
    let defined = value.defined();
    defined
        .map(|value| value.to_json_indented("  "))
        .unwrap_or_default()
}

fn list(lines: impl IntoIterator<Item = impl Display>) -> String {
    lines
        .into_iter()
        .map(|line| format!("- {line}\n"))
        .collect()
}
