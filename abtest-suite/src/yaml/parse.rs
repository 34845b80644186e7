//! Builds the tree from the parser's events, within the limits.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError, Tag};

use super::explain;
use super::node::{Entry, Kind, Node, Weight};
use crate::fault::Fault;
use crate::{Span, limits};

/// Parses one document; an empty one is null. There is no tree after a fault that stops the parser.
///
/// `file` goes into every span.
pub fn parse(text: &str, file: u32) -> (Option<Node>, Vec<Fault>) {
    let text = &*join_surrogates(text);
    let mut builder = Builder {
        text,
        file,
        ..Builder::default()
    };
    match builder.run() {
        Ok(()) => {
            let at = Span {
                file,
                line: 1,
                column: 1,
                width: 0,
            };
            let empty = || Node {
                at,
                kind: Kind::Scalar {
                    text: "".into(),
                    plain: true,
                },
            };
            (Some(builder.root.unwrap_or_else(empty)), builder.faults)
        }
        Err(fatal) => {
            builder.faults.push(fatal);
            (None, builder.faults)
        }
    }
}

/// JSON escapes a character such as an emoji as two halves, which YAML has no reading for.
fn join_surrogates(text: &str) -> Cow<'_, str> {
    let may_have = text.starts_with(['{', '[']) && (text.contains("\\ud") || text.contains("\\uD"));
    if !may_have || serde_json::from_str::<serde::de::IgnoredAny>(text).is_err() {
        return text.into();
    }
    /// The length of `\ud83d\ude00`.
    const PAIR: usize = 12;
    let mut joined = String::new();
    let mut rest = text;
    while let Some(start) = rest.find('\\') {
        let (before, escape) = rest.split_at(start);
        joined.push_str(before);
        let decode = |pair| serde_json::from_str::<char>(&format!("\"{pair}\"")).ok();
        if let Some(character) = escape.get(..PAIR).and_then(decode) {
            joined.push(character);
            rest = &escape[PAIR..];
        } else {
            // In valid JSON an ASCII character follows each backslash.
            joined.push_str(&escape[..2]);
            rest = &escape[2..];
        }
    }
    (joined + rest).into()
}

/// A list or map whose end has not been seen yet.
struct Open {
    at: Span,
    anchor: usize,
    /// Where its children start in `Builder::pending`.
    first: usize,
    weight_before: Weight,
    height: usize,
}

/// Turns the parser's events into nodes.
#[derive(Default)]
struct Builder<'a> {
    text: &'a str,
    file: u32,
    open: Vec<Open>,
    pending: Vec<Node>,
    anchors: FxHashMap<usize, (Node, Weight, usize)>,
    /// Keys and short values repeat from case to case, so each is stored once.
    interned: FxHashSet<Arc<str>>,
    weight: Weight,
    root: Option<Node>,
    faults: Vec<Fault>,
}

