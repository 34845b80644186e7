//! Turns `on_success`, `on_fail` and `on_finish` into requests, as far as the loop budget allows.

use abtest_suite::workflow::{Difference, Fanout, Step, StepId};
use abtest_suite::{Value, object};

use super::request::{Request, RoutedItem, Way, computed_runs, jump, listed_runs};
use super::run::Run;
use crate::outcome::Touch;
use crate::workflow::record::{Issue, ProblemKind};
use crate::workflow::scope::{Cursor, ItemStatus, Items, Site};
use crate::workflow::steps::StepResult;

/// The end of a run or of a pass over items, which the step's routes answer.
pub(super) struct Ending<'r> {
    pub id: StepId,
    pub result: &'r StepResult,
    /// The items that the result carries.
    pub items: Option<&'r Items>,
    /// The item that a route had the step run for.
    pub routed_item: Option<RoutedItem>,
}

impl Ending<'_> {
    fn items_that(&self, is_wanted: impl Fn(ItemStatus) -> bool) -> Vec<RoutedItem> {
        let Some(Items { origin, list }) = self.items else {
            return Vec::new();
        };
        let mut wanted = Vec::new();
        for (index, item) in list.iter().enumerate() {
            if is_wanted(item.status) {
                let cursor = Cursor {
                    origin: *origin,
                    index,
                };
                wanted.push(RoutedItem {
                    source: self.id,
                    cursor,
                });
            }
        }
        wanted
    }
}

impl Run<'_> {
    /// Takes `on_success` or `on_fail`.
    pub(super) fn route(&mut self, ending: &Ending<'_>) {
        let step = self.step(ending.id);
        let has_failed = ending.result.takes_on_fail();
        let (block_name, block) = if has_failed {
            ("on_fail", &step.on_fail)
        } else {
            ("on_success", &step.on_success)
        };
        let Some(block) = block else { return };
        self.stage().recorder.touch(Touch::Routed(block.at));
        let extra = route_variables(step, ending.result.value(), ending.items);
        let cursor = ending.routed_item.map(|item| item.cursor);
        let scope = self
            .state
            .scope(ending.id, Site::Route)
            .for_item(cursor)
            .with(&extra);
        let mut requests = listed_runs(&scope, block);
        requests.extend(computed_runs(&scope, block));
        for request in &mut requests {
            request.handles = has_failed.then_some(ending.id);
            request.items = self.items_for_target(ending, self.step(request.target));
        }
        if has_failed && is_worth_retrying(step, ending.result) {
            requests.extend(self.retry(ending, block.retries.value));
        }
        if let Some(mut jump) = jump(&scope, block) {
            jump.items = self.passed_on(ending);
            requests.push(jump);
        }
        self.queue(ending.id, block_name, requests);
    }

    /// A `run` target runs for each item that failed, or with `fanout: map` for each item.
    fn items_for_target(&self, ending: &Ending<'_>, target: &Step) -> Vec<RoutedItem> {
        let failed = ending.items_that(|status| status == ItemStatus::Failed);
        let wants_all = failed.is_empty() || self.stage().case.rules.repeats_routes_per_item;
        let items = match target.fanout {
            Some(Fanout::Reduce) => Vec::new(),
            Some(Fanout::Map) if wants_all => {
                ending.items_that(|status| status != ItemStatus::Skipped)
            }
            Some(Fanout::Map) | None => failed,
        };
        if items.is_empty() {
            return self.passed_on(ending);
        }
        items
    }

    /// In Visor, a step that ran for an item hands that item on along each route that it takes.
    fn passed_on(&self, ending: &Ending<'_>) -> Vec<RoutedItem> {
        let Some(item) = ending.routed_item else {
            return Vec::new();
        };
        if self.stage().case.rules.repeats_routes_per_item {
            return vec![item];
        }
        self.stage().recorder.differs(Difference::RoutesPerItem);
        Vec::new()
    }

    /// A retry is counted for the item that the step ran for, and in Visor for each that failed.
    fn retry(&self, ending: &Ending<'_>, most: u64) -> Option<Request> {
        let retries = &self.progress[ending.id].retries;
        let has_one_left = |item| retries.get(&item).copied().unwrap_or(0) < most;
        let mut request = Request::new(ending.id, Way::Retry);
        let mut failed = ending.items_that(|status| status == ItemStatus::Failed);
        if self.stage().case.rules.repeats_routes_per_item && !failed.is_empty() {
            failed.retain(|&item| has_one_left(Some(item)));
            request.items = failed;
            return (!request.items.is_empty()).then_some(request);
        }
        if failed.len() > 1 && most > 0 {
            self.stage().recorder.differs(Difference::RoutesPerItem);
        }
        request.items.extend(ending.routed_item);
        has_one_left(ending.routed_item).then_some(request)
    }

    /// Takes the `on_finish` of a `forEach` step.
    pub(super) fn finish_items(&mut self, id: StepId, is_after_map: bool) {
        let step = self.step(id);
        let Some(block) = &step.on_finish else { return };
        self.stage().recorder.touch(Touch::Routed(block.at));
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
            self.loops_taken += request.items.len().max(1) as u64;
            if request.way == Way::Retry {
                self.count_retry(&request);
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

    fn count_retry(&mut self, request: &Request) {
        let retries = &mut self.progress[request.target].retries;
        if request.items.is_empty() {
            *retries.entry(None).or_default() += 1;
        }
        for &item in &request.items {
            *retries.entry(Some(item)).or_default() += 1;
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
