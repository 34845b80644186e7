//! Reads `mocks`.

use rustc_hash::FxHashSet;

use super::reader::CaseReader;
use crate::workflow::StepKind;
use crate::workflow::cases::case::{Mock, Stage};
use crate::yaml::{Entry, Node};
use crate::{Lint, Span, Value, suggest};

/// What follows a step's name in a mock with a value for each call.
const EACH_CALL: &str = "[]";

impl CaseReader<'_, '_> {
    /// An earlier layer wins, and within one, `step[]` wins over `step`.
    pub(super) fn mocks(&mut self, layers: &[&Node]) -> Vec<Mock> {
        let is_stage = layers.len() > 1;
        let mut mocks = Vec::new();
        let mut mocked = FxHashSet::default();
        for (depth, layer) in layers.iter().enumerate() {
            let entries = layer.entries_of("mocks");
            let listed: FxHashSet<&str> = entries.iter().filter_map(listed_name).collect();
            for entry in entries {
                let name = listed_name(entry).unwrap_or(&entry.key);
                let Some(mut values) = self.mock_values(entry, name) else {
                    continue;
                };
                if listed.contains(&*entry.key) {
                    let message = format!("this mock is never used: `{name}[]` wins over it");
                    self.loader.warn(Lint::UnusedMock, entry.key_at, message);
                    continue;
                }
                if !mocked.insert(name) {
                    continue;
                }
                let tool_calls = match values.first_mut() {
                    Some(first) if is_stage => take_tool_calls(first),
                    _ => Vec::new(),
                };
                self.warn_of_uncounted_tool_calls(&values, entry.key_at);
                for (name, _) in &tool_calls {
                    self.check_called_name(name, entry.key_at);
                }
                let called = tool_calls.iter().map(|(name, _)| name.clone());
                self.tool_calls.extend(called);
                mocks.push(Mock {
                    step: name.to_owned(),
                    at: entry.key_at,
                    values,
                    tool_calls,
                    inherited: depth > 0,
                    may_lack_brackets: self.may_lack_brackets(entry),
                });
            }
        }
        mocks
    }

    /// Warns of each mock of a flow or a conversation that all its stages replace.
    pub(super) fn warn_of_overridden_mocks(&mut self, case: &Node, stages: &[Stage]) {
        let mocks = stages.iter().flat_map(|stage| &stage.mocks);
        let reached: FxHashSet<&str> = mocks
            .filter(|mock| mock.inherited)
            .map(|mock| mock.step.as_str())
            .collect();
        for entry in case.entries_of("mocks") {
            if !stages.is_empty() && !reached.contains(listed_name(entry).unwrap_or(&entry.key)) {
                let message = "this mock is never used: every stage has its own";
                self.loader.warn(Lint::UnusedMock, entry.key_at, message);
            }
        }
    }

    /// A value for each call, or `None` if the entry gives none.
    fn mock_values(&mut self, entry: &Entry, name: &str) -> Option<Vec<Value>> {
        let step = self.config.as_ref().and_then(|all| all.mocked_step(name));
        if step.is_none() {
            self.check_tool_name(name, entry.key_at);
        }
        let kind = step.map(|step| &step.kind);
        let nodes = match listed_name(entry) {
            None => std::slice::from_ref(&entry.value),
            Some(_) => entry.value.items(),
        };
        if nodes.is_empty() {
            // With no answers, a step that asks a person waits.
            if entry.value.is_list() && matches!(kind, Some(StepKind::HumanInput(_))) {
                return Some(vec![Value::empty_list()]);
            }
            let message = format!("`{}` must be a list with a value for each call", entry.key);
            self.slip(Lint::UnusedMock, entry.value.at, message);
            return None;
        }
        for node in nodes {
            self.check_mock_value(node, name, kind);
        }
        if listed_name(entry).is_none() {
            self.check_brackets(entry, kind);
        }
        Some(nodes.iter().map(Node::to_value).collect())
    }

    /// A `forEach` step does answer with a list, however often it runs.
    fn may_lack_brackets(&self, entry: &Entry) -> bool {
        let step = || self.config.as_ref()?.mocked_step(&entry.key);
        listed_name(entry).is_none()
            && entry.value.items().len() > 1
            && !step().is_some_and(|step| step.for_each)
    }

    /// `values` are those of a mock, without the `tool_calls` that count.
    fn warn_of_uncounted_tool_calls(&mut self, values: &[Value], at: Span) {
        let mut calls = values
            .iter()
            .flat_map(|value| value.get("tool_calls").items());
        if calls.any(|call| call.get("step").as_str().is_some()) {
            let message = "these `tool_calls` are plain data, and count no run";
            self.loader
                .warn(Lint::IgnoredKey, at, message)
                .help("they count in a flow or a conversation, in the first value of a mock");
        }
    }

    /// A model may call what is no step, so only a near miss of one is a slip.
    fn check_called_name(&mut self, name: &str, at: Span) {
        let Some(config) = &self.config else { return };
        let steps = config.root.steps.iter().map(|step| &*step.name);
        if config.step(name).is_none()
            && let Some(near) = suggest::jumbled(name, steps)
        {
            let text = format!("`tool_calls` names `{name}`, which is no step");
            self.loader
                .warn(Lint::UnknownName, at, text)
                .help(format!("did you mean `{near}`?"));
        }
    }

    /// Reports a mock whose name is no step's, unless it is a tool's.
    fn check_tool_name(&mut self, name: &str, at: Span) {
        if let Some(config) = &self.config
            && config.tool(name).is_none()
        {
            let help = config.help_for_mock(self.loader, name);
            self.slip(Lint::UnknownName, at, format!("unknown step `{name}`"))
                .help(help);
        }
    }
}

/// The `step` of a key `step[]`.
fn listed_name(entry: &Entry) -> Option<&str> {
    entry.key.strip_suffix(EACH_CALL)
}

/// Takes `tool_calls: [{step, output}]` out of a mock. A list of another shape is the user's data.
fn take_tool_calls(mock: &mut Value) -> Vec<(String, Value)> {
    let read = |call: &Value| {
        let step = call.get("step").as_str()?.to_owned();
        let output = call.get("output").defined().cloned();
        Some((step, output.unwrap_or_else(Value::empty_map)))
    };
    let listed = mock.get("tool_calls").items();
    let calls: Vec<_> = listed.iter().filter_map(read).collect();
    if !calls.is_empty() {
        mock.make_map().shift_remove("tool_calls");
    }
    calls
}
