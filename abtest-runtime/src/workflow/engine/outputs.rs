//! Computes a workflow's own outputs, once its run is over.

use abtest_suite::Lint;
use abtest_suite::workflow::OutputValue;
use abtest_suite::{Map, Value, object};

use super::Run;
use crate::workflow::variables::Site;

impl Run<'_> {
    /// As the step that called this workflow gets them.
    pub fn outputs_for_caller(&self) -> Value {
        let steps = self
            .workflow
            .steps
            .iter()
            .enumerate()
            .map(|(id, step)| (step.name.clone(), self.journal.output(id).clone()));
        self.declared(
            steps.filter(|(_, output)| !output.is_undefined()).collect(),
            |text| text.into(),
            &Value::Null,
        )
    }

    /// As `workflow_output` checks them.
    pub fn outputs_for_test(&self) -> Value {
        let record = self.scene.record.borrow();
        let last = self.workflow.steps.iter().filter_map(|step| {
            Some((
                step.name.clone(),
                record.outputs(&step.name).last()?.clone(),
            ))
        });
        let steps = last.collect();
        drop(record);
        self.declared(
            steps,
            |text| Value::from_json(&text).unwrap_or_else(|_| text.trim().into()),
            &Value::Undefined,
        )
    }

    fn declared(&self, steps: Map, from_text: fn(String) -> Value, on_error: &Value) -> Value {
        if self.workflow.outputs.is_empty() || self.workflow.steps.is_empty() {
            return match steps.first() {
                Some((_, only @ Value::Map(_))) if steps.len() == 1 => only.clone(),
                Some((_, only)) if steps.len() == 1 => object! { "result" => only },
                _ => steps.into(),
            };
        }
        let results: Map = steps
            .iter()
            .map(|(name, output)| (name.clone(), object! { "output" => output }))
            .collect();
        let steps = Value::from(steps);
        let extra = [
            ("outputs", steps.clone()),
            ("steps", steps),
            ("results", results.into()),
        ];
        let view = self.view(0, Site::WorkflowOutput).with(&extra);
        let computed = self.workflow.outputs.iter().map(|output| {
            let (value, at) = match &output.value {
                OutputValue::Script(snippet) => (view.eval(snippet), snippet.at),
                OutputValue::Template(template) => {
                    (view.render(template).map(from_text), template.at)
                }
            };
            let value = value.unwrap_or_else(|error| {
                self.scene.warn(
                    Lint::SnippetError,
                    at,
                    crate::outcome::Message::new(format!(
                        "the output `{}` raised {error}",
                        output.name
                    )),
                );
                on_error.clone()
            });
            (output.name.as_str().into(), value)
        });
        computed.collect::<Map>().into()
    }
}
