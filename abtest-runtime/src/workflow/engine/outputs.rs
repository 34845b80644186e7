//! Computes a workflow's own outputs, once its run is over.

use abtest_suite::workflow::OutputValue;
use abtest_suite::{Lint, Map, Value, object};

use super::run::Run;
use crate::outcome::Message;
use crate::workflow::record::Output;
use crate::workflow::scope::Site;

/// Who gets the outputs. As in Visor, they are not quite the same for both.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Receiver {
    /// Gets a template's text as it is, and `null` for an error.
    Caller,
    /// Gets a template's text parsed, and nothing for an error.
    Test,
}

impl Run<'_> {
    /// As the step that called this workflow gets them.
    pub(super) fn outputs_for_caller(&self) -> Value {
        let mut by_step = Map::default();
        for (id, step) in self.state.workflow.steps.iter().enumerate() {
            if let Some(output) = self.state.journal.output(id).defined() {
                by_step.insert(step.name.clone(), output.clone());
            }
        }
        self.workflow_outputs(by_step, Receiver::Caller)
    }

    /// As `workflow_output` checks them.
    pub fn outputs_for_test(&self) -> Output {
        let mut data = Map::default();
        let mut stamped = Map::default();
        for step in &self.state.workflow.steps {
            if let Some(last) = self.stage().recorder.read().outputs(&step.name).last() {
                data.insert(step.name.clone(), last.data.clone());
                stamped.insert(step.name.clone(), last.stamped.clone());
            }
        }
        let stamped = self.workflow_outputs(stamped, Receiver::Test);
        let data = if self.state.workflow.outputs.is_empty() {
            undeclared_outputs(data)
        } else {
            self.stage().case.stamps.remove_copies(&stamped)
        };
        Output { data, stamped }
    }

    fn workflow_outputs(&self, by_step: Map, receiver: Receiver) -> Value {
        let workflow = self.state.workflow;
        if workflow.outputs.is_empty() || workflow.steps.is_empty() {
            return undeclared_outputs(by_step);
        }
        let mut results = Value::empty_map();
        for (name, output) in &by_step {
            results.set(name, object! { "output" => output });
        }
        let by_step = Value::from(by_step);
        let extra = [
            ("outputs", by_step.clone()),
            ("steps", by_step),
            ("results", results),
        ];
        // Outputs belong to no step, and read nothing of the one whose scope they borrow.
        let last_step = workflow.steps.len() - 1;
        let scope = self
            .state
            .scope(last_step, Site::WorkflowOutput)
            .with(&extra);
        let mut outputs = Value::empty_map();
        for output in &workflow.outputs {
            let value = match (&output.value, receiver) {
                (OutputValue::Script(snippet), _) => scope.eval(snippet),
                (OutputValue::Template(text), Receiver::Caller) => {
                    scope.render(text).map(Value::from)
                }
                (OutputValue::Template(text), Receiver::Test) => scope.render_value(text),
            };
            let value = value.unwrap_or_else(|error| {
                if let (None, Some(at)) = (error.cause, error.at) {
                    let text = format!("the output `{}` raised {error}", output.name);
                    scope.warn(Lint::SnippetError, at, Message::new(text));
                }
                match receiver {
                    Receiver::Caller => Value::Null,
                    Receiver::Test => Value::Undefined,
                }
            });
            outputs.set(&output.name, value);
        }
        outputs
    }
}

/// A lone step's output, as a map, or else the outputs of all steps.
fn undeclared_outputs(by_step: Map) -> Value {
    match by_step.first() {
        Some((_, only @ Value::Map(_))) if by_step.len() == 1 => only.clone(),
        Some((_, only)) if by_step.len() == 1 => object! { "result" => only },
        _ => by_step.into(),
    }
}
