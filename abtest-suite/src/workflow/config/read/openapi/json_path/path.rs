//! Parses a target into its steps.

use super::expression::{self, Expression};
use super::scanner::{PathError, Scanner};
use crate::Value;

/// One move, from each of the values that are selected so far.
pub(super) enum Step {
    /// `.name` or `[…]`: the children that any of the selectors picks.
    Children(Vec<Selector>),
    /// `..`: the value, and every map and list within it.
    Descendants,
    /// `^`
    Parent,
    /// `@string()` and its like: the value, if it passes the test.
    OfType(fn(&Value) -> bool),
}

/// Picks some of a value's children.
pub(super) enum Selector {
    All,
    /// A map's key, or a list's index.
    Name(String),
    /// `start:end:step`. A negative bound counts from the list's end.
    Slice {
        start: i64,
        end: Option<i64>,
        step: usize,
    },
    /// `?(…)`: the children for which the expression is true.
    Filter(Expression),
    /// `(…)`: the child that the expression names.
    Computed(Expression),
}

pub(super) fn parse(target: &str) -> Result<Vec<Step>, PathError> {
    let mut scanner = Scanner {
        rest: target.trim(),
    };
    let mut steps = Vec::new();
    // The `$` may be left out.
    if !scanner.eat("$") && !scanner.rest.starts_with(['.', '[']) {
        steps.push(after_dot(&mut scanner)?);
    }
    while !scanner.rest.is_empty() {
        if scanner.eat("..") {
            steps.push(Step::Descendants);
            if !scanner.rest.is_empty() {
                steps.push(after_dot(&mut scanner)?);
            }
        } else if scanner.eat(".") {
            steps.push(after_dot(&mut scanner)?);
        } else {
            let step = marked_step(&mut scanner)?;
            steps.push(step.ok_or_else(|| scanner.expected("`.` or `[`"))?);
        }
    }
    Ok(steps)
}

fn after_dot(scanner: &mut Scanner<'_>) -> Result<Step, PathError> {
    if let Some(step) = marked_step(scanner)? {
        return Ok(step);
    }
    if let Some(name) = scanner.quoted()? {
        return Ok(Step::Children(vec![Selector::Name(name)]));
    }
    let word = scanner.take_while(|c| !".[]^~@".contains(c));
    if word.is_empty() {
        return Err(scanner.expected("a name"));
    }
    let selectors: Result<_, _> = word.split(',').map(bare_selector).collect();
    selectors.map(Step::Children)
}

/// A step that starts with a sign of its own.
fn marked_step(scanner: &mut Scanner<'_>) -> Result<Option<Step>, PathError> {
    if scanner.eat("[") {
        let mut selectors = vec![selector(scanner)?];
        while scanner.eat(",") {
            selectors.push(selector(scanner)?);
        }
        scanner.expect("]")?;
        Ok(Some(Step::Children(selectors)))
    } else if scanner.eat("^") {
        Ok(Some(Step::Parent))
    } else if scanner.eat("@") {
        let name = scanner.take_while(char::is_alphanumeric);
        scanner.expect("()")?;
        type_test(name).map(|test| Some(Step::OfType(test)))
    } else if scanner.eat("~") {
        Err(PathError::Unsupported(
            "`~`, which selects a name and no value,".to_owned(),
        ))
    } else {
        Ok(None)
    }
}

fn selector(scanner: &mut Scanner<'_>) -> Result<Selector, PathError> {
    if let Some(name) = scanner.quoted()? {
        return Ok(Selector::Name(name));
    }
    if scanner.eat("?") {
        return expression::parse(scanner).map(Selector::Filter);
    }
    if scanner.rest.trim_start().starts_with('(') {
        return expression::parse(scanner).map(Selector::Computed);
    }
    match scanner.take_while(|c| !",[]".contains(c)).trim() {
        "" => Err(scanner.expected("a name, an index, a slice or a filter")),
        word => bare_selector(word),
    }
}

fn bare_selector(word: &str) -> Result<Selector, PathError> {
    let is_slice = word.contains(':')
        && word
            .chars()
            .all(|c| c.is_ascii_digit() || ":- ".contains(c));
    if word == "*" {
        Ok(Selector::All)
    } else if is_slice {
        slice(word).ok_or_else(|| PathError::Unsupported(format!("the slice `{word}`")))
    } else if let Some(escaped) = word.strip_prefix('`') {
        Ok(Selector::Name(escaped.to_owned()))
    } else if word.contains(['(', ')', '?', '=', '\'', '"']) {
        Err(PathError::Unsupported(format!(
            "`{word}` outside `[?(…)]` or quotes"
        )))
    } else {
        Ok(Selector::Name(word.to_owned()))
    }
}

/// As in jsonpath-plus, a 0 is the same as nothing, and there is no going backwards.
fn slice(text: &str) -> Option<Selector> {
    let mut parts = text.splitn(3, ':').map(str::trim);
    let mut next_number = || match parts.next() {
        None | Some("") => Some(0),
        Some(digits) => digits.parse::<i64>().ok(),
    };
    let start = next_number()?;
    let end = next_number()?;
    let step = usize::try_from(next_number()?).ok()?;
    Some(Selector::Slice {
        start,
        end: (end != 0).then_some(end),
        step: step.max(1),
    })
}

fn type_test(name: &str) -> Result<fn(&Value) -> bool, PathError> {
    Ok(match name {
        "null" => |value| value.is_nil(),
        "boolean" => |value| value.as_bool().is_some(),
        "number" => |value| value.as_f64().is_some(),
        "integer" => |value| value.as_f64().is_some_and(|number| number.fract() == 0.0),
        "string" => |value| value.as_str().is_some(),
        "array" => |value| value.as_list().is_some(),
        "object" => |value| matches!(value, Value::List(_) | Value::Map(_)),
        "scalar" => |value| !matches!(value, Value::List(_) | Value::Map(_)),
        _ => return Err(PathError::Unsupported(format!("`@{name}()`"))),
    })
}
