//! Turns `on_success`, `on_fail` and `on_finish` into requests, and requests into the next wave.

use abtest_suite::Lint;
use abtest_suite::workflow::{Event, Fanout, MemoryOperation, Routing, Step, StepId, StepKind};
use abtest_suite::{Value, object};

use super::journal::{Item, ItemStatus};
use super::{Issue, Items, Run, StepResult};
use crate::outcome::Message;
use crate::workflow::record::Difference;
use crate::workflow::variables::Site;
use crate::workflow::view::View;

pub(super) struct Request {
    target: StepId,
    way: Way,
    args: Value,
    /// The items for the target to map over.
    items: Option<Items>,
    /// The failed step that asks, whose failure then does not block the target.
    handles: Option<StepId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Run,
    RunJs,
    Retry,
    Transition(Option<Event>),
    GotoJs(Option<Event>),
    Goto(Option<Event>),
}

impl Way {
    fn key(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::RunJs => "run_js",
            Self::Retry => "retry",
            Self::Transition(_) => "transitions",
            Self::GotoJs(_) => "goto_js",
            Self::Goto(_) => "goto",
        }
    }
}

impl Request {
    fn new(target: StepId, way: Way) -> Self {
        Self {
            target,
            way,
            args: Value::Undefined,
            items: None,
            handles: None,
        }
    }

    /// A jump discards the rest of the wave. Other requests wait for its end.
    pub fn is_jump(&self) -> bool {
        !matches!(self.way, Way::Run | Way::RunJs | Way::Retry)
    }

    fn event(&self) -> Option<Event> {
        match self.way {
            Way::Transition(event) | Way::GotoJs(event) | Way::Goto(event) => event,
            Way::Run | Way::RunJs | Way::Retry => None,
        }
    }
}

impl Run<'_> {
    pub(super) fn route(&mut self, id: StepId, result: &StepResult, items: Option<&Items>) {
        let (step, failed) = (self.step(id), result.takes_on_fail());
        let (name, block) = if failed {
            ("on_fail", &step.on_fail)
        } else {
            ("on_success", &step.on_success)
        };
        let Some(block) = block else { return };
        let extra = [
            ("output", result.value()),
            ("forEach", for_each_variable(step, items)),
        ];
        let view = self.view(id, Site::Route).with(&extra);
        let mut requests = runs(view, block, true);
        // Trying again does not mend a wrong answer from a critical step.
        let may_retry = !step.criticality.is_critical()
            || result
                .issues
                .iter()
                .any(|issue| issue.fatal && !issue.rule().ends_with("_fail_if"));
        if failed && may_retry && self.states[id].retries < block.retries {
            requests.push(Request::new(id, Way::Retry));
        }
        requests.extend(jump(view, block));
        self.request(id, name, requests, items, failed);
    }

    /// Fires the `on_finish` of a `forEach` step.
    pub(super) fn finish(&mut self, id: StepId, after_map: bool) {
        let step = self.step(id);
        let Some(block) = &step.on_finish else { return };
        let items = self.journal.items(id).cloned();
        let extra = [
            ("output", self.journal.output(id).clone()),
            ("forEach", for_each_variable(step, items.as_ref())),
        ];
        let view = self.view(id, Site::Route).with(&extra);
        if after_map && block.run_js.is_some() {
            self.scene.differs(Difference::FinishScript);
        }
        let mut requests = runs(view, block, !after_map || !self.scene.world.is_visor());
        requests.extend(jump(view, block));
        let before = self.requests.len();
        self.request(id, "on_finish", requests, None, false);
        let earns = |request: &Request| {
            request.way == Way::Run || (after_map && matches!(request.way, Way::Goto(_)))
        };
        self.second_chance |= self.requests[before..].iter().any(earns);
    }

    /// Queues the requests of one block, as far as the budget allows.
    fn request(
        &mut self,
        from: StepId,
        block: &str,
        requests: Vec<Request>,
        items: Option<&Items>,
        failed: bool,
    ) {
        let name = self.full_name(self.step(from));
        for mut request in requests {
            let (target, route) = (
                self.step(request.target),
                format!("{block}.{}", request.way.key()),
            );
            if self.loops_left == 0 && request.way != Way::Retry {
                let text = format!(
                    "Routing loop budget exceeded: `{route}` of `{name}` to `{}` is dropped",
                    target.name
                );
                self.scene.log(format_args!("{text}"));
                return self.raise(
                    Issue::new(
                        &format!("{}/routing/loop_budget_exceeded", self.step(from).name),
                        &text,
                    )
                    .fatal(false),
                );
            }
            if self.is_spent(request.target) {
                continue;
            }
            self.loops_left = self.loops_left.saturating_sub(1);
            self.scene
                .log(format_args!("{name}: {route} to {}", target.name));
            self.scene
                .record
                .borrow_mut()
                .step(&name)
                .routes
                .insert((request.target, route));
            if request.way == Way::Retry {
                self.states[from].retries += 1;
            } else if !request.is_jump() {
                request.handles = failed.then_some(from);
                request.items = items.and_then(|items| handed_over(items, target, failed));
            }
            self.requests.push(request);
        }
    }

    /// Each target, what it still needs, and all that depends on it.
    pub(super) fn next_wave(&mut self) -> Vec<StepId> {
        let mut wanted = vec![false; self.states.len()];
        for request in std::mem::take(&mut self.requests) {
            // Only now, or a target that is still to come in the old wave would run there too.
            request
                .handles
                .into_iter()
                .for_each(|failed| self.states[failed].excused.push(request.target));
            if matches!(request.way, Way::Run | Way::RunJs) {
                self.states[request.target].routed = request.items.clone();
                self.args
                    .insert(self.step(request.target).name.clone(), request.args.clone());
            }

            let is_setter = |id: &StepId| matches!(&self.step(*id).kind, StepKind::Memory(m) if m.operation == MemoryOperation::Set);
            let needed = self.closure(vec![request.target], |step| {
                step.dependencies().filter(|id| !is_setter(id))
            });
            let following =
                self.closure(vec![request.target], |step| step.dependents.iter().copied());
            for (id, state) in self.states.iter().enumerate() {
                let is_done = if request.is_jump() {
                    state.succeeded
                } else {
                    state.runs > 0
                };
                let on = self
                    .step(id)
                    .on
                    .as_deref()
                    .filter(|events| !events.is_empty());
                let fits = request
                    .event()
                    .zip(on)
                    .is_none_or(|(event, on)| on.contains(&event));
                wanted[id] |=
                    id == request.target || (needed[id] && !is_done) || (following[id] && fits);
            }
        }
        (0..wanted.len()).filter(|&id| wanted[id]).collect()
    }
}

