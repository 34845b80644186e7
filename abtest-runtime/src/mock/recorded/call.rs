//! One entry of a `*.calls.yaml` file.

use abtest_suite::{Value, limits};
use serde::{Deserialize, Serialize};

use super::json_text::{indented, map_strings, with_plain_line_breaks};
use super::masks::Masks;
use super::stream::keep_whole;
use crate::mock::http::{Body, Response, split_events};
use crate::mock::values::{map_texts, without_blobs};
use crate::mock::vendor::{Api, ModelCall};
use crate::text::cut;

/// The levels that the file's own keys take, and a few to spare.
const LEVELS_AROUND_A_REQUEST: usize = 8;

/// A request and the vendor's reply, with nothing of the run or the machine that made them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RecordedCall {
    pub(super) api: Api,
    pub(super) model: String,
    /// The request's body, without `model`.
    pub(super) request: Value,
    pub(super) reply_as: ReplyForm,
    /// The reply's body as text, so that every token of it is kept.
    pub(super) reply: String,
}

/// How a request wants its reply.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ReplyForm {
    Json,
    /// Server-sent events.
    Events,
    /// Gemini's other stream: one JSON list.
    JsonList,
}

/// Why a call cannot be stored.
#[derive(Debug, thiserror::Error)]
pub(super) enum Unstorable {
    #[error("the request is nested past the limit of {} levels", limits::DEPTH - LEVELS_AROUND_A_REQUEST)]
    TooDeep,
    #[error("the vendor's reply is not JSON: {0}")]
    NotJson(String),
    #[error("the vendor's reply is not the stream that was asked for: {0}")]
    NotAStream(String),
    #[error("the vendor's reply holds an error: {0}")]
    Error(String),
}

impl RecordedCall {
    /// The entry for a request that has no reply yet.
    pub(super) fn unanswered(asked: &ModelCall, masks: &Masks) -> Self {
        let mut request = without_blobs(&asked.body);
        request.make_map().shift_remove("model");
        let hide = |text: &str| match text {
            // As a key, it would be written without quotes, and read back as YAML's merge key.
            "<<" => "[abtest:<<]".to_owned(),
            _ => with_plain_line_breaks(&masks.hide_in_request(text)),
        };
        Self {
            api: asked.endpoint.api,
            model: hide(&asked.model),
            request: map_texts(&request, hide),
            reply_as: match (asked.stream, asked.endpoint.streams_as_list) {
                (false, _) => ReplyForm::Json,
                (true, false) => ReplyForm::Events,
                (true, true) => ReplyForm::JsonList,
            },
            reply: String::new(),
        }
    }

    /// One entry that the loader refuses would make the whole file unreadable.
    pub(super) fn check_depth(&self) -> Result<(), Unstorable> {
        if depth(&self.request) + LEVELS_AROUND_A_REQUEST > limits::DEPTH {
            return Err(Unstorable::TooDeep);
        }
        Ok(())
    }

    /// Takes the body of the vendor's reply.
    pub(super) fn set_reply(&mut self, body: &str, masks: &Masks) -> Result<(), Unstorable> {
        let text = match self.reply_as {
            ReplyForm::Events => stored_events(body, masks)?,
            ReplyForm::Json | ReplyForm::JsonList => stored_json(body, masks)?,
        };
        let hidden = map_strings(&text, |text| masks.hide_in_reply(text));
        self.reply = with_plain_line_breaks(&hidden);
        Ok(())
    }

    pub(super) fn response(&self, masks: &Masks) -> Response {
        let text = map_strings(&self.reply, |text| masks.restore(text));
        let (content_type, body) = match self.reply_as {
            ReplyForm::Json => ("application/json", Body::Whole(text)),
            ReplyForm::JsonList => ("application/json", Body::Stream(vec![text])),
            // The last event's blank line is not stored, since editors and YAML tools drop it.
            ReplyForm::Events => {
                let events = split_events(&format!("{}\n\n", text.trim_end()));
                ("text/event-stream", Body::Stream(events))
            }
        };
        Response::new(200, content_type, body)
    }
}

fn depth(value: &Value) -> usize {
    let entries = value.entries().map(|(_, inner)| inner);
    let children = value.items().iter().chain(entries);
    children.map(depth).max().map_or(0, |deepest| deepest + 1)
}

fn stored_json(body: &str, masks: &Masks) -> Result<String, Unstorable> {
    let not_json = |_| Unstorable::NotJson(excerpt(body));
    let mut value = Value::from_json(body).map_err(not_json)?;
    refuse_error(&value)?;
    if value.as_list().is_some() && !keep_whole(value.make_list(), masks).is_empty() {
        return Ok(indented(&value.to_json()));
    }
    Ok(indented(body))
}

fn stored_events(body: &str, masks: &Masks) -> Result<String, Unstorable> {
    let mut lines: Vec<String> = body.trim().lines().map(|l| l.trim_end().into()).collect();
    let data = |line: &String| Value::from_json(line.strip_prefix("data:")?).ok();
    let mut events: Vec<Value> = lines.iter().map(|l| data(l).unwrap_or_default()).collect();
    if events.iter().all(Value::is_undefined) {
        return Err(Unstorable::NotAStream(excerpt(body)));
    }
    for event in &events {
        refuse_error(event)?;
    }
    for index in keep_whole(&mut events, masks) {
        lines[index] = format!("data: {}", events[index].to_json());
    }
    Ok(lines.join("\n") + "\n")
}

/// A vendor that fails once it has sent its status says so in the body.
fn refuse_error(data: &Value) -> Result<(), Unstorable> {
    for item in data.items() {
        refuse_error(item)?;
    }
    let is_error = data.get("type").as_str() == Some("error")
        || !data.get("error").is_nil()
        || !data.get("response").get("error").is_nil();
    if is_error {
        return Err(Unstorable::Error(excerpt(&data.to_json())));
    }
    Ok(())
}

fn excerpt(text: &str) -> String {
    cut(text.trim(), 600).into_owned()
}
