//! `type: workflow`, which runs another workflow as one step.

use abtest_suite::Value;
use abtest_suite::workflow::{Nested, Workflow};

use super::load_config::ConfigLoader;
use super::result::StepResult;
use super::work::{Work, Worked};
use crate::workflow::context::{StepError, check_inputs, with_defaults};
use crate::workflow::scope::{Site, StepScope};

/// The engine, as a step that calls a workflow sees it.
pub(in crate::workflow) trait WorkflowRunner {
    /// Runs `workflow` to its end, for the step that `caller` is about.
    fn run_workflow(&self, caller: &StepScope<'_>, workflow: &Workflow, inputs: Value) -> Worked;
}

/// A `workflow` step, with the means to run its workflow.
pub(super) struct NestedCall<'a> {
    pub keys: &'a Nested,
    pub runner: &'a dyn WorkflowRunner,
}

impl NestedCall<'_> {
    fn callee<'s>(&self, scope: &StepScope<'s>) -> Result<&'s Workflow, StepError> {
        match &self.keys.workflow {
            Ok(id) => Ok(&scope.stage.case.suite.workflows[*id]),
            Err(missing) => Err(scope.broken(missing, scope.step.at, None)),
        }
    }
}

impl Work for NestedCall<'_> {
    const SITE: Site = Site::WorkflowArgs;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        let callee = self.callee(scope)?;
        let loader = ConfigLoader::default();
        let args = scope.offering(Some(&loader)).resolve(&self.keys.args)?;
        let inputs = with_defaults(callee, &args);
        let mut paragraphs = Vec::new();
        for (name, value) in inputs.entries() {
            paragraphs.push(format!("{name}: {}", value.text()));
        }
        let prompt = paragraphs.join("\n\n");
        scope.record_prompt(prompt.clone(), &prompt);
        check_inputs(scope.stage, callee, &inputs)?;
        Ok(inputs)
    }

    fn mocked(&self, _: &StepScope<'_>, mock: Value) -> StepResult {
        StepResult::unwrapped(&mock)
    }

    fn perform(&self, scope: &StepScope<'_>, inputs: &Value) -> Worked {
        let callee = self.callee(scope)?;
        let mut result = self.runner.run_workflow(scope, callee, inputs.clone())?;
        if !self.keys.output_mapping.is_empty() {
            let mut renamed = Value::empty_map();
            for (name, path) in &self.keys.output_mapping {
                if let Ok(value) = path.find(&result.output) {
                    renamed.set(name, value);
                }
            }
            result.output = renamed;
        }
        Ok(result)
    }
}
