//! Words a matcher, and its failure.

use abtest_suite::matcher::{Comparison, Matcher};
use abtest_suite::path::Missing;
use abtest_suite::{Value, suggest};

use super::verdict::{Actual, lacking, left_over, lines_of};
use super::{diff, wildcards};
use crate::outcome::{DiffLine, DiffSide, Message};
use crate::text::{cut, visible};

/// Characters of a value that fit in a message's first line.
const BRIEF_CHARS: usize = 80;
/// The most of a text or a value that is diffed, or kept as a failure's detail.
const SHOWN_CHARS: usize = 1 << 20;

/// A value on one line, cut short.
pub fn brief(value: &Value) -> String {
    value.to_json_cut("", BRIEF_CHARS)
}

/// A text in quotes, cut short.
pub fn quoted(text: &str) -> String {
    format!("{:?}", cut(text, BRIEF_CHARS))
}

/// Text as it is, and anything else as indented JSON, ending in a newline as a diff wants it.
pub fn readable(value: &Value) -> String {
    let text = match value.as_str() {
        Some(text) => cut(text, SHOWN_CHARS).into_owned(),
        None => value.to_json_cut("  ", SHOWN_CHARS),
    };
    text + "\n"
}

impl Actual<'_> {
    pub(super) fn brief(self) -> String {
        match self {
            Self::Text(text) => quoted(text),
            Self::Data(value) => brief(value),
        }
    }

    /// The whole of a value that a first line cannot hold. A text has its own section on the screen.
    fn in_full(self) -> String {
        match self {
            Self::Data(value) if is_cut(value) => readable(value),
            _ => String::new(),
        }
    }
}

fn is_cut(value: &Value) -> bool {
    value.to_json_cut("", BRIEF_CHARS + 1).chars().count() > BRIEF_CHARS
}

/// What a matcher expects, to follow the word "expected".
pub fn describe(matcher: &Matcher) -> String {
    match matcher {
        Matcher::Equals(expected) => brief(expected),
        Matcher::Matches(pattern) => format!("a match for `{pattern}`"),
        Matcher::MatchesPosix(source) => format!("a match for `{source}`"),
        Matcher::Contains(part) => format!("text with {}", quoted(part)),
        Matcher::NotContains(part) => format!("text without {}", quoted(part)),
        Matcher::StartsWith(start) => format!("text that starts with {}", quoted(start)),
        Matcher::NonEmpty => "something that is not empty".to_owned(),
        Matcher::ContainsUnordered(wanted) => {
            format!("a list that holds {}", brief(&wanted.clone().into()))
        }
        Matcher::Compare(comparison, bound) => {
            let sign = match comparison {
                Comparison::Greater => ">",
                Comparison::AtLeast => ">=",
                Comparison::Less => "<",
                Comparison::AtMost => "<=",
            };
            format!("a number {sign} {bound}")
        }
        Matcher::Lines(lines) => {
            let lines: Value = lines.iter().map(String::as_str).collect();
            format!("the lines {}, in any order", brief(&lines))
        }
        Matcher::Like(pattern) => format!("text like {}", quoted(&wildcards::unmarked(pattern))),
    }
}

/// Says how `actual`, which is called `name`, falls short of `matcher`.
pub(super) fn mismatch(name: &str, actual: Actual<'_>, matcher: &Matcher) -> Message {
    let is = format!("{name} is {}", actual.brief());
    let no_match = |pattern: &str| {
        Message::new(format!("{is}, which does not match `{pattern}`")).detail(actual.in_full())
    };
    match (matcher, actual) {
        (Matcher::Equals(expected), Actual::Text(text)) => unequal_text(&is, text, expected),
        (Matcher::Equals(expected), Actual::Data(value)) => unequal_data(&is, value, expected),
        (Matcher::Contains(part), Actual::Text(text)) => {
            Message::new(format!("{name} does not contain {}", quoted(part)))
                .detail(near_miss(text, part))
        }
        (Matcher::Contains(part), Actual::Data(value)) => {
            let mut detail = actual.in_full();
            if let Some(text) = value.as_str().filter(|_| !detail.is_empty()) {
                detail = nearest(text, part).unwrap_or(detail);
            }
            Message::new(format!("{is}, which does not contain {}", quoted(part))).detail(detail)
        }
        (Matcher::NotContains(part), Actual::Text(text)) => {
            Message::new(format!("{name} must not contain {}", quoted(part)))
                .detail(nearest(text, part).unwrap_or_default())
        }
        (Matcher::NotContains(part), Actual::Data(_)) => {
            Message::new(format!("{is}, which must not contain {}", quoted(part)))
                .detail(actual.in_full())
        }
        (Matcher::Matches(pattern), _) => no_match(&pattern.to_string()),
        (Matcher::MatchesPosix(source), _) => no_match(source),
        (Matcher::ContainsUnordered(wanted), Actual::Data(Value::List(items))) => {
            let missing = Value::from(lacking(items, wanted));
            Message::new(format!("{is}, which lacks {}", brief(&missing))).detail(actual.in_full())
        }
        (Matcher::Lines(wanted), _) => {
            Message::new(format!("{name} does not have exactly these lines"))
                .diff(unmatched_lines(wanted, &actual.text()))
        }
        (Matcher::Like(pattern), _) => {
            let redacted = wildcards::redact(pattern, &cut(&actual.text(), SHOWN_CHARS));
            Message::new(format!("{is}, expected {}", describe(matcher))).diff(text_diff(
                &wildcards::unmarked(pattern),
                &wildcards::unmarked(&redacted),
            ))
        }
        _ => Message::new(format!("{is}, expected {}", describe(matcher))),
    }
}

