//! Reads the templates and snippets of a config.

use std::path::PathBuf;

use super::ConfigReader;
use crate::workflow::{Dynamic, Form, Snippet, Template};
use crate::yaml::{Entry, Kind, Node};
use crate::{Lint, Severity, Span, Spanned, Value};

/// Whether a map with the key `expression` is JavaScript, as it is in the `args` of a workflow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expressions {
    Evaluated,
    Plain,
}

impl ConfigReader<'_, '_> {
    /// A file that a step names: from the project root, or else beside the config.
    pub(super) fn find_file(&self, name: &str, at: Span) -> Option<PathBuf> {
        let from_root = self.loader.options.root.join(name);
        let beside = self.loader.beside(at, name);
        [from_root, beside].into_iter().find(|path| path.is_file())
    }

    pub(super) fn template(&mut self, node: &Node) -> Template {
        let text = node.text().unwrap_or_default().to_owned();
        self.template_from(vec![node.at.around(text)], node)
    }

    pub(super) fn template_of(&mut self, map: &Node, key: &str) -> Option<Template> {
        map.get(key).map(|node| self.template(node))
    }

    pub(super) fn template_file(&mut self, name: &Node) -> Option<Template> {
        let text = name.text()?.trim();
        let path = self.find_file(text, name.at).unwrap_or_else(|| text.into());
        let source = self.loader.read_text(&path, name.at)?;
        Some(self.template_from(vec![source], name))
    }

    /// `node` is the text of the template, or names its file.
    pub(super) fn template_from(&mut self, pieces: Vec<Spanned<String>>, node: &Node) -> Template {
        let template = Template::of_pieces(pieces, node.at);
        if let Err(error) = &template.parsed {
            self.loader
                .warn(Lint::BrokenCode, node.at, error.to_string())
                .help("the step fails when it runs");
        }
        template
    }

    /// A snippet that does not parse is a warning here, and raises its error when it runs.
    pub(super) fn snippet(&mut self, node: &Node, form: Form) -> Snippet {
        let (snippet, is_valid) =
            self.parse_snippet(node, form, Severity::Warning(Lint::BrokenCode));
        // A route's snippet may be there only to write to the memory.
        let may_be_for_effect = form == Form::Body && snippet.mentions("memory");
        if is_valid && !snippet.mentions("return") && !may_be_for_effect {
            let help = if snippet.body.trim_start().starts_with("{{") {
                "this is JavaScript, not a template: drop the braces"
            } else {
                "put `return` before its value"
            };
            let text = "this JavaScript returns nothing, whatever happens";
            self.loader.warn(Lint::BrokenCode, node.at, text).help(help);
        }
        snippet
    }

    pub(super) fn snippet_of(&mut self, map: &Node, key: &str, form: Form) -> Option<Snippet> {
        map.get(key).map(|node| self.snippet(node, form))
    }

    /// A script or a `transform_js`, which must parse for the config to load.
    pub(super) fn script(&mut self, node: &Node) -> Snippet {
        let (snippet, _) = self.parse_snippet(node, Form::Value, Severity::Error);
        snippet
    }

    /// Also says whether it parses.
    fn parse_snippet(&mut self, node: &Node, form: Form, severity: Severity) -> (Snippet, bool) {
        let source = node.text().unwrap_or_default();
        let (snippet, error) = self.parser.snippet(source, form, node.at);
        if let Some(error) = &error {
            let text = format!("invalid JavaScript: {error}");
            self.loader.report(severity, node.at, text);
        }
        (snippet, error.is_none())
    }

    /// One condition or a list of them. An empty text is none.
    pub(super) fn conditions_of(&mut self, map: &Node, key: &str) -> Vec<Snippet> {
        let written = map
            .items_of(key)
            .iter()
            .filter(|node| node.text() != Some(""));
        written
            .map(|node| self.snippet(node, Form::Condition))
            .collect()
    }

    pub(super) fn dynamic_of(&mut self, map: &Node, key: &str) -> Dynamic {
        match map.get(key) {
            Some(node) => self.dynamic(node, Expressions::Plain),
            None => Dynamic::Fixed(Value::Undefined),
        }
    }

    pub(super) fn dynamic(&mut self, node: &Node, expressions: Expressions) -> Dynamic {
        if expressions == Expressions::Evaluated
            && let Some(source) = node.get("expression")
            && source.text().is_some()
        {
            return Dynamic::Expression(self.snippet(source, Form::Value));
        }
        match &node.kind {
            Kind::Scalar { text, .. } if Template::has_tags(text) => {
                Dynamic::Template(self.template(node))
            }
            Kind::Scalar { .. } => Dynamic::Fixed(node.to_value()),
            Kind::List(items) => {
                let read = |item: &Node| item.at.around(self.dynamic(item, expressions));
                Dynamic::List(items.iter().map(read).collect())
            }
            Kind::Map(entries) => {
                let read = |entry: &Entry| {
                    let key = entry.key_at.around(entry.key.clone());
                    (key, self.dynamic(&entry.value, expressions))
                };
                Dynamic::Map(entries.iter().map(read).collect())
            }
        }
    }
}
