//! Names that give nothing in a template or a snippet, and that look like slips.
//!
//! Reading what is not there is ordinary, so only a name that is close to a real one counts.

use abtest_suite::{Value, suggest};

use super::site::Site;
use super::step_scope::StepScope;

/// A shorter name is a near miss of too many others.
const SHORTEST: usize = 4;

impl StepScope<'_> {
    /// What to warn of, for a variable that this site lacks.
    pub(super) fn missing_variable(&self, name: &str) -> Option<String> {
        let offered = self.site.variables();
        if offered.contains(&name) || self.site == Site::Bare {
            return None;
        }
        if matches!(name, "env" | "inputs") {
            return Some(format!(
                "this template of `{}` cannot see `{name}`",
                self.path()
            ));
        }
        let near = closest(name, offered.iter().copied())?;
        Some(format!(
            "there is no variable `{name}`: did you mean `{near}`?"
        ))
    }

    /// What to warn of, if `value`, which is the variable `name`, lacks `key`.
    pub(super) fn missing_key(&self, name: &str, value: &Value, key: &str) -> Option<String> {
        if !value.get(key).is_undefined() {
            return None;
        }
        match name {
            "outputs" => self.missing_step(key),
            "event"
                if self.site.is_condition() || matches!(self.site, Site::Route | Site::When) =>
            {
                let (only, _) = value.entries().next()?;
                Some(format!("`event` has no `{key}` here, only `{only}`"))
            }
            _ => None,
        }
    }

    fn missing_step(&self, key: &str) -> Option<String> {
        let workflow = self.workflow();
        if workflow.step_named(key).is_some() {
            return None;
        }
        if self.site == Site::FailIf && !self.look_up("output", None)?.get(key).is_undefined() {
            return Some(format!(
                "there is no step `{key}`: did you mean `output.{key}`?"
            ));
        }
        let near = closest(key, workflow.steps.iter().map(|step| &*step.name))?;
        Some(format!("there is no step `{key}`: did you mean `{near}`?"))
    }
}

fn closest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() < SHORTEST {
        return None;
    }
    suggest::closest(name, candidates)
}
