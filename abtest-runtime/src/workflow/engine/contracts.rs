//! Holds a step's result against its schema, its guarantees and its failure conditions.

use std::sync::LazyLock;

use abtest_suite::workflow::{Schema, Step};
use abtest_suite::{Value, object};

use super::{Issue, StepResult};
use crate::host::ask::embedded_json;
use crate::outcome::Message;
use crate::workflow::lang::json_schema;
use crate::workflow::variables::Site;
use crate::workflow::view::View;

static BUILT_IN: LazyLock<Value> =
    LazyLock::new(|| Value::from_json(include_str!("schemas.json")).unwrap_or_default());

/// The JSON Schema that the step's output is validated against.
pub(in crate::workflow) fn schema_of(step: &Step) -> Option<&Value> {
    match &step.schema {
        Some(Schema::Inline(schema)) => Some(schema),
        _ => step
            .output_schema
            .as_ref()
            .or_else(|| BUILT_IN.get(step.schema_name()?).defined()),
    }
}

pub(super) fn check(view: View<'_>, result: &mut StepResult) {
    let step = view.step;
    let broken = |rule, text: String| {
        let mut issue = Issue::new(rule, &text).fatal(false);
        issue.attribute(step, view.scene().world.state.clock.now_ms());
        issue
    };
    if let Some((schema, output)) = schema_of(step).zip(result.output.defined()) {
        let is_text = output.as_str().or(output.get("text").as_str()).is_some();
        let errors = json_schema::validate(schema, output);
        if !(errors.is_empty() || step.schema_name() == Some("plain") && is_text) {
            let text = format!("Output schema validation failed: {}", errors.join("; "));
            result
                .issues
                .push(broken("contract/schema_validation_failed", text));
        }
    }
    let is_structured = matches!(result.output, Value::Map(_) | Value::List(_));
    let extra = [("output", result.output.clone())];
    for guarantee in &step.guarantee {
        let holds = view
            .at(Site::Guarantee)
            .with(&extra[..usize::from(is_structured)])
            .eval(guarantee);
        if !holds.as_ref().is_ok_and(Value::is_truthy) {
            let cause = holds
                .err()
                .map(|error| format!(": {error}"))
                .unwrap_or_default();
            let text = format!("Guarantee failed on line {}{cause}", guarantee.at.line);
            result
                .issues
                .push(broken("contract/guarantee_failed", text).at(guarantee.at));
        }
    }
    if step.fail_if.is_some()
        || view.run.workflow.fail_if.is_some()
        || !step.failure_conditions.is_empty()
    {
        check_failure_conditions(view, result);
    }
}

fn check_failure_conditions(view: View<'_>, result: &mut StepResult) {
    let extra = [("output", condition_output(result))];
    let (view, step) = (view.at(Site::FailIf).with(&extra), view.step);
    let holds = |snippet, key| view.eval_or_warn(snippet, key).is_truthy();
    if let Some(condition) = view
        .run
        .workflow
        .fail_if
        .as_ref()
        .filter(|condition| holds(condition, "fail_if"))
    {
        let text = format!(
            "the workflow's fail_if condition is met after `{}`",
            view.name()
        );
        result
            .issues
            .push(Issue::new("global_fail_if", &text).fatal(false));
        if !view.run.handled_above {
            let help =
                "if that is meant, add under expect:\n  fail: { message_contains: global_fail_if }";
            view.scene()
                .record
                .borrow_mut()
                .failures
                .push(Message::new(text).at(condition.at).help(help));
        }
    }
    if let Some(condition) = step
        .fail_if
        .as_ref()
        .filter(|condition| holds(condition, "fail_if"))
    {
        result.issues.push(
            Issue::new(
                &format!("{}_fail_if", step.name),
                "its fail_if condition is met",
            )
            .at(condition.at),
        );
    }
    for named in step
        .failure_conditions
        .iter()
        .filter(|named| holds(&named.condition, "failure_conditions"))
    {
        let text = named
            .message
            .clone()
            .unwrap_or_else(|| format!("the failure condition `{}` is met", named.name));
        let mut issue = Issue::new(&format!("{}_{}", step.name, named.name), &text).fatal(false);
        issue.value.set("severity", named.severity.as_str());
        result.issues.push(issue);
        result.tripped = true;
        result.halts |= named.halts;
    }
}

/// `output` as a failure condition sees it: always a map, with the result's issues.
fn condition_output(result: &StepResult) -> Value {
    let mut output = StepResult {
        output: Value::Undefined,
        ..result.clone()
    }
    .whole();
    let own = match &result.output {
        Value::List(_) => object! { "items" => &result.output },
        Value::String(text) => embedded_json(text)
            .pop()
            .filter(|_| text.trim_end().ends_with('}'))
            .unwrap_or_default(),
        other => other.clone(),
    };
    own.entries()
        .for_each(|(key, value)| output.set(key, value));
    output
}
