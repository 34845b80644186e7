//! Runs a step's `on_init`, whose work is neither counted nor journalled.

use abtest_suite::Value;
use abtest_suite::workflow::{Init, InitTarget, StepId};

use super::Run;
use crate::workflow::error::Thrown;
use crate::workflow::record::Difference;
use crate::workflow::steps;
use crate::workflow::variables::Site;
use crate::workflow::view::View;

const MOST_ENTRIES: usize = 50;

impl Run<'_> {
    pub(super) fn initialise(&mut self, id: StepId, is_mapped: bool) -> Result<(), Thrown> {
        let Some(init) = self
            .step(id)
            .on_init
            .as_ref()
            .filter(|_| is_mapped || !self.scene.world.is_visor())
        else {
            return Ok(());
        };
        if !is_mapped {
            self.scene.differs(Difference::OnInit);
        }
        let failed = |error: Thrown| Thrown {
            text: format!("on_init: {error}"),
            at: error.at.or(Some(init.at)),
        };
        let computed = self.computed_entries(id, init).map_err(failed)?;
        if init.run.len().max(computed.len()) > MOST_ENTRIES {
            return Err(failed(Thrown::new(format!(
                "past the limit of {MOST_ENTRIES} entries"
            ))));
        }
        for entry in &computed {
            let keyed = InitTarget::KEYS
                .iter()
                .find_map(|(key, target)| Some((*target, entry.get(key).as_str()?)));
            let named = keyed.or(entry.as_str().map(|name| (InitTarget::Step, name)));
            let (target, name) = named.ok_or_else(|| {
                failed(Thrown::new(format!(
                    "{entry} names no tool, step or workflow"
                )))
            })?;
            self.prepare(
                id,
                target,
                name,
                entry.get("with"),
                entry.get("as").as_str(),
            )
            .map_err(failed)?;
        }
        for entry in init.run.iter().filter(|_| init.run_js.is_none()) {
            let with = self
                .view(id, Site::Call)
                .resolve(&entry.with)
                .map_err(failed)?;
            self.prepare(id, entry.target, &entry.name, &with, entry.alias.as_deref())
                .map_err(failed)?;
        }
        Ok(())
    }

    fn computed_entries(&self, id: StepId, init: &Init) -> Result<Vec<Value>, Thrown> {
        let entries = init
            .run_js
            .as_ref()
            .map(|script| self.view(id, Site::Script).eval(script))
            .transpose()?;
        Ok(entries.unwrap_or_default().items().to_vec())
    }

    fn prepare(
        &mut self,
        id: StepId,
        target: InitTarget,
        name: &str,
        with: &Value,
        alias: Option<&str>,
    ) -> Result<(), Thrown> {
        let args = with.defined().cloned().unwrap_or_else(Value::empty_map);
        let view = self.view(id, Site::Call);
        let missing = |what| Thrown::new(format!("there is no {what} `{name}`"));
        let result = match target {
            InitTarget::Tool => super::StepResult::of(steps::call_tool(&view, name, &args)?),
            InitTarget::Step => {
                let step = self.step(
                    self.workflow
                        .step_named(name)
                        .ok_or_else(|| missing("step"))?,
                );
                let extra = [("args", args)];
                steps::run(View { step, ..view }.with(&extra), false)?
            }
            InitTarget::Workflow => {
                let workflows = &self.scene.world.suite.workflows;
                let workflow = workflows
                    .iter()
                    .find(|w| w.id.as_deref() == Some(name))
                    .ok_or_else(|| missing("workflow"))?;
                // Its steps are not the caller's, so what they would record is put aside.
                let counted = std::mem::take(&mut self.scene.record.borrow_mut().steps);
                let (inputs, checked) = super::check_inputs(workflow, &args);
                let result = checked.and_then(|()| steps::call_workflow(&view, workflow, inputs));
                self.scene.record.borrow_mut().steps = counted;
                result?
            }
        };
        if let Some(issue) = result.fatal_issue() {
            return Err(Thrown::new(format!("`{name}` failed: {}", issue.message())));
        }
        self.journal
            .prepared
            .insert(alias.unwrap_or(name).into(), result.value());
        Ok(())
    }
}
