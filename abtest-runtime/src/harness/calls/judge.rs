//! What the judge's handler is given.

/// One `llm_judge` question.
#[derive(Debug)]
pub struct JudgeCall {
    pub(crate) criteria: String,
    pub(crate) subject: String,
    pub(crate) schema: serde_json::Value,
}

impl JudgeCall {
    /// The question's `prompt`.
    pub fn criteria(&self) -> &str {
        &self.criteria
    }

    /// What is judged: text as it is, and anything else as indented JSON.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The JSON Schema that the reply must fit.
    pub fn schema(&self) -> &serde_json::Value {
        &self.schema
    }
}
