//! Holds a step's result against its schema, its guarantees and its failure conditions.

use abtest_suite::workflow::{FailureCondition, Snippet};
use abtest_suite::{Value, object};

use super::run::Run;
use crate::host::ask::embedded_json;
use crate::workflow::lang::json_schema::Formats;
use crate::workflow::record::{Issue, ProblemKind};
use crate::workflow::scope::{Site, StepScope};
use crate::workflow::steps::{StepResult, output_schema};

impl Run<'_> {
    /// Adds an issue to `result` for each that is broken or met.
    pub(super) fn check_contracts(&self, scope: &StepScope<'_>, result: &mut StepResult) {
        let step = scope.step;
        result
            .issues
            .extend(self.check_schema(scope, &result.output));
        for guarantee in &step.guarantee {
            result
                .issues
                .extend(self.check_guarantee(scope, guarantee, &result.output));
        }
        let has_conditions = step.fail_if.is_some()
            || self.state.workflow.fail_if.is_some()
            || !step.failure_conditions.is_empty();
        if has_conditions {
            self.check_failure_conditions(scope, result);
        }
    }

    fn check_schema(&self, scope: &StepScope<'_>, output: &Value) -> Option<Issue> {
        let step = scope.step;
        let schema = output_schema(step)?;
        let output = output.defined()?;
        let is_text = output.as_str().or(output.get("text").as_str()).is_some();
        if is_text && step.schema_name() == Some("plain") {
            return None;
        }
        let errors = self
            .stage()
            .validate(schema, output, Formats::Ignored, step.at)
            .join("; ");
        if errors.is_empty() {
            return None;
        }
        let message = format!("Output schema validation failed: {errors}");
        let issue = contract_issue(scope, "contract/schema_validation_failed", &message);
        // An error about a part of the output starts with that part's path.
        let subject = if errors.starts_with('/') { "" } else { "it " };
        let text = format!(
            "the output of `{}` breaks its schema: {subject}{errors}",
            scope.path()
        );
        self.report(scope.id(), ProblemKind::BrokenContract, text, &issue);
        Some(issue)
    }

    fn check_guarantee(
        &self,
        scope: &StepScope<'_>,
        guarantee: &Snippet,
        output: &Value,
    ) -> Option<Issue> {
        // As in Visor, a guarantee does not get to see a scalar.
        let extra = match output {
            Value::Map(_) | Value::List(_) => vec![("output", output.clone())],
            _ => Vec::new(),
        };
        let error = match scope.at(Site::Guarantee).with(&extra).eval(guarantee) {
            Ok(holds) if holds.is_truthy() => return None,
            Ok(_) => None,
            Err(error) => Some(error),
        };
        let cause = error
            .as_ref()
            .map(|error| format!(": {error}"))
            .unwrap_or_default();
        let message = format!("Guarantee failed on line {}{cause}", guarantee.at.line);
        let issue = contract_issue(scope, "contract/guarantee_failed", &message).at(guarantee.at);
        let is_broken_code = error.is_some_and(|error| error.cause.is_some());
        if !is_broken_code {
            let text = format!(
                "the output of `{}` breaks its guarantee{cause}",
                scope.path()
            );
            self.report(scope.id(), ProblemKind::BrokenContract, text, &issue);
        }
        Some(issue)
    }

    fn check_failure_conditions(&self, scope: &StepScope<'_>, result: &mut StepResult) {
        let step = scope.step;
        let extra = [("output", condition_output(result))];
        let scope = scope.at(Site::FailIf).with(&extra);
        let holds = |condition, key| scope.eval_or_warn(condition, key).is_truthy();
        if let Some(condition) = &self.state.workflow.fail_if
            && holds(condition, "fail_if")
        {
            result.issues.push(self.workflow_failure(&scope, condition));
        }
        if let Some(condition) = &step.fail_if
            && holds(condition, "fail_if")
        {
            let rule = format!("{}_fail_if", step.name);
            let issue = Issue::new(&rule, "its fail_if condition is met");
            result.issues.push(issue.at(condition.at));
        }
        for named in &step.failure_conditions {
            if holds(&named.condition, "failure_conditions") {
                result.issues.push(self.named_failure(&scope, named));
                result.must_take_on_fail = true;
                result.halts |= named.halts;
            }
        }
    }

    /// The workflow's own `fail_if` fails no step, so only a caller can handle it.
    fn workflow_failure(&self, scope: &StepScope<'_>, condition: &Snippet) -> Issue {
        let text = format!(
            "the workflow's fail_if condition is met after `{}`",
            scope.path()
        );
        let issue = Issue::harmless("global_fail_if", &text).at(condition.at);
        if !self.is_handled_by_caller {
            self.report(scope.id(), ProblemKind::UnhandledFailure, text, &issue);
        }
        issue
    }

    fn named_failure(&self, scope: &StepScope<'_>, named: &FailureCondition) -> Issue {
        let name = &named.name;
        let usual_message = format!("the failure condition `{name}` is met");
        let message = named.message.as_ref().unwrap_or(&usual_message);
        let rule = format!("{}_{name}", scope.step.name);
        let mut issue = Issue::harmless(&rule, message).at(named.condition.at);
        issue.value.set("severity", named.severity.as_str());
        if named.halts {
            let text = format!("the run was halted after `{}`: {message}", scope.path());
            self.report(scope.id(), ProblemKind::Halt, text, &issue);
        } else if matches!(&*named.severity, "error" | "critical")
            && !self.handles_failure_of(scope.step)
        {
            let text = format!(
                "`{}` met its failure condition `{name}`, and nothing handles that",
                scope.path()
            );
            self.report(scope.id(), ProblemKind::MetCondition, text, &issue);
        }
        issue
    }
}

fn contract_issue(scope: &StepScope<'_>, rule: &str, message: &str) -> Issue {
    let mut issue = Issue::harmless(rule, message);
    issue.attribute_to(scope.step, scope.stage.case.now_ms());
    issue
}

/// `output` as a failure condition sees it: always a map, with the result's issues.
fn condition_output(result: &StepResult) -> Value {
    let fields = match &result.output {
        Value::List(_) => object! { "items" => &result.output },
        Value::String(text) if text.trim_end().ends_with('}') => {
            embedded_json(text).pop().unwrap_or_default()
        }
        other => other.clone(),
    };
    let mut merged = result.whole();
    merged.make_map().shift_remove("output");
    for (key, value) in fields.entries() {
        merged.set(key, value);
    }
    merged
}
