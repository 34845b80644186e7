//! `type: ai`. Its prompt is rendered and captured, and no model is ever called.

use abtest_suite::workflow::{Ai, Schema};
use abtest_suite::{Value, object};

use super::code_context;
use super::result::StepResult;
use super::schema::output_schema;
use super::work::{Work, Worked};
use crate::workflow::context::StepError;
use crate::workflow::lang::json_schema;
use crate::workflow::scope::{Site, StepScope};

const PLACEHOLDER: &str = "(placeholder reply)";

impl Work for Ai {
    const SITE: Site = Site::Prompt;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        let rendered = scope.render(&self.prompt)?;
        let body = match &self.persona {
            Some(persona) => format!("Persona: {persona}\n\n{rendered}"),
            None => rendered.clone(),
        };
        let schema = reply_schema(scope)?;
        let mut prompt = format!("<instructions>\n{body}\n</instructions>");
        if scope.stage.has_code_context && !self.skip_code_context {
            prompt = code_context::add(scope, prompt);
        }
        scope.record_prompt(prompt, &rendered);
        Ok(object! { "prompt" => body, "schema" => schema })
    }

    fn mocked(&self, _: &StepScope<'_>, mock: Value) -> StepResult {
        StepResult::unwrapped(&mock)
    }

    fn perform(&self, scope: &StepScope<'_>, input: &Value) -> Worked {
        let is_plain = scope.step.schema_name() == Some("plain");
        Ok(StepResult::of(match input.get("schema").defined() {
            Some(schema) if !is_plain => json_schema::smallest(schema),
            _ => object! { "text" => PLACEHOLDER, "content" => PLACEHOLDER },
        }))
    }
}

/// The schema that the model would be asked to keep to.
fn reply_schema(scope: &StepScope<'_>) -> Result<Value, StepError> {
    let Some(Schema::Templated(template)) = &scope.step.schema else {
        return Ok(output_schema(scope.step).into());
    };
    let text = scope.at(Site::Schema).render(template)?;
    Value::from_json(&text).map_err(|error| {
        StepError::new(format!("the schema does not render to JSON: {error}")).at(template.at)
    })
}
