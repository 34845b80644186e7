//! Takes one step through its gates, its work and its commit.

use abtest_suite::Value;
use abtest_suite::workflow::{Difference, StepId};

use super::request::RoutedItem;
use super::routing::Ending;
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
        let routed: Vec<RoutedItem> = self.progress[id].routed_items.drain(..).collect();
        match self.items_to_map(id) {
            Some(items) => self.visit_mapped(id, &items, &routed),
            None => self.visit_unmapped(id, &routed),
        }
    }

    /// Runs the step once, or once for each item that a route has handed it.
    pub(super) fn visit_unmapped(&mut self, id: StepId, routed: &[RoutedItem]) {
        if let Err(error) = self.initialise_unmapped(id) {
            self.begin_pass(id);
            return self.throw(id, error);
        }
        self.note_item_count(id, routed.len());
        let mut runs: Vec<Option<RoutedItem>> = routed.iter().copied().map(Some).collect();
        if runs.is_empty() {
            runs.push(None);
        }
        let mut has_begun = false;
        let mut last_refusal = None;
        for item in runs {
            let cursor = item.map(|item| item.cursor);
            last_refusal = self.refusal_by_assume(id, cursor);
            if last_refusal.is_some() || self.stage().is_aborted() {
                continue;
            }
            if !has_begun {
                self.begin_pass(id);
                has_begun = true;
            }
            match self.attempt(id, cursor) {
                Ok(result) => self.conclude(id, &result, item),
                Err(error) => self.throw(id, error),
            }
        }
        if !has_begun && let Some(reason) = last_refusal {
            self.skip(id, Skip::Assume, reason);
        }
    }

    pub(super) fn note_item_count(&mut self, id: StepId, items: usize) {
        let most_items = &mut self.progress[id].most_items;
        *most_items = items.max(*most_items);
    }

    pub(super) fn skip(&mut self, id: StepId, skip: Skip, reason: String) {
        self.record_skip(id, reason);
        let case = self.stage().case;
        let progress = &mut self.progress[id];
        progress.skip = Some(skip);
        progress.last_run_failed = false;
        if case.rules.lets_skips_linger {
            progress.has_run = false;
            progress.has_succeeded = false;
            progress.last_failed_wave = None;
        }
        self.state.journal.commit_skip(id);
        case.stamps.count_commit();
    }

    /// One run: the work, then the contracts and failure conditions.
    pub(super) fn attempt(
        &self,
        id: StepId,
        cursor: Option<Cursor>,
    ) -> Result<StepResult, StepError> {
        let step = self.step(id);
        let scope = self.state.scope(id, Site::Bare).for_item(cursor);
        self.stage().recorder.edit().note_start(&scope.path());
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
        progress.last_run_failed = has_failed;
        if has_failed {
            progress.last_failed_wave = Some(self.wave);
        } else {
            progress.has_succeeded = true;
        }
    }

    /// A step that has run is no longer skipped, though Visor misses that if it has items.
    pub(super) fn end_skip(&mut self, id: StepId, has_items: bool) {
        let stage = self.stage();
        if has_items && stage.case.rules.lets_skips_linger {
            return;
        }
        let was_skipped = self.progress[id].skip.take().is_some();
        if was_skipped && has_items && !self.step(id).dependents.is_empty() {
            stage.recorder.differs(Difference::LingeringSkips);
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
        self.end_skip(id, false);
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

    fn conclude(&mut self, id: StepId, result: &StepResult, routed_item: Option<RoutedItem>) {
        let step = self.step(id);
        let has_list = step.for_each && !result.output.is_undefined();
        let items = has_list.then(|| Items::of(id, &result.output));
        self.count_run(id, routed_item.map(|item| item.cursor), result);
        self.settle(id, result.has_failed());
        self.end_skip(id, has_list);
        // As in Visor, a `forEach` step that gave nothing takes no route.
        if has_list || !step.for_each || result.must_take_on_fail {
            let items = items.as_ref();
            self.route(&Ending {
                id,
                result,
                items,
                routed_item,
            });
        }
        self.commit_result(id, result);
        if let Some(items) = items {
            self.commit_list(id, result, items);
        }
    }

    /// After its whole list, a `forEach` step commits each item.
    fn commit_list(&mut self, id: StepId, result: &StepResult, items: Items) {
        for item in items.list.iter() {
            self.commit_item(id, self.output_of(result, item.value.clone()));
        }
        self.state.journal.set_items(id, items);
        let dependents = &self.step(id).plain_dependents;
        if !dependents
            .iter()
            .any(|&dependent| self.step(dependent).maps())
        {
            self.finish_items(id, false);
        }
    }
}
