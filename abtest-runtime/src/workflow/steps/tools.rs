//! Calls the config's own `tools`, for `mcp` steps, scripts and `on_init`.

use abtest_suite::calls::{Op, Provider};
use abtest_suite::workflow::{Shell, Tool, ToolAction};
use abtest_suite::{Value, object, suggest};

use super::shell;
use super::work::offline;
use crate::host::process;
use crate::mock::{Call, Origin};
use crate::outcome::Message;
use crate::workflow::context::{MockReply, StepError};
use crate::workflow::lang::json_schema::Formats;
use crate::workflow::scope::{Site, StepScope};

/// Why a tool gave no value.
pub(in crate::workflow) enum ToolError {
    Failed(StepError),
    /// Its mock said so, so the test means it.
    Mocked(String),
}

impl From<StepError> for ToolError {
    fn from(error: StepError) -> Self {
        Self::Failed(error)
    }
}

impl From<ToolError> for StepError {
    fn from(error: ToolError) -> Self {
        match error {
            ToolError::Failed(error) => error,
            ToolError::Mocked(text) => Self::new(text),
        }
    }
}

pub(super) fn find_tool<'a>(scope: &StepScope<'a>, name: &str) -> Option<&'a Tool> {
    scope.tools().find(|tool| tool.name == name)
}

/// The arguments are checked and the call is recorded, whether or not a mock answers it.
pub(in crate::workflow) fn call_tool(
    scope: &StepScope<'_>,
    name: &str,
    args: &Value,
) -> Result<Value, ToolError> {
    let tool = checked_tool(scope, name, args)?;
    let extra = [("args", args.clone())];
    let scope = scope.at(Site::Call).with(&extra);
    let recorder = &scope.stage.recorder;
    let mock = scope.stage.mocks.for_tool(name);
    let mock_reply = || {
        mock.map(|mock| match MockReply::take(mock, recorder) {
            MockReply::Value(value) => Ok(value),
            MockReply::Error(text) => Err(ToolError::Mocked(text)),
        })
    };
    match &tool.action {
        ToolAction::Shell { shell, parse_json } => {
            let command = scope.render(&shell.exec)?;
            shell::record(&scope, &command, Origin::Tool);
            mock_reply()
                .unwrap_or_else(|| Ok(run_tool(&scope, name, shell, &command, *parse_json)?))
        }
        ToolAction::Request { method, url } => {
            let Some(reply) = mock_reply() else {
                let text = format!("the tool `{name}` would send {method} {url}, and has no mock");
                return Err(offline(text, name, Value::empty_map()).into());
            };
            let args = scope.stage.case.stamps.remove_copies(args);
            let call = Call::new(Provider::Http, Op::method(method), request_args(url, &args));
            recorder.call(call.with_origin(Origin::Implied));
            reply
        }
        ToolAction::Other => {
            let no_exec = || StepError::new(format!("the tool `{name}` has no `exec`")).into();
            mock_reply().unwrap_or_else(|| Err(no_exec()))
        }
    }
}

fn checked_tool<'a>(
    scope: &StepScope<'a>,
    name: &str,
    args: &Value,
) -> Result<&'a Tool, StepError> {
    let tool = find_tool(scope, name);
    // An overlay that was not applied might have added the tool, or have changed it.
    let fault = match tool {
        Some(tool) => tool.fault.as_ref(),
        None => scope.tools().find_map(|other| other.fault.as_ref()),
    };
    if let Some(fault) = fault {
        scope
            .stage
            .report_uncheckable(Message::new(&fault.value).at(fault.at));
    }
    let Some(tool) = tool else {
        let text = format!("Custom tool not found: {name}");
        // A script may try a name, and a test may show that a `whitelist` has left one out.
        let is_operation = |tool: &Tool| matches!(tool.action, ToolAction::Request { .. });
        if scope.is_in_script() || fault.is_some() || scope.tools().any(is_operation) {
            return Err(StepError::new(text));
        }
        let help = suggest::help(name, scope.tools().map(|tool| tool.name.as_str()));
        return Err(scope.broken(&text, scope.step.at, Some(help)));
    };
    let errors = scope
        .stage
        .validate(&tool.input_schema, args, Formats::Ignored, scope.step.at);
    if errors.is_empty() {
        return Ok(tool);
    }
    let context = format!("Input validation failed for tool '{name}'");
    Err(StepError::new(errors.join(", ")).within(&context))
}

/// An API operation's request, as `expect.calls` sees it: `{parameters}` in the path are filled in.
fn request_args(url: &str, args: &Value) -> Value {
    let mut url = url.to_owned();
    for (name, value) in args.entries() {
        url = url.replace(&format!("{{{name}}}"), &value.text());
    }
    object! {
        "url" => url,
        "headers" => Value::empty_map(),
        "body" => args.get("requestBody"),
    }
}

fn run_tool(
    scope: &StepScope<'_>,
    name: &str,
    shell: &Shell,
    command: &str,
    parses_json: bool,
) -> Result<Value, StepError> {
    let warning = format!("the tool `{name}` has no mock, so its command really runs");
    let finished = shell::execute(scope, shell, command, Message::new(warning))?;
    let stdout = process::text(&finished.stdout);
    let stderr = process::text(&finished.stderr);
    if !finished.succeeded() {
        let context = format!("the tool `{name}` {}", finished.exit);
        return Err(StepError::new(stderr.trim()).within(&context));
    }
    let output = match Value::from_json(&stdout) {
        Ok(json) if parses_json => json,
        _ => stdout.trim_end().into(),
    };
    let mut extra = scope.extra_and("stdout", stdout.into());
    extra.push(("stderr", stderr.into()));
    extra.push(("exitCode", 0.into()));
    scope
        .with(&extra)
        .transform(&shell.transform, "output", output)
}
