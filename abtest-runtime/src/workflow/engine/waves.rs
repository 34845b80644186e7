//! The order in which steps run.
//!
//! A *wave* is a set of steps that each get one visit. Its *levels* are the groups of them that
//! depend only on earlier groups. The routes that a wave takes make up the next one.

use abtest_suite::workflow::{Difference, MemoryOperation, Step, StepId, StepKind};

use super::request::Request;
use super::run::{Run, Skip};
use crate::outcome::{Message, Touch};

/// A retry is never refused and a budget can be any size, so this is what ends a runaway loop.
const MOST_WAVES: usize = 10_000;

impl Run<'_> {
    /// Runs the workflow to its end, from those of `starters` that the stage's tags let in.
    pub fn execute(&mut self, mut starters: Vec<StepId>) {
        let stage = self.stage();
        let at = self.state.workflow.at;
        stage.recorder.touch(Touch::Started(at));
        stage.recorder.touch(Touch::Fired(at, stage.event.name()));
        starters.retain(|&id| self.passes_tags(id));
        stage.recorder.edit().reserve(starters.len());
        self.run_waves(starters);
        if self.has_second_chance {
            let waits =
                |&id: &StepId| self.progress[id].skip == Some(Skip::If) && !self.step(id).for_each;
            let waiting = (0..self.progress.len()).filter(waits).collect();
            self.run_waves(waiting);
        }
    }

    fn run_waves(&mut self, mut members: Vec<StepId>) {
        while let Some(&first) = members.first()
            && !self.is_over()
        {
            if self.wave == MOST_WAVES {
                let text = format!(
                    "routing went past the limit of {MOST_WAVES} waves, at `{}`",
                    self.state.path_of(first)
                );
                let why = Message::new(text).at(self.step(first).at);
                return self.stage().recorder.abort(why);
            }
            self.wave += 1;
            self.run_wave(&members);
            members = self.next_wave();
        }
    }

    fn is_over(&self) -> bool {
        self.is_halted || self.stage().is_aborted()
    }

    fn run_wave(&mut self, members: &[StepId]) {
        for &id in members {
            self.stage()
                .recorder
                .touch(Touch::Visited(self.step(id).at));
        }
        for level in self.levels(members) {
            self.run_level(&level);
            if self.is_over() || self.requests.iter().any(Request::is_jump) {
                return;
            }
        }
    }

    /// The steps of a level start together, so no `if` may see a result from it.
    fn run_level(&mut self, level: &[StepId]) {
        let recorder = &self.stage().recorder;
        let starts_before = recorder.edit().starts();
        let refusals: Vec<_> = level.iter().map(|&id| self.refusal_by_if(id)).collect();
        for (&id, refusal) in level.iter().zip(refusals) {
            if self.stage().is_aborted() {
                return;
            }
            match refusal {
                Some(reason) => self.skip(id, Skip::If, reason),
                None => self.visit(id),
            }
            self.progress[id].routed_items.clear();
        }
        if level.len() > 1 {
            let paths = level.iter().map(|&id| self.state.path_of(id));
            recorder.edit().note_level(paths, starts_before);
        }
    }

    /// Each level is in the order of the config.
    fn levels(&self, members: &[StepId]) -> Vec<Vec<StepId>> {
        let mut depths: Vec<Option<usize>> = vec![None; self.progress.len()];
        for &id in members {
            depths[id] = Some(0);
        }
        for &id in &self.state.workflow.order {
            let dependencies = self.step(id).dependencies();
            let deepest = dependencies
                .filter_map(|dependency| depths[dependency])
                .max();
            if let (Some(depth), Some(deepest)) = (&mut depths[id], deepest) {
                *depth = deepest + 1;
            }
        }
        let mut levels: Vec<Vec<StepId>> = Vec::new();
        for (id, depth) in depths.into_iter().enumerate() {
            let Some(depth) = depth else { continue };
            if levels.len() <= depth {
                levels.resize_with(depth + 1, Vec::new);
            }
            levels[depth].push(id);
        }
        levels
    }

    /// The target of each request, what it still needs, and all that depends on it.
    fn next_wave(&mut self) -> Vec<StepId> {
        let mut members = Vec::new();
        for request in std::mem::take(&mut self.requests) {
            members.push(request.target);
            members.extend(self.unmet_dependencies(&request));
            members.extend(self.followers(&request));
            self.hand_over(request);
        }
        members.sort_unstable();
        members.dedup();
        members
    }

    fn unmet_dependencies(&self, request: &Request) -> Vec<StepId> {
        // Setting a key again would undo what the loop has counted.
        let sets_memory = |id: &StepId| match &self.step(*id).kind {
            StepKind::Memory(memory) => memory.operation == MemoryOperation::Set,
            _ => false,
        };
        let mut needed = self.state.workflow.reachable(&[request.target], |step| {
            step.dependencies().filter(|id| !sets_memory(id))
        });
        if request.is_jump() {
            needed.retain(|&id| !self.progress[id].has_succeeded);
        } else {
            needed.retain(|&id| !self.progress[id].has_run);
        }
        needed
    }

    fn followers(&self, request: &Request) -> Vec<StepId> {
        let workflow = self.state.workflow;
        let direct = &self.step(request.target).dependents;
        let mut followers =
            workflow.reachable(direct, |step| step.plain_dependents.iter().copied());
        if !self.stage().case.rules.loses_any_of_dependents {
            let all = workflow.reachable(direct, |step| step.dependents.iter().copied());
            if all.len() > followers.len() {
                self.stage().recorder.differs(Difference::AnyOfDependents);
            }
            followers = all;
        }
        if let Some(event) = request.event {
            let fits =
                |step: &Step| step.fits(event) || step.on.as_ref().is_some_and(Vec::is_empty);
            followers.retain(|&id| fits(self.step(id)));
        }
        followers
    }

    /// Done only now, or a target that was still to come in the old wave would get it there.
    fn hand_over(&mut self, request: Request) {
        if let Some(failed) = request.handles {
            self.progress[failed].handlers.push(request.target);
        }
        self.progress[request.target]
            .routed_items
            .extend(request.items);
        if request.way.is_run() {
            self.state.args.insert(request.target, request.args);
        }
    }
}
