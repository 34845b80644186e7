//! Holds the names in a harness against those in its suite.

use std::collections::{BTreeMap, BTreeSet};

use abtest_suite::{Span, suggest};

use super::handlers::Harness;
use crate::outcome::Message;

/// The places in a suite that a handler can stand behind.
#[derive(Default)]
pub(crate) struct Slots {
    pub functions: BTreeSet<String>,
    /// Without the names of the steps that call their workflows.
    pub steps: BTreeSet<String>,
    pub step_types: BTreeSet<String>,
    /// The steps that only a handler can give a meaning.
    pub custom_steps: Vec<CustomStep>,
    pub nodes: BTreeSet<String>,
    pub has_judge: bool,
}

/// A workflow step whose type abtest does not know.
pub(crate) struct CustomStep {
    pub name: String,
    pub type_name: String,
    pub at: Span,
}

impl Slots {
    /// Refuses a harness that would leave a step or a node to a stand-in, and the user's code
    /// untested. One harness may serve several suites, so of the names that bind nothing only a
    /// near miss is refused.
    pub fn check(&self, harness: &Harness) -> Result<(), Message> {
        let steps = harness.steps.keys().filter(|name| !self.has_step(name));
        refuse_near_miss("step", steps, &self.steps, &harness.steps)?;
        let nodes = harness.nodes.keys();
        let nodes = nodes.filter(|name| !self.nodes.contains(*name));
        refuse_near_miss("node", nodes, &self.nodes, &harness.nodes)?;
        match self
            .custom_steps
            .iter()
            .find(|step| !step.is_bound(harness))
        {
            Some(step) => Err(step.unbound(harness)),
            None => Ok(()),
        }
    }

    /// The warning for a harness that has no handler for anything in the suite.
    pub fn unused(&self, harness: &Harness) -> Option<Message> {
        let binds = binds_any(&harness.functions, &self.functions)
            || harness.steps.keys().any(|name| self.has_step(name))
            || binds_any(&harness.step_types, &self.step_types)
            || binds_any(&harness.nodes, &self.nodes)
            || (harness.judge.is_some() && self.has_judge);
        if binds {
            return None;
        }
        let text = "the harness has no handler for anything in this suite";
        let help = "check the handlers' names, or include this suite without `harness = …`";
        Some(Message::new(text).detail(list_handlers(harness)).help(help))
    }

    fn has_step(&self, handler_name: &str) -> bool {
        endings(handler_name).any(|name| self.steps.contains(name))
    }
}

impl CustomStep {
    fn is_bound(&self, harness: &Harness) -> bool {
        let mut names = harness.steps.keys().flat_map(|name| endings(name));
        harness.step_types.contains_key(&self.type_name) || names.any(|name| name == self.name)
    }

    fn unbound(&self, harness: &Harness) -> Message {
        let type_name = &self.type_name;
        let known = harness.step_types.keys().map(String::as_str);
        let help = match suggest::closest(type_name, known) {
            Some(near) => format!("did you mean `{near}`, which the harness has?"),
            None => format!("add `.step_type({type_name:?}, …)` to the harness"),
        };
        Message::new(format!("unknown step type `{type_name}`"))
            .at(self.at)
            .help(help)
    }
}

/// The steps that a handler's name may mean: `a.b.c`, or in nested workflows `b.c` and `c`.
fn endings(name: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(name), |name| Some(name.split_once('.')?.1))
}

fn binds_any<H>(handlers: &BTreeMap<String, H>, slots: &BTreeSet<String>) -> bool {
    handlers.keys().any(|name| slots.contains(name))
}

/// Fails if one of `stray_names` is nearly that of a slot which has no handler.
fn refuse_near_miss<'a, H>(
    kind: &str,
    stray_names: impl Iterator<Item = &'a String>,
    slots: &BTreeSet<String>,
    handlers: &BTreeMap<String, H>,
) -> Result<(), Message> {
    for name in stray_names {
        let unbound = slots.iter().filter(|slot| !handlers.contains_key(*slot));
        if let Some(near) = suggest::closest(name, unbound.map(String::as_str)) {
            let text = format!("the harness has a handler for `{name}`, which is not a {kind}");
            return Err(Message::new(text).help(format!("did you mean `{near}`?")));
        }
    }
    Ok(())
}

fn list_handlers(harness: &Harness) -> String {
    let mut handlers = Vec::new();
    handlers.extend(described("function", &harness.functions));
    handlers.extend(described("step", &harness.steps));
    handlers.extend(described("step type", &harness.step_types));
    handlers.extend(described("node", &harness.nodes));
    if harness.judge.is_some() {
        handlers.push("the judge".to_owned());
    }
    if handlers.is_empty() {
        return "it has no handlers".to_owned();
    }
    format!("it has handlers for {}", handlers.join(", "))
}

fn described<H>(kind: &str, handlers: &BTreeMap<String, H>) -> impl Iterator<Item = String> {
    handlers.keys().map(move |name| format!("{kind} `{name}`"))
}
