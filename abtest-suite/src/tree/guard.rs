//! Guards, as far as the state alone can decide them.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use crate::path::ValuePath;
use crate::{Value, limits};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Guard {
    Any(Vec<Guard>),
    All(Vec<Guard>),
    Clause {
        subject: Operand,
        test: Test,
        negated: bool,
    },
    /// Prose, which only an agent can judge.
    Unknown,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Operand {
    Local(ValuePath),
    Global(ValuePath),
    Literal(Value),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Test {
    Set,
    Empty,
    NonEmptyString,
    Equals(Operand),
    Compare {
        greater: bool,
        or_equal: bool,
        bound: Operand,
    },
}

impl Guard {
    pub fn parse(text: &str) -> Self {
        let text = text.trim();
        parse(&words(text.strip_suffix('.').unwrap_or(text)), 0)
    }

    /// `None` if the state does not decide it.
    pub fn decide(&self, local: &Value, global: &Value) -> Option<bool> {
        // One part with the deciding value decides the whole, even beside unknown ones.
        let join = |parts: &[Guard], deciding: bool| {
            let values: Vec<_> = parts
                .iter()
                .map(|part| part.decide(local, global))
                .collect();
            if values.contains(&Some(deciding)) {
                Some(deciding)
            } else {
                (!values.contains(&None)).then_some(!deciding)
            }
        };
        let value = |operand: &Operand| match operand {
            Operand::Local(path) => path.find(local).unwrap_or(Value::Null),
            Operand::Global(path) => path.find(global).unwrap_or(Value::Null),
            Operand::Literal(value) => value.clone(),
        };
        let (subject, test, negated) = match self {
            Self::Any(parts) => return join(parts, true),
            Self::All(parts) => return join(parts, false),
            Self::Unknown => return None,
            Self::Clause {
                subject,
                test,
                negated,
            } => (value(subject), test, *negated),
        };
        let holds = match test {
            Test::Set => !subject.is_nil(),
            Test::Empty => {
                subject.is_nil()
                    || [Value::from(""), Value::empty_list(), Value::empty_map()].contains(&subject)
            }
            Test::NonEmptyString => subject.as_str().is_some_and(|text| !text.is_empty()),
            Test::Equals(other) => subject == value(other),
            Test::Compare {
                greater,
                or_equal,
                bound,
            } => match subject.as_f64()?.partial_cmp(&value(bound).as_f64()?)? {
                Ordering::Equal => *or_equal,
                order => order.is_gt() == *greater,
            },
        };
        Some(holds != negated)
    }
}

/// Words, quoted texts, runs of comparison signs, and single parentheses.
fn words(mut text: &str) -> Vec<&str> {
    let is_sign = |c: char| "<>=!≤≥≠".contains(c);
    let mut words = Vec::new();
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '`');
        let Some(first) = text.chars().next() else {
            return words;
        };
        let end = match first {
            '(' | ')' => Some(1),
            '"' | '\'' => {
                let closes =
                    |(index, _): &(usize, &str)| *index > 0 && !text[..*index].ends_with('\\');
                text.match_indices(first)
                    .find(closes)
                    .map(|(index, _)| index + 1)
            }
            _ if is_sign(first) => text.find(|c| !is_sign(c)),
            _ => text.find(|c: char| c.is_whitespace() || is_sign(c) || "()`".contains(c)),
        };
        let word;
        (word, text) = text.split_at(end.unwrap_or(text.len()));
        words.push(word);
    }
}

/// Splits at the joiners that stand outside parentheses.
fn split<'w, 't>(words: &'w [&'t str], joiners: [&str; 2]) -> Vec<&'w [&'t str]> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for (index, word) in words.iter().enumerate() {
        depth += i64::from(*word == "(") - i64::from(*word == ")");
        if depth == 0
            && joiners
                .iter()
                .any(|joiner| joiner.eq_ignore_ascii_case(word))
            && words.get(index + 1) != Some(&"equal")
        {
            parts.push(&words[start..index]);
            start = index + 1;
        }
    }
    parts.push(&words[start..]);
    parts
}

fn parse(words: &[&str], depth: usize) -> Guard {
    let each = |parts: Vec<&[&str]>| {
        parts
            .into_iter()
            .map(|part| parse(part, depth + 1))
            .collect()
    };
    match (
        split(words, ["or", "||"]),
        split(words, ["and", "&&"]),
        words,
    ) {
        _ if depth > limits::DEPTH => Guard::Unknown,
        (parts, _, _) if parts.len() > 1 => Guard::Any(each(parts)),
        (_, parts, _) if parts.len() > 1 => Guard::All(each(parts)),
        (_, _, ["(", inner @ .., ")"]) => parse(inner, depth + 1),
        _ => clause(words).unwrap_or(Guard::Unknown),
    }
}

