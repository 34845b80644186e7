//! The questions that `llm_judge` puts to a model.

use serde::{Deserialize, Serialize};

use super::pick::OutputPick;
use crate::path::ValuePath;
use crate::{Span, Spanned, Value};

/// An entry of `llm_judge`, with the suite's defaults filled in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Question {
    pub at: Span,
    pub subject: JudgeSubject,
    /// Narrows the subject.
    pub path: ValuePath,
    /// What the judge is to look for.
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

impl Question {
    /// `schema`, in which each field that `assert` names is required.
    pub fn reply_schema(&self) -> Value {
        let mut schema = self.schema.clone();
        if let Some(listed) = self.schema.get("required").as_list() {
            let asserted = self
                .asserts
                .iter()
                .map(|(field, _)| Value::from(field.as_str()));
            let added = asserted.filter(|field| !listed.contains(field));
            schema.set(
                "required",
                listed.iter().cloned().chain(added).collect::<Value>(),
            );
        }
        schema
    }
}

/// What the judge is shown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum JudgeSubject {
    /// One output of this step.
    Step(String, OutputPick),
    WorkflowOutput,
    /// Every output of every step.
    History,
}
