//! What every step has, whatever its type.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::reader::Reader;
use super::{Init, Routing, StepId, StepKind, Workflow, keys};
use crate::Lint;
use crate::workflow::{Event, Form, Snippet, Template};
use crate::yaml::{Entry, Node};
use crate::{Severity, Span, Spanned, Value, suggest};

/// A workflow's step names, in the order of their ids.
pub(super) type Names<'a> = indexmap::IndexSet<&'a str>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub name: Arc<str>,
    pub at: Span,
    /// Whether it is laid over a step of another file, which holds some of its keys.
    pub is_inherited: bool,
    pub type_name: String,
    pub kind: StepKind,
    /// `None` fits every event.
    pub on: Option<Vec<Spanned<Event>>>,
    pub tags: Vec<String>,
    pub group: Option<String>,
    /// Every group must be satisfied, each by any of its members.
    pub needs: Vec<Spanned<Vec<StepId>>>,
    pub dependents: Vec<StepId>,
    /// The dependents that need this very step, and not just one of a group.
    pub plain_dependents: Vec<StepId>,
    pub condition: Option<Snippet>,
    pub assume: Vec<Snippet>,
    pub guarantee: Vec<Snippet>,
    pub fail_if: Option<Snippet>,
    /// The workflow's, then the step's own.
    pub failure_conditions: Vec<FailureCondition>,
    pub schema: Option<Schema>,
    pub output_schema: Option<Value>,
    /// What turns the output into the text of a comment.
    pub content_template: Option<Template>,
    pub criticality: Criticality,
    pub continue_on_failure: bool,
    /// Where that is written, if it is.
    pub continue_on_failure_at: Option<Span>,
    pub for_each: bool,
    pub fanout: Option<Fanout>,
    /// Where that is written, if it is by that key.
    pub fanout_at: Option<Span>,
    pub max_runs: Option<u64>,
    pub on_init: Option<Init>,
    pub on_success: Option<Routing>,
    pub on_fail: Option<Routing>,
    pub on_finish: Option<Routing>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Schema {
    /// A built-in one, or a name that checks nothing.
    Named(String),
    Inline(Value),
    /// Must render to JSON, and is not used to validate.
    Templated(Template),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FailureCondition {
    pub name: String,
    pub condition: Snippet,
    pub message: Option<String>,
    pub severity: String,
    pub halts: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Criticality {
    External,
    Internal,
    Policy,
    Info,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fanout {
    Map,
    Reduce,
}

impl Step {
    pub fn dependencies(&self) -> impl Iterator<Item = StepId> + '_ {
        self.needs.iter().flat_map(|group| &group.value).copied()
    }

    /// The dependencies that are not members of an any-of group.
    pub fn plain_dependencies(&self) -> impl Iterator<Item = StepId> + '_ {
        self.needs
            .iter()
            .filter(|group| group.value.len() == 1)
            .flat_map(|group| &group.value)
            .copied()
    }

    /// Whether `name` is its own, with or without the steps that call its workflow before it.
    pub fn goes_by(&self, name: &str) -> bool {
        name.strip_suffix(&*self.name)
            .is_some_and(|callers| callers.is_empty() || callers.ends_with('.'))
    }

    /// The workflow that it calls, among the suite's.
    pub fn callee<'w>(&self, workflows: &'w [Workflow]) -> Option<&'w Workflow> {
        let StepKind::Workflow(nested) = &self.kind else {
            return None;
        };
        workflows.get(*nested.workflow.as_ref().ok()?)
    }

    pub fn fits(&self, event: Event) -> bool {
        self.on
            .as_ref()
            .is_none_or(|events| events.iter().any(|listed| listed.value == event))
    }

    /// Its routing blocks, each with its key.
    pub fn routes_mut(&mut self) -> impl Iterator<Item = (&'static str, &mut Routing)> {
        let blocks = [
            ("on_success", &mut self.on_success),
            ("on_fail", &mut self.on_fail),
            ("on_finish", &mut self.on_finish),
        ];
        blocks
            .into_iter()
            .filter_map(|(key, block)| Some((key, block.as_mut()?)))
    }

    /// Whether it runs once for each item of a dependency.
    pub fn maps(&self) -> bool {
        use StepKind::{Log, Memory, Noop, Script, Workflow};
        let reduces = matches!(
            self.kind,
            Log(_) | Memory(_) | Script(_) | Workflow(_) | Noop(_)
        );
        self.fanout.map_or(!reduces, |fanout| fanout == Fanout::Map)
    }

    pub fn schema_name(&self) -> Option<&str> {
        if let Some(Schema::Named(name)) = &self.schema {
            Some(name)
        } else {
            None
        }
    }
}

