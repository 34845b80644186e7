//! `each`: one case with a table of rows, each of which is a test of its own.
//!
//! Rows are filled in before a format reads the case, so they work alike in all three.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::loader::Loader;
use crate::shape::{EACH, Record, waits_for_row};
use crate::yaml::{Entry, Node};
use crate::{Lint, Span, suggest};

/// The row of a table that a case was made from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    /// The name of the case that holds the table.
    pub table: String,
    pub name: String,
    pub at: Span,
}

impl Row {
    /// The row that [`rows`] filled `case` with, if it did.
    pub(crate) fn of(case: &Node) -> Option<Self> {
        let row = case.entries_of(EACH.name).first()?;
        Some(Self {
            table: case.string_of("name").unwrap_or_default(),
            name: row.key.to_string(),
            at: row.key_at,
        })
    }
}

/// The cases that `case` stands for: one for each row of its `each`, or else itself.
///
/// Each keeps its own row alone under `each`. The values that `shape` left unchecked are checked
/// now. `shared` are the other nodes that the reader will [`fill`], such as macros.
pub fn rows(loader: &mut Loader<'_>, case: &Node, shape: &Record, shared: &[&Node]) -> Vec<Node> {
    let Some(table) = case.entry(EACH.name) else {
        for entry in case.entries().iter().filter(|entry| waits_for_row(entry)) {
            shape.check_value(loader, entry);
        }
        return vec![case.clone()];
    };
    let template = case.retain(|key| key != EACH.name);
    if !check_table(loader, table, &template, shared) {
        return Vec::new();
    }
    let mut cases = Vec::new();
    for row in table.value.entries() {
        let mut filler = Filler::new(&row.value);
        let mut entries = template.entries().to_vec();
        for entry in entries.iter_mut().filter(|entry| waits_for_row(entry)) {
            entry.value = filler.node(&entry.value);
        }
        for (at, text) in filler.slips.drain(..) {
            loader
                .warn(Lint::MisspeltVariable, at, text)
                .help("a row's value is written `{{key}}` or `{{key | quote}}`");
        }
        let filled = Node::map(case.at, entries);
        if filler.room == 0 {
            loader.error(
                row.key_at,
                "with this row filled in, the case is past the limit of its size",
            );
            break;
        }
        if !loader.may_reuse(&filled) {
            break;
        }
        for (before, after) in template.entries().iter().zip(filled.entries()) {
            if waits_for_row(before) {
                shape.check_value(loader, after);
            }
        }
        cases.push(filled.with(EACH.name, Node::map(table.value.at, vec![row.clone()])));
    }
    cases
}

/// `node` with the values of the row that [`rows`] filled `case` with.
pub fn fill(case: &Node, node: &Node) -> Node {
    match case.entries_of(EACH.name).first() {
        Some(row) => Filler::new(&row.value).node(node),
        None => node.clone(),
    }
}

/// Reports a table with no rows, rows that differ in their keys, and keys that nothing uses.
/// Gives whether the rows can be filled in.
fn check_table(loader: &mut Loader<'_>, table: &Entry, template: &Node, shared: &[&Node]) -> bool {
    let rows = table.value.entries();
    let Some(first) = rows.first() else {
        if table.value.is_map() {
            loader.error(table.key_at, "`each` has no rows, so it checks nothing");
        }
        return false;
    };
    // The shape has reported a row that is no map.
    let mut is_sound = rows.iter().all(|row| row.value.is_map());
    for row in rows {
        if row.key.trim().is_empty() {
            loader.error(row.key_at, "a row needs a name");
        }
        if let Some(message) = lacks_key(row, first).or_else(|| lacks_key(first, row)) {
            loader
                .error(row.key_at, message)
                .help("give every row the same keys");
            is_sound = false;
        }
    }
    for Entry { key, key_at, .. } in unused_entries(&first.value, template, shared) {
        let help = format!("write `{{{{{key}}}}}` where its value belongs, or remove it");
        loader
            .error(*key_at, format!("nothing uses the row's `{key}`"))
            .help(help);
        is_sound = false;
    }
    is_sound
}

/// What to say if `row` lacks a key that `other` has.
fn lacks_key(row: &Entry, other: &Entry) -> Option<String> {
    let mut keys = other.value.entries().iter().map(|entry| &entry.key);
    let missing = keys.find(|key| row.value.entry(key).is_none())?;
    Some(format!(
        "the row `{}` has no `{missing}`, which `{}` has",
        row.key, other.key
    ))
}

/// The entries of `row` that change nothing in a case but its description.
fn unused_entries<'r>(row: &'r Node, template: &Node, shared: &[&Node]) -> Vec<&'r Entry> {
    let mut filler = Filler::new(row);
    for entry in template.entries() {
        if waits_for_row(entry) && &*entry.key != "description" {
            filler.node(&entry.value);
        }
    }
    for node in shared {
        filler.node(node);
    }
    let is_unused = |entry: &&Entry| !filler.used.contains(&entry.key);
    row.entries().iter().filter(is_unused).collect()
}

