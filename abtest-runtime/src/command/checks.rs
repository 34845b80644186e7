//! Judges what a command did.

use std::borrow::Cow;

use abtest_suite::command::{Case, Ere, OutputCheck, Stream, TextMatcher};
use abtest_suite::matcher::{Matcher, PathCheck};
use abtest_suite::pattern::Pattern;
use abtest_suite::{Map, Spanned, Value};

use super::shell::Shell;
use crate::diff;
use crate::matching::Subject;
use crate::outcome::{Check, Message};
use crate::process::{self, Exit, Finished};
use crate::text::cut;

const BRIEF_CHARS: usize = 80;
/// The most of an output that is diffed.
const DIFFED_CHARS: usize = 1 << 20;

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

fn quoted(text: &str) -> String {
    format!("{:?}", cut(text, BRIEF_CHARS))
}

pub(super) fn all(ran: &Ran<'_>, case: &Case) -> Vec<Check> {
    let (exit, wanted) = (ran.finished.exit, &case.exit_code);
    let Exit::Code(code) = exit else {
        let failure = Message::new(format!("the command {exit}")).at(case.command.at);
        return vec![Check::error(
            "run",
            if let Exit::TimedOut(_) = exit {
                failure.help("if it needs longer, raise `timeout`")
            } else {
                failure
            },
        )];
    };
    let check = Check::new(
        "exitCode",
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
            .map(|own| text(ran, own).unwrap_or_else(|failure| Check::error(&own.key, failure))),
    );
    if let Some(first) = case.json.first() {
        checks.extend(json(ran, case).unwrap_or_else(|failure| {
            vec![Check::error(
                "outputJson",
                Message {
                    at: failure.at.or(Some(first.path.at)),
                    ..failure
                },
            )]
        }));
    }
    checks
}

fn text(ran: &Ran<'_>, check: &OutputCheck) -> Result<Check, Message> {
    let (expected, at) = (ran.shell.resolve(&check.expected)?, check.expected.at);
    let name = if check.stream == Stream::Stderr {
        "stderr"
    } else {
        ran.output_name()
    };
    let bytes = ran.bytes(check.stream);
    // Unlike an escape, the replacement character cannot be mistaken for expected text.
    let whole = String::from_utf8_lossy(&bytes);
    let trimmed = whole.trim_end_matches('\n');
    let compared = if expected.ends_with('\n') {
        &whole
    } else {
        trimmed
    };
    let holds = match check.matcher {
        TextMatcher::Equals => compared == expected && matches!(whole, Cow::Borrowed(_)),
        TextMatcher::IsEmpty => whole.is_empty(),
        _ if expected.is_empty() => {
            return Err(
                Message::new(format!("`{}` is empty, so it checks nothing", check.key)).at(at),
            );
        }
        TextMatcher::Contains => whole.contains(&expected),
        TextMatcher::NotContains => !whole.contains(&expected),
        TextMatcher::Matches => Ere::new(&expected)
            .map_err(|error| Message::new(error.to_string()).at(at))?
            .is_match(trimmed)
            .map_err(|error| Message::new(error.to_string()).at(at))?,
    };
    Ok(
        Check::new(&check.key, name, quoted(&expected), quoted(&whole)).unless(holds, || {
            let nearest = || {
                let Some((number, line)) = diff::nearest_line(&whole, &expected) else {
                    return String::new();
                };
                let squeezed = |text: &str| text.split_whitespace().collect::<String>();
                let line = cut(line, BRIEF_CHARS * 4);
                match check.matcher == TextMatcher::Contains
                    && squeezed(&line).contains(&squeezed(&expected))
                {
                    true => format!(
                        "only whitespace differs\nexpected: {}\n  line {number}: {}",
                        diff::visible(&expected),
                        diff::visible(&line)
                    ),
                    false => format!("nearest, line {number}: {line}"),
                }
            };
            let failure = match check.matcher {
                TextMatcher::Equals => {
                    let shown = process::text(&bytes);
                    let shown = if expected.ends_with('\n') {
                        &shown
                    } else {
                        shown.trim_end_matches('\n')
                    };
                    let end = if expected.ends_with('\n') { "" } else { "\n" };
                    let lines =
                        diff::lines(&(expected.clone() + end), &(cut(shown, DIFFED_CHARS) + end));
                    Message::new(format!(
                        "{name} is {}, expected {}",
                        quoted(shown),
                        quoted(&expected)
                    ))
                    .detail(lines)
                }
                TextMatcher::IsEmpty => {
                    Message::new(format!("stderr is {}, expected nothing", quoted(&whole)))
                }
                TextMatcher::Contains => {
                    Message::new(format!("{name} does not contain {}", quoted(&expected)))
                        .detail(nearest())
                }
                TextMatcher::NotContains => {
                    Message::new(format!("{name} must not contain {}", quoted(&expected)))
                        .detail(nearest())
                }
                TextMatcher::Matches => Message::new(format!(
                    "{name} is {}, which does not match `{expected}`",
                    quoted(trimmed)
                )),
            };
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
            let is_elsewhere =
                is_missing && String::from_utf8_lossy(other).contains(expected.trim_end());
            Message {
                help: is_elsewhere.then(|| advice.to_owned()),
                ..failure.at(at)
            }
        }),
    )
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
        group: "outputJson",
        name,
        added: &|_, _| false,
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
        Matcher::Compare(..) => matcher.clone(),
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
