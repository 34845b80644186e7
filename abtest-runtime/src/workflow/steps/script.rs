//! `type: script`, and the functions through which a script reaches outside JavaScript.

use std::cell::RefCell;
use std::time::Duration;

use abtest_suite::workflow::{Script, Shell, Snippet, StepKind, Template, Transform};
use abtest_suite::{Lint, Value, object};
use indexmap::IndexSet;

use super::result::StepResult;
use super::shell;
use super::tools::{ToolError, call_tool, find_tool};
use super::work::{Work, Worked, offline};
use crate::host::process;
use crate::mock::Origin;
use crate::outcome::Message;
use crate::workflow::context::StepError;
use crate::workflow::scope::{Functions, Site, StepScope};

impl Work for Script {
    const SITE: Site = Site::Script;

    fn perform(&self, scope: &StepScope<'_>, _: &Value) -> Worked {
        Ok(match eval_script(scope, &self.content) {
            Ok(output) => StepResult::of(output),
            Err(error) => {
                StepResult::of(Value::Null).with_issue(error.into_issue("script/execution_error"))
            }
        })
    }
}

/// Evaluates a snippet that may call tools: a script's `content`, or the `run_js` of `on_init`.
pub(in crate::workflow) fn eval_script(
    scope: &StepScope<'_>,
    snippet: &Snippet,
) -> Result<Value, StepError> {
    let functions = ScriptFunctions::default();
    let result = scope
        .at(Site::Script)
        .offering(Some(&functions))
        .eval(snippet);
    let Some(offline) = functions.offline_error.take() else {
        return result;
    };
    match result {
        Ok(value) => {
            let text = format!(
                "the script of `{}` caught an error: {offline}",
                scope.path()
            );
            let mut warning = Message::new(text);
            warning.help = offline.missing_mock;
            scope.warn(Lint::UnmockedStep, snippet.at, warning);
            Ok(value)
        }
        Err(error) => Err(StepError {
            missing_mock: offline.missing_mock,
            ..error
        }),
    }
}

/// The functions of one run of a script.
#[derive(Default)]
struct ScriptFunctions {
    /// The first call that failed for want of the network. The script might catch and hide it.
    offline_error: RefCell<Option<StepError>>,
}

impl Functions for ScriptFunctions {
    fn has(&self, scope: &StepScope<'_>, name: &str) -> bool {
        match (name, &scope.step.kind) {
            ("bash", StepKind::Script(script)) => script.enable_bash,
            ("fetch", StepKind::Script(script)) => script.enable_fetch,
            ("github" | "schedule" | "callTool" | "listTools", _) => true,
            _ => find_tool(scope, name).is_some(),
        }
    }

    fn call(&self, scope: &StepScope<'_>, name: &str, args: &[Value]) -> Result<Value, StepError> {
        let argument = |index: usize| args.get(index).cloned().unwrap_or_else(Value::empty_map);
        let answer = match name {
            _ if find_tool(scope, name).is_some() => use_tool(scope, name, &argument(0)),
            "callTool" => use_tool(scope, &argument(0).text(), &argument(1)),
            "listTools" => Ok(list_tools(scope)),
            "bash" => bash(scope, &argument(0)),
            _ => {
                let path = scope.path();
                let text = format!("`{name}()` needs the network: give the step `{path}` a mock");
                Err(offline(text, path.dotted(), Value::empty_map()))
            }
        };
        if let Err(error) = &answer
            && error.missing_mock.is_some()
        {
            self.offline_error
                .borrow_mut()
                .get_or_insert_with(|| error.clone());
        }
        answer
    }
}

/// As in Visor, the script gets a tool's failure as text.
fn use_tool(scope: &StepScope<'_>, name: &str, args: &Value) -> Result<Value, StepError> {
    let text = match call_tool(scope, name, args) {
        Ok(value) => return Ok(value),
        Err(ToolError::Failed(error)) if error.missing_mock.is_some() => return Err(error),
        Err(ToolError::Failed(error)) => {
            if error.cause.is_none() {
                let text = format!("the script of `{}` went on after: {error}", scope.path());
                let help = "the script got the error as a text that starts with `ERROR:`";
                scope.warn(
                    Lint::FailedTool,
                    scope.step.at,
                    Message::new(text).help(help),
                );
            }
            error.text
        }
        Err(ToolError::Mocked(text)) => text,
    };
    Ok(format!("ERROR: {text}").into())
}

/// The tools that the step lists, or all if it lists none.
fn list_tools(scope: &StepScope<'_>) -> Value {
    let mut names: IndexSet<&str> = scope.tools().map(|tool| &*tool.name).collect();
    if let StepKind::Script(script) = &scope.step.kind
        && !script.tools.is_empty()
    {
        names.retain(|name| script.tools.iter().any(|listed| listed == name));
    }
    names
        .into_iter()
        .map(|name| object! { "name" => name })
        .collect()
}

/// `request` is the command, or `{command, env, timeout}`.
fn bash(scope: &StepScope<'_>, request: &Value) -> Result<Value, StepError> {
    let command = request.get("command").defined().unwrap_or(request).text();
    shell::record(scope, &command, Origin::Tool);
    let variables = request.get("env").entries();
    let timeout_ms = request.get("timeout").as_f64();
    let shell = Shell {
        exec: Template::new("", scope.step.at),
        stdin: None,
        env: variables
            .map(|(name, value)| (name.to_string(), value.text().into_owned()))
            .collect(),
        cwd: None,
        timeout: timeout_ms.map(|ms| Duration::from_millis(ms as u64)),
        transform: Transform::default(),
    };
    let warning = format!(
        "step `{}` has no mock, so its `bash()` really runs",
        scope.path()
    );
    let finished = shell::execute(scope, &shell, &command, Message::new(warning))?;
    Ok(object! {
        "stdout" => process::text(&finished.stdout),
        "stderr" => process::text(&finished.stderr),
        "exitCode" => shell::exit_code(&finished),
    })
}