fn nearest(text: &str, part: &str) -> Option<String> {
    let (number, line) = diff::nearest_line(text, part)?;
    Some(format!(
        "nearest, line {number}: {}",
        cut(line, BRIEF_CHARS * 4)
    ))
}

/// The line that comes closest to holding `part`, with whitespace shown where that is all that differs.
fn near_miss(text: &str, part: &str) -> String {
    let Some((number, line)) = diff::nearest_line(text, part) else {
        return String::new();
    };
    let line = cut(line, BRIEF_CHARS * 4);
    let squeezed = |text: &str| text.split_whitespace().collect::<String>();
    if !squeezed(&line).contains(&squeezed(part)) {
        return format!("nearest, line {number}: {line}");
    }
    format!(
        "only whitespace differs\nexpected: {}\n  line {number}: {}",
        visible(part),
        visible(&line)
    )
}

/// A diff in which a last line without a newline is no change, unless `expected` has one.
fn text_diff(expected: &str, actual: &str) -> Vec<DiffLine> {
    let actual = cut(actual, SHOWN_CHARS);
    if expected.ends_with('\n') {
        return diff::lines(expected, &actual);
    }
    let ended = |text: &str| match text {
        "" => String::new(),
        _ => format!("{text}\n"),
    };
    diff::lines(&ended(expected), &ended(&actual))
}

fn unequal_text(is: &str, text: &str, expected: &Value) -> Message {
    let expected = expected.text();
    if expected.is_empty() {
        return Message::new(format!("{is}, expected nothing"));
    }
    Message::new(format!("{is}, expected {}", quoted(&expected))).diff(text_diff(&expected, text))
}

fn unequal_data(is: &str, value: &Value, expected: &Value) -> Message {
    let mut message = Message::new(format!("{is}, expected {}", brief(expected)));
    let actual_text = readable(value);
    let expected_text = readable(expected);
    let spans_lines = |text: &str| text.trim_end().contains('\n');
    if is_cut(value)
        || is_cut(expected)
        || (spans_lines(&actual_text) && spans_lines(&expected_text))
    {
        message = message.diff(diff::lines(&expected_text, &actual_text));
    }
    match (value, expected) {
        (Value::List(items), Value::List(wanted))
            if items.len() == wanted.len() && lacking(items, wanted).is_empty() =>
        {
            message.help("only the order differs: `contains_unordered` ignores it")
        }
        _ if value.kind() != expected.kind() && value.text() == expected.text() => {
            message.help(format!(
                "it is {}, not {}: add or remove the quotes",
                value.kind(),
                expected.kind()
            ))
        }
        _ => message,
    }
}

/// The lines that only one side has.
fn unmatched_lines(wanted: &[String], text: &str) -> Vec<DiffLine> {
    let wanted: Vec<&str> = wanted.iter().map(String::as_str).collect();
    let found = lines_of(text);
    let mut lines = diff::legend();
    for (side, own, other) in [
        (DiffSide::Expected, &wanted, &found),
        (DiffSide::Actual, &found, &wanted),
    ] {
        for line in left_over(own, other, |line| *line) {
            lines.push(DiffLine {
                side,
                text: diff::with_visible_end(line),
            });
        }
    }
    lines
}

/// Says how far a path into the value called `name` got.
pub fn missing_path(name: &str, missing: &Missing) -> Message {
    let place = if missing.found.is_empty() {
        "the value".to_owned()
    } else {
        format!("`{}`", missing.found)
    };
    let message = Message::new(format!(
        "{name} does not exist: {place} has no `{}`",
        missing.key
    ))
    .detail(format!("{place} is {}", readable(&missing.parent)));
    match suggest::closest(
        &missing.key,
        missing.parent.entries().map(|(key, _)| &**key),
    ) {
        Some(near) => message.help(format!("did you mean `{near}`?")),
        None => message,
    }
}
