//! Puts one request to an agent, and checks what comes back.

mod prompt;
mod reply;

use std::path::Path;

use abtest_suite::tree::{Answer, Case, Reply};
use abtest_suite::{Map, Value};

use super::folder::{Changes, Folder};
use super::record::Record;
use super::request::Request;
use crate::host::ask::Agent;
use crate::host::{process, secrets};
use crate::outcome::Message;

/// How often an agent is asked before its request fails.
const TRIES: usize = 3;

/// A usable answer, with no secret and no path of this run in it.
pub(super) struct Answered {
    pub reply: Reply,
    /// The reply, spelt as an entry of `when`.
    pub entry: Value,
    /// What the agent did to the scratch folder by itself.
    pub changes: Changes,
}

pub(super) fn ask(
    agent: &dyn Agent,
    case: &Case,
    request: Request<'_>,
    record: &Record<'_>,
    folder: &mut Folder<'_>,
) -> Result<Answered, Message> {
    let scratch = folder.path()?;
    let before = folder.listing();
    let first_prompt = prompt::write(case, request, record, &before);
    let mut prompt = first_prompt.clone();
    let mut problem = String::new();
    for number in 1..=TRIES {
        if process::is_interrupted() {
            break;
        }
        let text = agent
            .ask(&prompt, &scratch)
            .map_err(|error| error.to_string());
        // The prompt has examples of replies, and some clients print it back.
        let text = text.map(|text| text.replace(prompt.trim(), ""));
        match text.and_then(|text| check(&text, request, record, &scratch)) {
            Ok((reply, entry)) => {
                let mut changes = Changes::between(&before, &folder.listing());
                changes.edit_texts(|text| make_storable(text, &scratch));
                return Ok(Answered {
                    reply,
                    entry,
                    changes,
                });
            }
            Err(reason) => problem = reason,
        }
        prompt = first_prompt.clone() + &prompt::after_a_bad_reply(number + 1, TRIES, &problem);
    }
    let name = &request.node.name;
    let text = format!("the agent gave no usable answer for `{name}` in {TRIES} attempts");
    Err(Message::new(text).at(request.step.at).detail(problem).help(
        "the answers so far are kept: `cargo abtest record`, without `--again`, goes on from here",
    ))
}

/// The reply in `text` and its entry, or why it is of no use.
fn check(
    text: &str,
    request: Request<'_>,
    record: &Record<'_>,
    scratch: &Path,
) -> Result<(Reply, Value), String> {
    let entry = storable(&reply::entry(text, request)?, scratch);
    let reply = Answer::from_value(&entry, &record.suite.fixtures)?.reply;
    if let Reply::Work(work) = &reply {
        record
            .side_effects
            .observation(work)
            .map_err(|contradiction| contradiction.text)?;
    }
    Ok((reply, entry))
}

fn storable(value: &Value, scratch: &Path) -> Value {
    let text = |text: &str| {
        let mut text = text.to_owned();
        make_storable(&mut text, scratch);
        text
    };
    match value {
        Value::String(own) => text(own).into(),
        Value::List(items) => items.iter().map(|item| storable(item, scratch)).collect(),
        Value::Map(map) => {
            let entries = map
                .iter()
                .map(|(key, value)| (text(key).into(), storable(value, scratch)));
            entries.collect::<Map>().into()
        }
        scalar => scalar.clone(),
    }
}

/// Masks secrets, and makes paths relative, since a replay has another scratch folder.
fn make_storable(text: &mut String, scratch: &Path) {
    let scratch = scratch.to_string_lossy();
    *text = text
        .replace(&format!("{scratch}/"), "")
        .replace(&*scratch, ".");
    secrets::of_host().mask(text);
}
