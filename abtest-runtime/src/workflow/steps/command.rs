//! `type: command`, the one type that really does its work when it has no mock.

use abtest_suite::workflow::Shell;
use abtest_suite::{Value, object};

use super::result::StepResult;
use super::shell;
use super::work::{Work, Worked};
use crate::host::ask::embedded_json;
use crate::host::process::{self, Exit, Finished};
use crate::mock::Origin;
use crate::outcome::Message;
use crate::text::cut;
use crate::workflow::context::StepError;
use crate::workflow::record::Issue;
use crate::workflow::scope::{Site, StepScope};

/// How much of stderr the message of a failed command holds.
const STDERR_CHARS: usize = 2000;
/// A mock with any of these is what the command printed, and else it is the step's output.
const PROCESS_KEYS: [&str; 4] = ["stdout", "stderr", "exit_code", "exit"];
/// With a `message`, any of these makes a map look like an issue.
const ISSUE_KEYS: [&str; 7] = [
    "file", "line", "severity", "rule", "ruleId", "category", "type",
];

impl Work for Shell {
    const SITE: Site = Site::Call;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        let command = scope.render(&self.exec)?;
        shell::record(scope, &command, Origin::Direct);
        Ok(object! { "command" => command })
    }

    fn mocked(&self, _: &StepScope<'_>, mock: Value) -> StepResult {
        if mock.as_str().is_some() {
            return mocked_process(&object! { "stdout" => mock });
        }
        if PROCESS_KEYS.iter().all(|key| mock.get(key).is_undefined()) {
            return StepResult::verbatim(mock);
        }
        mocked_process(&mock)
    }

    fn perform(&self, scope: &StepScope<'_>, input: &Value) -> Worked {
        let warning = Message::new(format!(
            "step `{}` has no mock, so its command really runs",
            scope.path()
        ));
        let finished = shell::execute(scope, self, &input.get("command").text(), warning)?;
        if !finished.succeeded() {
            return Ok(failure(&finished));
        }
        let stdout = process::text(&finished.stdout);
        Ok(match transformed(scope, self, stdout.trim()) {
            Ok(output) if scope.step.for_each => StepResult::of(output),
            Ok(output) => split_issues(unwrap_single(output)),
            Err(issue) => StepResult::of_issue(*issue),
        })
    }
}

fn mocked_process(mock: &Value) -> StepResult {
    let stdout = mock.get("stdout").defined().cloned();
    let stdout = stdout.unwrap_or_else(|| "".into());
    let stdout = parse_structure(&stdout).unwrap_or(stdout);
    let mut output = match stdout {
        Value::Map(_) => stdout,
        other => object! { "value" => other },
    };
    let code = mocked_exit_code(mock);
    output.set("exit_code", &code);
    let result = StepResult::verbatim(output);
    if code.as_f64() == Some(0.0) {
        return result;
    }
    let mut text = format!("Mocked command exited with code {}", code.text());
    if let Some(stderr) = mock.get("stderr").as_str() {
        text = format!("{text}: {}", stderr.trim());
    }
    result.with_issue(Issue::new("command/execution_error", &text))
}

/// A number, even if it is quoted. Anything else stays as it is, and so never passes for 0.
fn mocked_exit_code(mock: &Value) -> Value {
    let written = [mock.get("exit_code"), mock.get("exit")];
    let Some(code) = written.into_iter().find(|code| !code.is_nil()) else {
        return 0.into();
    };
    let quoted = code
        .as_str()
        .and_then(|text| text.trim().parse::<i64>().ok());
    quoted.map_or_else(|| code.clone(), Value::from)
}

/// The map or list that a text holds as JSON.
fn parse_structure(text: &Value) -> Option<Value> {
    let text = text.as_str()?.trim_start();
    if !text.starts_with(['{', '[']) {
        return None;
    }
    Value::from_json(text).ok()
}

/// `transform_js` starts from the raw text, and wins over `transform`. An error fails nothing.
fn transformed(scope: &StepScope<'_>, shell: &Shell, stdout: &str) -> Result<Value, Box<Issue>> {
    let as_issue = |key: &str, error: StepError| {
        scope.tolerate(key, &error);
        Box::new(error.into_issue(&format!("command/{key}_error")))
    };
    if let Some(script) = &shell.transform.script {
        let extra = [("output", stdout.into())];
        let output = scope.at(Site::Stdout).with(&extra).eval(script);
        return output.map_err(|error| as_issue("transform_js", error));
    }
    let output = scope.transform(&shell.transform, "output", parse_stdout(stdout));
    output.map_err(|error| as_issue("transform", error))
}

fn failure(finished: &Finished) -> StepResult {
    let stderr = process::text(&finished.stderr);
    let message = match stderr.trim() {
        "" => format!("Command {}", finished.exit),
        stderr => format!("Command {}: {}", finished.exit, cut(stderr, STDERR_CHARS)),
    };
    let mut output = object! {
        "error" => true,
        "message" => message.as_str(),
        "text" => message.as_str(),
    };
    if let Exit::TimedOut(_) = finished.exit {
        output.set("timeout", true);
        return StepResult::of(output).with_issue(Issue::new("command/timeout", &message));
    }
    let stdout = process::text(&finished.stdout);
    output.set("exit_code", shell::exit_code(finished));
    output.set("stdout", (!stdout.is_empty()).then_some(stdout));
    StepResult::of(output).with_issue(Issue::new("command/execution_error", &message))
}

/// The whole text as JSON, else the JSON at its end, else the first in it, else the text.
fn parse_stdout(text: &str) -> Value {
    if let Ok(value) = Value::from_json(text) {
        return value;
    }
    let mut blocks = embedded_json(text).into_iter();
    let block = if text.ends_with(['}', ']']) {
        blocks.next_back()
    } else {
        blocks.next()
    };
    block.unwrap_or_else(|| text.into())
}

fn unwrap_single(output: Value) -> Value {
    match output.items() {
        [only @ Value::Map(_)] => only.clone(),
        [only] => parse_structure(only).unwrap_or(output),
        _ => output,
    }
}

fn looks_like_issue(value: &Value) -> bool {
    let has = |key: &str| !value.get(key).is_nil();
    has("message") && ISSUE_KEYS.into_iter().any(has)
}

/// Moves what looks like issues out of the output.
fn split_issues(mut output: Value) -> StepResult {
    let issues = if output.get("issues").as_list().is_some() {
        output.make_map().shift_remove("issues").unwrap_or_default()
    } else if looks_like_issue(&output) {
        vec![std::mem::take(&mut output)].into()
    } else if !output.items().is_empty() && output.items().iter().all(looks_like_issue) {
        std::mem::take(&mut output)
    } else {
        return StepResult::of(output);
    };
    let has_more = output.entries().next().is_some();
    StepResult {
        issues: issues.items().iter().map(Issue::from_value).collect(),
        ..StepResult::of(has_more.then_some(output))
    }
}
