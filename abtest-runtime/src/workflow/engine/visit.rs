//! Takes one step through its gates, its work and its commit.

use abtest_suite::Lint;
use abtest_suite::Value;
use abtest_suite::workflow::{Snippet, StepId};

use super::journal::{Entry, Item, ItemStatus};
use super::{Cursor, Issue, Items, Run, Skip, StepResult};
use crate::outcome::Message;
use crate::workflow::error::Thrown;
use crate::workflow::variables::Site;
use crate::workflow::view::View;
use crate::workflow::{frontends, steps};

impl Run<'_> {
    pub(super) fn refusal_by_if(&self, id: StepId) -> Option<String> {
        refusal(
            &self.view(id, Site::If),
            "if",
            self.step(id).condition.as_slice(),
        )
    }

    pub(super) fn refusal_by_assume(&self, id: StepId, item: Option<Cursor>) -> Option<String> {
        refusal(
            &View {
                item,
                ..self.view(id, Site::Assume)
            },
            "assume",
            &self.step(id).assume,
        )
    }

    pub(super) fn visit(&mut self, id: StepId, refusal_by_if: Option<String>) {
        let (step, routed) = (self.step(id), self.states[id].routed.take());
        if let Some(why) = refusal_by_if {
            return self.skip(id, Skip::If, why);
        }
        let unmet = step
            .needs
            .iter()
            .find(|group| !group.iter().any(|&member| self.satisfies(member, id)));
        if let Some(group) = unmet {
            let names: Vec<&str> = group
                .iter()
                .map(|&member| &*self.step(member).name)
                .collect();
            return self.skip(
                id,
                Skip::Dependency,
                format!("`{}` failed or was skipped", names.join("|")),
            );
        }
        if self.is_spent(id) {
            return;
        }
        if let Some(items) = routed.or_else(|| self.items_for(id)) {
            return self.map(id, &items);
        }
        if let Err(error) = self.initialise(id, false) {
            self.begin_pass(id);
            return self.throw(id, &error);
        }
        if let Some(why) = self.refusal_by_assume(id, None) {
            return self.skip(id, Skip::Assume, why);
        }
        self.begin_pass(id);
        match self.attempt(id, None) {
            Ok(result) => self.conclude(id, result),
            Err(error) => self.throw(id, &error),
        }
    }

    fn satisfies(&self, dependency: StepId, dependent: StepId) -> bool {
        let (state, lenient) = (
            &self.states[dependency],
            self.step(dependency).continue_on_failure,
        );
        let failed = state
            .failed_in
            .is_some_and(|wave| wave == self.wave || !state.succeeded);
        match state.skip {
            Some(Skip::If) => lenient,
            Some(Skip::Assume | Skip::Dependency) => false,
            Some(Skip::NoItems) => true,
            None => !failed || lenient || state.excused.contains(&dependent),
        }
    }

    /// Whether the step has had its `max_runs`, which is then noted as an issue.
    pub(super) fn is_spent(&self, id: StepId) -> bool {
        let step = self.step(id);
        // A mapped step's limit is for each item.
        let items = self
            .journal
            .items(id)
            .filter(|_| !step.for_each)
            .map_or(1, |items| items.list.len().max(1));
        let Some(most) = step
            .max_runs
            .filter(|most| self.states[id].runs >= most.saturating_mul(items as u64))
        else {
            return false;
        };
        let text = format!(
            "`{}` has reached its limit of {most} runs",
            self.full_name(step)
        );
        self.scene.log(format_args!("{text}"));
        self.raise(
            Issue::new(&format!("{}/limits/max_runs_exceeded", step.name), &text).fatal(false),
        );
        true
    }

    pub(super) fn raise(&self, issue: Issue) {
        self.scene.record.borrow_mut().issues.push(issue);
    }

    pub(super) fn note_skip(&self, id: StepId, why: String) {
        let name = self.full_name(self.step(id));
        self.scene.log(format_args!("{name}: skipped, as {why}"));
        self.scene.record.borrow_mut().step(&name).skipped = Some(why);
    }

    pub(super) fn skip(&mut self, id: StepId, skip: Skip, why: String) {
        self.note_skip(id, why);
        self.states[id].skip = Some(skip);
        self.journal.commit_skip(id);
        self.scene.world.count_commit();
    }

    /// Only a step's last run, or last pass over its items, can be an unhandled failure.
    pub(super) fn begin_pass(&mut self, id: StepId) {
        self.states[id].skip = None;
        let mut record = self.scene.record.borrow_mut();
        let step = record.step(&self.full_name(self.step(id)));
        (step.failed, step.unhandled) = (false, None);
        step.text.clear();
    }

    /// One run: the work, then the contracts and failure conditions.
    pub(super) fn attempt(&self, id: StepId, item: Option<Cursor>) -> Result<StepResult, Thrown> {
        let view = View {
            item,
            ..self.view(id, Site::Bare)
        };
        let mut result = steps::run(view, true)?;
        if view.step.for_each && result.output.is_undefined() && result.fatal_issue().is_none() {
            result.issues.push(Issue::new(
                "forEach/execution_error",
                "a forEach step must give a list, but gave nothing",
            ));
        }
        let now = self.scene.world.state.clock.now_ms();
        result
            .issues
            .iter_mut()
            .for_each(|issue| issue.attribute(view.step, now));
        super::contracts::check(view, &mut result);
        Ok(result)
    }

    /// Counts a run, and records its issues.
    pub(super) fn count(&mut self, id: StepId, item: Option<Cursor>, result: &StepResult) {
        let (step, name) = (self.step(id), self.full_name(self.step(id)));
        self.states[id].runs += 1;
        self.halted |= result.halts;
        let text = frontends::text_of(
            &View {
                item,
                ..self.view(id, Site::Bare)
            },
            result,
        );
        let fatal = result.fatal_issue();
        self.scene.log(format_args!(
            "{name}: {}",
            fatal.map_or("ran", |issue| issue.message())
        ));
        let mut record = self.scene.record.borrow_mut();
        record.issues.extend(result.issues.iter().cloned());
        let entry = record.step(&name);
        entry.runs += 1;
        entry.text.extend([
            if entry.text.is_empty() || text.is_empty() {
                ""
            } else {
                "\n\n"
            },
            &text,
        ]);
        let Some(issue) = fatal else { return };
        entry.failed = true;
        if !self.handles_failure(step) {
            let text = format!(
                "step `{name}` failed, and nothing handles it: {} ({})",
                issue.message(),
                issue.rule()
            );
            let help = issue.help.clone().unwrap_or_else(|| {
                format!(
                    "if that is meant, add under expect:\n  fail: {{ message_contains: {} }}",
                    Value::from(issue.rule())
                )
            });
            entry.unhandled.get_or_insert_with(|| {
                Message::new(text)
                    .at(issue.at.unwrap_or(step.at))
                    .help(help)
            });
        } else if let Some(help) = &issue.help {
            drop(record);
            self.scene.warn(
                Lint::UnmockedStep,
                step.at,
                Message::new(format!("step `{name}` failed: {}", issue.message())).help(help),
            );
        }
    }

    pub(super) fn settle(&mut self, id: StepId, failed: bool) {
        let state = &mut self.states[id];
        state.succeeded |= !failed;
        state.failed_in = if failed {
            Some(self.wave)
        } else {
            state.failed_in
        };
    }

    /// The result that stands for a throw, which is never committed.
    pub(super) fn thrown_result(&mut self, id: StepId, error: &Thrown) -> StepResult {
        let step = self.step(id);
        self.thrown
            .get_or_insert_with(|| format!("step `{}`: {error}", step.name));
        StepResult::issue(Issue::new(&format!("{}/error", step.name), &error.text).at(error.at))
    }

    pub(super) fn throw(&mut self, id: StepId, error: &Thrown) {
        let result = self.thrown_result(id, error);
        self.count(id, None, &result);
        self.settle(id, true);
    }

    pub(super) fn commit(&mut self, id: StepId, entry: Entry, value: Value, output: Value) {
        if entry != Entry::Aggregate {
            self.scene
                .record
                .borrow_mut()
                .step(&self.full_name(self.step(id)))
                .outputs
                .push(value.clone());
        }
        self.journal.commit(id, entry, value, output);
        self.scene.world.count_commit();
    }

    fn conclude(&mut self, id: StepId, mut result: StepResult) {
        let step = self.step(id);
        self.count(id, None, &result);
        self.settle(id, result.fatal_issue().is_some());
        let items = result
            .output
            .defined()
            .filter(|_| step.for_each)
            .map(|output| Items::of(id, output));
        if !step.for_each || items.is_some() {
            self.route(id, &result, items.as_ref());
        }
        if let Value::Map(map) = &result.output {
            let key = if map.contains_key("ts") {
                "_engine_ts"
            } else {
                "ts"
            };
            result.output.set(key, self.scene.world.stamp());
        }
        self.commit(id, Entry::Result, result.value(), result.output);
        let Some(items) = items else { return };
        items
            .list
            .iter()
            .for_each(|item| self.commit(id, Entry::Item, item.value.clone(), Value::Undefined));
        self.journal.set_items(id, items);
        let is_mapped = |&dependent: &StepId| {
            self.step(dependent).maps()
                && self.step(dependent).plain_dependencies().any(|d| d == id)
        };
        if !step.dependents.iter().any(is_mapped) {
            self.finish(id, false);
        }
    }
}

impl Items {
    /// A list's elements; any other value is one item.
    pub(super) fn of(origin: StepId, output: &Value) -> Self {
        let item = |value: &Value| {
            let is_marked = value.get("__skip").is_truthy() || value.get("__failed").is_truthy();
            Item {
                value: value.clone(),
                status: if is_marked {
                    ItemStatus::Skipped
                } else {
                    ItemStatus::Ready
                },
            }
        };
        Self {
            origin,
            list: output
                .as_list()
                .unwrap_or(std::slice::from_ref(output))
                .iter()
                .map(item)
                .collect(),
        }
    }
}

/// Why the conditions keep a step from running, if they do.
fn refusal(view: &View<'_>, key: &str, conditions: &[Snippet]) -> Option<String> {
    conditions
        .iter()
        .find_map(|condition| match view.eval(condition) {
            Ok(value) if value.is_truthy() => None,
            Ok(_) => Some(format!("`{key}` on line {} is false", condition.at.line)),
            Err(error) => Some(format!(
                "`{key}` on line {} raised {error}",
                condition.at.line
            )),
        })
}