/// Puts one row's values in place of its `{{key}}`s.
struct Filler<'a> {
    row: &'a Node,
    used: FxHashSet<Arc<str>>,
    /// The bytes that may still be put in. One long value, named many times, multiplies.
    room: usize,
    /// Braces that nearly name a key of the row, and so stay as they are.
    slips: Vec<(Span, String)>,
}

/// A `{{key}}` or `{{key | quote}}` whose key is the row's.
struct Placeholder<'a> {
    value: &'a Node,
    is_quoted: bool,
    /// With its braces.
    length: usize,
}

impl<'a> Filler<'a> {
    fn new(row: &'a Node) -> Self {
        Self {
            row,
            used: FxHashSet::default(),
            room: crate::limits::EXPANDED_BYTES,
            slips: Vec::new(),
        }
    }

    fn node(&mut self, node: &Node) -> Node {
        if node.is_list() {
            let items = node.items().iter().map(|item| self.node(item));
            return Node::list(node.at, items.collect());
        }
        if node.is_map() {
            let entries = node.entries().iter().map(|entry| self.entry(entry));
            return Node::map(node.at, entries.collect());
        }
        let Some(text) = node.text().filter(|text| text.contains("{{")) else {
            return node.clone();
        };
        match self.placeholder(text) {
            // A failure still points at the check, and not at the row alone.
            Some(whole) if whole.length == text.len() && !whole.is_quoted => Node {
                at: node.at,
                ..whole.value.clone()
            },
            _ => Node::string(node.at, &self.text(text, node.at)),
        }
    }

    fn entry(&mut self, entry: &Entry) -> Entry {
        Entry {
            key: self.text(&entry.key, entry.key_at).into(),
            key_at: entry.key_at,
            value: self.node(&entry.value),
        }
    }

    fn text(&mut self, text: &str, at: Span) -> String {
        let mut filled = String::new();
        let mut rest = text;
        while let Some(start) = rest.find("{{") {
            let (before, braces) = rest.split_at(start);
            filled.push_str(before);
            let is_escaped = before.ends_with('\\');
            // `${{ name }}` belongs to GitHub Actions.
            let is_foreign = before.ends_with('$') && braces.starts_with("{{ ");
            let placeholder = if is_escaped || is_foreign {
                None
            } else {
                self.placeholder(braces)
            };
            match placeholder {
                Some(placeholder) => {
                    filled.push_str(&placeholder.text());
                    rest = &braces[placeholder.length..];
                }
                None => {
                    if !is_escaped && !is_foreign {
                        self.note_near_miss(braces, at);
                    }
                    filled.push('{');
                    rest = &braces[1..];
                }
            }
        }
        filled + rest
    }

    /// Other braces may be a variable's or a template's, so only the plainest slips count.
    fn note_near_miss(&mut self, braces: &str, at: Span) {
        let opened = &braces["{{".len()..];
        let inside = &opened[..opened.find(['{', '}', '\n']).unwrap_or(0)];
        let name = inside.split(['.', '|']).next().unwrap_or(inside).trim();
        let keys = self.row.entries().iter().map(|entry| &*entry.key);
        let is_key = name != "env" && self.row.entry(name).is_some();
        if self.room > 0 && (is_key || suggest::jumbled(name, keys).is_some()) {
            self.slips.push((
                at,
                format!("`{{{{{inside}}}}}` is not filled in from the row"),
            ));
        }
    }

    /// The placeholder that `text` starts with.
    fn placeholder(&mut self, text: &str) -> Option<Placeholder<'a>> {
        let opened = text.strip_prefix("{{")?;
        let (inside, after) = opened.split_at(opened.find(['{', '}', '\n'])?);
        let (key, is_quoted) = match inside.split_once('|') {
            Some((key, filter)) if filter.trim() == "quote" => (key, true),
            _ => (inside, false),
        };
        if !after.starts_with("}}") {
            return None;
        }
        let entry = self.row.entry(key.trim())?;
        self.used.insert(Arc::clone(&entry.key));
        let weight = entry.value.weight();
        self.room = self.room.saturating_sub(weight.bytes + weight.nodes);
        (self.room > 0).then_some(Placeholder {
            value: &entry.value,
            is_quoted,
            length: inside.len() + "{{}}".len(),
        })
    }
}

impl Placeholder<'_> {
    /// A scalar as it was typed, nothing for null, and a list or a map as JSON.
    fn text(&self) -> String {
        let text = match self.value.text() {
            Some(text) => text.to_owned(),
            None if self.value.is_null() => String::new(),
            None => self.value.to_value().to_json(),
        };
        if self.is_quoted {
            format!("'{}'", text.replace('\'', r"'\''"))
        } else {
            text
        }
    }
}
