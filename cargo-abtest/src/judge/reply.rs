//! Takes the model's text out of a vendor's reply.

use abtest_suite::Value;

use super::error::JudgeError;
use super::vendor::Vendor;

/// Reasons for stopping that mean the text is incomplete, in lower case.
const CUT_OFF: [&str; 5] = [
    "length",
    "max_tokens",
    "model_context_window_exceeded",
    "model_length",
    "pause_turn",
];

/// Reasons that mean the text is not the model's answer. Any other is taken for an ordinary end,
/// since compatible servers have words of their own for that, such as `eos`.
const WITHHELD: [&str; 12] = [
    "blocklist",
    "content_filter",
    "error",
    "language",
    "malformed_function_call",
    "other",
    "prohibited_content",
    "recitation",
    "refusal",
    "safety",
    "schema_enforcement_failed",
    "spii",
];

/// The parts of a reply that every vendor has, under names of its own.
struct Reply<'a> {
    /// Text, or a list of blocks.
    content: &'a Value,
    finish_reason: &'a Value,
    refusal: &'a Value,
}

/// A refusal or an answer that was cut off is an error, even if its text would parse.
pub(super) fn text(vendor: Vendor, body: &[u8]) -> Result<String, JudgeError> {
    let body = String::from_utf8_lossy(body);
    let body = Value::from_json(&body).map_err(|_| JudgeError::NotJson(body.trim().to_owned()))?;
    if let Some(error) = reported_error(&body) {
        return Err(JudgeError::Reported(error));
    }
    let reply = Reply::of(vendor, &body);
    let finish_reason = reply.finish_reason.as_str().unwrap_or_default();
    let is_among = |reasons: &[&str]| reasons.contains(&&*finish_reason.to_ascii_lowercase());
    if let Some(refusal) = reply.refusal() {
        return Err(JudgeError::Refused(refusal.text().into_owned()));
    }
    if is_among(&WITHHELD) {
        return Err(JudgeError::Refused(finish_reason.to_owned()));
    }
    if is_among(&CUT_OFF) {
        return Err(JudgeError::CutOff(finish_reason.to_owned()));
    }
    let text = reply.text();
    if text.trim().is_empty() {
        return Err(JudgeError::NoText(body.to_json()));
    }
    Ok(text)
}

fn first(list: &Value) -> &Value {
    list.items().first().unwrap_or(&Value::Undefined)
}

/// A gateway that has already sent its 200 reports a failure in the body.
fn reported_error(body: &Value) -> Option<String> {
    let holders = [body, first(body), first(body.get("choices"))];
    let error = holders
        .iter()
        .map(|holder| holder.get("error"))
        .find(|error| error.is_truthy())?;
    Some(error.text().into_owned())
}

impl<'a> Reply<'a> {
    fn of(vendor: Vendor, body: &'a Value) -> Self {
        match vendor {
            Vendor::OpenAi => {
                let choice = first(body.get("choices"));
                Self {
                    content: choice.get("message").get("content"),
                    finish_reason: choice.get("finish_reason"),
                    refusal: choice.get("message").get("refusal"),
                }
            }
            Vendor::Anthropic => Self {
                content: body.get("content"),
                finish_reason: body.get("stop_reason"),
                refusal: &Value::Undefined,
            },
            Vendor::Google => {
                let candidate = first(body.get("candidates"));
                Self {
                    content: candidate.get("content").get("parts"),
                    finish_reason: candidate.get("finishReason"),
                    refusal: body.get("promptFeedback").get("blockReason"),
                }
            }
        }
    }

    fn refusal(&self) -> Option<&Value> {
        let in_blocks = self
            .content
            .items()
            .iter()
            .map(|block| block.get("refusal"));
        in_blocks
            .chain([self.refusal])
            .find(|refusal| refusal.is_truthy())
    }

    /// Without the model's thinking. A gateway may give structured output as a tool's input.
    fn text(&self) -> String {
        let mut text = self.content.as_str().unwrap_or_default().to_owned();
        for block in self.content.items() {
            let kind = block.get("type").as_str().unwrap_or_default();
            let is_thinking = block.get("thought").is_truthy()
                || kind.contains("thinking")
                || kind.contains("reasoning");
            if !is_thinking
                && let Some(said) = block.get("text").defined().or(block.get("input").defined())
            {
                text.push_str(&said.text());
            }
        }
        text
    }
}
