//! `type: workflow`, which runs another workflow as one step.

use abtest_suite::workflow::{Nested, Workflow};
use abtest_suite::{Lint, Value, suggest};

use super::load_config::ConfigLoader;
use super::result::StepResult;
use super::work::{Work, Worked};
use crate::outcome::Message;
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
        warn_of_misspelt_args(scope, callee, &args);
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
                match path.find(&result.output) {
                    Ok(value) => renamed.set(name, value),
                    Err(missing) if missing.found.is_empty() => {
                        warn_of_unknown_output(scope, callee, &missing.key)
                    }
                    Err(_) => {}
                }
            }
            result.output = renamed;
        }
        Ok(result)
    }
}

/// A workflow may read inputs that it does not declare, so only a near miss is a slip.
fn warn_of_misspelt_args(scope: &StepScope<'_>, callee: &Workflow, args: &Value) {
    let declared = || callee.inputs.iter().map(|input| input.name.as_str());
    for (name, _) in args.entries() {
        let unset = declared().filter(|input| args.get(input).is_undefined());
        if !declared().any(|input| input == &**name)
            && let Some(near) = suggest::closest(name, unset)
        {
            let text = format!(
                "the workflow that `{}` calls has no input `{name}`",
                scope.path()
            );
            let message = Message::new(text).help(format!("did you mean `{near}`?"));
            scope.warn(Lint::UnknownName, scope.step.at, message);
        }
    }
}

fn warn_of_unknown_output(scope: &StepScope<'_>, callee: &Workflow, name: &str) {
    let declared = || callee.outputs.iter().map(|output| output.name.as_str());
    if !declared().any(|output| output == name) {
        let text = format!(
            "`output_mapping` of `{}` names `{name}`, which is no output",
            scope.path()
        );
        let message = Message::new(text).help(suggest::help(name, declared()));
        scope.warn(Lint::UnknownName, scope.step.at, message);
    }
}
