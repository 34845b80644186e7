//! `type: workflow`, which runs another workflow as one step.

use abtest_suite::workflow::{Nested, Workflow};
use abtest_suite::{Map, Value};

use super::{Issue, Site, StepResult, Thrown, View, Work, Worked};
use crate::workflow::engine::{Run, check_inputs};

fn callee<'a>(step: &Nested, view: &View<'a>) -> Result<&'a Workflow, Thrown> {
    let id = step.workflow.clone().map_err(Thrown::new)?;
    view.scene()
        .world
        .suite
        .workflows
        .get(id)
        .ok_or_else(|| Thrown::new("workflow not found"))
}

impl Work for Nested {
    const SITE: Site = Site::WorkflowArgs;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        let (inputs, checked) = check_inputs(callee(self, view)?, &view.resolve(&self.args)?);
        let pairs: Vec<_> = inputs
            .entries()
            .map(|(name, value)| format!("{name}: {}", value.text()))
            .collect();
        view.scene().record_prompt(&view.name(), pairs.join("\n\n"));
        checked.map(|()| inputs)
    }

    fn mocked(&self, _: &View<'_>, mock: Value) -> StepResult {
        StepResult::unwrapped(mock)
    }

    fn perform(&self, view: &View<'_>, inputs: &Value) -> Worked {
        let mut result = call_workflow(view, callee(self, view)?, inputs.clone())?;
        if !self.output_mapping.is_empty() {
            let mapped = self.output_mapping.iter().filter_map(|(name, path)| {
                Some((name.as_str().into(), path.find(&result.output).ok()?))
            });
            result.output = mapped.collect::<Map>().into();
        }
        Ok(result)
    }
}

pub(in crate::workflow) fn call_workflow<'a>(
    view: &View<'a>,
    workflow: &'a Workflow,
    inputs: Value,
) -> Worked {
    let deepest = view.scene().world.root.max_depth;
    if view.run.depth >= deepest {
        return Err(Thrown::new(format!(
            "workflows nest past the limit of {deepest} levels (`limits.max_workflow_depth`)"
        )));
    }
    let mut run = Run::nested(view, workflow, inputs);
    run.start();
    let issue = run
        .thrown
        .as_deref()
        .map(|error| Issue::new("workflow/execution_error", error));
    Ok(StepResult {
        issues: issue.into_iter().collect(),
        ..StepResult::of(run.outputs_for_caller())
    })
}
