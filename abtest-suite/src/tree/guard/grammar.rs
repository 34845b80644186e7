//! The part of English that a guard can be decided in. All the rest is unknown.

use super::condition::{Clause, Condition, Operand, Test};
use super::tokens;
use crate::matcher::Comparison;
use crate::tree::state::StatePath;
use crate::{Value, limits};

/// These change what an `and` or an `or` joins.
const SCOPE_WORDS: [&str; 5] = ["either", "neither", "nor", "unless", "except"];
/// The tokens of `$LOCAL.n is not less than or equal to 1`.
const LONGEST_CLAUSE: usize = 9;

pub(super) fn parse(text: &str) -> Condition {
    let text = text.trim();
    let tokens = tokens::split(text.strip_suffix('.').unwrap_or(text));
    if tokens.iter().any(|token| is_scope_word(token)) || has_a_choice_beside_more(&tokens) {
        return Condition::Unknown;
    }
    condition(&tokens, 0).unwrap_or(Condition::Unknown)
}

fn is_scope_word(token: &str) -> bool {
    let word = token.trim_matches([',', ';', ':']);
    let is_it = |scope_word: &&str| scope_word.eq_ignore_ascii_case(word);
    SCOPE_WORDS.iter().any(is_it)
}

/// In `A or B, and C` or `A or B. Also C`, a true `A` does not make the whole true.
fn has_a_choice_beside_more(tokens: &[&str]) -> bool {
    let is = |token: &str, word| token.eq_ignore_ascii_case(word);
    let is_break = |pair: &[&str]| match *pair {
        [_, next] if is(next, "but") => true,
        [token, next] if token.ends_with(',') => is(next, "and"),
        [token, next] if token.ends_with('.') => {
            next.starts_with(|c: char| c == '$' || c.is_uppercase())
        }
        [token, _] => token.ends_with([';', ':']),
        _ => false,
    };
    split(tokens, ["or", "||"]).len() > 1 && tokens.windows(2).any(is_break)
}

/// `None` if an `and` or an `or` joins anything but whole clauses.
fn condition(tokens: &[&str], depth: usize) -> Option<Condition> {
    if depth > limits::DEPTH {
        return None;
    }
    let alternatives = split(tokens, ["or", "||"]);
    if alternatives.len() > 1 {
        return joined(&alternatives, depth).map(Condition::Any);
    }
    let requirements = split(tokens, ["and", "&&"]);
    if requirements.len() > 1 {
        return joined(&requirements, depth).map(Condition::All);
    }
    match tokens {
        ["(", inner @ .., ")"] => condition(inner, depth + 1),
        _ if is_part_of_a_clause(tokens) => None,
        _ => Some(clause(tokens).map_or(Condition::Unknown, Condition::Clause)),
    }
}

fn joined(parts: &[&[&str]], depth: usize) -> Option<Vec<Condition>> {
    for (before, after) in parts.iter().zip(parts.iter().skip(1)) {
        if is_clause_after_prose(before) || goes_on_listing(before, after) {
            return None;
        }
    }
    let conditions = parts.iter().map(|part| condition(part, depth + 1));
    conditions.collect()
}

/// Splits at the joiners that stand outside parentheses.
fn split<'s, 't>(tokens: &'s [&'t str], joiners: [&str; 2]) -> Vec<&'s [&'t str]> {
    let mut parts = Vec::new();
    let mut start = 0;
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        depth += i64::from(*token == "(") - i64::from(*token == ")");
        let is_joiner = joiners.iter().any(|word| word.eq_ignore_ascii_case(token));
        let is_or_equal_to = tokens[..index].ends_with(&["than"]);
        if depth == 0 && is_joiner && !is_or_equal_to {
            parts.push(&tokens[start..index]);
            start = index + 1;
        }
    }
    parts.push(&tokens[start..]);
    parts
}

/// Whether these tokens lean on the clause beside them, as `"b"` does in `x is not "a" or "b"`.
fn is_part_of_a_clause(tokens: &[&str]) -> bool {
    let is_value = |token: &&str| *token == "," || literal(token.trim_end_matches(',')).is_some();
    match tokens {
        [] | [_] | [_, ","] | ["a", "non-empty", "string"] => true,
        ["not", rest @ ..] => !rest.starts_with(&["not"]) && is_part_of_a_clause(rest),
        ["greater" | "less", "than", ..] | ["equal", "to", ..] => true,
        [first, ..] => first.starts_with(tokens::is_sign) || tokens.iter().all(is_value),
    }
}

/// Whether `after` starts with one more quoted value, as in `x is not "a" or "b" at all`.
fn goes_on_listing(before: &[&str], after: &[&str]) -> bool {
    let is_quoted = |token: &&str| token.starts_with(|c| tokens::closing_quote(c).is_some());
    before.last().is_some_and(is_quoted)
        && after.first().is_some_and(is_quoted)
        && clause(after).is_none()
}

/// In `it is false that A and B`, the prose before `A` may be about `B` too.
fn is_clause_after_prose(part: &[&str]) -> bool {
    let is_joiner = |token: &&str| token.eq_ignore_ascii_case("and") || *token == "&&";
    let last = part.rsplit(is_joiner).next().unwrap_or_default();
    let earliest = last.len().saturating_sub(LONGEST_CLAUSE).max(1);
    (earliest..last.len()).any(|start| clause(&last[start..]).is_some())
}

fn clause(tokens: &[&str]) -> Option<Clause> {
    let (subject, rest) = tokens.split_first()?;
    let (negated, rest) = match rest {
        ["is", "not", rest @ ..] => (true, rest),
        ["is", rest @ ..] => (false, rest),
        [sign, _] if sign.starts_with(tokens::is_sign) => (sign.starts_with(['!', '≠']), rest),
        _ => return None,
    };
    Some(Clause {
        subject: operand(subject)?,
        test: test(rest)?,
        negated,
    })
}

fn test(tokens: &[&str]) -> Option<Test> {
    let compare = |comparison, bound| Some(Test::Compare(comparison, operand(bound)?));
    match *tokens {
        ["set"] => Some(Test::Set),
        ["empty"] => Some(Test::Empty),
        ["a", "non-empty", "string"] => Some(Test::NonEmptyString),
        ["greater", "than", bound] | [">", bound] => compare(Comparison::Greater, bound),
        ["less", "than", bound] | ["<", bound] => compare(Comparison::Less, bound),
        ["greater", "than", "or", "equal", "to", bound] | [">=" | "≥", bound] => {
            compare(Comparison::AtLeast, bound)
        }
        ["less", "than", "or", "equal", "to", bound] | ["<=" | "≤", bound] => {
            compare(Comparison::AtMost, bound)
        }
        [other] | ["equal", "to", other] | ["=" | "==" | "===" | "!=" | "!==" | "≠", other] => {
            operand(other).map(Test::Equals)
        }
        _ => None,
    }
}

/// A bare word is no operand: in `$LOCAL.plan is sound`, it is a judgement.
fn operand(token: &str) -> Option<Operand> {
    if let Some(value) = literal(token) {
        return Some(Operand::Literal(value));
    }
    let is_in_a_sentence = token.ends_with([',', ';', ':', '?']) || token.contains(['\'', '’']);
    if is_in_a_sentence {
        return None;
    }
    StatePath::parse(token).map(Operand::State)
}

fn literal(token: &str) -> Option<Value> {
    let first = token.chars().next()?;
    if let Some(closing) = tokens::closing_quote(first)
        && first != '"'
    {
        let inside = token.strip_prefix(first)?.strip_suffix(closing)?;
        return Some(inside.into());
    }
    Value::from_json(token).ok()
}
