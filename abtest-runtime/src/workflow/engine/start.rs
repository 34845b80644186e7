//! Chooses the steps that an event starts, and the inputs that they get.

use abtest_suite::Lint;
use abtest_suite::Value;
use abtest_suite::workflow::{CallTarget, Step, StepId, Workflow};

use super::{Issue, Run};
use crate::outcome::Message;
use crate::workflow::error::Thrown;
use crate::workflow::lang::json_schema;
use crate::workflow::record::Difference;

/// Fills in the defaults, and gives the inputs with all that is wrong with them.
pub(in crate::workflow) fn check_inputs(
    workflow: &Workflow,
    given: &Value,
) -> (Value, Result<(), Thrown>) {
    let mut inputs = Value::empty_map();
    for input in workflow
        .inputs
        .iter()
        .filter(|input| !input.default.is_undefined())
    {
        inputs.set(&input.name, &input.default);
    }
    given
        .entries()
        .filter(|(_, value)| !value.is_undefined())
        .for_each(|(name, value)| inputs.set(name, value));
    let mut problems = Vec::new();
    for input in &workflow.inputs {
        let name = &input.name;
        match inputs.get(name).defined() {
            Some(value) => problems.extend(
                json_schema::validate(&input.schema, value)
                    .iter()
                    .map(|e| format!("`{name}` {e}")),
            ),
            None => problems.extend(
                input
                    .required
                    .then(|| format!("the required input `{name}` is missing")),
            ),
        }
    }
    let error = || Thrown::new(format!("Invalid workflow inputs: {}", problems.join("; ")));
    (
        inputs,
        if problems.is_empty() {
            Ok(())
        } else {
            Err(error())
        },
    )
}

impl Run<'_> {
    /// Runs the workflow to its end.
    pub fn start(&mut self) {
        if self.depth == 0 && !self.begin_stage() {
            return;
        }
        let members = self.first_wave();
        self.run_waves(members);
    }

    /// False if the stage's inputs are refused.
    fn begin_stage(&mut self) -> bool {
        let (scene, stage) = (self.scene, self.scene.stage);
        // Under Visor's event, a step that is expected to run would have to start too.
        let mut expected = stage
            .expect
            .calls
            .iter()
            .filter(|call| call.at_least > 0)
            .filter_map(|call| match &call.target {
                CallTarget::Step(name) => Some(self.step(self.workflow.step_named(name)?)),
                CallTarget::Provider { .. } => None,
            })
            .peekable();
        let could_pass = |event| expected.peek().is_none() || expected.any(|step| step.fits(event));
        let decides = |event: &_| {
            self.workflow.steps.iter().any(|step| {
                step.fits(*event) != step.fits(stage.event)
                    || step
                        .condition
                        .as_ref()
                        .is_some_and(|own| own.mentions("event"))
            })
        };
        if stage.other_event.filter(decides).is_some_and(could_pass) {
            scene.differs(Difference::Event);
        }
        if self.workflow.differs_from_visor {
            scene.differs(Difference::Extends);
        }
        for (name, output) in stage.mocks.iter().flat_map(|mock| &mock.tool_calls) {
            let mut record = scene.record.borrow_mut();
            let step = record.step(&name.as_str().into());
            step.runs += 1;
            step.outputs.push(output.clone());
        }
        let given = stage
            .inputs
            .defined()
            .or(scene.kept.get("workflowInputs").defined());
        self.inputs = given.cloned().unwrap_or_else(Value::empty_map);
        if scene.world.is_visor() {
            return true;
        }
        let (inputs, checked) = check_inputs(self.workflow, &self.inputs);
        if inputs != self.inputs || checked.is_err() {
            scene.differs(Difference::Inputs);
        }
        self.inputs = inputs;
        let Err(error) = checked else { return true };
        if given.is_none() {
            scene.warn(
                Lint::InvalidInputs,
                stage.at,
                Message::new(error.text).help("add `workflow_input` to the case"),
            );
            return true;
        }
        let mut record = scene.record.borrow_mut();
        let rule = format!(
            "{}/error",
            self.workflow.id.as_deref().unwrap_or("workflow")
        );
        record.issues.push(Issue::new(&rule, &error.text));
        record.failures.push(Message::new(error.text).at(stage.at));
        false
    }

    fn first_wave(&self) -> Vec<StepId> {
        let scene = self.scene;
        let fitting: Vec<StepId> = (0..self.states.len())
            .filter(|&id| self.step(id).fits(scene.stage.event))
            .collect();
        let named = scene
            .stage
            .expect
            .listed_steps()
            .filter(|_| self.depth == 0);
        let wanted = self.closure(
            named
                .filter_map(|name| self.workflow.step_named(name))
                .collect(),
            Step::dependencies,
        );
        let narrowed: Vec<StepId> = fitting.iter().copied().filter(|&id| wanted[id]).collect();
        let mut members = match narrowed.len() {
            0 => fitting,
            _ if scene.world.is_visor() => narrowed,
            count => {
                if count < fitting.len() {
                    scene.differs(Difference::Selection);
                }
                fitting
            }
        };
        members.retain(|&id| {
            let refusal = self.refusal_by_tags(self.step(id));
            refusal
                .iter()
                .for_each(|why| self.note_skip(id, (*why).to_owned()));
            refusal.is_none()
        });
        members
    }

    fn refusal_by_tags(&self, step: &Step) -> Option<&'static str> {
        let stage = self.scene.stage;
        let has_any = |tags: &[String]| step.tags.iter().any(|tag| tags.contains(tag));
        if step.tags.is_empty() {
            None
        } else if has_any(&stage.exclude_tags) {
            Some("`exclude_tags` names one of its tags")
        } else if !stage.tags.is_empty() {
            (!has_any(&stage.tags)).then_some("`tags` names none of its tags")
        } else if !stage.exclude_tags.is_empty() || (self.scene.world.is_visor() && self.depth == 0)
        {
            None
        } else {
            self.scene.differs(Difference::Tags);
            Some("it has tags, and the case sets no `tags`")
        }
    }
}
