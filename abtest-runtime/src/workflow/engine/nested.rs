//! Runs the workflow that a step calls, as a run of its own.

use abtest_suite::Value;
use abtest_suite::workflow::Workflow;

use super::run::Run;
use crate::workflow::context::StepError;
use crate::workflow::scope::{Journal, StepScope};
use crate::workflow::steps::{StepResult, WorkflowRunner};

impl WorkflowRunner for Run<'_> {
    fn run_workflow(
        &self,
        caller: &StepScope<'_>,
        workflow: &Workflow,
        inputs: Value,
    ) -> Result<StepResult, StepError> {
        let stage = self.stage();
        let path = caller.path();
        let deepest = stage.case.root.max_depth;
        if path.depth() >= deepest {
            return Err(StepError::new(format!(
                "workflows nest past the limit of {deepest} levels (`limits.max_workflow_depth`)"
            )));
        }
        let mut run = Run::new(stage, workflow, Journal::new(workflow), inputs);
        run.state.caller = Some(path);
        run.is_handled_by_caller = self.handles_failure_of(caller.step);
        run.execute(workflow.steps_for(stage.event));

        // The issues of its steps stay inside, but a throw fails the caller.
        let mut result = StepResult::of(run.outputs_for_caller());
        if let Some(error) = run.first_throw {
            let error = StepError {
                cause: error.cause,
                ..StepError::new(error.text)
            };
            result
                .issues
                .push(error.into_issue("workflow/execution_error"));
        }
        Ok(result)
    }
}
