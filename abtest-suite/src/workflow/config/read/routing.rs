//! Reads `on_init`, `on_success`, `on_fail` and `on_finish`.

use super::{ConfigReader, StepNames};
use crate::Spanned;
use crate::workflow::{
    Event, Form, Init, InitEntry, InitTarget, Routing, RunEntry, StepId, Transition,
};
use crate::yaml::Node;

impl ConfigReader<'_, '_> {
    pub(super) fn routing(
        &mut self,
        block: Option<&Node>,
        names: &StepNames<'_>,
    ) -> Option<Routing> {
        let block = block?;
        let run = block.items_of("run").iter();
        let run = run.filter_map(|node| self.run_entry(node, names)).collect();
        let transitions = block.items_of("transitions").iter();
        let transitions = transitions
            .filter_map(|node| self.transition(node, names))
            .collect();
        Some(Routing {
            at: block.at,
            run,
            run_js: self.snippet_of(block, "run_js", Form::Body),
            retries: retries(block),
            transitions,
            goto_js: self.snippet_of(block, "goto_js", Form::Body),
            goto: self.goto(block, names),
            goto_event: goto_event(block),
        })
    }

    fn run_entry(&mut self, node: &Node, names: &StepNames<'_>) -> Option<RunEntry> {
        if node.text().is_none() && node.get("step").is_none() {
            let text = "an entry of `run` must be a step's name or `{step, with}`";
            self.loader
                .report(self.profile.unknown_name(), node.at, text);
            return None;
        }
        Some(RunEntry {
            at: node.at,
            with: self.dynamic_of(node, "with"),
            step: self.target(node.get("step").unwrap_or(node), names)?,
        })
    }

    fn transition(&mut self, node: &Node, names: &StepNames<'_>) -> Option<Transition> {
        Some(Transition {
            at: node.at,
            when: self.snippet_of(node, "when", Form::Value)?,
            to: node.get("to").and_then(|name| self.target(name, names)),
            goto_event: goto_event(node),
        })
    }

    fn goto(&mut self, block: &Node, names: &StepNames<'_>) -> Option<Spanned<StepId>> {
        let target = self.target(block.get("goto")?, names)?;
        Some(block.entry("goto")?.key_at.around(target))
    }

    fn target(&mut self, name: &Node, names: &StepNames<'_>) -> Option<StepId> {
        self.step_id(name.text()?, name.at, names, self.profile.unknown_name())
    }

    pub(super) fn init(&mut self, block: &Node) -> Init {
        let entries = block.items_of("run").iter();
        Init {
            run: entries.filter_map(|node| self.init_entry(node)).collect(),
            run_js: self.snippet_of(block, "run_js", Form::Body),
            at: block.at,
        }
    }

    /// A bare name is a step's.
    fn init_entry(&mut self, node: &Node) -> Option<InitEntry> {
        let by_key = |&(key, target): &(&str, InitTarget)| Some((target, node.text_of(key)?));
        let keyed = InitTarget::KEYS.iter().find_map(by_key);
        let bare = node.text().map(|name| (InitTarget::Step, name));
        let Some((target, name)) = keyed.or(bare) else {
            let text = "an entry of `on_init.run` needs `tool`, `step` or `workflow`";
            self.loader.error(node.at, text);
            return None;
        };
        Some(InitEntry {
            target,
            name: name.to_owned(),
            with: self.dynamic_of(node, "with"),
            alias: node.string_of("as"),
        })
    }
}

fn retries(block: &Node) -> Spanned<u64> {
    match block.get("retry").and_then(|retry| retry.get("max")) {
        Some(most) => most.at.around(most.as_u64().unwrap_or(0)),
        None => block.at.around(0),
    }
}

fn goto_event(node: &Node) -> Option<Event> {
    Event::from_name(node.text_of("goto_event")?)
}
