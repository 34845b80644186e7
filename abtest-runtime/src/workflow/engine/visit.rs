//! Takes one step through its gates, its work and its commit.

use abtest_suite::Value;
use abtest_suite::workflow::StepId;

use super::run::{Run, Skip};
use crate::workflow::context::StepError;
use crate::workflow::record::{Issue, Output};
use crate::workflow::scope::{Cursor, Entry, Items, Site};
use crate::workflow::steps::{self, StepResult};

impl Run<'_> {
    /// The visit of a step whose `if` has let it in.
    pub(super) fn visit(&mut self, id: StepId) {
        if let Some(reason) = self.refusal_by_dependencies(id) {
            return self.skip(id, Skip::Dependency, reason);
        }
        if self.has_had_max_runs(id) {
            return;
        }
        if let Some(items) = self.items_to_map(id) {
            return self.map(id, &items);
        }
        if let Err(error) = self.initialise_unmapped(id) {
            self.begin_pass(id);
            return self.throw(id, error);
        }
        if let Some(reason) = self.refusal_by_assume(id, None) {
            return self.skip(id, Skip::Assume, reason);
        }
        self.begin_pass(id);
        match self.attempt(id, None) {
            Ok(result) => self.conclude(id, &result),
            Err(error) => self.throw(id, error),
        }
    }

    pub(super) fn skip(&mut self, id: StepId, skip: Skip, reason: String) {
        self.record_skip(id, reason);
        self.progress[id].skip = Some(skip);
        self.state.journal.commit_skip(id);
        self.stage().case.stamps.count_commit();
    }

    /// One run: the work, then the contracts and failure conditions.
    pub(super) fn attempt(
        &self,
        id: StepId,
        cursor: Option<Cursor>,
    ) -> Result<StepResult, StepError> {
        let step = self.step(id);
        let scope = self.state.scope(id, Site::Bare).for_item(cursor);
        let mut result = steps::run(scope, self)?;
        if step.for_each && result.output.is_undefined() && !result.has_failed() {
            let text = "a forEach step must give a list, but gave nothing";
            result
                .issues
                .push(Issue::new("forEach/execution_error", text));
        }
        for issue in &mut result.issues {
            issue.attribute_to(step, self.stage().case.now_ms());
        }
        self.check_contracts(&scope, &mut result);
        Ok(result)
    }

    /// Notes how a visit ended, for the gates of the step's dependents.
    pub(super) fn settle(&mut self, id: StepId, has_failed: bool) {
        let progress = &mut self.progress[id];
        if has_failed {
            progress.last_failed_wave = Some(self.wave);
        } else {
            progress.has_succeeded = true;
        }
    }

    /// The result that stands for a throw. It is counted, but never committed or routed.
    pub(super) fn thrown_result(&mut self, id: StepId, error: StepError) -> StepResult {
        let name = &self.step(id).name;
        if self.first_throw.is_none() {
            self.first_throw = Some(error.clone().within(&format!("step `{name}`")));
        }
        StepResult::of_issue(error.into_issue(&format!("{name}/error")))
    }

    pub(super) fn throw(&mut self, id: StepId, error: StepError) {
        let result = self.thrown_result(id, error);
        self.count_run(id, None, &result);
        self.settle(id, true);
    }

    /// `value` is `result`'s, or a part of it.
    pub(super) fn output_of(&self, result: &StepResult, value: Value) -> Output {
        if result.is_verbatim {
            return Output::unstamped(value);
        }
        Output {
            data: self.stage().case.stamps.remove_copies(&value),
            stamped: value,
        }
    }

    pub(super) fn commit_item(&mut self, id: StepId, output: Output) {
        let value = output.stamped.clone();
        self.state
            .journal
            .commit(id, Entry::Item, value, Value::Undefined);
        self.record_commit(id, output);
    }

    /// Only a result's own `output` gets a stamp, after its conditions and routes have seen it.
    fn commit_result(&mut self, id: StepId, result: &StepResult) {
        let case = self.stage().case;
        let mut committed = self.output_of(result, result.value());
        let output = case.stamps.stamp(&result.output, case.now_ms());
        if !output.is_undefined() {
            committed.stamped = output.clone();
        }
        let value = committed.stamped.clone();
        self.state.journal.commit(id, Entry::Result, value, output);
        self.record_commit(id, committed);
    }

    fn conclude(&mut self, id: StepId, result: &StepResult) {
        let step = self.step(id);
        self.count_run(id, None, result);
        self.settle(id, result.has_failed());
        if step.for_each && !result.output.is_undefined() {
            return self.conclude_list(id, result);
        }
        // As in Visor, a `forEach` step that gave nothing takes no route.
        if !step.for_each || result.must_take_on_fail {
            self.route(id, result, None);
        }
        self.commit_result(id, result);
    }

    /// A `forEach` step commits its whole list, and then each item.
    fn conclude_list(&mut self, id: StepId, result: &StepResult) {
        let items = Items::of(id, &result.output);
        self.route(id, result, Some(&items));
        self.commit_result(id, result);
        for item in items.list.iter() {
            self.commit_item(id, self.output_of(result, item.value.clone()));
        }
        self.state.journal.set_items(id, items);
        let maps_over_it = |&dependent: &StepId| {
            let dependent = self.step(dependent);
            dependent.maps() && dependent.plain_dependencies().any(|listed| listed == id)
        };
        if !self.step(id).dependents.iter().any(maps_over_it) {
            self.finish_items(id, false);
        }
    }
}
