//! Runs a step's `on_init`, whose work is neither counted nor journalled.

use abtest_suite::workflow::{Difference, Init, InitTarget, StepId};
use abtest_suite::{Span, Value};

use super::run::Run;
use crate::workflow::context::{StepError, check_inputs, with_defaults};
use crate::workflow::scope::Site;
use crate::workflow::steps::{self, StepResult, WorkflowRunner};

const MOST_ENTRIES: usize = 50;

/// One entry of `on_init`, with its arguments worked out.
struct InitCall<'e> {
    target: InitTarget,
    name: &'e str,
    args: Value,
    /// The key of its result in `outputs`, if that is not `name`.
    alias: Option<&'e str>,
    at: Span,
}

impl Run<'_> {
    pub(super) fn initialise_unmapped(&mut self, id: StepId) -> Result<(), StepError> {
        if self.step(id).on_init.is_none() || self.stage().case.rules.inits_only_mapped_steps {
            return Ok(());
        }
        self.stage().recorder.differs(Difference::OnInit);
        self.initialise(id)
    }

    pub(super) fn initialise(&mut self, id: StepId) -> Result<(), StepError> {
        let Some(init) = &self.step(id).on_init else {
            return Ok(());
        };
        self.run_entries(id, init).map_err(|error| {
            let at = error.at.unwrap_or(init.at);
            error.within("on_init").at(at)
        })
    }

    /// `run_js` takes the place of `run`.
    fn run_entries(&mut self, id: StepId, init: &Init) -> Result<(), StepError> {
        if let Some(script) = &init.run_js {
            let entries = steps::eval_script(&self.state.scope(id, Site::Script), script)?;
            check_count(entries.items().len())?;
            for entry in entries.items() {
                self.run_entry(id, computed_call(entry, script.at)?)?;
            }
            return Ok(());
        }
        check_count(init.run.len())?;
        for entry in &init.run {
            let call = InitCall {
                target: entry.target,
                name: &entry.name,
                args: self.state.scope(id, Site::Call).resolve(&entry.with)?,
                alias: entry.alias.as_deref(),
                at: init.at,
            };
            self.run_entry(id, call)?;
        }
        Ok(())
    }

    fn run_entry(&mut self, id: StepId, mut call: InitCall<'_>) -> Result<(), StepError> {
        if call.args.is_undefined() {
            call.args = Value::empty_map();
        }
        let result = self.call(id, &call)?;
        if let Some(issue) = result.fatal_issue() {
            return Err(StepError::from(issue).within(&format!("`{}` failed", call.name)));
        }
        let key = call.alias.unwrap_or(call.name);
        self.state
            .journal
            .init_results
            .insert(key.into(), result.value());
        Ok(())
    }

    fn call(&self, id: StepId, call: &InitCall<'_>) -> Result<StepResult, StepError> {
        let scope = self.state.scope(id, Site::Call);
        let stage = self.stage();
        let name = call.name;
        let missing = |what| scope.broken(&format!("there is no {what} `{name}`"), call.at, None);
        match call.target {
            InitTarget::Tool => Ok(StepResult::of(steps::call_tool(&scope, name, &call.args)?)),
            InitTarget::Step => {
                let target = self.state.workflow.step_named(name);
                let target = target.ok_or_else(|| missing("step"))?;
                let extra = [("args", call.args.clone())];
                steps::run(self.state.scope(target, Site::Call).with(&extra), self)
            }
            InitTarget::Workflow => {
                let mut workflows = stage.case.suite.workflows.iter();
                let workflow = workflows.find(|workflow| workflow.id.as_deref() == Some(name));
                let workflow = workflow.ok_or_else(|| missing("workflow"))?;
                let inputs = with_defaults(workflow, &call.args);
                check_inputs(stage, workflow, &inputs)?;
                let run = || self.run_workflow(&scope, workflow, inputs);
                stage.recorder.without_counting(run)
            }
        }
    }
}

fn check_count(entries: usize) -> Result<(), StepError> {
    if entries > MOST_ENTRIES {
        return Err(StepError::new(format!(
            "past the limit of {MOST_ENTRIES} entries"
        )));
    }
    Ok(())
}

/// An entry that `run_js` gave: a step's name, or `{tool | step | workflow, with, as}`.
fn computed_call(entry: &Value, at: Span) -> Result<InitCall<'_>, StepError> {
    let mut keys = InitTarget::KEYS.into_iter();
    let keyed = keys.find_map(|(key, target)| Some((target, entry.get(key).as_str()?)));
    let bare = entry.as_str().map(|name| (InitTarget::Step, name));
    let Some((target, name)) = keyed.or(bare) else {
        return Err(StepError::new(format!(
            "{entry} names no tool, step or workflow"
        )));
    };
    Ok(InitCall {
        target,
        name,
        args: entry.get("with").clone(),
        alias: entry.get("as").as_str(),
        at,
    })
}
