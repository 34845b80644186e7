//! What can keep a step from running. Each refusal is a reason that reads well after "as".

use abtest_suite::workflow::{Difference, Snippet, StepId};

use super::run::{Run, Skip};
use crate::workflow::record::{Issue, ProblemKind};
use crate::workflow::scope::{Cursor, Site, StepScope};

impl Run<'_> {
    /// A step that its tags leave out is noted as skipped, but blocks no dependent.
    pub(super) fn passes_tags(&self, id: StepId) -> bool {
        let Some(reason) = self.refusal_by_tags(id) else {
            return true;
        };
        self.record_skip(id, reason.to_owned());
        false
    }

    fn refusal_by_tags(&self, id: StepId) -> Option<&'static str> {
        let stage = self.stage();
        let tags = &self.step(id).tags;
        let has_any_of = |listed: &[String]| tags.iter().any(|tag| listed.contains(tag));
        if tags.is_empty() {
            return None;
        }
        if has_any_of(stage.exclude_tags) {
            return Some("`exclude_tags` names one of its tags");
        }
        if !stage.tags.is_empty() {
            return (!has_any_of(stage.tags)).then_some("`tags` names none of its tags");
        }
        let runs_unasked = stage.case.rules.runs_tagged_steps && self.state.caller.is_none();
        if !stage.exclude_tags.is_empty() || runs_unasked {
            return None;
        }
        stage.recorder.differs(Difference::Tags);
        Some("it has tags, and the case sets no `tags`")
    }

    pub(super) fn refusal_by_if(&self, id: StepId) -> Option<String> {
        let condition = self.step(id).condition.as_ref()?;
        refusal_by(&self.state.scope(id, Site::If), "if", condition)
    }

    pub(super) fn refusal_by_assume(&self, id: StepId, cursor: Option<Cursor>) -> Option<String> {
        let scope = self.state.scope(id, Site::Assume).for_item(cursor);
        let mut conditions = self.step(id).assume.iter();
        conditions.find_map(|condition| refusal_by(&scope, "assume", condition))
    }

    pub(super) fn refusal_by_dependencies(&self, id: StepId) -> Option<String> {
        let is_met = |group: &[StepId]| group.iter().any(|&member| self.satisfies(member, id));
        let unmet = self
            .step(id)
            .needs
            .iter()
            .find(|group| !is_met(&group.value))?;
        let names: Vec<&str> = unmet
            .value
            .iter()
            .map(|&member| &*self.step(member).name)
            .collect();
        Some(format!("`{}` failed or was skipped", names.join("|")))
    }

    fn satisfies(&self, dependency: StepId, dependent: StepId) -> bool {
        let progress = &self.progress[dependency];
        let is_lenient = self.step(dependency).continue_on_failure;
        let has_failed = match progress.last_failed_wave {
            Some(wave) => wave == self.wave || !progress.has_succeeded,
            None => false,
        };
        match progress.skip {
            Some(Skip::If) => is_lenient,
            Some(Skip::Assume | Skip::Dependency) => false,
            Some(Skip::NoItems) => true,
            None => !has_failed || is_lenient || progress.handlers.contains(&dependent),
        }
    }

    /// Whether the step has had its `max_runs`, which is then reported.
    pub(super) fn has_had_max_runs(&self, id: StepId) -> bool {
        let step = self.step(id);
        let Some(most) = step.max_runs else {
            return false;
        };
        let runs_in_a_pass = self.progress[id].most_items.max(1);
        if self.state.run_counts[id] < most.saturating_mul(runs_in_a_pass as u64) {
            return false;
        }
        let path = self.state.path_of(id);
        let text = format!("`{path}` has reached its limit of {most} runs");
        let issue = Issue::harmless(&format!("{}/limits/max_runs_exceeded", step.name), &text);
        self.stage().recorder.log(format_args!("{text}"));
        self.report(id, ProblemKind::SpentBudget, text, &issue);
        self.stage().recorder.issue(issue);
        true
    }
}

/// A condition that raises an error counts as false.
fn refusal_by(scope: &StepScope<'_>, key: &str, condition: &Snippet) -> Option<String> {
    let line = condition.at.line;
    match scope.eval(condition) {
        Ok(value) if value.is_truthy() => None,
        Ok(_) => Some(format!("`{key}` on line {line} is false")),
        Err(error) => {
            scope.tolerate(key, &error);
            Some(format!("`{key}` on line {line} raised {error}"))
        }
    }
}