impl Criticality {
    pub fn is_critical(self) -> bool {
        matches!(self, Self::External | Self::Internal)
    }
}

impl Reader<'_, '_> {
    pub fn step(&mut self, entry: &Entry, config: &Node, names: &Names<'_>, is_root: bool) -> Step {
        let node = &entry.value;
        let type_name = match node.text_of("type").unwrap_or("ai") {
            "logger" => "log",
            name => name,
        };
        let record = if keys::TYPES.contains(&type_name) {
            &keys::STEP
        } else {
            &keys::CUSTOM_STEP
        };
        record.check(self.loader, node);
        let criticality = match node.text_of("criticality") {
            Some("external") => Criticality::External,
            Some("internal") => Criticality::Internal,
            Some("info") => Criticality::Info,
            _ => Criticality::Policy,
        };
        let limit = config
            .get("limits")
            .and_then(|limits| limits.u64_of("max_runs_per_check"));
        let fail_defaults = config
            .get("routing")
            .and_then(|r| r.get("defaults")?.get("on_fail"));
        let on_fail = node.get("on_fail").map(|own| match fail_defaults {
            Some(defaults) => defaults.join(own, |_, key| Some(key.clone())),
            None => own.clone(),
        });
        let events = |on: &Node| {
            on.items()
                .iter()
                .filter_map(|event| Some(event.at.around(Event::from_name(event.text()?)?)))
                .collect()
        };
        let step = Step {
            name: entry.key.clone(),
            at: entry.key_at,
            is_inherited: node
                .entries()
                .iter()
                .any(|key| key.key_at.file != entry.key_at.file),
            type_name: type_name.to_owned(),
            kind: self.kind(type_name, entry),
            on: node.get("on").map(events),
            tags: node.strings_of("tags"),
            group: node.string_of("group"),
            needs: node
                .items_of("depends_on")
                .iter()
                .map(|group| group.at.around(self.any_of(group, names)))
                .collect(),
            dependents: Vec::new(),
            plain_dependents: Vec::new(),
            condition: self.conditions_of(node, "if").pop(),
            assume: self.conditions_of(node, "assume"),
            guarantee: self.conditions_of(node, "guarantee"),
            fail_if: self.conditions_of(node, "fail_if").pop(),
            failure_conditions: self.failure_conditions(config, node),
            schema: node.get("schema").map(|schema| self.schema(schema)),
            output_schema: node.get("output_schema").map(Node::to_value),
            content_template: node.get("template").and_then(|t| self.content_template(t)),
            criticality,
            continue_on_failure: node
                .bool_of("continue_on_failure")
                .unwrap_or(is_root && criticality == Criticality::Info),
            continue_on_failure_at: node.get("continue_on_failure").map(|flag| flag.at),
            for_each: node.bool_of("forEach") == Some(true),
            fanout_at: node.get("fanout").map(|word| word.at),
            fanout: match node.text_of("fanout") {
                Some(word) => Some(if word == "map" {
                    Fanout::Map
                } else {
                    Fanout::Reduce
                }),
                None => (node.bool_of("reduce") == Some(true)).then_some(Fanout::Reduce),
            },
            max_runs: node.u64_of("max_runs").or(limit).filter(|&most| most > 0),
            on_init: node.get("on_init").map(|init| self.init(init)),
            on_success: node
                .get("on_success")
                .map(|block| self.routing(block, names)),
            on_fail: on_fail.map(|block| self.routing(&block, names)),
            on_finish: node
                .get("on_finish")
                .map(|block| self.routing(block, names)),
        };
        self.check_step(&step, node, config, is_root);
        step
    }

