//! The text that a frontend shows for one run of a step.

use abtest_suite::Value;
use abtest_suite::workflow::StepKind;

use crate::workflow::scope::StepScope;
use crate::workflow::steps::StepResult;

/// From the step's `template`, else the text of its result, else the findings of its review.
pub(super) fn comment_text(scope: &StepScope<'_>, result: &StepResult) -> String {
    if scope.stage.case.suite.frontends.is_empty() {
        return String::new();
    }
    let text = templated(scope, result)
        .or_else(|| plain_text(scope, result).map(str::to_owned))
        .unwrap_or_else(|| findings(scope, &result.output));
    text.trim().to_owned()
}

fn templated(scope: &StepScope<'_>, result: &StepResult) -> Option<String> {
    let template = scope.step.content_template.as_ref()?;
    let extra = [
        ("output", result.output.clone()),
        ("issues", result.issue_values()),
        ("checkName", scope.step.name.clone().into()),
    ];
    let rendered = scope.with(&extra).render(template);
    rendered
        .inspect_err(|error| scope.tolerate("template", error))
        .ok()
}

fn plain_text<'r>(scope: &StepScope<'_>, result: &'r StepResult) -> Option<&'r str> {
    let reply = match scope.step.kind {
        StepKind::Ai(_) => result.output.as_str(),
        _ => None,
    };
    let content = result.content.as_deref();
    content.or(result.output.get("text").as_str()).or(reply)
}

fn findings(scope: &StepScope<'_>, output: &Value) -> String {
    if scope.step.schema_name() != Some("code-review") {
        return String::new();
    }
    let line = |issue: &Value| {
        let file = issue.get("file").text();
        let message = issue.get("message").text();
        format!("- {file}:{}: {message}\n", issue.get("line"))
    };
    output.get("issues").items().iter().map(line).collect()
}
