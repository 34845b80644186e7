//! Rewrites each text in a check, as a command suite does to fill in its variables.

use super::entry::{ArgsCheck, CallCheck, CallExpect, Pick, PromptCheck};
use super::provider::Op;
use crate::matcher::Matcher;
use crate::pattern::{Pattern, PatternError};
use crate::{Map, Span, Spanned, Value};

/// Gives what a text, which was written at this place, becomes.
pub type Fill<'a> = dyn FnMut(&str, Span) -> String + 'a;

/// A pattern that no longer compiles once it is filled.
pub type BrokenPattern = Spanned<PatternError>;

/// Fills every text of every entry.
pub fn expect(expect: &mut CallExpect, fill: &mut Fill<'_>) -> Result<(), BrokenPattern> {
    for check in &mut expect.calls {
        call(check, fill);
    }
    for check in &mut expect.prompts {
        prompt(check, fill)?;
    }
    Ok(())
}

/// Fills the texts and patterns of matchers.
pub fn matchers(
    matchers: &mut [Spanned<Matcher>],
    fill: &mut Fill<'_>,
) -> Result<(), BrokenPattern> {
    for matcher in matchers {
        let at = matcher.at;
        match &mut matcher.value {
            Matcher::Equals(wanted) => *wanted = value(wanted, at, fill),
            Matcher::Matches(pattern) => {
                let source = fill(&pattern.to_string(), at);
                *pattern = Pattern::new(&source).map_err(|value| Spanned { value, at })?;
            }
            Matcher::MatchesPosix(text)
            | Matcher::Contains(text)
            | Matcher::NotContains(text)
            | Matcher::StartsWith(text)
            | Matcher::Like(text) => *text = fill(text, at),
            Matcher::ContainsUnordered(items) => {
                for item in items {
                    *item = value(item, at, fill);
                }
            }
            Matcher::Lines(lines) => {
                for line in lines {
                    *line = fill(line, at);
                }
            }
            Matcher::NonEmpty | Matcher::Compare(..) => {}
        }
    }
    Ok(())
}

/// `data` with each text in it filled, keys included.
pub fn value(data: &Value, at: Span, fill: &mut Fill<'_>) -> Value {
    match data {
        Value::String(text) => fill(text, at).into(),
        Value::List(items) => items.iter().map(|item| value(item, at, fill)).collect(),
        Value::Map(entries) => entries
            .iter()
            .map(|(key, inner)| (fill(key, at).into(), value(inner, at, fill)))
            .collect::<Map>()
            .into(),
        other => other.clone(),
    }
}

fn call(check: &mut CallCheck, fill: &mut Fill<'_>) {
    if let Some(op) = &mut check.selector.op {
        *op = Op::named(&fill(op.name(), check.at));
    }
    args(&mut check.selector.args, fill);
}

fn args(args: &mut ArgsCheck, fill: &mut Fill<'_>) {
    for item in &mut args.contains {
        item.value = value(&item.value, item.at, fill);
    }
    if let Some(items) = &mut args.contains_unordered {
        for item in &mut items.value {
            *item = value(item, items.at, fill);
        }
    }
    for (name, wanted) in &mut args.equals {
        *wanted = value(wanted, name.at, fill);
    }
}

fn prompt(check: &mut PromptCheck, fill: &mut Fill<'_>) -> Result<(), BrokenPattern> {
    if let Pick::Where(filter) = &mut check.pick {
        matchers(&mut filter.matchers, fill)?;
    }
    matchers(&mut check.matchers, fill)
}
