//! `prompts`.

use abtest_suite::matcher::Matcher;
use abtest_suite::workflow::{Pick, PromptCheck};
use abtest_suite::{Spanned, Value};

use super::{Check, FinishedStage, Message, Record, Subject, absence, pick};
use crate::matcher::describe;
use crate::matcher::diff;
use crate::outcome::CheckKind;

/// Whitespace runs become one space, and the lines of code fences go.
fn normalise(text: &str) -> String {
    let is_fence = |line: &str| {
        line.trim()
            .strip_prefix("```")
            .is_some_and(|tag| !tag.trim().contains([' ', '`']))
    };
    let words: Vec<&str> = text
        .lines()
        .filter(|line| !is_fence(line))
        .flat_map(str::split_whitespace)
        .collect();
    words.join(" ")
}

/// Whether `prompt` contains `needle`.
fn has(prompt: &str, needle: &str, exact: bool) -> bool {
    if prompt.contains(needle) || exact {
        return prompt.contains(needle);
    }
    // A space at either end of the needle still has to be there.
    let edge = |is_space: bool| if is_space { " " } else { "" };
    let (start, end) = (
        edge(needle.starts_with(char::is_whitespace)),
        edge(needle.ends_with(char::is_whitespace)),
    );
    let needle = normalise(needle);
    !needle.is_empty()
        && format!(" {} ", normalise(prompt)).contains(&[start, &needle, end].concat())
}

pub(super) fn check(
    scene: &FinishedStage<'_>,
    record: &Record,
    wanted: &PromptCheck,
) -> Vec<Check> {
    let name = format!("prompt of `{}`", wanted.step);
    let subject = Subject {
        kind: CheckKind::Prompts,
        name: &name,
    };
    let exact = scene.context.options.exact_prompts;
    let holds = |prompt: &Value, matcher: &Matcher| match matcher {
        Matcher::Contains(text) => Ok(has(&prompt.text(), text, exact)),
        Matcher::NotContains(text) => Ok(!has(&prompt.text(), text, exact)),
        other => crate::matcher::holds(prompt, other).map_err(|error| error.to_string()),
    };
    let filter = if let Pick::Where(filter) = &wanted.pick {
        &filter.matchers[..]
    } else {
        &[]
    };
    let history: Vec<_> = record.prompts(&wanted.step).iter().collect();
    let picked = match history.len() {
        0 => Err(Message::new(format!(
            "`{}` has no prompt: {}",
            wanted.step,
            absence(scene, record, &wanted.step)
        ))),
        _ => pick(
            &subject,
            &history,
            |prompt| prompt.text.clone(),
            &wanted.pick,
            |prompt| {
                let prompt = &Value::from(prompt.text.as_str());
                filter.iter().all(|m| holds(prompt, &m.value) == Ok(true))
            },
        ),
    };
    // `not_contains` would hold for it, whatever the template was meant to say.
    let picked = picked.and_then(|prompt| match prompt.is_blank {
        true => Err(Message::new(format!("the {name} is empty"))),
        false => Ok(Value::from(prompt.text.as_str())),
    });
    let prompt = match picked {
        Ok(ref prompt) => prompt,
        Err(failure) => {
            let listed = history
                .iter()
                .enumerate()
                .map(|(index, prompt)| format!("[{index}] {:?}\n", scene.shown(&prompt.text)));
            let failure = failure.detail(listed.collect::<String>());
            return vec![
                Check::new(CheckKind::Prompts, &name, "a prompt", "none")
                    .unless(false, || failure.at(wanted.at)),
            ];
        }
    };
    let judge = |Spanned { value: matcher, at }: &Spanned<Matcher>| {
        let verdict = holds(prompt, matcher);
        let passed = verdict == Ok(true);
        Check::new(
            CheckKind::Prompts,
            &name,
            describe(matcher),
            if passed { "it is" } else { "it is not" },
        )
        .unless(passed, || {
            let text = scene.shown(&prompt.text());
            let near = |needle| {
                diff::nearest_line(&text, needle)
                    .map(|(number, line)| format!("nearest, line {number}: {}", line.trim()))
            };
            match (verdict, matcher) {
                (Err(reason), _) => Message::new(format!("{name}: {reason}")),
                (_, Matcher::Contains(needle)) => {
                    Message::new(format!("{name} does not contain {needle:?}"))
                        .detail(near(needle).unwrap_or_default())
                }
                (_, Matcher::NotContains(needle)) => {
                    Message::new(format!("{name} must not contain {needle:?}"))
                        .detail(near(needle).unwrap_or_default())
                }
                (_, other) => Message::new(format!("{name} lacks {}", describe(other))),
            }
            .at(*at)
        })
    };
    wanted.matchers.iter().map(judge).collect()
}
