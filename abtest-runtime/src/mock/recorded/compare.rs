//! Whether a request is the one that was recorded, and how it differs if not.

use std::collections::HashMap;

use abtest_suite::pattern::{Pattern, PatternError};
use abtest_suite::{Map, Value, object};

use super::call::RecordedCall;
use super::masks::Masks;
use crate::matcher::diff;
use crate::outcome::DiffLine;

const IGNORED: &str = "[ignored]";
/// Characters in a line of a diff, since the end of a longer one would be cut from the screen.
const LINE_CHARS: usize = 100;

/// All that tells one request from another: its body, but for what is masked or ignored.
#[derive(Default, PartialEq)]
pub(super) struct Fingerprint(Value);

impl Fingerprint {
    /// A stored call is masked again, as this run may know secrets that the recording one did not.
    pub fn of(
        call: &RecordedCall,
        masks: &Masks,
        ignore: &[Pattern],
    ) -> Result<Self, PatternError> {
        Ok(Self(object! {
            "api" => format!("{:?}", call.api),
            "model" => masks.hide_in_request(&call.model),
            "reply as" => format!("{:?}", call.reply_as),
            "" => comparable(&call.request, masks, ignore)?,
        }))
    }

    /// How many lines only one of the two has.
    pub fn distance(&self, other: &Self) -> usize {
        let mut surplus: HashMap<String, isize> = HashMap::new();
        for line in self.lines() {
            *surplus.entry(line).or_default() += 1;
        }
        for line in other.lines() {
            *surplus.entry(line).or_default() -= 1;
        }
        surplus.values().map(|count| count.unsigned_abs()).sum()
    }

    /// A diff from this, which was expected, to `actual`.
    pub fn diff(&self, actual: &Self) -> Vec<DiffLine> {
        let text = |side: &Self| side.lines().join("\n") + "\n";
        diff::lines(&text(self), &text(actual))
    }

    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for (name, value) in self.0.entries() {
            push_lines(name, value, &mut lines);
        }
        lines
    }
}

fn comparable(value: &Value, masks: &Masks, ignore: &[Pattern]) -> Result<Value, PatternError> {
    let without_ignored = |mut text: String| {
        for pattern in ignore {
            text = pattern.replace_all(&text, IGNORED)?;
        }
        Ok::<String, PatternError>(text)
    };
    Ok(match value {
        Value::String(text) => without_ignored(masks.hide_in_request(text))?.into(),
        Value::List(items) => {
            let items = items.iter().map(|item| comparable(item, masks, ignore));
            items.collect::<Result<Value, _>>()?
        }
        Value::Map(entries) => {
            let mut map = Map::default();
            for (key, inner) in entries.iter() {
                map.insert(key.clone(), comparable(inner, masks, ignore)?);
            }
            map.sort_unstable_keys();
            map.into()
        }
        // A seed or a time may be a number.
        scalar => match without_ignored(scalar.to_json())? {
            text if text == IGNORED => text.into(),
            _ => scalar.clone(),
        },
    })
}

/// A line for each scalar, after its path. A long text gets lines of its own.
fn push_lines(path: &str, value: &Value, lines: &mut Vec<String>) {
    match value {
        Value::List(items) if !items.is_empty() => {
            for (index, item) in items.iter().enumerate() {
                push_lines(&format!("{path}[{index}]"), item, lines);
            }
        }
        Value::Map(entries) if !entries.is_empty() => {
            let dot = if path.is_empty() { "" } else { "." };
            for (key, inner) in entries.iter() {
                push_lines(&format!("{path}{dot}{key}"), inner, lines);
            }
        }
        Value::String(text) if text.len() > LINE_CHARS || text.contains('\n') => {
            lines.push(format!("{path}:"));
            for line in text.split('\n') {
                lines.extend(wrapped(line).into_iter().map(|part| format!("  {part}")));
            }
        }
        scalar => lines.push(format!("{path}: {scalar}")),
    }
}

/// A long line is cut after each sentence, so that an edit of one moves none of the others.
fn wrapped(line: &str) -> Vec<String> {
    if line.len() <= LINE_CHARS {
        return vec![line.to_owned()];
    }
    let mut parts = Vec::new();
    for sentence in line.split_inclusive(". ") {
        let chars: Vec<char> = sentence.trim_end_matches(' ').chars().collect();
        parts.extend(chars.chunks(LINE_CHARS).map(String::from_iter));
    }
    parts
}
