//! Warns of a mock whose value does not mean what it seems to.

use super::reader::CaseReader;
use crate::workflow::{StepKind, ToolAction};
use crate::yaml::{Entry, Node};
use crate::{Lint, suggest};

/// The key of a mock that makes its step fail.
const ERROR_KEY: &str = "$error";
/// The keys with which a command's mock describes a process, and not the step's output.
const PROCESS_KEYS: [&str; 4] = ["stdout", "stderr", "exit_code", "exit"];

impl CaseReader<'_, '_> {
    /// Looks at one value of the mock for `name`, which is a step of this `kind` or else a tool.
    pub(super) fn check_mock_value(&mut self, mock: &Node, name: &str, kind: Option<&StepKind>) {
        self.check_error_key(mock);
        match kind {
            Some(StepKind::Command(_)) => self.check_process_keys(mock),
            Some(StepKind::Http(_)) => self.check_response_keys(mock),
            Some(_) => {}
            None => self.check_tool_value(mock, name),
        }
    }

    /// Looks at a mock whose key has no `[]`, for a list that is no use as one value.
    pub(super) fn check_brackets(&mut self, entry: &Entry, kind: Option<&StepKind>) {
        let items = entry.value.items();
        let holds_error = items.iter().any(|item| item.entry(ERROR_KEY).is_some());
        let holds_answers = items.len() > 1 && matches!(kind, Some(StepKind::HumanInput(_)));
        let describes_process =
            |item: &Node| PROCESS_KEYS.iter().any(|key| item.entry(key).is_some());
        let holds_processes =
            matches!(kind, Some(StepKind::Command(_))) && items.iter().any(describes_process);
        if holds_error || holds_answers || holds_processes {
            self.loader
                .warn(
                    Lint::MisspeltMock,
                    entry.key_at,
                    "each call gets this whole list",
                )
                .help(format!("for one element a call, write `{}[]`", entry.key));
        }
    }

    /// The mock of a tool is what the tool returns, so an `exit_code` in it fails nothing.
    fn check_tool_value(&mut self, mock: &Node, name: &str) {
        let tool = self.config.as_ref().and_then(|config| config.tool(name));
        let returns_text = tool.is_some_and(|tool| match &tool.action {
            ToolAction::Shell { shell, parse_json } => {
                !parse_json
                    && shell.transform.script.is_none()
                    && shell.transform.template.is_none()
            }
            ToolAction::Request { .. } | ToolAction::Other => false,
        });
        let mut fields = mock.entries().iter();
        let of_process = fields.find(|field| meant_process_key(&field.key, false).is_some());
        if returns_text && let Some(field) = of_process {
            let message = format!("`{}` is an ordinary key in the mock of a tool", field.key);
            self.loader
                .warn(Lint::MisspeltMock, field.key_at, message)
                .help("give the text that the tool returns, or `{ $error: text }`");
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

    fn check_response_keys(&mut self, mock: &Node) {
        for field in mock.entries() {
            let key = &*field.key;
            let (text, help) = match key {
                "statusCode" | "status_code" if mock.entry("status").is_none() => (
                    format!("`{key}` is an ordinary key here, so the status is 200"),
                    "did you mean `status`?",
                ),
                "latency" | "latency_ms" if field.value.as_f64().is_none() => (
                    format!("`{key}` is not a number, so the reply takes no time"),
                    "give it in milliseconds",
                ),
                _ => continue,
            };
            self.loader
                .warn(Lint::MisspeltMock, field.key_at, text)
                .help(help);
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
