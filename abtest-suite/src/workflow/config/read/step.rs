//! Reads the keys that every step has.

use super::{ConfigReader, StepNames, Surroundings};
use crate::workflow::config::keys;
use crate::workflow::{
    Criticality, Event, FailureCondition, Fanout, Form, Schema, Step, StepId, Template,
};
use crate::yaml::{Entry, Node};
use crate::{Severity, Span, Spanned, Value, suggest};

impl ConfigReader<'_, '_> {
    pub(super) fn step(&mut self, entry: &Entry, around: &Surroundings<'_>) -> Step {
        let node = &entry.value;
        let Surroundings { config, names, .. } = around;
        let type_name = match node.text_of("type").unwrap_or("ai") {
            "logger" => "log",
            name => name,
        };
        if keys::TYPES.contains(&type_name) {
            keys::STEP.check(self.loader, node);
        } else {
            keys::CUSTOM_STEP.check(self.loader, node);
        }
        let criticality = criticality(node);
        let continues_by_default = around.is_root && criticality == Criticality::Info;
        let is_from_another_file = |key: &Entry| key.key_at.file != entry.key_at.file;
        let step = Step {
            name: entry.key.clone(),
            at: entry.key_at,
            is_inherited: node.entries().iter().any(is_from_another_file),
            type_name: type_name.to_owned(),
            kind: self.kind(type_name, entry),
            on: node.get("on").map(events),
            tags: node.strings_of("tags"),
            group: node.string_of("group"),
            needs: self.needs(node, names),
            dependents: Vec::new(),
            plain_dependents: Vec::new(),
            condition: self.conditions_of(node, "if").pop(),
            assume: self.conditions_of(node, "assume"),
            guarantee: self.conditions_of(node, "guarantee"),
            fail_if: self.conditions_of(node, "fail_if").pop(),
            failure_conditions: self.failure_conditions(config, node),
            schema: node.get("schema").map(|schema| self.schema(schema)),
            output_schema: node.get("output_schema").map(Node::to_value),
            content_template: self.content_template(node),
            criticality,
            continue_on_failure: node
                .bool_of("continue_on_failure")
                .unwrap_or(continues_by_default),
            continue_on_failure_at: node.get("continue_on_failure").map(|flag| flag.at),
            for_each: node.bool_of("forEach") == Some(true),
            fanout: fanout(node),
            fanout_at: node.get("fanout").map(|word| word.at),
            max_runs: max_runs(config, node),
            on_init: node.get("on_init").map(|init| self.init(init)),
            on_success: self.routing(node.get("on_success"), names),
            on_fail: self.routing(on_fail(config, node).as_ref(), names),
            on_finish: self.routing(node.get("on_finish"), names),
        };
        self.check_step(&step, node, around);
        self.warn_of_idle_keys(&step, node);
        if around.is_root {
            self.warn_of_refused_step(node, names);
        }
        step
    }

    /// Each entry of `depends_on` is a group of names with `|` between them.
    fn needs(&mut self, step: &Node, names: &StepNames<'_>) -> Vec<Spanned<Vec<StepId>>> {
        let mut groups = Vec::new();
        for group in step.items_of("depends_on") {
            let members = group.text().unwrap_or_default().split('|');
            let id_of = |name: &str| self.step_id(name.trim(), group.at, names, Severity::Error);
            groups.push(group.at.around(members.filter_map(id_of).collect()));
        }
        groups
    }

    /// Reports a name that is no step's.
    pub(super) fn step_id(
        &mut self,
        name: &str,
        at: Span,
        names: &StepNames<'_>,
        severity: Severity,
    ) -> Option<StepId> {
        let id = names.get_index_of(name);
        if id.is_none() {
            let help = suggest::help(name, names.iter().copied());
            let text = format!("unknown step `{name}`");
            self.loader.report(severity, at, text).help(help);
        }
        id
    }

    /// A text is a template, a `.json` file, JSON itself, or else a name.
    fn schema(&mut self, node: &Node) -> Schema {
        let Some(text) = node.text() else {
            return Schema::Inline(node.to_value());
        };
        if Template::has_tags(text) {
            return Schema::Templated(self.template(node));
        }
        if text.ends_with(".json")
            && let Some(path) = self.find_file(text, node.at)
            && let Some(file) = self.loader.read_yaml(&path, Some(node.at))
        {
            return Schema::Inline(file.to_value());
        }
        match Value::from_json(text) {
            Ok(schema) => Schema::Inline(schema),
            Err(_) => Schema::Named(text.to_owned()),
        }
    }

    fn content_template(&mut self, step: &Node) -> Option<Template> {
        let node = step.get("template")?;
        match node.get("content") {
            Some(content) => Some(self.template(content)),
            None => self.template_file(node.get("file")?),
        }
    }

    /// The config's, but for those that the step has of the same name, and then the step's.
    fn failure_conditions(&mut self, config: &Node, step: &Node) -> Vec<FailureCondition> {
        let own = step.entries_of("failure_conditions");
        let is_replaced = |shared: &Entry| own.iter().any(|entry| entry.key == shared.key);
        let shared = config.entries_of("failure_conditions").iter();
        let all = shared.filter(|entry| !is_replaced(entry)).chain(own);
        all.map(|entry| self.failure_condition(entry)).collect()
    }

    fn failure_condition(&mut self, entry: &Entry) -> FailureCondition {
        let node = &entry.value;
        let source = node.get("condition").unwrap_or(node);
        FailureCondition {
            name: entry.key.to_string(),
            condition: self.snippet(source, Form::Condition),
            message: node.string_of("message"),
            severity: node.text_of("severity").unwrap_or("error").to_owned(),
            halts: node.bool_of("halt_execution") == Some(true),
        }
    }
}

fn events(on: &Node) -> Vec<Spanned<Event>> {
    let event = |name: &Node| Some(name.at.around(Event::from_name(name.text()?)?));
    on.items().iter().filter_map(event).collect()
}

fn criticality(step: &Node) -> Criticality {
    match step.text_of("criticality") {
        Some("external") => Criticality::External,
        Some("internal") => Criticality::Internal,
        Some("info") => Criticality::Info,
        _ => Criticality::Policy,
    }
}

fn fanout(step: &Node) -> Option<Fanout> {
    match (step.text_of("fanout"), step.bool_of("reduce")) {
        (Some("map"), _) => Some(Fanout::Map),
        (Some(_), _) | (None, Some(true)) => Some(Fanout::Reduce),
        (None, _) => None,
    }
}

/// 0 lifts the limit.
fn max_runs(config: &Node, step: &Node) -> Option<u64> {
    let shared = || config.get("limits")?.u64_of("max_runs_per_check");
    step.u64_of("max_runs")
        .or_else(shared)
        .filter(|&most| most > 0)
}

/// The config's defaults fill in a step's block, but give none to a step without one.
fn on_fail(config: &Node, step: &Node) -> Option<Node> {
    let own = step.get("on_fail")?;
    let defaults = || config.get("routing")?.get("defaults")?.get("on_fail");
    Some(match defaults() {
        Some(defaults) => defaults.overlaid(own),
        None => own.clone(),
    })
}