fn for_each_variable(step: &Step, items: Option<&Items>) -> Value {
    let values: Value = items
        .iter()
        .flat_map(|items| items.list.iter())
        .map(|item| &item.value)
        .collect();
    object! { "is_parent" => step.for_each, "last_wave_size" => values.items().len(), "last_items" => values }
}

/// The items that a `run` target is to map over: after a failure those that failed, and else all.
fn handed_over(items: &Items, target: &Step, failed: bool) -> Option<Items> {
    let has_failures = failed
        && items
            .list
            .iter()
            .any(|item| item.status == ItemStatus::Failed);
    let only_failed = |item: &Item| Item {
        status: if item.status == ItemStatus::Failed {
            ItemStatus::Ready
        } else {
            ItemStatus::Skipped
        },
        ..item.clone()
    };
    match target.fanout {
        Some(Fanout::Reduce) => None,
        _ if has_failures => Some(Items {
            list: items.list.iter().map(only_failed).collect(),
            ..*items
        }),
        Some(Fanout::Map) => Some(items.clone()),
        None => None,
    }
}

fn runs(view: View<'_>, block: &Routing, with_script: bool) -> Vec<Request> {
    let mut requests = Vec::new();
    for entry in &block.run {
        let args = view.at(Site::With).resolve(&entry.with).unwrap_or_default();
        requests.push(Request {
            args,
            ..Request::new(entry.step, Way::Run)
        });
    }
    if let Some(script) = block.run_js.as_ref().filter(|_| with_script) {
        for entry in view.eval_or_warn(script, "run_js").items() {
            let target = named(
                view,
                entry.get("step").defined().unwrap_or(entry),
                script.at,
            );
            requests.extend(target.map(|target| Request {
                args: entry.get("with").clone(),
                ..Request::new(target, Way::RunJs)
            }));
        }
    }
    requests
}

fn jump(view: View<'_>, block: &Routing) -> Option<Request> {
    let holds = |when| view.at(Site::When).eval_or_warn(when, "when").is_truthy();
    if let Some(transition) = block
        .transitions
        .iter()
        .find(|transition| holds(&transition.when))
    {
        return transition
            .to
            .map(|target| Request::new(target, Way::Transition(transition.goto_event)));
    }
    let computed = block
        .goto_js
        .as_ref()
        .and_then(|script| named(view, &view.eval_or_warn(script, "goto_js"), script.at));
    let computed = computed.map(|target| Request::new(target, Way::GotoJs(block.goto_event)));
    computed.or(block
        .goto
        .map(|target| Request::new(target, Way::Goto(block.goto_event))))
}

/// The step that a snippet has named.
fn named(view: View<'_>, name: &Value, at: abtest_suite::Span) -> Option<StepId> {
    let name = name.as_str().filter(|name| !name.is_empty())?;
    let target = view.run.workflow.step_named(name);
    if target.is_none() {
        view.scene().warn(
            Lint::BrokenCode,
            at,
            Message::new(format!("this routes to `{name}`, which is not a step")),
        );
    }
    target
}
