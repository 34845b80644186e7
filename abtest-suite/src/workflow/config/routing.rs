//! What a step asks for before and after it runs.

use serde::{Deserialize, Serialize};

use super::reader::Reader;
use super::step::Names;
use super::{Dynamic, StepId};
use crate::Lint;
use crate::workflow::{Event, Form, Snippet};
use crate::yaml::Node;
use crate::{Severity, Span, Spanned};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Routing {
    pub at: Span,
    pub run: Vec<RunEntry>,
    pub run_js: Option<Snippet>,
    pub retries: Spanned<u64>,
    pub transitions: Vec<Transition>,
    pub goto_js: Option<Snippet>,
    /// With the place of its key.
    pub goto: Option<Spanned<StepId>>,
    pub goto_event: Option<Event>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunEntry {
    pub at: Span,
    pub step: StepId,
    pub with: Dynamic,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Transition {
    pub at: Span,
    pub when: Snippet,
    /// `None` stays.
    pub to: Option<StepId>,
    pub goto_event: Option<Event>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Init {
    pub run: Vec<InitEntry>,
    pub run_js: Option<Snippet>,
    pub at: Span,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InitEntry {
    pub target: InitTarget,
    pub name: String,
    pub with: Dynamic,
    /// The key of its result in `outputs`.
    pub alias: Option<String>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum InitTarget {
    Tool,
    Step,
    Workflow,
}

impl Routing {
    /// Each step that it names.
    pub fn targets_mut(&mut self) -> impl Iterator<Item = &mut StepId> {
        let runs = self.run.iter_mut().map(|entry| &mut entry.step);
        let transitions = self
            .transitions
            .iter_mut()
            .filter_map(|transition| transition.to.as_mut());
        let goto = self.goto.iter_mut().map(|target| &mut target.value);
        runs.chain(transitions).chain(goto)
    }
}

impl InitTarget {
    pub const KEYS: [(&str, Self); 3] = [
        ("tool", Self::Tool),
        ("step", Self::Step),
        ("workflow", Self::Workflow),
    ];
}

impl Reader<'_, '_> {
    pub fn routing(&mut self, block: &Node, names: &Names<'_>) -> Routing {
        let event = |node: &Node| node.text_of("goto_event").and_then(Event::from_name);
        let mut run = Vec::new();
        for node in block.items_of("run") {
            match node.get("step").or(node.text().map(|_| node)) {
                Some(name) => {
                    let with = self.dynamic_of(node, "with");
                    run.extend(self.target(name, names).map(|step| RunEntry {
                        at: node.at,
                        step,
                        with,
                    }));
                }
                None => {
                    _ = self.loader.report(
                        self.profile.unknown_name(),
                        node.at,
                        "an entry of `run` must be a step's name or `{step, with}`",
                    )
                }
            }
        }
        let mut transitions = Vec::new();
        for node in block.items_of("transitions") {
            let Some(when) = node.get("when") else {
                continue;
            };
            transitions.push(Transition {
                at: node.at,
                when: self.snippet(when, Form::Value, Severity::Warning(Lint::BrokenCode)),
                to: node.get("to").and_then(|name| self.target(name, names)),
                goto_event: event(node),
            });
        }
        let most_retries = block.get("retry").and_then(|retry| retry.get("max"));
        Routing {
            at: block.at,
            run,
            run_js: self.snippet_of(block, "run_js", Form::Body),
            retries: match most_retries {
                Some(most) => most.at.around(most.as_u64().unwrap_or(0)),
                None => block.at.around(0),
            },
            transitions,
            goto_js: self.snippet_of(block, "goto_js", Form::Body),
            goto: self.goto(block, names),
            goto_event: event(block),
        }
    }

    fn goto(&mut self, block: &Node, names: &Names<'_>) -> Option<Spanned<StepId>> {
        let target = self.target(block.get("goto")?, names)?;
        Some(block.entry("goto")?.key_at.around(target))
    }

    fn target(&mut self, name: &Node, names: &Names<'_>) -> Option<StepId> {
        self.step_id(name.text()?, name.at, names, self.profile.unknown_name())
    }

    pub fn init(&mut self, block: &Node) -> Init {
        let mut run = Vec::new();
        for node in block.items_of("run") {
            let keyed = InitTarget::KEYS
                .iter()
                .find_map(|(key, target)| Some((*target, node.text_of(key)?)));
            let Some((target, name)) = keyed.or(node.text().map(|name| (InitTarget::Step, name)))
            else {
                self.loader.error(
                    node.at,
                    "an entry of `on_init.run` needs `tool`, `step` or `workflow`",
                );
                continue;
            };
            let (with, alias) = (self.dynamic_of(node, "with"), node.string_of("as"));
            run.push(InitEntry {
                target,
                name: name.to_owned(),
                with,
                alias,
            });
        }
        Init {
            run,
            run_js: self.snippet_of(block, "run_js", Form::Body),
            at: block.at,
        }
    }
}
