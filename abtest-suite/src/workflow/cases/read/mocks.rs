//! Reads `mocks`, and warns of those that cannot mean what they say.

use rustc_hash::FxHashSet;

use super::reader::CaseReader;
use crate::workflow::StepKind;
use crate::workflow::cases::case::{Mock, Stage};
use crate::yaml::{Entry, Node};
use crate::{Lint, Span, Value, suggest};

/// What follows a step's name in a mock with a value for each call.
const EACH_CALL: &str = "[]";
/// The key of a mock that makes its step fail.
const ERROR_KEY: &str = "$error";
/// The keys with which a command's mock describes a process, and not the step's output.
const PROCESS_KEYS: [&str; 4] = ["stdout", "stderr", "exit_code", "exit"];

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
                let called = tool_calls.iter().map(|(name, _)| name.clone());
                self.tool_calls.extend(called);
                mocks.push(Mock {
                    step: name.to_owned(),
                    at: entry.key_at,
                    values,
                    tool_calls,
                    inherited: depth > 0,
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
            self.check_error_key(node);
            if matches!(kind, Some(StepKind::Command(_))) {
                self.check_process_keys(node);
            }
        }
        Some(nodes.iter().map(Node::to_value).collect())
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

    /// A misspelt `$error` would make an output of what was meant as a failure.
    fn check_error_key(&mut self, mock: &Node) {
        for field in mock.entries() {
            let key = &*field.key;
            let is_near = key.starts_with('$')
                && (ERROR_KEY.starts_with(key) || suggest::closest(key, [ERROR_KEY]).is_some());
            if is_near && key != ERROR_KEY {
                let message = format!("`{key}` is an ordinary key here, so the step succeeds");
                self.loader
                    .warn(Lint::MisspeltMock, field.key_at, message)
                    .help(format!("did you mean `{ERROR_KEY}`?"));
            }
        }
    }

    fn check_process_keys(&mut self, mock: &Node) {
        let is_process = PROCESS_KEYS.iter().any(|key| mock.entry(key).is_some());
        for field in mock.entries() {
            let key = &*field.key;
            if PROCESS_KEYS.contains(&key) || key == ERROR_KEY {
                continue;
            }
            if let Some(meant) = meant_process_key(key, is_process) {
                let message = format!("a command's mock has no key `{key}`");
                self.loader
                    .warn(Lint::MisspeltMock, field.key_at, message)
                    .help(format!("did you mean `{meant}`?"));
            } else if is_process {
                let message = format!("`{key}` has no effect in a mock that describes a process");
                self.loader
                    .warn(Lint::IgnoredKey, field.key_at, message)
                    .help("put what the command prints under `stdout`");
            }
        }
    }
}

/// The `step` of a key `step[]`.
fn listed_name(entry: &Entry) -> Option<&str> {
    entry.key.strip_suffix(EACH_CALL)
}

/// The key of a process that `key` stands in place of. A mock with none of those keys is
/// the output itself, so words such as `status` count only if the mock `is_process`.
fn meant_process_key(key: &str, is_process: bool) -> Option<&'static str> {
    let letters = key.to_ascii_lowercase().replace(['_', '-', ' '], "");
    match letters.as_str() {
        "exitcode" | "exitstatus" | "returncode" => Some("exit_code"),
        "code" | "status" | "rc" if is_process => Some("exit_code"),
        "out" | "output" if is_process => Some("stdout"),
        "err" | "error" if is_process => Some("stderr"),
        _ => suggest::closest(key, ["stdout", "stderr", "exit_code"]),
    }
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
