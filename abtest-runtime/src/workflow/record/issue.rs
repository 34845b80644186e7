//! A finding or an error that a step's result carries.

use abtest_suite::workflow::Step;
use abtest_suite::{Span, Value, object};

/// One entry of a result's `issues`. A fatal one fails the step.
#[derive(Clone)]
pub(in crate::workflow) struct Issue {
    /// As templates and snippets see it.
    pub value: Value,
    pub is_fatal: bool,
    /// The key that raised it, where that is not the step as a whole.
    pub at: Option<Span>,
    /// For a step that needed the network: how to give it a mock.
    pub missing_mock: Option<String>,
    /// The place among the record's problems of the broken code that caused it.
    pub cause: Option<usize>,
}

impl Issue {
    /// An issue that is fatal if its rule says so.
    pub fn new(rule: &str, message: &str) -> Self {
        Self::from_value(&object! {
            "file" => "system",
            "line" => 0,
            "ruleId" => rule,
            "message" => message,
            "severity" => "error",
            "category" => "logic",
        })
    }

    /// An issue that fails nothing, whatever names its rule holds.
    pub fn harmless(rule: &str, message: &str) -> Self {
        Self {
            is_fatal: false,
            ..Self::new(rule, message)
        }
    }

    /// Fatality goes by the rule before it is prefixed, so that no step's name can affect it.
    pub fn from_value(value: &Value) -> Self {
        let rule = format!("/{}", value.get("ruleId").as_str().unwrap_or_default());
        let is_fatal = rule.ends_with("/error")
            || rule.contains("/execution_error")
            || rule.contains("timeout")
            || rule.ends_with("_fail_if");
        Self {
            value: value.clone(),
            is_fatal,
            at: None,
            missing_mock: None,
            cause: None,
        }
    }

    pub fn at(self, at: Span) -> Self {
        Self {
            at: Some(at),
            ..self
        }
    }

    pub fn rule(&self) -> &str {
        self.value.get("ruleId").as_str().unwrap_or("unknown")
    }

    pub fn message(&self) -> &str {
        let message = self.value.get("message").as_str();
        self.value.as_str().or(message).unwrap_or_default()
    }

    /// Marks the issue as one of this step's own work.
    pub fn attribute_to(&mut self, step: &Step, now_ms: i64) {
        if self.value.as_map().is_none() {
            return;
        }
        self.value.merge(&object! {
            "ruleId" => format!("{}/{}", step.name, self.rule()),
            "checkName" => step.name.clone(),
            "group" => step.group.as_deref(),
            "schema" => step.schema_name(),
            "timestamp" => now_ms,
        });
    }
}
