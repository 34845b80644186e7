//! One run of one workflow: waves of steps, each wave in levels, until no route asks for more.

mod contracts;
mod fanout;
mod init;
mod journal;
mod outputs;
mod result;
mod routing;
mod start;
mod visit;

use std::sync::Arc;

use abtest_suite::Value;
use abtest_suite::workflow::{Step, StepId, Workflow};
pub(super) use contracts::schema_of;
pub(super) use journal::{Cursor, Items, Journal, Kept};
pub(super) use result::{Issue, StepResult};
use routing::Request;
use rustc_hash::FxHashMap;
pub(super) use start::check_inputs;

use super::scene::Scene;
use super::variables::Site;
use super::view::View;
use crate::outcome::Message;

/// A retry is never refused and a budget can be any size, so this is what ends a runaway loop.
const MOST_WAVES: usize = 10_000;

pub(super) struct Run<'a> {
    pub scene: &'a Scene<'a>,
    pub workflow: &'a Workflow,
    pub journal: Journal,
    pub inputs: Value,
    /// `caller.` for each step that calls this workflow.
    prefix: String,
    /// How many workflows call this one.
    pub depth: usize,
    /// Whether a step that calls this workflow handles failures.
    handled_above: bool,
    /// The first error that a step threw, which fails the caller.
    pub thrown: Option<String>,
    states: Vec<StepState>,
    /// What routes have passed to each step, by its name.
    args: FxHashMap<Arc<str>, Value>,
    requests: Vec<Request>,
    wave: usize,
    loops_left: u64,
    halted: bool,
    /// Whether `on_finish` has earned the steps that `if` skipped one more wave.
    second_chance: bool,
}

#[derive(Clone, Default)]
struct StepState {
    runs: u64,
    succeeded: bool,
    /// The last wave in which it failed.
    failed_in: Option<usize>,
    skip: Option<Skip>,
    retries: u64,
    /// Steps that its `on_fail.run` named, which its failure therefore does not block.
    excused: Vec<StepId>,
    /// Items that a route has handed it.
    routed: Option<Items>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Skip {
    If,
    Assume,
    Dependency,
    NoItems,
}

impl<'a> Run<'a> {
    pub fn root(scene: &'a Scene<'a>, mut journal: Journal) -> Self {
        journal.begin_stage();
        let mut run = Self::new(scene, scene.world.root, journal, Value::empty_map());
        run.loops_left = scene.stage.max_loops.unwrap_or(run.loops_left);
        run
    }

    /// A run of `workflow` for the step that `caller` is about.
    pub fn nested(caller: &View<'a>, workflow: &'a Workflow, inputs: Value) -> Self {
        Self {
            prefix: format!("{}.", caller.name()),
            depth: caller.run.depth + 1,
            handled_above: caller.run.handles_failure(caller.step),
            ..Self::new(caller.scene(), workflow, Journal::new(workflow), inputs)
        }
    }

    fn new(scene: &'a Scene<'a>, workflow: &'a Workflow, journal: Journal, inputs: Value) -> Self {
        Self {
            scene,
            workflow,
            journal,
            inputs,
            prefix: String::new(),
            depth: 0,
            handled_above: false,
            thrown: None,
            states: vec![StepState::default(); workflow.steps.len()],
            args: FxHashMap::default(),
            requests: Vec::new(),
            wave: 0,
            loops_left: workflow.max_loops,
            halted: false,
            second_chance: false,
        }
    }

    pub fn into_journal(self) -> Journal {
        self.journal
    }

    pub fn full_name(&self, step: &Step) -> Arc<str> {
        if self.prefix.is_empty() {
            step.name.clone()
        } else {
            [&self.prefix, &*step.name].concat().into()
        }
    }

    pub fn args(&self, step: &Step) -> &Value {
        self.args.get(&step.name).unwrap_or(&Value::Undefined)
    }

    pub fn runs_of(&self, step: &Step) -> u64 {
        self.workflow
            .step_named(&step.name)
            .map_or(0, |id| self.states[id].runs)
    }

    fn handles_failure(&self, step: &Step) -> bool {
        self.handled_above || step.continue_on_failure || step.on_fail.is_some()
    }

    fn step(&self, id: StepId) -> &'a Step {
        &self.workflow.steps[id]
    }

    pub fn view(&self, id: StepId, site: Site) -> View<'_> {
        View {
            run: self,
            step: self.step(id),
            site,
            item: None,
            extra: &[],
            nesting: 0,
        }
    }

    fn run_waves(&mut self, mut members: Vec<StepId>) {
        let mut had_second_chance = false;
        while !members.is_empty() && !self.is_over() {
            if self.wave == MOST_WAVES {
                let step = self.step(members[0]);
                let text = format!(
                    "routing went past the limit of {MOST_WAVES} waves, at `{}`",
                    self.full_name(step)
                );
                return self.scene.abort(Message::new(text).at(step.at));
            }
            self.wave += 1;
            self.run_wave(&members);
            members = self.next_wave();
            if members.is_empty()
                && self.second_chance
                && !std::mem::replace(&mut had_second_chance, true)
            {
                let waits = |&id: &StepId| {
                    self.states[id].skip == Some(Skip::If) && !self.step(id).for_each
                };
                members = (0..self.states.len()).filter(waits).collect();
            }
        }
    }

    fn is_over(&self) -> bool {
        self.halted || self.scene.is_aborted()
    }

    fn run_wave(&mut self, members: &[StepId]) {
        for level in self.levels(members) {
            // The steps of a level start together, so no `if` may see a result from it.
            let refusals: Vec<_> = level.iter().map(|&id| self.refusal_by_if(id)).collect();
            for (id, refusal) in level.into_iter().zip(refusals) {
                if self.scene.is_aborted() {
                    return;
                }
                self.visit(id, refusal);
            }
            if self.is_over() || self.requests.iter().any(Request::is_jump) {
                return;
            }
        }
    }

    /// Each level depends only on those before it, and is in the order of the config.
    fn levels(&self, members: &[StepId]) -> Vec<Vec<StepId>> {
        let mut depths: Vec<Option<usize>> = vec![None; self.states.len()];
        members.iter().for_each(|&id| depths[id] = Some(0));
        for &id in &self.workflow.order {
            let above = self
                .step(id)
                .dependencies()
                .filter_map(|dependency| depths[dependency])
                .max();
            depths[id] = depths[id].map(|_| above.map_or(0, |depth| depth + 1));
        }
        let mut levels = vec![
            Vec::new();
            depths
                .iter()
                .flatten()
                .max()
                .map_or(0, |deepest| deepest + 1)
        ];
        for (id, depth) in depths.into_iter().enumerate() {
            depth.into_iter().for_each(|depth| levels[depth].push(id));
        }
        levels
    }

    /// `start`, and every step that `next` leads to from there.
    fn closure<I: Iterator<Item = StepId>>(
        &self,
        start: Vec<StepId>,
        next: impl Fn(&'a Step) -> I,
    ) -> Vec<bool> {
        let (mut reached, mut pending) = (vec![false; self.states.len()], start);
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut reached[id], true) {
                pending.extend(next(self.step(id)));
            }
        }
        reached
    }
}
