//! `{{name}}` and `{{env.NAME}}`. The first is replaced now, and the second when a test runs.

use std::ops::Range;

use indexmap::IndexMap;

use super::reference::{self, Reference, is_identifier};
use super::text::{self, Origin, Part, Text};
use crate::loader::Loader;
use crate::yaml::Node;
use crate::{Lint, Span, limits, suggest};

/// A suite's `variables`, which turn its scalars into [`Text`]s.
pub(crate) struct Variables<'d> {
    sources: IndexMap<&'d str, &'d Node>,
    expanded: IndexMap<&'d str, Text>,
    /// The variables that are being expanded, the outermost first.
    chain: Vec<&'d str>,
    /// What is left of [`limits::EXPANDED_BYTES`]; `None` once that has been passed.
    bytes_left: Option<usize>,
    /// The stretch of the file that `fragments` takes.
    fragments: Range<Span>,
}

/// What becomes of `{{name}}` where the suite has no such variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Undefined {
    IsError,
    StaysLiteral,
}

impl<'d> Variables<'d> {
    pub fn new(loader: &mut Loader<'_>, document: &'d Node) -> Self {
        let entries = document.entries_of("variables");
        let mut variables = Self {
            sources: entries.iter().map(|e| (&*e.key, &e.value)).collect(),
            expanded: IndexMap::new(),
            chain: Vec::new(),
            bytes_left: Some(limits::EXPANDED_BYTES),
            fragments: stretch_of(document, "fragments"),
        };
        for entry in entries {
            if !is_identifier(&entry.key) {
                let message = format!("invalid variable name `{}`", entry.key);
                loader
                    .error(entry.key_at, message)
                    .help("a name has only letters, digits and underscores");
            }
            variables.expand(loader, &entry.key, entry.key_at);
        }
        variables
    }

    pub fn into_list(self) -> Vec<(String, Text)> {
        let expanded = self.expanded.into_iter();
        expanded
            .map(|(name, text)| (name.to_owned(), text))
            .collect()
    }

    /// Reads a scalar, and reports its undefined and nearly named variables.
    pub fn text(&mut self, loader: &mut Loader<'_>, node: &Node) -> Text {
        let text = self.read(loader, node, Undefined::IsError);
        self.warn_of_near_misses(loader, node, Undefined::IsError);
        text
    }

    /// Reads a scalar in which braces that name no variable are plain text, as in a file's name.
    pub fn lenient_text(&mut self, loader: &mut Loader<'_>, node: &Node) -> Text {
        self.read(loader, node, Undefined::StaysLiteral)
    }

    /// Warns of the braces that [`Variables::lenient_text`] leaves, and that nearly name a variable.
    pub fn check_lenient_text(&self, loader: &mut Loader<'_>, node: &Node) {
        self.warn_of_near_misses(loader, node, Undefined::StaysLiteral);
    }

    /// Reports the undefined variables in every text below `node`.
    pub fn check_all(&mut self, loader: &mut Loader<'_>, node: &Node) {
        self.read(loader, node, Undefined::IsError);
        for child in node.children() {
            self.check_all(loader, child);
        }
    }

    pub fn is_in_fragment(&self, at: Span) -> bool {
        self.fragments.contains(&at)
    }

    fn read(&mut self, loader: &mut Loader<'_>, node: &Node, undefined: Undefined) -> Text {
        let mut parts = Vec::new();
        let mut origin = Origin::Test;
        let mut rest = node.text().unwrap_or_default();
        while let Some((before, reference)) = self.next_reference(rest, undefined) {
            rest = &rest[before.len() + reference.source.len()..];
            if let Some(before) = before.strip_suffix('\\') {
                parts.push(Part::Literal(format!("{before}{}", reference.source)));
                continue;
            }
            origin = Origin::Variable;
            parts.push(Part::Literal(before.to_owned()));
            parts.extend(self.value_of(loader, &reference, node.at));
        }
        parts.push(Part::Literal(rest.to_owned()));
        if self.is_in_fragment(node.at) {
            origin = Origin::Fragment;
        }
        Text {
            parts,
            at: node.at,
            origin,
        }
    }