impl Builder<'_> {
    fn run(&mut self) -> Result<(), Fault> {
        for event in Parser::new_from_str(self.text) {
            let (event, span) = event.map_err(|error| self.syntax_error(&error))?;
            let one_line = span.start.line() == span.end.line();
            let width = if one_line {
                span.end.col().saturating_sub(span.start.col())
            } else {
                0
            };
            self.event(event, self.span(span.start, width))?;
        }
        Ok(())
    }

    /// Points at the line that is the likely cause, which may be above the one where the parser gave up.
    fn syntax_error(&self, error: &ScanError) -> Fault {
        let at = self.span(*error.marker(), 1);
        if error.info().contains("recursion limit") {
            return too_deep(at);
        }
        let mut fault = Fault::error(at, format!("invalid YAML: {}", error.info()));
        if let Some(cause) = explain::cause(self.text, at.line) {
            if cause.line != at.line {
                fault.at = Span {
                    line: cause.line,
                    column: 1,
                    width: 0,
                    ..at
                };
            }
            fault.help(cause.advice);
        }
        fault
    }

    fn span(&self, start: Marker, width: usize) -> Span {
        Span {
            file: self.file,
            line: start.line() as u32,
            column: start.col() as u32 + 1,
            width: width as u32,
        }
    }

    fn event(&mut self, event: Event<'_>, at: Span) -> Result<(), Fault> {
        match event {
            Event::Scalar(text, style, anchor, tag) => {
                let plain = self.is_plain(style, tag.as_deref(), at);
                let weight = Weight {
                    nodes: 1,
                    bytes: text.len(),
                };
                self.add_weight(weight, at)?;
                let node = Node {
                    at,
                    kind: Kind::Scalar {
                        text: self.intern(&text),
                        plain,
                    },
                };
                self.finish(node, anchor, weight, 0)
            }
            Event::Alias(anchor) => {
                let Some((node, weight, height)) = self.anchors.get(&anchor).cloned() else {
                    return Err(Fault::error(
                        at,
                        "an alias cannot be inside the value that it names",
                    ));
                };
                self.add_weight(weight, at)?;
                if self.open.len() + height > limits::DEPTH {
                    return Err(too_deep(at));
                }
                self.finish(node, 0, weight, height)
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                if self.open.len() >= limits::DEPTH {
                    return Err(too_deep(at));
                }
                let at = Span { width: 0, ..at };
                let first = self.pending.len();
                self.open.push(Open {
                    at,
                    anchor,
                    first,
                    weight_before: self.weight,
                    height: 0,
                });
                self.add_weight(Weight { nodes: 1, bytes: 0 }, at)
            }
            Event::SequenceEnd | Event::MappingEnd => self.close(event == Event::MappingEnd),
            _ => Ok(()),
        }
    }

    fn is_plain(&mut self, style: ScalarStyle, tag: Option<&Tag>, at: Span) -> bool {
        match tag {
            None => style == ScalarStyle::Plain,
            Some(tag) if tag.is_yaml_core_schema() => tag.suffix != "str",
            Some(_) => {
                // Left alone, `if: !done` and `command: ! grep x` would silently lose their start.
                let fault = Fault::error(at, "a `!` before unquoted text is a YAML tag, not text");
                self.faults
                    .push(fault.with_help("put the whole text in quotes"));
                false
            }
        }
    }

    fn intern(&mut self, text: &str) -> Arc<str> {
        if text.len() > 32 {
            return text.into();
        }
        if let Some(known) = self.interned.get(text) {
            return known.clone();
        }
        let text = Arc::<str>::from(text);
        self.interned.insert(text.clone());
        text
    }

    fn add_weight(&mut self, weight: Weight, at: Span) -> Result<(), Fault> {
        self.weight += weight;
        let limit = if self.weight.nodes > limits::NODES {
            format!("{} million YAML nodes", limits::NODES / 1_000_000)
        } else if self.weight.bytes > limits::EXPANDED_BYTES {
            format!("{} of text", limits::mebibytes(limits::EXPANDED_BYTES))
        } else {
            return Ok(());
        };
        Err(Fault::error(
            at,
            format!("with its aliases expanded, the file is past the limit of {limit}"),
        ))
    }

    fn close(&mut self, is_map: bool) -> Result<(), Fault> {
        let Some(open) = self.open.pop() else {
            return Ok(());
        };
        let kind = if is_map {
            Kind::Map(self.entries(open.first)?.into())
        } else {
            Kind::List(self.pending.drain(open.first..).collect())
        };
        let weight = Weight {
            nodes: self.weight.nodes - open.weight_before.nodes,
            bytes: self.weight.bytes - open.weight_before.bytes,
        };
        self.finish(
            Node { at: open.at, kind },
            open.anchor,
            weight,
            open.height + 1,
        )
    }

    fn finish(
        &mut self,
        node: Node,
        anchor: usize,
        weight: Weight,
        height: usize,
    ) -> Result<(), Fault> {
        if anchor != 0 {
            self.anchors.insert(anchor, (node.clone(), weight, height));
        }
        if let Some(parent) = self.open.last_mut() {
            parent.height = parent.height.max(height);
            self.pending.push(node);
        } else if node.is_null() {
            // A stray `---` at either end makes an empty document, which says nothing.
        } else if self.root.is_some() {
            return Err(Fault::error(node.at, "a second YAML document starts here")
                .with_help("remove the `---` above, or move this part to a file of its own"));
        } else {
            self.root = Some(node);
        }
        Ok(())
    }

    /// Pairs up a map's children, and applies its merge keys.
    fn entries(&mut self, first: usize) -> Result<Vec<Entry>, Fault> {
        let mut entries = Vec::with_capacity((self.pending.len() - first) / 2);
        let mut merged = Vec::new();
        let mut children = self.pending.drain(first..);
        while let (Some(key), Some(mut value)) = (children.next(), children.next()) {
            let Kind::Scalar { text, plain } = key.kind else {
                let fault = Fault::error(key.at, "invalid YAML: a key must be text");
                return Err(if key.is_map() {
                    fault.with_help(explain::QUOTE_BRACES)
                } else {
                    fault
                });
            };
            if plain && &*text == "<<" {
                if !value.one_or_many().iter().all(Node::is_map) {
                    return Err(Fault::error(key.at, "`<<` takes a map or a list of maps"));
                }
                merged.extend(value.one_or_many().iter().flat_map(Node::entries).cloned());
                continue;
            }
            if matches!(&value.kind, Kind::Scalar { text, plain: true } if text.is_empty()) {
                // The parser places an empty value at whatever comes next.
                value.at = key.at;
            }
            entries.push(Entry {
                key: text,
                key_at: key.at,
                value,
            });
        }
        drop(children);
        self.drop_duplicates(&mut entries);
        Ok(if merged.is_empty() {
            entries
        } else {
            apply_merges(merged, entries)
        })
    }

    fn drop_duplicates(&mut self, entries: &mut Vec<Entry>) {
        let repeats =
            |(index, entry): (usize, &Entry)| entries[..index].iter().any(|e| e.key == entry.key);
        if entries.len() <= 16 && !entries.iter().enumerate().any(repeats) {
            return;
        }
        let mut lines = FxHashMap::default();
        entries.retain(|entry| match lines.get(&entry.key) {
            Some(line) => {
                let fault = Fault::error(entry.key_at, format!("duplicate key `{}`", entry.key));
                self.faults
                    .push(fault.with_help(format!("it is first given on line {line}; keep one")));
                false
            }
            None => lines.insert(entry.key.clone(), entry.key_at.line).is_none(),
        });
    }
}

/// A map's own keys win over merged ones, and an earlier merged map wins over a later one.
fn apply_merges(merged: Vec<Entry>, own: Vec<Entry>) -> Vec<Entry> {
    let mut all = indexmap::IndexMap::<_, _, rustc_hash::FxBuildHasher>::default();
    for entry in merged {
        all.entry(entry.key.clone()).or_insert(entry);
    }
    all.extend(own.into_iter().map(|entry| (entry.key.clone(), entry)));
    all.into_values().collect()
}

fn too_deep(at: Span) -> Fault {
    Fault::error(
        at,
        format!("nesting is past the limit of {} levels", limits::DEPTH),
    )
}
