//! Judges what a command did.

use std::borrow::Cow;

use abtest_suite::command::{Case, OutputCheck, Stream, TextMatcher};
use abtest_suite::matcher::{Matcher, PathCheck};
use abtest_suite::pattern::Pattern;
use abtest_suite::{Map, Spanned, Value};

use super::shell::Shell;
use crate::outcome::CheckKind;

use crate::host::process::{self, Exit, Finished};
use crate::matcher::{Subject, quoted};
use crate::outcome::{Check, Message};

pub(super) struct Ran<'a> {
    pub finished: &'a Finished,
    pub is_bashi: bool,
    pub shell: &'a Shell,
}

impl Ran<'_> {
    pub fn output_name(&self) -> &'static str {
        if self.is_bashi { "output" } else { "stdout" }
    }

    fn bytes(&self, stream: Stream) -> Cow<'_, [u8]> {
        let Finished { stdout, stderr, .. } = self.finished;
        match stream {
            Stream::Stderr => stderr.into(),
            Stream::Output if self.is_bashi && !stderr.is_empty() => {
                [&stdout[..], stderr].concat().into()
            }
            Stream::Output => stdout.into(),
        }
    }
}

pub(super) fn all(ran: &Ran<'_>, case: &Case) -> Vec<Check> {
    let (exit, wanted) = (ran.finished.exit, &case.exit_code);
    let Exit::Code(code) = exit else {
        let failure = Message::new(format!("the command {exit}")).at(case.command.at);
        return vec![Check::error(
            CheckKind::Run,
            if let Exit::TimedOut(_) = exit {
                failure.help("if it needs longer, raise `timeout`")
            } else {
                failure
            },
        )];
    };
    let check = Check::new(
        CheckKind::ExitCode,
        "exit code",
        wanted.value.to_string(),
        code.to_string(),
    );
    let mut checks = vec![check.unless(code == wanted.value, || {
        let help = (129..160).contains(&code).then(|| {
            format!(
                "a shell gives {code} when its last command {}",
                Exit::Signal(code - 128)
            )
        });
        Message {
            help,
            ..Message::new(format!("the command {exit}, expected {}", wanted.value)).at(wanted.at)
        }
    })];
    checks.extend(
        case.checks
            .iter()
            .map(|own| text(ran, own).unwrap_or_else(|failure| Check::error(kind(own), failure))),
    );
    if let Some(first) = case.json.first() {
        checks.extend(json(ran, case).unwrap_or_else(|failure| {
            vec![Check::error(
                CheckKind::OutputJson,
                Message {
                    at: failure.at.or(Some(first.path.at)),
                    ..failure
                },
            )]
        }));
    }
    checks
}

fn kind(check: &OutputCheck) -> CheckKind {
    match (check.stream, check.matcher) {
        (Stream::Stderr, TextMatcher::Matches) => CheckKind::StderrMatches,
        (Stream::Stderr, _) => CheckKind::Stderr,
        (_, TextMatcher::Equals | TextMatcher::IsEmpty) => CheckKind::OutputEquals,
        (_, TextMatcher::Contains) => CheckKind::OutputContains,
        (_, TextMatcher::NotContains) => CheckKind::OutputNotContains,
        (_, TextMatcher::Matches) => CheckKind::OutputMatches,
    }
}