    /// The first reference in `text` that is meant for abtest, after the text before it.
    fn next_reference<'t>(
        &self,
        text: &'t str,
        undefined: Undefined,
    ) -> Option<(&'t str, Reference<'t>)> {
        let mut searched = 0;
        loop {
            let start = searched + text[searched..].find("{{")?;
            let (before, from) = text.split_at(start);
            if let Some(reference) = Reference::at_start_of(from)
                && self.is_ours(before, &reference, undefined)
            {
                return Some((before, reference));
            }
            searched = start + 1;
        }
    }

    /// Other braces belong to other tools: `${{ secret }}`, or a template's `{{ x | upper }}`.
    fn is_ours(&self, before: &str, reference: &Reference<'_>, undefined: Undefined) -> bool {
        if before.ends_with('$') && reference.source.starts_with("{{ ") {
            return false;
        }
        let is_known = self.sources.contains_key(reference.name) || reference.env_name().is_some();
        match (undefined, reference.filter) {
            (Undefined::StaysLiteral, filter) => is_known && matches!(filter, None | Some("quote")),
            (Undefined::IsError, None) => true,
            (Undefined::IsError, Some(filter)) => {
                is_known || suggest::closest(filter, ["quote"]).is_some()
            }
        }
    }

    fn warn_of_near_misses(&self, loader: &mut Loader<'_>, node: &Node, undefined: Undefined) {
        let mut rest = node.text().unwrap_or_default();
        if !rest.contains('{') {
            return;
        }
        let mut literals = Vec::new();
        while let Some((before, reference)) = self.next_reference(rest, undefined) {
            literals.push(before);
            rest = &rest[before.len() + reference.source.len()..];
        }
        literals.push(rest);
        let names: Vec<&str> = self.sources.keys().copied().collect();
        for literal in literals {
            for miss in reference::near_misses(literal, &names) {
                let message = format!("`{}` is no reference, so it stays as it is", miss.source);
                loader
                    .warn(Lint::MisspeltVariable, node.at, message)
                    .help(format!("did you mean `{{{{{}}}}}`?", miss.meant));
            }
        }
    }

    fn value_of(
        &mut self,
        loader: &mut Loader<'_>,
        reference: &Reference<'_>,
        at: Span,
    ) -> Vec<Part> {
        let value = match reference.env_name() {
            Some(name) => vec![Part::Env(name.to_owned())],
            None => self.expand(loader, reference.name, at).unwrap_or_default(),
        };
        match reference.filter {
            None => value,
            Some("quote") => vec![Part::Quoted(value)],
            Some(other) => {
                loader
                    .error(at, format!("unknown filter `{other}`"))
                    .help("the only one is `quote`");
                Vec::new()
            }
        }
    }

    /// The value of the variable that is named at `at`. `None` after an error.
    fn expand(&mut self, loader: &mut Loader<'_>, name: &str, at: Span) -> Option<Vec<Part>> {
        let Some((&name, &source)) = self.sources.get_key_value(name) else {
            self.report_undefined(loader, name, at);
            return None;
        };
        if let Some(problem) = self.nesting_problem(name) {
            loader.error(at, problem);
            return None;
        }
        if !self.expanded.contains_key(name) {
            self.chain.push(name);
            let text = self.text(loader, source);
            self.chain.pop();
            self.expanded.insert(name, text);
        }
        let parts = &self.expanded[name].parts;
        self.bytes_left = self.bytes_left?.checked_sub(text::weight(parts));
        if self.bytes_left.is_none() {
            let limit = limits::mebibytes(limits::EXPANDED_BYTES);
            loader.error(at, format!("variables expand past the limit of {limit}"));
            return None;
        }
        Some(parts.clone())
    }

    fn nesting_problem(&self, name: &str) -> Option<String> {
        if let Some(start) = self.chain.iter().position(|open| *open == name) {
            let circle = self.chain[start..].iter().chain([&name]);
            let names: Vec<_> = circle.map(|name| format!("{{{{{name}}}}}")).collect();
            return Some(format!("circular reference: {}", names.join(" → ")));
        }
        (self.chain.len() >= limits::DEPTH)
            .then(|| format!("variables nest past the limit of {} levels", limits::DEPTH))
    }

    fn report_undefined(&self, loader: &mut Loader<'_>, name: &str, at: Span) {
        let reference = format!("{{{{{name}}}}}");
        let help = match suggest::closest(name, self.sources.keys().copied()) {
            Some(near) => format!("did you mean `{near}`?"),
            None => {
                format!("define it under `variables`, or write `\\{reference}` for the text itself")
            }
        };
        loader
            .error(at, format!("undefined variable `{reference}`"))
            .help(help);
    }
}

/// From a key of `map` to the one that follows it in the file. Empty if there is no such key.
fn stretch_of(map: &Node, key: &str) -> Range<Span> {
    let Some(entry) = map.entry(key) else {
        return Range::default();
    };
    let start = entry.key_at;
    let keys = map.entries().iter().map(|entry| entry.key_at);
    let end_of_file = Span {
        line: u32::MAX,
        ..start
    };
    start..keys.filter(|at| *at > start).min().unwrap_or(end_of_file)
}

/// Tells a suite's references from its plain text, for a tool that writes into the suite.
pub struct Literals<'d>(Variables<'d>);

impl<'d> Literals<'d> {
    pub fn new(document: &'d Node) -> Self {
        let options = crate::LoadOptions::default();
        Self(Variables::new(&mut Loader::new(&options), document))
    }

    /// Whether `text`, as the suite has it, names a variable.
    pub fn has_reference(&self, text: &str) -> bool {
        self.references(text)
            .any(|start| !text[..start].ends_with('\\'))
    }

    /// What the suite must say to mean `text` itself.
    pub fn escape(&self, text: &str) -> String {
        let mut escaped = text.to_owned();
        for (added, start) in self.references(text).enumerate() {
            escaped.insert(start + added, '\\');
        }
        escaped
    }

    /// Where each reference starts, escaped or not.
    fn references(&self, text: &str) -> impl Iterator<Item = usize> {
        let mut searched = 0;
        std::iter::from_fn(move || {
            let (before, reference) = self
                .0
                .next_reference(&text[searched..], Undefined::IsError)?;
            let start = searched + before.len();
            searched = start + reference.source.len();
            Some(start)
        })
    }
}
