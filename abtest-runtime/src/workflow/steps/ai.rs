//! `type: ai`. Its prompt is rendered and captured, and no model is ever called.

use abtest_suite::workflow::{Ai, Schema};
use abtest_suite::{Value, object};

use super::{Site, StepResult, Thrown, View, Work, Worked, code_context};
use crate::workflow::{engine, lang::json_schema};

const PLACEHOLDER: &str = "(placeholder reply)";

impl Work for Ai {
    const SITE: Site = Site::Prompt;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        let persona = self
            .persona
            .iter()
            .map(|name| format!("Persona: {name}\n\n"));
        let body: String = persona.chain([view.render(&self.prompt)?]).collect();
        let schema = match &view.step.schema {
            Some(Schema::Templated(template)) => {
                Value::from_json(&view.at(Site::Schema).render(template)?).map_err(|error| {
                    Thrown {
                        text: format!("the schema does not render to JSON: {error}"),
                        at: Some(template.at),
                    }
                })?
            }
            _ => engine::schema_of(view.step).into(),
        };
        let with_context = view.scene().stage.code_context && !self.skip_code_context;
        let prompt = code_context::wrap(view, &body, with_context);
        view.scene().record_prompt(&view.name(), prompt);
        Ok(object! { "prompt" => body, "schema" => schema })
    }

    fn mocked(&self, _: &View<'_>, mock: Value) -> StepResult {
        StepResult::unwrapped(mock)
    }

    fn perform(&self, view: &View<'_>, input: &Value) -> Worked {
        Ok(StepResult::of(match input.get("schema").defined() {
            Some(schema) if view.step.schema_name() != Some("plain") => {
                json_schema::smallest(schema)
            }
            _ => object! { "text" => PLACEHOLDER, "content" => PLACEHOLDER },
        }))
    }
}
