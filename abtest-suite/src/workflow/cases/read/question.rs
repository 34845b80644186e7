//! Reads the entries of `llm_judge`.

use super::reader::CaseReader;
use crate::workflow::cases::question::{JudgeSubject, Question};
use crate::yaml::Node;
use crate::{Lint, Spanned, Value, object, suggest};

impl CaseReader<'_, '_> {
    pub(super) fn question(&mut self, entry: &Node) -> Option<Question> {
        let subject = self.judge_subject(entry);
        let schema = reply_schema(&entry.value_of("schema"));
        let asserts = self.asserts(entry, &schema);
        let criteria = entry.string_of("prompt")?;
        if criteria.trim().is_empty() {
            let help = "say in `prompt` what the judge is to look for";
            self.entries().checks_nothing(entry.at, help);
        }
        let defaults = self.defaults.get("llm_judge");
        let setting = |key| entry.string_of(key).or_else(|| defaults?.string_of(key));
        Some(Question {
            at: entry.at,
            subject,
            path: self.optional_path(entry),
            criteria,
            model: setting("model"),
            provider: setting("provider"),
            base_url: setting("baseURL"),
            api_key: setting("apiKey"),
            schema,
            asserts,
        })
    }

    fn judge_subject(&mut self, entry: &Node) -> JudgeSubject {
        let pick = self.output_pick(entry);
        let subject = if entry.bool_of("workflow_output") == Some(true) {
            JudgeSubject::WorkflowOutput
        } else if let Some(step) = entry.get("step") {
            return JudgeSubject::Step(self.step_name(step), pick);
        } else {
            JudgeSubject::History
        };
        for key in ["step", "index", "turn"] {
            if let Some(ignored) = entry.entry(key) {
                let message = format!("`{key}` is not used: the judge is shown more than one step");
                self.loader.warn(Lint::IgnoredKey, ignored.key_at, message);
            }
        }
        subject
    }

    fn asserts(&mut self, entry: &Node, schema: &Value) -> Vec<(String, Spanned<Value>)> {
        let fields = schema.get("properties");
        let mut asserts = Vec::new();
        for field in entry.entries_of("assert") {
            if fields.get(&field.key).is_undefined() {
                let names = fields.entries().map(|(name, _)| &**name);
                let message = format!("the judge's schema has no field `{}`", field.key);
                self.slip(Lint::UnknownName, field.key_at, message)
                    .help(suggest::help(&field.key, names));
            }
            let wanted = Spanned {
                value: field.value.to_value(),
                at: field.value.at,
            };
            asserts.push((field.key.to_string(), wanted));
        }
        asserts
    }
}

/// A verdict's `pass` and `reason`, with the fields and other keywords of the user's own schema.
fn reply_schema(custom: &Value) -> Value {
    let mut properties = object! {
        "pass" => object! { "type" => "boolean" },
        "reason" => object! { "type" => "string" },
    };
    for (name, schema) in custom.get("properties").entries() {
        properties.set(name, schema);
    }
    let mut required: Vec<Value> = vec!["pass".into(), "reason".into()];
    for name in custom.get("required").items() {
        if !required.contains(name) {
            required.push(name.clone());
        }
    }
    let mut schema =
        object! { "type" => "object", "properties" => properties, "required" => required };
    for (keyword, value) in custom.entries() {
        // A malformed `properties` or `required` is kept as it is, so that it fails the test.
        let is_merged = match &**keyword {
            "type" => true,
            "properties" => value.is_nil() || value.as_map().is_some(),
            "required" => value.is_nil() || value.as_list().is_some(),
            _ => false,
        };
        if !is_merged {
            schema.set(keyword, value);
        }
    }
    schema
}
