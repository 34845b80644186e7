//! `{{name}}` and `{{env.NAME}}`. The first is replaced now, and the second when a test runs.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::loader::Loader;
use crate::yaml::Node;
use crate::{Span, limits, suggest};

/// What one part is taken to cost, beside its text.
const PART_BYTES: usize = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Text {
    parts: Vec<Part>,
    pub at: Span,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Part {
    Literal(String),
    Env(String),
    Quoted(Vec<Part>),
}

pub(super) struct Variables<'d> {
    sources: IndexMap<&'d str, &'d Node>,
    expanded: IndexMap<&'d str, Text>,
    /// The variables that are being expanded, the outermost first.
    chain: Vec<&'d str>,
    bytes_left: usize,
}

impl Text {
    /// An error is the name of a variable that `env` lacks.
    pub fn resolve<'t>(&'t self, env: &dyn Fn(&str) -> Option<String>) -> Result<String, &'t str> {
        join(&self.parts, env)
    }

    /// The text, if it reads nothing from the environment.
    pub fn fixed(&self) -> Option<String> {
        self.resolve(&|_| None).ok()
    }
}

fn join<'t>(parts: &'t [Part], env: &dyn Fn(&str) -> Option<String>) -> Result<String, &'t str> {
    let text = |part: &'t Part| match part {
        Part::Literal(text) => Ok(text.clone()),
        Part::Env(name) => env(name).ok_or(name.as_str()),
        Part::Quoted(inner) => Ok(format!("'{}'", join(inner, env)?.replace('\'', r"'\''"))),
    };
    parts.iter().map(text).collect()
}

fn weight(parts: &[Part]) -> usize {
    let own = |part: &Part| match part {
        Part::Literal(text) | Part::Env(text) => PART_BYTES + text.len(),
        // Quoting can make four characters of one.
        Part::Quoted(inner) => weight(inner).saturating_mul(4),
    };
    parts.iter().map(own).fold(0, usize::saturating_add)
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty()
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// The name in the reference that `text` starts with, its filter, and what follows it.
fn reference(text: &str) -> Option<(&str, Option<&str>, &str)> {
    let inside = text.strip_prefix("{{")?;
    let (inside, rest) = inside.split_at(inside.find(['{', '}', '\n'])?);
    let (name, filter) = inside
        .split_once('|')
        .map_or((inside, None), |(name, filter)| (name, Some(filter.trim())));
    let name = name.trim();
    is_identifier(name.strip_prefix("env.").unwrap_or(name)).then_some((
        name,
        filter,
        rest.strip_prefix("}}")?,
    ))
}

impl<'d> Variables<'d> {
    pub fn new(loader: &mut Loader<'_>, document: &'d Node) -> Self {
        let entries = document.entries_of("variables");
        let sources = entries
            .iter()
            .map(|entry| (&*entry.key, &entry.value))
            .collect();
        let mut variables = Self {
            sources,
            expanded: IndexMap::new(),
            chain: Vec::new(),
            bytes_left: limits::EXPANDED_BYTES,
        };
        for entry in entries {
            if !is_identifier(&entry.key) {
                let help = "a name has only letters, digits and underscores";
                loader
                    .error(
                        entry.key_at,
                        format!("invalid variable name `{}`", entry.key),
                    )
                    .help(help);
            }
            variables.expand(loader, &entry.key, entry.key_at);
        }
        variables
    }

    pub fn into_list(self) -> Vec<(String, Text)> {
        self.expanded
            .into_iter()
            .map(|(name, text)| (name.to_owned(), text))
            .collect()
    }

    /// Reports the faults in every text below `node`.
    pub fn check_all(&mut self, loader: &mut Loader<'_>, node: &Node) {
        self.text(loader, node);
        let children = node
            .items()
            .iter()
            .chain(node.entries().iter().map(|entry| &entry.value));
        children.for_each(|child| self.check_all(loader, child));
    }

    pub fn text(&mut self, loader: &mut Loader<'_>, node: &Node) -> Text {
        let (mut parts, mut literal, mut rest) =
            (Vec::new(), String::new(), node.text().unwrap_or_default());
        while let Some(start) = rest.find("{{") {
            let (before, from) = rest.split_at(start);
            literal.push_str(before);
            // Other braces belong to other tools: `${{ secret }}`, or a template's `{{ x | upper }}`.
            let is_ours = |(name, filter, _): &(&str, Option<&str>, &str)| {
                let is_known = self.sources.contains_key(name) || name.starts_with("env.");
                let is_foreign = before.ends_with('$') && from[2..].starts_with(' ');
                let is_quote = |filter| suggest::closest(filter, ["quote"]).is_some();
                !is_foreign && filter.is_none_or(|filter| is_known || is_quote(filter))
            };
            let Some((name, filter, after)) = reference(from).filter(is_ours) else {
                literal.push('{');
                rest = &from[1..];
                continue;
            };
            rest = after;
            if before.ends_with('\\') {
                literal.pop();
                literal.push_str(&from[..from.len() - after.len()]);
                continue;
            }
            let value = match name.strip_prefix("env.") {
                Some(name) => vec![Part::Env(name.to_owned())],
                None => self.expand(loader, name, node.at),
            };
            parts.push(Part::Literal(std::mem::take(&mut literal)));
            match filter {
                None => parts.extend(value),
                Some("quote") => parts.push(Part::Quoted(value)),
                Some(other) => loader
                    .error(node.at, format!("unknown filter `{other}`"))
                    .help("the only one is `quote`"),
            }
        }
        parts.push(Part::Literal(literal + rest));
        Text { parts, at: node.at }
    }

    fn expand(&mut self, loader: &mut Loader<'_>, name: &str, at: Span) -> Vec<Part> {
        let Some((&name, &source)) = self.sources.get_key_value(name) else {
            let help = match suggest::closest(name, self.sources.keys().copied()) {
                Some(near) => format!("did you mean `{near}`?"),
                None => format!(
                    "define it under `variables`, or write `\\{{{{{name}}}}}` for the text itself"
                ),
            };
            loader
                .error(at, format!("undefined variable `{{{{{name}}}}}`"))
                .help(help);
            return Vec::new();
        };
        if let Some(start) = self.chain.iter().position(|open| *open == name) {
            let names: Vec<_> = self.chain[start..]
                .iter()
                .chain([&name])
                .map(|name| format!("{{{{{name}}}}}"))
                .collect();
            loader.error(at, format!("circular reference: {}", names.join(" → ")));
            return Vec::new();
        }
        if self.chain.len() >= limits::DEPTH {
            loader.error(
                at,
                format!("variables nest past the limit of {} levels", limits::DEPTH),
            );
            return Vec::new();
        }
        if !self.expanded.contains_key(name) {
            self.chain.push(name);
            let text = self.text(loader, source);
            self.chain.pop();
            self.expanded.insert(name, text);
        }
        let parts = &self.expanded[name].parts;
        match self.bytes_left.checked_sub(weight(parts)) {
            Some(left) => self.bytes_left = left,
            None => {
                if std::mem::take(&mut self.bytes_left) > 0 || !loader.has_errors() {
                    loader.error(
                        at,
                        format!(
                            "variables expand past the limit of {}",
                            limits::mebibytes(limits::EXPANDED_BYTES)
                        ),
                    );
                }
                return Vec::new();
            }
        }
        parts.clone()
    }
}
