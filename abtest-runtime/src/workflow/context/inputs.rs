//! Holds what a workflow is given against the `inputs` that it declares.

use abtest_suite::Value;
use abtest_suite::workflow::Workflow;

use super::error::StepError;
use super::stage::StageContext;
use crate::workflow::lang::json_schema::Formats;

/// `given`, laid over the defaults.
pub(in crate::workflow) fn with_defaults(workflow: &Workflow, given: &Value) -> Value {
    let mut inputs = Value::empty_map();
    for input in &workflow.inputs {
        if let Some(default) = input.default.defined() {
            inputs.set(&input.name, default);
        }
    }
    for (name, value) in given.entries() {
        if let Some(value) = value.defined() {
            inputs.set(name, value);
        }
    }
    inputs
}

/// An error that names every input that is missing or does not fit its schema.
pub(in crate::workflow) fn check_inputs(
    stage: &StageContext<'_>,
    workflow: &Workflow,
    inputs: &Value,
) -> Result<(), StepError> {
    let mut faults = Vec::new();
    for input in &workflow.inputs {
        let name = &input.name;
        if let Some(value) = inputs.get(name).defined() {
            for error in stage.validate(&input.schema, value, Formats::Checked, input.at) {
                faults.push(format!("`{name}` {error}"));
            }
        } else if input.required {
            faults.push(format!("the required input `{name}` is missing"));
        }
    }
    if faults.is_empty() {
        return Ok(());
    }
    Err(StepError::new(faults.join("; ")).within("Invalid workflow inputs"))
}
