//! One entry of `<spec>.answers.yaml`, and what makes it stale.

use abtest_suite::digest::digest;
use abtest_suite::tree::{Answer, Case, Reply, Step, StepKind};
use abtest_suite::{Map, Value, object};
use serde::{Deserialize, Serialize};

use super::folder::{Changes, Folder};
use super::record::Record;
use super::request::Request;
use crate::driver::recording::{Recorded, RecordingKind};
use crate::outcome::Message;

/// An agent's answer, with all that it takes to replay it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "Value", try_from = "Value")]
pub(super) struct RecordedAnswer {
    /// The answer, spelt as an entry of `when`.
    entry: Value,
    /// Of the step's text.
    digest: String,
    /// Version 1 stored none, so only the step's text can make its entries stale.
    saw: Option<Seen>,
    /// What the agent did to the scratch folder by itself.
    pub folder: Changes,
    /// Whether it belongs to a recording that stopped, and that has not replaced the earlier one.
    pub is_unfinished: bool,
}

/// Digests of what the agent was shown, beside the request.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Seen {
    fixtures: String,
    prose: String,
    state: String,
    files: String,
}

impl Recorded for RecordedAnswer {
    const KIND: RecordingKind = RecordingKind::Answers;
}

impl RecordedAnswer {
    pub fn new(request: Request<'_>, entry: Value, saw: Seen, folder: Changes) -> Self {
        Self {
            entry,
            digest: text_digest(request.step),
            saw: Some(saw),
            folder,
            is_unfinished: false,
        }
    }

    /// The node that it answers for.
    pub fn target(&self) -> String {
        let instructed = self.entry.get(StepKind::Instruct.key()).defined();
        instructed
            .unwrap_or(self.entry.get(StepKind::Evaluate.key()))
            .text()
            .into_owned()
    }

    /// Whether it was given to this very step, even if it has gone stale since.
    pub fn is_for(&self, request: Request<'_>) -> bool {
        request.is_named(&self.target()) && self.digest == text_digest(request.step)
    }

    /// The reply, or the reason why it no longer answers `request`.
    pub fn replay(
        &self,
        request: Request<'_>,
        record: &Record<'_>,
        now: &Seen,
    ) -> Result<Reply, Message> {
        let name = &request.node.name;
        let changed = |what| Message::new(format!("{what} since its answer was recorded"));
        let is_of_this_kind = !self.entry.get(request.step.kind().key()).is_undefined();
        if !is_of_this_kind || !request.is_named(&self.target()) {
            let next = self.target();
            return Err(Message::new(format!(
                "`{name}` needs an answer, but the recording goes on with `{next}`"
            )));
        }
        if self.digest != text_digest(request.step) {
            return Err(changed(format!("the instruction of `{name}` has changed")));
        }
        if let Some(what) = self.saw.as_ref().and_then(|then| then.difference(now)) {
            return Err(changed(format!(
                "the recording is stale: the {what} that `{name}` sees changed"
            )));
        }
        match Answer::from_value(&self.entry, &record.suite.fixtures) {
            Ok(answer) => Ok(answer.reply),
            Err(faults) => Err(Message::new(format!(
                "the recorded answer for `{name}` no longer fits: {faults}"
            ))),
        }
    }
}

/// Reflowing the text does not change it.
fn text_digest(step: &Step) -> String {
    digest(&step.text.split_whitespace().collect::<Vec<_>>())
}

impl Seen {
    /// What an agent would be shown at this point of a walk.
    pub fn now(case: &Case, record: &Record<'_>, folder: &Folder<'_>) -> Self {
        let suite = record.suite;
        let sentences = |lines: &[String]| Step::reflowed(&lines.join(" "));
        let mut state = canonical(&object! { "local" => &record.local, "global" => &suite.global });
        folder.mask(&mut state);
        Self {
            fixtures: digest(&[&canonical(suite.fixtures.as_value())]),
            prose: digest(&[
                &sentences(&suite.prose),
                &sentences(&case.given),
                &sentences(&case.when),
                &canonical(&suite.environment),
            ]),
            state: digest(&[&state]),
            files: folder.digest(),
        }
    }

    fn difference(&self, other: &Self) -> Option<&'static str> {
        let parts = [
            ("fixtures", self.fixtures == other.fixtures),
            ("prose", self.prose == other.prose),
            ("state", self.state == other.state),
            ("scratch files", self.files == other.files),
        ];
        parts
            .into_iter()
            .find(|(_, is_same)| !is_same)
            .map(|(what, _)| what)
    }
}

/// JSON in which the order of keys does not show.
fn canonical(value: &Value) -> String {
    fn sorted(value: &Value) -> Value {
        match value {
            Value::List(items) => items.iter().map(sorted).collect(),
            Value::Map(map) => {
                let mut map: Map = map
                    .iter()
                    .map(|(key, value)| (key.clone(), sorted(value)))
                    .collect();
                map.sort_keys();
                map.into()
            }
            scalar => scalar.clone(),
        }
    }
    sorted(value).to_json()
}

/// The node comes first and the digests last, so that a diff of the file reads well.
impl From<RecordedAnswer> for Value {
    fn from(recorded: RecordedAnswer) -> Self {
        let mut value = recorded.entry;
        if recorded.folder != Changes::default() {
            value.set("folder", to_value(&recorded.folder));
        }
        value.set("digest", recorded.digest);
        if let Some(saw) = &recorded.saw {
            value.set("saw", to_value(saw));
        }
        if recorded.is_unfinished {
            value.set("unfinished", true);
        }
        value
    }
}

impl TryFrom<Value> for RecordedAnswer {
    type Error = String;

    fn try_from(mut entry: Value) -> Result<Self, String> {
        if entry.as_map().is_none() {
            return Err(format!("an answer must be a map, not {}", entry.kind()));
        }
        let mut take = |key: &str| entry.make_map().shift_remove(key);
        let digest = take("digest").map(|digest| digest.text().into_owned());
        let saw = take("saw").map(|saw| from_value("saw", &saw));
        let folder = take("folder").map(|folder| from_value("folder", &folder));
        let is_unfinished = take("unfinished") == Some(true.into());
        Ok(Self {
            digest: digest.unwrap_or_default(),
            saw: saw.transpose()?,
            folder: folder.transpose()?.unwrap_or_default(),
            is_unfinished,
            entry,
        })
    }
}

fn to_value(texts: &impl Serialize) -> Value {
    let json = serde_json::to_string(texts).unwrap_or_default();
    Value::from_json(&json).unwrap_or_default()
}

fn from_value<T: serde::de::DeserializeOwned>(key: &str, value: &Value) -> Result<T, String> {
    serde_json::from_str(&value.to_json()).map_err(|error| format!("in `{key}`, {error}"))
}
