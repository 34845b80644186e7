//! Reads the one verdict in a model's text.
//!
//! A model that says no may quote a passing verdict as an example, in JSON or amid prose. So the
//! text must be one JSON object and nothing else that could bear on it.

use abtest_suite::Value;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::error::JudgeError;

/// The tags in which models that run on one's own server think aloud.
const THINKING_TAGS: [&str; 4] = ["think", "thinking", "thought", "reasoning"];

/// Words that only announce a verdict, as in "Here is my verdict:", or name a fence's language.
const ANNOUNCING_WORDS: [&str; 19] = [
    "answer",
    "assessment",
    "evaluation",
    "final",
    "format",
    "here",
    "in",
    "is",
    "json",
    "judgment",
    "my",
    "okay",
    "output",
    "response",
    "result",
    "s",
    "sure",
    "the",
    "verdict",
];

/// Refuses an object that has `pass` twice.
#[derive(Deserialize)]
struct OnePass {
    #[serde(rename = "pass")]
    _pass: Option<IgnoredAny>,
}

pub(super) fn read(text: &str) -> Result<Value, JudgeError> {
    let answer = without_thinking(text);
    let no_verdict = || JudgeError::NoVerdict(answer.to_owned());
    let (before, from_brace) = answer.split_at(answer.find('{').ok_or_else(no_verdict)?);
    let mut values = serde_json::Deserializer::from_str(from_brace).into_iter::<Value>();
    let verdict = values.next().and_then(Result::ok).ok_or_else(no_verdict)?;
    let (object, after) = from_brace.split_at(values.byte_offset());
    if says_nothing(before)
        && says_nothing(after)
        && serde_json::from_str::<OnePass>(object).is_ok()
    {
        Ok(verdict)
    } else {
        Err(JudgeError::MoreThanAVerdict(answer.to_owned()))
    }
}

/// Thinking comes first. A tag within the verdict is part of what it says.
fn without_thinking(text: &str) -> &str {
    let mut text = text.trim();
    while let Some(rest) = THINKING_TAGS
        .iter()
        .find_map(|tag| after_thinking(text, tag))
    {
        text = rest.trim_start();
    }
    text
}

fn after_thinking<'t>(text: &'t str, tag: &str) -> Option<&'t str> {
    let (thinking, rest) = text.split_once(&format!("</{tag}>"))?;
    // Some servers put the opening tag into the prompt, so that only the closing one comes back.
    // After a brace it could be in the verdict's text, unless it starts a line, as none in JSON can.
    let is_outside_json = !thinking.contains('{') || thinking.ends_with('\n');
    let is_unopened = is_outside_json
        && !thinking.contains(&format!("<{tag}>"))
        && !thinking.starts_with(['{', '`']);
    (thinking.starts_with(&format!("<{tag}>")) || is_unopened).then_some(rest)
}

/// Whether `text` is only code fences, and words that announce a verdict.
fn says_nothing(text: &str) -> bool {
    let is_layout = |c: char| c.is_whitespace() || "`~*#:,.!'’".contains(c);
    let mut words = text.split(is_layout).filter(|word| !word.is_empty());
    words.all(|word| ANNOUNCING_WORDS.contains(&&*word.to_lowercase()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const YES: &str = r#"{"pass":true,"reason":"it has </think>, ``` and {\"pass\":false} in it"}"#;
    const NO: &str = r#"{"pass":false,"reason":"rude"}"#;

    #[test]
    fn thinking_fences_and_an_announcement_are_removed() {
        for text in [
            YES.to_owned(),
            format!("```json\n{YES}\n```\n"),
            format!("<think>Perhaps {NO}?</think>\n\n~~~\n{YES}\n~~~"),
            format!("Perhaps {NO}?\n</think>\n{YES}"),
        ] {
            assert_eq!(read(&text).unwrap().to_json(), YES, "{text}");
        }
        assert_eq!(
            read(&format!("Here's my **verdict**:\n{NO}"))
                .unwrap()
                .to_json(),
            NO
        );
    }

    #[test]
    fn a_verdict_beside_anything_that_could_contradict_it_is_refused() {
        let yes = r#"{"pass":true,"reason":"kind"}"#;
        for text in [
            format!("{NO}\nA passing one would be {yes}"),
            format!("```json\n{yes}\n```\n```json\n{NO}\n```"),
            format!("No. A passing verdict would be: {yes}"),
            format!("{yes} is what I would say if it were polite."),
            format!("{NO}<think>again</think>{yes}"),
            format!("<think>It could be {yes}"),
            format!("[{yes}]"),
            format!(r#"Verdict: {{"pass":false,"reason":"it said </think> {yes}"#),
            format!(r#"{{"pass": false, "reason": "unlike {yes}"}}"#),
            r#"{"pass":false,"reason":"rude","pass":true}"#.to_owned(),
        ] {
            assert!(read(&text).is_err(), "{text}");
        }
    }
}
