//! Tells the engine how a stage starts: with which steps, and which inputs.

use abtest_suite::workflow::{Difference, Event, Stage, Step, StepId, Workflow};
use abtest_suite::{Lint, Value};

use super::context::{StageContext, check_inputs, with_defaults};
use crate::outcome::Message;
use crate::workflow::record::{Issue, Problem, ProblemKind};

/// The steps of the first wave.
pub(super) fn starters(context: &StageContext<'_>, stage: &Stage) -> Vec<StepId> {
    let root = context.case.root;
    let fitting = root.steps_for(stage.event);
    let listed = stage.expect.listed_steps();
    let listed: Vec<StepId> = listed.filter_map(|name| root.step_named(name)).collect();
    let mut needed = root.reachable(&listed, Step::dependencies);
    needed.retain(|&id| root.steps[id].fits(stage.event));
    if needed.is_empty() || needed.len() == fitting.len() {
        return fitting;
    }
    if context.case.rules.starts_only_listed_steps {
        return needed;
    }
    context.recorder.differs(Difference::Selection);
    fitting
}

/// The workflow's inputs, or `None` if they are refused and so nothing may run.
pub(super) fn inputs(context: &StageContext<'_>, stage: &Stage) -> Option<Value> {
    let root = context.case.root;
    let from_context = context.execution_context.get("workflowInputs");
    let written = stage.inputs.defined().or(from_context.defined());
    let given = written.cloned().unwrap_or_else(Value::empty_map);
    if context.case.rules.takes_inputs_as_given {
        return Some(given);
    }
    let inputs = with_defaults(root, &given);
    let checked = check_inputs(context, root, &inputs);
    let recorder = &context.recorder;
    if inputs != given || checked.is_err() {
        recorder.differs(Difference::Inputs);
    }
    let Err(error) = checked else {
        return Some(inputs);
    };
    let message = Message::new(&error.text).at(stage.at);
    if written.is_none() {
        let warning = message.help("add `workflow_input` to the case");
        recorder.warn(Lint::InvalidInputs, stage.at, warning);
        return Some(inputs);
    }
    let rule = format!("{}/error", root.id.as_deref().unwrap_or("workflow"));
    let issue = Issue::new(&rule, &error.text);
    let mut problem = Problem::new(ProblemKind::UnhandledFailure, None, message);
    problem.shows_as(&issue);
    recorder.problem(problem);
    recorder.issue(issue);
    None
}

/// Notes where Visor's loader would have made another config or another event of this stage.
pub(super) fn note_differences(context: &StageContext<'_>, stage: &Stage) {
    let root = context.case.root;
    if root.differs_from_visor {
        context.recorder.differs(Difference::Extends);
    }
    if let Some(other) = stage.other_event
        && event_matters(root, stage.event, other)
        && could_pass_on(root, stage, other)
    {
        context.recorder.differs(Difference::Event);
    }
}

fn event_matters(workflow: &Workflow, event: Event, other: Event) -> bool {
    workflow.steps.iter().any(|step| {
        let reads_event = step
            .condition
            .as_ref()
            .is_some_and(|code| code.mentions("event"));
        reads_event || step.fits(event) != step.fits(other)
    })
}

/// Whether `event` would start any of the steps that must run.
fn could_pass_on(workflow: &Workflow, stage: &Stage, event: Event) -> bool {
    let names = stage.expect.required_steps();
    let required: Vec<_> = names.filter_map(|name| workflow.step_named(name)).collect();
    required.is_empty() || required.iter().any(|&id| workflow.steps[id].fits(event))
}
