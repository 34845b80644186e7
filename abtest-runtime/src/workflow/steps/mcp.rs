//! `type: mcp`, which calls a server's tool or one of the config's own.

use abtest_suite::workflow::Mcp;
use abtest_suite::{Value, object};

use super::result::StepResult;
use super::tools::call_tool;
use super::work::{Work, Worked, needs_mock};
use crate::workflow::context::StepError;
use crate::workflow::scope::{Site, StepScope};

impl Work for Mcp {
    const SITE: Site = Site::Call;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        let args = arguments(self, scope)?;
        Ok(object! { "method" => scope.resolve(&self.method)?, "args" => args })
    }

    fn mocked(&self, _: &StepScope<'_>, mock: Value) -> StepResult {
        StepResult::unwrapped(&mock)
    }

    fn perform(&self, scope: &StepScope<'_>, input: &Value) -> Worked {
        let offline = || needs_mock(scope, object! { "output" => Value::empty_map() });
        if !self.is_custom {
            return Ok(offline());
        }
        let answer = call_tool(scope, &input.get("method").text(), input.get("args"));
        let output = answer
            .map_err(StepError::from)
            .and_then(|output| scope.transform(&self.transform, "output", output));
        Ok(match output {
            Ok(output) => StepResult::of(output),
            Err(error) if error.missing_mock.is_some() => offline(),
            Err(error) => {
                let issue = error
                    .within("MCP check failed")
                    .into_issue("mcp/execution_error");
                StepResult::of_issue(issue)
            }
        })
    }
}

fn arguments(step: &Mcp, scope: &StepScope<'_>) -> Result<Value, StepError> {
    let Some(template) = &step.args_transform else {
        let args = scope.resolve(&step.args)?;
        return Ok(args.defined().cloned().unwrap_or_else(Value::empty_map));
    };
    Value::from_json(&scope.render(template)?).map_err(|error| {
        StepError::new(format!("`argsTransform` does not render to JSON: {error}")).at(template.at)
    })
}
