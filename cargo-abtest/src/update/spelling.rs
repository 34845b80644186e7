//! How a value is written as YAML, in the style of what it replaces where that can hold it.

use abtest_suite::{Value, yaml};
use saphyr_parser::ScalarStyle;

/// How much deeper than its key a block's lines are indented.
pub(super) const INDENT: usize = 2;

/// Chooses between the ways to write a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    /// As a person would: no quotes where none are needed, and a block for many lines.
    Natural,
    /// As JSON, which means the same wherever it stands.
    Json,
}

/// A literal block scalar: its first line, such as `|-`, and the lines of its text.
pub(super) struct Block<'v> {
    pub header: String,
    pub lines: Vec<&'v str>,
}

impl Spelling {
    /// `value` on one line. It is right between brackets too.
    pub fn inline(self, value: &Value) -> String {
        match value {
            Value::String(text) => self.scalar(text, ScalarStyle::Plain),
            Value::List(items) => {
                let items: Vec<String> = items.iter().map(|item| self.inline(item)).collect();
                format!("[{}]", items.join(", "))
            }
            Value::Map(map) if !map.is_empty() => {
                let entries: Vec<String> = map
                    .iter()
                    .map(|(key, value)| self.entry(key, value))
                    .collect();
                format!("{{ {} }}", entries.join(", "))
            }
            other => other.to_json(),
        }
    }

    /// `key: value` on one line.
    pub fn entry(self, key: &str, value: &Value) -> String {
        format!(
            "{}: {}",
            self.scalar(key, ScalarStyle::Plain),
            self.inline(value)
        )
    }

    /// The lines of an entry of a block map. A map, or a list of maps, gets a line for each member.
    pub fn entry_lines(self, key: &str, value: &Value) -> Vec<String> {
        let mut below = Vec::new();
        for (key, value) in value.entries() {
            below.extend(self.entry_lines(key, value));
        }
        if value.items().iter().any(|item| item.as_map().is_some()) {
            below.extend(
                value
                    .items()
                    .iter()
                    .map(|item| format!("- {}", self.inline(item))),
            );
        }
        if below.is_empty() {
            return vec![self.entry(key, value)];
        }
        let mut lines = vec![format!("{}:", self.scalar(key, ScalarStyle::Plain))];
        lines.extend(below.iter().map(|line| format!("{:INDENT$}{line}", "")));
        lines
    }

    /// `text` on one line, in the `preferred` style if that can hold it.
    pub fn scalar(self, text: &str, preferred: ScalarStyle) -> String {
        match preferred {
            _ if self == Self::Json || text.contains(needs_escape) => double_quoted(text),
            ScalarStyle::Plain if can_be_plain(text) => text.to_owned(),
            ScalarStyle::SingleQuoted => format!("'{}'", text.replace('\'', "''")),
            _ => double_quoted(text),
        }
    }

    /// `None` for a text that a block cannot hold, or only by keeping the blank lines below it.
    pub fn block(self, text: &str) -> Option<Block<'_>> {
        let body = text.strip_suffix('\n').unwrap_or(text);
        let lines: Vec<&str> = body.split('\n').collect();
        // Editors strip the blanks at the end of a line.
        let is_fragile = |line: &&str| {
            line.ends_with([' ', '\t']) || line.contains(|c| c != '\t' && needs_escape(c))
        };
        if self == Self::Json || lines.last()?.is_empty() || lines.iter().any(is_fragile) {
            return None;
        }
        let mut header = "|".to_owned();
        if body.trim_start_matches('\n').starts_with([' ', '\t']) {
            header += &INDENT.to_string();
        }
        if body.len() == text.len() {
            header.push('-');
        }
        Some(Block { header, lines })
    }
}

fn needs_escape(c: char) -> bool {
    c.is_control()
        || matches!(
            c,
            '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
        )
}

/// Errs on the side of quotes. YAML 1.1's booleans get them too, for the sake of other tools.
fn can_be_plain(text: &str) -> bool {
    let is_harmless = |c: char| c.is_alphanumeric() || " _-./()+=".contains(c);
    let is_old_boolean = ["y", "n", "yes", "no", "on", "off"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text));
    text.starts_with(|c: char| c.is_alphanumeric() || "_/".contains(c))
        && !text.ends_with([' ', '-'])
        && text.chars().all(is_harmless)
        && !is_old_boolean
        && yaml::parse(text, 0).0.is_some_and(|node| node.is_string())
}

fn double_quoted(text: &str) -> String {
    let mut quoted = String::new();
    for c in Value::from(text).to_json().chars() {
        if needs_escape(c) {
            quoted += &format!("\\u{:04x}", u32::from(c))
        } else {
            quoted.push(c)
        }
    }
    quoted
}