    fn any_of(&mut self, node: &Node, names: &Names<'_>) -> Vec<StepId> {
        let members = node.text().unwrap_or_default().split('|').map(str::trim);
        members
            .filter_map(|name| self.step_id(name, node.at, names, Severity::Error))
            .collect()
    }

    pub fn step_id(
        &mut self,
        name: &str,
        at: Span,
        names: &Names<'_>,
        severity: Severity,
    ) -> Option<StepId> {
        let id = names.get_index_of(name);
        if id.is_none() {
            let help = suggest::help(name, names.iter().copied());
            self.loader
                .report(severity, at, format!("unknown step `{name}`"))
                .help(help);
        }
        id
    }

    fn schema(&mut self, node: &Node) -> Schema {
        let Some(text) = node.text() else {
            return Schema::Inline(node.to_value());
        };
        if Template::has_tags(text) {
            return Schema::Templated(self.template(node));
        }
        let file = text
            .ends_with(".json")
            .then(|| self.find_file(text, node.at))
            .flatten();
        let from_file = file.and_then(|path| self.loader.read_yaml(&path, Some(node.at)));
        let inline = from_file
            .map(|file| file.to_value())
            .or_else(|| Value::from_json(text).ok());
        inline.map_or_else(|| Schema::Named(text.to_owned()), Schema::Inline)
    }

    fn content_template(&mut self, node: &Node) -> Option<Template> {
        self.template_of(node, "content")
            .or_else(|| self.template_file(node.get("file")?))
    }

    fn failure_conditions(&mut self, config: &Node, step: &Node) -> Vec<FailureCondition> {
        let own = step.entries_of("failure_conditions");
        let shared = config.entries_of("failure_conditions").iter();
        let shared = shared.filter(|entry| own.iter().all(|own| own.key != entry.key));
        let read = |Entry { key, value, .. }: &Entry| FailureCondition {
            name: key.to_string(),
            condition: self.snippet(
                value.get("condition").unwrap_or(value),
                Form::Condition,
                Severity::Warning(Lint::BrokenCode),
            ),
            message: value.string_of("message"),
            severity: value.text_of("severity").unwrap_or("error").to_owned(),
            halts: value.bool_of("halt_execution") == Some(true),
        };
        shared.chain(own).map(read).collect()
    }

    /// The rules that tie one key of a step to another.
    fn check_step(&mut self, step: &Step, node: &Node, config: &Node, is_root: bool) {
        let has = |key| node.get(key).is_some();
        let kind = step.type_name.as_str();
        let is_http = matches!(kind, "http" | "http_client" | "http_input");
        let has_output = is_http || matches!(kind, "ai" | "script" | "command");
        let critical = is_root && step.criticality.is_critical();
        let sandbox = node
            .text_of("sandbox")
            .filter(|name| is_root && !Template::has_tags(name));
        let sandboxes = config.get("sandboxes");
        let rules = [
            (
                has("on_finish") && !step.for_each,
                "has `on_finish`, which needs `forEach: true`",
            ),
            (
                has("session_mode") && !has("reuse_ai_session"),
                "has `session_mode`, which needs `reuse_ai_session`",
            ),
            (
                is_root
                    && (is_http || matches!(kind, "github" | "workflow"))
                    && !has("criticality"),
                "needs a `criticality`: external, internal, policy or info",
            ),
            (
                critical && !has("assume") && !has("if"),
                "is critical, so it needs `assume` or `if`",
            ),
            (
                critical && has_output && !has("schema") && !has("guarantee"),
                "is critical, so it needs `schema` or `guarantee`",
            ),
            (
                sandbox.is_some_and(|name| sandboxes.and_then(|all| all.get(name)).is_none()),
                "names a `sandbox` that `sandboxes` does not define",
            ),
        ];
        for (_, problem) in rules.iter().filter(|(broken, _)| *broken) {
            self.loader
                .error(step.at, format!("step `{}` {problem}", step.name));
        }
    }
}
