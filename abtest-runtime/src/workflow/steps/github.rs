//! `type: github`, whose calls go to the recorder.

use abtest_suite::Lint;
use abtest_suite::workflow::Github;
use abtest_suite::{Value, object};
use indexmap::IndexSet;

use super::{Issue, Site, StepResult, Thrown, View, Work, Worked};
use crate::outcome::Message;
use crate::workflow::lang::liquid::safe_label;
use crate::workflow::world::Numbered;

impl Work for Github {
    const SITE: Site = Site::Github;
    const IS_OUTWARD: bool = false;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        let texts = self
            .values
            .iter()
            .map(|value| view.render(value))
            .collect::<Result<Vec<_>, _>>()?;
        let values: Value = if self.op == "comment.create" {
            texts
                .iter()
                .map(|text| text.trim())
                .filter(|text| !text.is_empty())
                .collect()
        } else {
            let own = labels(texts.iter().flat_map(|text| pieces(text)));
            if own.is_empty() {
                suggested_labels(view)
            } else {
                own
            }
            .into_iter()
            .collect()
        };
        Ok(object! { "op" => self.op.as_str(), "values" => values })
    }

    fn perform(&self, view: &View<'_>, input: &Value) -> Worked {
        let (scene, values) = (view.scene(), input.get("values"));
        let call = |op, key: &str, value: Value| {
            scene.call_github(
                op,
                &object! { "issue_number" => scene.event.pr.get("number"), key => value },
            )
        };
        let sent = match self.op.as_str() {
            "labels.add" | "comment.create" if values.items().is_empty() => Ok(()),
            "labels.add" => call("issues.addLabels", "labels", values.clone()),
            "labels.remove" => values
                .items()
                .iter()
                .try_for_each(|name| call("issues.removeLabel", "name", name.clone())),
            "comment.create" => {
                let lines: Vec<_> = values.items().iter().map(Value::text).collect();
                call("issues.createComment", "body", lines.join("\n").into())
                    .map(|()| _ = scene.world.next_id(Numbered::Comment))
            }
            other => {
                let text = format!("unsupported GitHub op `{other}`");
                scene.warn(
                    Lint::BrokenCode,
                    view.step.at,
                    Message::new(&text)
                        .help("a step can do labels.add, labels.remove or comment.create"),
                );
                return Ok(StepResult::issue(Issue::new(
                    "github/unsupported_op",
                    &text,
                )));
            }
        };
        Ok(sent.map_or_else(
            |error| StepResult::issue(Issue::new("github/op_failed", &error)),
            |()| StepResult::default(),
        ))
    }
}

/// The elements of a JSON list, or else the lines.
fn pieces(text: &str) -> Vec<String> {
    match Value::from_json(text) {
        Ok(Value::List(items)) => items
            .iter()
            .filter(|item| !item.is_nil())
            .map(|item| item.js_text().into_owned())
            .collect(),
        _ => text.lines().map(str::to_owned).collect(),
    }
}

fn labels(texts: impl Iterator<Item = String>) -> IndexSet<String> {
    texts
        .map(|text| safe_label(&text))
        .filter(|label| !label.is_empty())
        .collect()
}

/// What earlier steps have proposed, for a step with no values of its own.
fn suggested_labels(view: &View<'_>) -> IndexSet<String> {
    let outputs = view.look_up("outputs", None).unwrap_or_default();
    let all = || outputs.entries().map(|(_, output)| output);
    let listed = labels(
        all()
            .flat_map(|output| output.get("labels").items())
            .map(|label| label.js_text().into_owned()),
    );
    let tagged = all().map(|output| output.get("tags")).flat_map(|tags| {
        let effort = tags
            .get("review-effort")
            .defined()
            .map(|effort| format!("review/effort:{}", effort.text()));
        tags.get("label")
            .as_str()
            .map(str::to_owned)
            .into_iter()
            .chain(effort)
    });
    if listed.is_empty() {
        labels(tagged)
    } else {
        listed
    }
}
