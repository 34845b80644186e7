//! The questions that `llm_judge` puts to a model.

use serde::{Deserialize, Serialize};

use super::Pick;
use super::reader::Reader;
use crate::path::ValuePath;
use crate::yaml::Node;
use crate::{Span, Spanned, Value, matcher, object, suggest};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Question {
    pub at: Span,
    pub subject: JudgeSubject,
    pub path: ValuePath,
    pub criteria: String,
    pub model: Option<String>,
    pub provider: Option<String>,
    pub base_url: Option<String>,
    pub api_key: Option<String>,
    /// The JSON Schema of the reply, with `pass` and `reason`.
    pub schema: Value,
    /// Fields of the reply, and the values that they must have.
    pub asserts: Vec<(String, Spanned<Value>)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum JudgeSubject {
    Step(String, Pick),
    WorkflowOutput,
    History,
}

impl Reader<'_, '_> {
    pub fn question(&mut self, node: &Node) -> Option<Question> {
        let defaults = self.defaults.get("llm_judge");
        let setting = |key| node.string_of(key).or_else(|| defaults?.string_of(key));
        let pick = self.pick(node);
        let subject = match (
            node.get("step"),
            node.bool_of("workflow_output") == Some(true),
        ) {
            (_, true) => JudgeSubject::WorkflowOutput,
            (Some(step), false) => JudgeSubject::Step(self.step_name(step), pick),
            (None, false) => JudgeSubject::History,
        };
        let schema = reply_schema(&node.value_of("schema"));
        let fields = || schema.get("properties").entries().map(|(name, _)| &**name);
        let mut asserts = Vec::new();
        for entry in node.entries_of("assert") {
            if !fields().any(|name| name == &*entry.key) {
                let message = format!("the judge's schema has no field `{}`", entry.key);
                self.loader
                    .report(self.severity, entry.key_at, message)
                    .help(suggest::help(&entry.key, fields()));
            }
            asserts.push((
                entry.key.to_string(),
                Spanned {
                    value: entry.value.to_value(),
                    at: entry.value.at,
                },
            ));
        }
        let criteria = node.string_of("prompt")?;
        if criteria.trim().is_empty() {
            self.checks_nothing(node.at, "say in `prompt` what the judge is to look for");
        }
        let path = node
            .get("path")
            .and_then(|path| matcher::read_path(self.loader, path));
        Some(Question {
            at: node.at,
            subject,
            path: path.map(|path| path.value).unwrap_or_default(),
            criteria,
            model: setting("model"),
            provider: setting("provider"),
            base_url: setting("baseURL"),
            api_key: setting("apiKey"),
            schema,
            asserts,
        })
    }
}

fn reply_schema(custom: &Value) -> Value {
    let mut properties = object! {
        "pass" => object! { "type" => "boolean" },
        "reason" => object! { "type" => "string" },
    };
    custom
        .get("properties")
        .entries()
        .for_each(|(name, schema)| properties.set(name, schema));
    let mut required: Vec<Value> = vec!["pass".into(), "reason".into()];
    for name in custom.get("required").items() {
        required.extend((!required.contains(name)).then(|| name.clone()));
    }
    object! { "type" => "object", "properties" => properties, "required" => required }
}
