//! `type: command`, the one type that really does its work when it has no mock.

use abtest_suite::Lint;
use abtest_suite::workflow::{Shell, Transform};
use abtest_suite::{Value, object};

use super::{Issue, Site, StepResult, Thrown, View, Work, Worked, shell};
use crate::host::ask::embedded_json;
use crate::host::process::{self, Exit, Finished};
use crate::outcome::Message;
use crate::text::cut;

impl Work for Shell {
    const SITE: Site = Site::Call;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        let input = object! { "command" => view.render(&self.exec)? };
        view.scene().record_call("command", "exec", input.clone());
        Ok(input)
    }

    fn mocked(&self, _: &View<'_>, mock: Value) -> StepResult {
        let mock = if mock.as_str().is_some() {
            object! { "stdout" => mock }
        } else {
            mock
        };
        if ["stdout", "stderr", "exit_code", "exit"]
            .iter()
            .all(|key| mock.get(key).is_undefined())
        {
            return StepResult::of(mock);
        }
        let code = mock
            .get("exit_code")
            .as_f64()
            .or(mock.get("exit").as_f64())
            .unwrap_or(0.0);
        let stdout = mock
            .get("stdout")
            .defined()
            .cloned()
            .unwrap_or_else(|| "".into());
        let json = stdout
            .as_str()
            .filter(|text| text.trim_start().starts_with(['{', '[']));
        let stdout = json
            .and_then(|text| Value::from_json(text).ok())
            .unwrap_or(stdout);
        let mut output = if stdout.as_map().is_some() {
            stdout
        } else {
            object! { "value" => stdout }
        };
        output.set("exit_code", code);
        let mut result = StepResult::of(output);
        if code != 0.0 {
            let stderr = mock
                .get("stderr")
                .as_str()
                .map(|text| format!(": {}", text.trim()))
                .unwrap_or_default();
            result.issues.push(Issue::new(
                "command/execution_error",
                &format!("Mocked command exited with code {code}{stderr}"),
            ));
        }
        result
    }

    fn perform(&self, view: &View<'_>, input: &Value) -> Worked {
        let note = Message::new(format!(
            "step `{}` has no mock, so its command really runs",
            view.name()
        ));
        view.scene().warn(Lint::UnmockedCommand, self.exec.at, note);
        let finished = shell::execute(view, self, &input.get("command").text())?;
        if !finished.succeeded() {
            return Ok(failure(&finished));
        }
        let stdout = process::text(&finished.stdout);
        let output = match self.transform.script.as_ref() {
            Some(script) => view
                .at(Site::Stdout)
                .with(&[("output", stdout.trim().into())])
                .eval(script),
            None => shell::transform(
                view,
                &Transform {
                    script: None,
                    ..self.transform.clone()
                },
                "output",
                parse(stdout.trim()),
            ),
        };
        Ok(match output {
            Ok(output) if view.step.for_each => StepResult::of(output),
            Ok(output) => split_issues(unwrap_single(output)),
            Err(error) => {
                view.scene().warn(
                    Lint::SnippetError,
                    error.at.unwrap_or(view.step.at),
                    Message::new(format!("the transform raised {error}")),
                );
                let rule = if self.transform.script.is_some() {
                    "command/transform_js_error"
                } else {
                    "command/transform_error"
                };
                StepResult::issue(Issue::new(rule, &error.text))
            }
        })
    }
}

fn failure(finished: &Finished) -> StepResult {
    let (stdout, stderr) = (
        process::text(&finished.stdout),
        process::text(&finished.stderr),
    );
    let cause = if stderr.trim().is_empty() {
        String::new()
    } else {
        format!(": {}", cut(stderr.trim(), 2000))
    };
    let message = format!("Command {}{cause}", finished.exit);
    let mut output =
        object! { "error" => true, "message" => message.as_str(), "text" => message.as_str() };
    let rule = if let Exit::TimedOut(_) = finished.exit {
        output.set("timeout", true);
        "command/timeout"
    } else {
        output.set(
            "exit_code",
            if let Exit::Code(code) = finished.exit {
                code
            } else {
                1
            },
        );
        output.set("stdout", Some(stdout).filter(|text| !text.is_empty()));
        "command/execution_error"
    };
    StepResult::of(output).and(Issue::new(rule, &message))
}

/// The whole text as JSON, else the JSON at its end, else the first in it, else the text.
fn parse(text: &str) -> Value {
    Value::from_json(text).unwrap_or_else(|_| {
        let mut blocks = embedded_json(text).into_iter();
        if text.ends_with(['}', ']']) {
            blocks.next_back()
        } else {
            blocks.next()
        }
        .unwrap_or_else(|| text.into())
    })
}

fn unwrap_single(output: Value) -> Value {
    match output.items() {
        [only @ Value::Map(_)] => only.clone(),
        [Value::String(text)] if text.trim_start().starts_with(['{', '[']) => {
            Value::from_json(text).unwrap_or(output)
        }
        _ => output,
    }
}

/// Moves what looks like issues out of the output.
fn split_issues(mut output: Value) -> StepResult {
    let has_any = |value: &Value, keys: &[&str]| keys.iter().any(|key| !value.get(key).is_nil());
    let is_issue = |value: &Value| {
        has_any(value, &["message"])
            && has_any(
                value,
                &[
                    "file", "line", "severity", "rule", "ruleId", "category", "type",
                ],
            )
    };
    let issues = if output.get("issues").as_list().is_some() {
        output.make_map().shift_remove("issues").unwrap_or_default()
    } else if is_issue(&output) {
        vec![std::mem::take(&mut output)].into()
    } else if !output.items().is_empty() && output.items().iter().all(is_issue) {
        std::mem::take(&mut output)
    } else {
        return StepResult::of(output);
    };
    let output = Some(output).filter(|rest| rest.entries().next().is_some());
    StepResult {
        issues: issues.items().iter().map(Issue::from_value).collect(),
        ..StepResult::of(output)
    }
}
