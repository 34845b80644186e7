//! Turns `on_success`, `on_fail` and `on_finish` into requests, as far as the loop budget allows.

use abtest_suite::workflow::{Difference, Fanout, Step, StepId};
use abtest_suite::{Value, object};

use super::request::{Request, Way, computed_runs, jump, listed_runs};
use super::run::Run;
use crate::workflow::record::{Issue, ProblemKind};
use crate::workflow::scope::{Item, ItemStatus, Items, Site};
use crate::workflow::steps::StepResult;

impl Run<'_> {
    /// Takes `on_success` or `on_fail`. `items` are those that the result carries.
    pub(super) fn route(&mut self, id: StepId, result: &StepResult, items: Option<&Items>) {
        let step = self.step(id);
        let has_failed = result.takes_on_fail();
        let (block_name, block) = if has_failed {
            ("on_fail", &step.on_fail)
        } else {
            ("on_success", &step.on_success)
        };
        let Some(block) = block else { return };
        let extra = route_variables(step, result.value(), items);
        let scope = self.state.scope(id, Site::Route).with(&extra);
        let mut requests = listed_runs(&scope, block);
        requests.extend(computed_runs(&scope, block));
        for request in &mut requests {
            let target = self.step(request.target);
            request.handles = has_failed.then_some(id);
            request.items = items.and_then(|items| handed_over(items, target, has_failed));
        }
        if has_failed
            && is_worth_retrying(step, result)
            && self.progress[id].retries < block.retries
        {
            requests.push(Request::new(id, Way::Retry));
        }
        requests.extend(jump(&scope, block));
        self.queue(id, block_name, requests);
    }

    /// Takes the `on_finish` of a `forEach` step.
    pub(super) fn finish_items(&mut self, id: StepId, is_after_map: bool) {
        let step = self.step(id);
        let Some(block) = &step.on_finish else { return };
        let journal = &self.state.journal;
        let extra = route_variables(step, journal.output(id).clone(), journal.items(id));
        let scope = self.state.scope(id, Site::Route).with(&extra);
        let mut requests = listed_runs(&scope, block);
        if is_after_map && block.run_js.is_some() {
            self.stage().recorder.differs(Difference::FinishScript);
        }
        if !(is_after_map && self.stage().case.rules.skips_finish_script_after_map) {
            requests.extend(computed_runs(&scope, block));
        }
        requests.extend(jump(&scope, block));
        let queued_before = self.requests.len();
        self.queue(id, "on_finish", requests);
        for request in &self.requests[queued_before..] {
            self.has_second_chance |= request.way == Way::Run;
            self.has_second_chance |= request.way == Way::Goto && is_after_map;
        }
    }

    /// A request that finds the budget spent is dropped, with the rest of its block.
    fn queue(&mut self, from: StepId, block_name: &str, requests: Vec<Request>) {
        let path = self.state.path_of(from);
        let recorder = &self.stage().recorder;
        for request in requests {
            let route = format!("{block_name}.{}", request.way.key());
            if self.loops_taken >= self.max_loops && request.way != Way::Retry {
                return self.report_spent_budget(from, &route, request.target);
            }
            if self.has_had_max_runs(request.target) {
                continue;
            }
            self.loops_taken += 1;
            if request.way == Way::Retry {
                self.progress[from].retries += 1;
            }
            let target = &self.step(request.target).name;
            recorder.log(format_args!("{path}: {route} to {target}"));
            recorder
                .edit()
                .step_mut(&path)
                .routes
                .insert((request.target, route));
            self.requests.push(request);
        }
    }

    fn report_spent_budget(&self, from: StepId, route: &str, target: StepId) {
        let text = format!(
            "Routing loop budget exceeded: `{route}` of `{}` to `{}` is dropped",
            self.state.path_of(from),
            self.step(target).name
        );
        let rule = format!("{}/routing/loop_budget_exceeded", self.step(from).name);
        let issue = Issue::harmless(&rule, &text);
        self.stage().recorder.log(format_args!("{text}"));
        // A budget of 0 is how a config, and every conversation, turns routing off.
        if self.max_loops > 0 {
            let text = format!(
                "`{route}` of `{}` is dropped, as the run has spent its `max_loops` of {}",
                self.state.path_of(from),
                self.max_loops
            );
            self.report(from, ProblemKind::SpentBudget, text, &issue);
        }
        self.stage().recorder.issue(issue);
    }
}

/// Trying again does not mend a wrong answer from a critical step.
fn is_worth_retrying(step: &Step, result: &StepResult) -> bool {
    let is_mishap = |issue: &Issue| issue.is_fatal && !issue.rule().ends_with("_fail_if");
    !step.criticality.is_critical() || result.issues.iter().any(is_mishap)
}

fn route_variables(
    step: &Step,
    output: Value,
    items: Option<&Items>,
) -> [(&'static str, Value); 2] {
    let values = items.map_or_else(Value::empty_list, Items::values);
    let for_each = object! {
        "is_parent" => step.for_each,
        "last_wave_size" => values.items().len(),
        "last_items" => values,
    };
    [("output", output), ("forEach", for_each)]
}

/// The items that a `run` target is to map over: after a failure those that failed, and else all.
fn handed_over(items: &Items, target: &Step, has_failed: bool) -> Option<Items> {
    if target.fanout == Some(Fanout::Reduce) {
        return None;
    }
    if !(has_failed && items.has(ItemStatus::Failed)) {
        return (target.fanout == Some(Fanout::Map)).then(|| items.clone());
    }
    let ready_if_failed = |item: &Item| Item {
        value: item.value.clone(),
        status: match item.status {
            ItemStatus::Failed => ItemStatus::Ready,
            ItemStatus::Ready | ItemStatus::Skipped => ItemStatus::Skipped,
        },
    };
    Some(Items {
        origin: items.origin,
        list: items.list.iter().map(ready_if_failed).collect(),
    })
}