fn text(ran: &Ran<'_>, check: &OutputCheck) -> Result<Check, Message> {
    let expected = ran.shell.resolve(&check.expected)?;
    let name = match check.stream {
        Stream::Stderr => "stderr",
        Stream::Output => ran.output_name(),
    };
    let bytes = ran.bytes(check.stream);
    // Unlike an escape, the replacement character cannot be mistaken for expected text.
    let whole = String::from_utf8_lossy(&bytes);
    let trimmed = whole.trim_end_matches('\n');
    let (matcher, compared) = match check.matcher {
        TextMatcher::Equals if matches!(whole, Cow::Owned(_)) => {
            let text = format!(
                "{name} is {}, which is not UTF-8",
                quoted(&process::text(&bytes))
            );
            return Err(Message::new(text).at(check.expected.at));
        }
        TextMatcher::Equals if !expected.ends_with('\n') => {
            (Matcher::Equals(expected.as_str().into()), trimmed)
        }
        TextMatcher::Equals | TextMatcher::IsEmpty => {
            (Matcher::Equals(expected.as_str().into()), &*whole)
        }
        TextMatcher::Contains => (Matcher::Contains(expected.clone()), &*whole),
        TextMatcher::NotContains => (Matcher::NotContains(expected.clone()), &*whole),
        TextMatcher::Matches => (Matcher::MatchesPosix(expected.clone()), trimmed),
    };
    let subject = Subject {
        kind: kind(check),
        name,
    };
    let mut judged = subject.check(
        compared,
        &Spanned {
            value: matcher,
            at: check.expected.at,
        },
    );
    if let Some(failure) = &mut judged.failure {
        let (other, advice) = match check.stream {
            Stream::Output => (
                &ran.finished.stderr,
                "the text is on stderr: check it with `stderr`",
            ),
            Stream::Stderr => (
                &ran.finished.stdout,
                "the text is on stdout: check it with `outputContains`",
            ),
        };
        let is_missing = matches!(check.matcher, TextMatcher::Contains | TextMatcher::Equals)
            && !whole.contains(expected.trim_end());
        if is_missing && String::from_utf8_lossy(other).contains(expected.trim_end()) {
            failure.help = Some(advice.to_owned());
        }
    }
    Ok(judged)
}

fn json(ran: &Ran<'_>, case: &Case) -> Result<Vec<Check>, Message> {
    let name = ran.output_name();
    let parsed = serde_json::from_slice(&ran.bytes(Stream::Output));
    let value: Value =
        parsed.map_err(|error| Message::new(format!("{name} is not JSON: {error}")))?;
    let texts = case
        .json_texts
        .iter()
        .map(|(source, text)| Ok((source.as_str().into(), ran.shell.resolve(text)?.into())));
    let texts = Value::from(texts.collect::<Result<Map, Message>>()?);
    let subject = Subject {
        kind: CheckKind::OutputJson,
        name,
    };
    let mut checks = Vec::new();
    for PathCheck { path, matchers } in &case.json {
        let matchers = matchers
            .iter()
            .map(|matcher| fill_matcher(matcher, &texts))
            .collect::<Result<_, _>>()?;
        checks.extend(subject.check_path(
            &value,
            &PathCheck {
                path: path.clone(),
                matchers,
            },
        ));
    }
    Ok(checks)
}

/// `texts` maps each string that has references to what they give.
fn fill_matcher(
    Spanned { value: matcher, at }: &Spanned<Matcher>,
    texts: &Value,
) -> Result<Spanned<Matcher>, Message> {
    let text = |source: &str| texts.get(source).as_str().unwrap_or(source).to_owned();
    let value = match matcher {
        Matcher::Equals(value) => Matcher::Equals(fill(value, texts)),
        Matcher::ContainsUnordered(values) => {
            Matcher::ContainsUnordered(values.iter().map(|value| fill(value, texts)).collect())
        }
        Matcher::Contains(source) => Matcher::Contains(text(source)),
        Matcher::NotContains(source) => Matcher::NotContains(text(source)),
        Matcher::Matches(source) => Matcher::Matches(
            Pattern::new(&text(&source.to_string()))
                .map_err(|error| Message::new(error.to_string()).at(*at))?,
        ),
        _ => matcher.clone(),
    };
    Ok(Spanned { value, at: *at })
}

fn fill(value: &Value, texts: &Value) -> Value {
    match value {
        Value::String(source) => texts.get(source).defined().unwrap_or(value).clone(),
        Value::List(items) => items.iter().map(|item| fill(item, texts)).collect(),
        Value::Map(map) => map
            .iter()
            .map(|(key, value)| (key.clone(), fill(value, texts)))
            .collect::<Map>()
            .into(),
        other => other.clone(),
    }
}
