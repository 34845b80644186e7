//! `type: github`, whose calls go to the recorder.

use abtest_suite::calls::Op;
use abtest_suite::workflow::Github;
use abtest_suite::{Value, object, suggest};
use indexmap::IndexSet;

use super::result::StepResult;
use super::work::{Work, Worked};
use crate::mock::Origin;
use crate::workflow::context::StepError;
use crate::workflow::lang::liquid::safe_label;
use crate::workflow::record::Issue;
use crate::workflow::scope::{Site, StepScope};

const ADD_LABELS: &str = "labels.add";
const REMOVE_LABELS: &str = "labels.remove";
const CREATE_COMMENT: &str = "comment.create";

/// One call that a step makes.
struct Request {
    op: Op,
    args: Value,
}

impl Work for Github {
    const SITE: Site = Site::Github;
    const IGNORES_MOCKS_IN_VISOR: bool = true;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        let mut texts = Vec::new();
        for template in &self.values {
            texts.push(scope.render(template)?);
        }
        let values: Value = if self.op == CREATE_COMMENT {
            let lines = texts.iter().map(|text| text.trim());
            lines.filter(|line| !line.is_empty()).collect()
        } else {
            labels(scope, &texts).into_iter().collect()
        };
        Ok(object! { "op" => self.op.as_str(), "values" => values })
    }

    fn pretend(&self, scope: &StepScope<'_>, input: &Value) {
        // An op that does not exist has been reported, and the mock decides the result.
        for request in requests(self, scope, input).unwrap_or_default() {
            let call = scope.stage.github_call(request.op, &request.args);
            scope.stage.recorder.call(call.with_origin(Origin::Implied));
        }
    }

    fn perform(&self, scope: &StepScope<'_>, input: &Value) -> Worked {
        let requests = match requests(self, scope, input) {
            Ok(requests) => requests,
            Err(error) => {
                return Ok(StepResult::of_issue(
                    error.into_issue("github/unsupported_op"),
                ));
            }
        };
        for request in requests {
            if let Err(error) = scope.stage.call_github(&request.op, &request.args) {
                return Ok(StepResult::of_issue(Issue::new("github/op_failed", &error)));
            }
            if self.op == CREATE_COMMENT {
                scope.stage.case.github.add_comment();
            }
        }
        Ok(StepResult::default())
    }
}

fn requests(
    step: &Github,
    scope: &StepScope<'_>,
    input: &Value,
) -> Result<Vec<Request>, StepError> {
    let values = input.get("values");
    let number = scope.stage.event_data.pr.get("number");
    let request = |op, key: &str, value: Value| Request {
        op,
        args: object! { "issue_number" => number, key => value },
    };
    Ok(match step.op.as_str() {
        ADD_LABELS | CREATE_COMMENT if values.items().is_empty() => Vec::new(),
        ADD_LABELS => vec![request(Op::ADD_LABELS, "labels", values.clone())],
        REMOVE_LABELS => {
            let remove = |name: &Value| request(Op::REMOVE_LABEL, "name", name.clone());
            values.items().iter().map(remove).collect()
        }
        CREATE_COMMENT => {
            let lines: Vec<_> = values.items().iter().map(Value::text).collect();
            vec![request(Op::CREATE_COMMENT, "body", lines.join("\n").into())]
        }
        other => {
            let help = suggest::help(other, [ADD_LABELS, REMOVE_LABELS, CREATE_COMMENT]);
            let text = format!("unsupported GitHub op `{other}`");
            return Err(scope.broken(&text, scope.step.at, Some(help)));
        }
    })
}

/// The step's own labels, or else those that earlier steps have listed, or else tagged.
fn labels(scope: &StepScope<'_>, texts: &[String]) -> IndexSet<String> {
    let written = safe_labels(texts.iter().flat_map(|text| pieces(text)));
    if !written.is_empty() {
        return written;
    }
    let outputs = scope.look_up("outputs", None).unwrap_or_default();
    let outputs = || outputs.entries().map(|(_, output)| output);
    let listed = outputs().flat_map(|output| output.get("labels").items());
    let listed = safe_labels(listed.map(|label| label.js_text().into_owned()));
    if !listed.is_empty() {
        return listed;
    }
    safe_labels(outputs().flat_map(|output| labels_of_tags(output.get("tags"))))
}

fn labels_of_tags(tags: &Value) -> Vec<String> {
    let mut labels = Vec::new();
    if let Some(label) = tags.get("label").as_str() {
        labels.push(label.to_owned());
    }
    if let Some(effort) = tags.get("review-effort").defined() {
        labels.push(format!("review/effort:{}", effort.text()));
    }
    labels
}

/// The elements of a JSON list, or else the lines.
fn pieces(text: &str) -> Vec<String> {
    let Ok(Value::List(items)) = Value::from_json(text) else {
        return text.lines().map(str::to_owned).collect();
    };
    let present = items.iter().filter(|item| !item.is_nil());
    present.map(|item| item.js_text().into_owned()).collect()
}

fn safe_labels(texts: impl Iterator<Item = String>) -> IndexSet<String> {
    let labels = texts.map(|text| safe_label(&text));
    labels.filter(|label| !label.is_empty()).collect()
}
