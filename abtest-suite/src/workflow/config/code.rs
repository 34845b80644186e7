//! Reads the templates and snippets of a config.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::reader::Reader;
use crate::Lint;
use crate::workflow::{Form, Snippet, Template};
use crate::yaml::{Kind, Node};
use crate::{Severity, Spanned, Value};

/// A value with templates or snippets somewhere inside it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Dynamic {
    Fixed(Value),
    Template(Template),
    /// `{expression: …}`, where a workflow's `args` have one.
    Expression(Snippet),
    List(Vec<Spanned<Dynamic>>),
    Map(Vec<(Spanned<Arc<str>>, Dynamic)>),
}

impl Reader<'_, '_> {
    pub fn template(&mut self, node: &Node) -> Template {
        let text = node.text().unwrap_or_default().to_owned();
        self.template_from(vec![node.at.around(text)], node)
    }

    /// `node` is the text of the template, or names its file.
    pub fn template_from(&mut self, pieces: Vec<Spanned<String>>, node: &Node) -> Template {
        let template = Template::of_pieces(pieces, node.at);
        if let Err(error) = &template.parsed {
            self.loader
                .warn(Lint::BrokenCode, node.at, error.to_string())
                .help("the step fails when it runs");
        }
        template
    }

    pub fn template_of(&mut self, map: &Node, key: &str) -> Option<Template> {
        map.get(key).map(|node| self.template(node))
    }

    /// A snippet that does not parse is kept as it is, and raises its error when it runs.
    pub fn snippet(&mut self, node: &Node, form: Form, severity: Severity) -> Snippet {
        let source = node.text().unwrap_or_default();
        let (snippet, error) = self.parser.snippet(source, form, node.at);
        if let Some(error) = error {
            self.loader
                .report(severity, node.at, format!("invalid JavaScript: {error}"));
        }
        snippet
    }

    pub fn snippet_of(&mut self, map: &Node, key: &str, form: Form) -> Option<Snippet> {
        let refused = matches!(key, "content" | "transform_js");
        let severity = if refused {
            Severity::Error
        } else {
            Severity::Warning(Lint::BrokenCode)
        };
        map.get(key).map(|node| self.snippet(node, form, severity))
    }

    pub fn conditions_of(&mut self, map: &Node, key: &str) -> Vec<Snippet> {
        let written = map
            .items_of(key)
            .iter()
            .filter(|node| node.text() != Some(""));
        written
            .map(|node| self.snippet(node, Form::Condition, Severity::Warning(Lint::BrokenCode)))
            .collect()
    }

    pub fn dynamic(&mut self, node: &Node, expressions: bool) -> Dynamic {
        match &node.kind {
            Kind::Scalar { text, .. } if Template::has_tags(text) => {
                Dynamic::Template(self.template(node))
            }
            Kind::Scalar { .. } => Dynamic::Fixed(node.to_value()),
            Kind::List(items) => Dynamic::List(
                items
                    .iter()
                    .map(|item| item.at.around(self.dynamic(item, expressions)))
                    .collect(),
            ),
            Kind::Map(entries) => match node.get("expression").filter(|_| expressions) {
                Some(source) if source.text().is_some() => Dynamic::Expression(self.snippet(
                    source,
                    Form::Value,
                    Severity::Warning(Lint::BrokenCode),
                )),
                _ => {
                    let read = entries.iter().map(|e| {
                        (
                            e.key_at.around(e.key.clone()),
                            self.dynamic(&e.value, expressions),
                        )
                    });
                    Dynamic::Map(read.collect())
                }
            },
        }
    }

    pub fn dynamic_of(&mut self, map: &Node, key: &str) -> Dynamic {
        map.get(key)
            .map_or(Dynamic::Fixed(Value::Undefined), |node| {
                self.dynamic(node, false)
            })
    }
}
