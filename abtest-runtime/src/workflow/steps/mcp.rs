//! `type: mcp`, and the config's own tools.

use abtest_suite::workflow::{Mcp, Tool, ToolAction};
use abtest_suite::{Value, object};

use super::{Issue, Site, StepResult, Thrown, View, Work, Worked, needs_mock, shell};
use crate::host::process;
use crate::workflow::lang::json_schema;

impl Work for Mcp {
    const SITE: Site = Site::Call;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        let args = match &self.args_transform {
            Some(template) => {
                Value::from_json(&view.render(template)?).map_err(|error| Thrown {
                    text: format!("`argsTransform` does not render to JSON: {error}"),
                    at: Some(template.at),
                })?
            }
            None => view
                .resolve(&self.args)?
                .defined()
                .cloned()
                .unwrap_or_else(Value::empty_map),
        };
        Ok(object! { "method" => view.resolve(&self.method)?, "args" => args })
    }

    fn mocked(&self, _: &View<'_>, mock: Value) -> StepResult {
        StepResult::unwrapped(mock)
    }

    fn perform(&self, view: &View<'_>, input: &Value) -> Worked {
        let (name, args) = (input.get("method").text(), input.get("args"));
        let is_request = |tool: &Tool| matches!(tool.action, ToolAction::Request { .. });
        if !self.is_custom || checked_tool(view, &name, args).is_ok_and(is_request) {
            return Ok(needs_mock(view, object! { "output" => Value::empty_map() }));
        }
        let output = call_tool(view, &name, args)
            .and_then(|output| shell::transform(view, &self.transform, "output", output));
        Ok(output.map_or_else(
            |error| {
                StepResult::issue(Issue::new(
                    "mcp/execution_error",
                    &format!("MCP check failed: {error}"),
                ))
            },
            StepResult::of,
        ))
    }
}

/// A called workflow has its own tools, and the suite's.
pub(super) fn find_tool<'a>(view: &View<'a>, name: &str) -> Option<&'a Tool> {
    view.run
        .workflow
        .tools
        .iter()
        .chain(&view.scene().world.root.tools)
        .find(|tool| tool.name == name)
}

fn checked_tool<'a>(view: &View<'a>, name: &str, args: &Value) -> Result<&'a Tool, Thrown> {
    let tool = find_tool(view, name)
        .ok_or_else(|| Thrown::new(format!("Custom tool not found: {name}")))?;
    match json_schema::validate(&tool.input_schema, args).join(", ") {
        errors if errors.is_empty() => Ok(tool),
        errors => Err(Thrown::new(format!(
            "Input validation failed for tool '{name}': {errors}"
        ))),
    }
}

pub(in crate::workflow) fn call_tool(
    view: &View<'_>,
    name: &str,
    args: &Value,
) -> Result<Value, Thrown> {
    let (tool, parse_json) = match &checked_tool(view, name, args)?.action {
        ToolAction::Shell { shell, parse_json } => (shell, *parse_json),
        ToolAction::Request { method, url } => {
            let text = format!(
                "the tool `{name}` would send {method} {url}: give the step `{}` a mock",
                view.name()
            );
            return Err(Thrown::new(text));
        }
        ToolAction::Other => return Err(Thrown::new(format!("the tool `{name}` has no `exec`"))),
    };
    let mut extra = vec![("args", args.clone())];
    let command = view.at(Site::Call).with(&extra).render(&tool.exec)?;
    view.scene()
        .record_call("command", "exec", object! { "command" => command.as_str() });
    let finished = shell::execute(&view.at(Site::Call).with(&extra), tool, &command)?;
    let (stdout, stderr) = (
        process::text(&finished.stdout),
        process::text(&finished.stderr),
    );
    if !finished.succeeded() {
        return Err(Thrown::new(format!(
            "the tool `{name}` {}: {}",
            finished.exit,
            stderr.trim()
        )));
    }
    let output = Value::from_json(&stdout)
        .ok()
        .filter(|_| parse_json)
        .unwrap_or_else(|| stdout.trim_end().into());
    extra.extend([
        ("stdout", stdout.into()),
        ("stderr", stderr.into()),
        ("exitCode", 0.into()),
    ]);
    shell::transform(
        &view.at(Site::Call).with(&extra),
        &tool.transform,
        "output",
        output,
    )
}