fn clause(words: &[&str]) -> Option<Guard> {
    let (negated, rest) = match words.get(1..)? {
        ["is", "not", rest @ ..] => (true, rest),
        ["is", rest @ ..] => (false, rest),
        rest @ [sign, _] if sign.starts_with(['<', '>', '=', '!', '≤', '≥', '≠']) => {
            (sign.starts_with(['!', '≠']), rest)
        }
        _ => return None,
    };
    let compare = |greater, or_equal, bound| {
        Some(Test::Compare {
            greater,
            or_equal,
            bound: operand(bound)?,
        })
    };
    let test = match *rest {
        ["set"] => Test::Set,
        ["empty"] => Test::Empty,
        ["a", "non-empty", "string"] => Test::NonEmptyString,
        [way @ ("greater" | "less"), "than", bound] => compare(way == "greater", false, bound)?,
        [
            way @ ("greater" | "less"),
            "than",
            "or",
            "equal",
            "to",
            bound,
        ] => compare(way == "greater", true, bound)?,
        [sign @ (">" | "<"), bound] => compare(sign == ">", false, bound)?,
        [sign @ (">=" | "<=" | "≥" | "≤"), bound] => {
            compare(matches!(sign, ">=" | "≥"), true, bound)?
        }
        [other] | ["equal", "to", other] | ["=" | "==" | "===" | "!=" | "!==" | "≠", other] => {
            Test::Equals(operand(other)?)
        }
        _ => return None,
    };
    Some(Guard::Clause {
        subject: operand(words[0])?,
        test,
        negated,
    })
}

/// A bare word is no operand: in `$LOCAL.plan is sound`, it is a judgement.
fn operand(word: &str) -> Option<Operand> {
    let path = |prefix| {
        word.strip_prefix(prefix)
            .filter(|path: &&str| !path.ends_with([',', ';', ':']) && !path.contains('\''))?
            .parse()
            .ok()
    };
    let single = word
        .strip_prefix('\'')
        .and_then(|rest| rest.strip_suffix('\''))
        .map(Value::from);
    let literal = single
        .or_else(|| Value::from_json(word).ok())
        .map(Operand::Literal);
    path("$LOCAL.")
        .map(Operand::Local)
        .or(path("$GLOBAL.").map(Operand::Global))
        .or(literal)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decide(text: &str) -> Option<bool> {
        let local = Value::from_json(
            r#"{"n":2,"word":"salt and pepper","none":null,"list":[],"deep":{"on":true}}"#,
        )
        .unwrap();
        Guard::parse(text).decide(&local, &Value::from_json(r#"{"limit":2}"#).unwrap())
    }

    #[test]
    fn each_form_of_clause_can_hold_and_can_fail() {
        for (holds, fails) in [
            ("$LOCAL.n is set", "$LOCAL.none is set"),
            ("$LOCAL.gone is not set.", "$LOCAL.list is not set"),
            ("$LOCAL.list is empty", "$LOCAL.word is empty"),
            (
                "$LOCAL.word is a non-empty string",
                "$LOCAL.n is a non-empty string",
            ),
            ("$LOCAL.word is \"salt and pepper\"", "$LOCAL.n is '2'"),
            ("$LOCAL.deep.on is true", "$LOCAL.deep.on is not true"),
            (
                "$LOCAL.n is greater than or equal to $GLOBAL.limit",
                "$LOCAL.n is greater than $GLOBAL.limit",
            ),
            ("$LOCAL.n is less than 2.5", "$LOCAL.n<2"),
            ("$LOCAL.n != 3", "$LOCAL.n == 3"),
        ] {
            assert_eq!(
                (decide(holds), decide(fails)),
                (Some(true), Some(false)),
                "{holds} / {fails}"
            );
        }
    }

    #[test]
    fn prose_is_unknown_unless_the_rest_decides() {
        assert_eq!(decide("$LOCAL.word is tasty"), None);
        assert_eq!(decide("$LOCAL.word > 1"), None);
        assert_eq!(decide("$LOCAL.n is set and the cook agrees"), None);
        assert_eq!(
            decide("$LOCAL.none is set and the cook's here"),
            Some(false)
        );
        assert_eq!(decide("the cook agrees or $LOCAL.n is 2"), Some(true));
        assert_eq!(
            decide("($LOCAL.n is 2 or the cook agrees) and $LOCAL.none is set"),
            Some(false)
        );
    }
}
