//! Reads a date as `new Date(text)` does in Node, on a machine that is set to UTC.
//!
//! Beyond ISO 8601 there is no standard for this. Node picks numbers and words out of the text, and
//! puts each where it first fits.

use std::iter::Peekable;

use super::{MINUTE_MS, midnight, offset_minutes};

/// The first three letters name a month.
const MONTHS: [&str; 12] = [
    "jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec",
];

/// The names of zones, with their hours ahead of UTC.
const ZONES: [(&str, i64); 12] = [
    ("z", 0),
    ("ut", 0),
    ("utc", 0),
    ("gmt", 0),
    ("edt", -4),
    ("est", -5),
    ("cdt", -5),
    ("cst", -6),
    ("mdt", -6),
    ("mst", -7),
    ("pdt", -7),
    ("pst", -8),
];

/// Reads `2016-03-14T09:30Z`, `March 14, 2016 9:30 pm`, `3/14/16` and their like.
pub fn parse_as_javascript(text: &str) -> Option<i64> {
    let mut fields = Fields::default();
    let rest = fields.read_iso_date(text);
    match rest.strip_prefix(['T', 't']) {
        Some(time) if !fields.date.is_empty() => fields.read_iso_time(time)?,
        _ => {
            fields.is_iso = rest.is_empty();
            fields.read_words(&mut tokens(rest).into_iter().peekable())?;
        }
    }
    let offset = fields.offset_minutes.unwrap_or(0) * MINUTE_MS;
    Some(fields.midnight()? + fields.time_of_day()? - offset)
}

/// A piece of a date that is not in ISO 8601.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Digits(&'a str),
    Word(&'a str),
    Sign(char),
    Space,
}

/// The parts of a date that are still to be read.
type Tokens<'a> = Peekable<std::vec::IntoIter<Token<'a>>>;

/// The leading characters that `accepts`, and the rest.
fn split_while(text: &str, accepts: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !accepts(c)).unwrap_or(text.len()))
}

/// Text in parentheses is a comment.
fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let in_word = |c: char| c >= 'A' && !c.is_whitespace();
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let after_first = &text[first.len_utf8()..];
        let (token, rest) = if first.is_ascii_digit() {
            let (digits, rest) = split_while(text, |c| c.is_ascii_digit());
            (Token::Digits(digits), rest)
        } else if in_word(first) {
            let (word, rest) = split_while(text, in_word);
            (Token::Word(word), rest)
        } else if first.is_whitespace() {
            (Token::Space, after_first)
        } else if first == '(' {
            (
                Token::Sign(first),
                text.split_once(')').map_or("", |(_, rest)| rest),
            )
        } else {
            (Token::Sign(first), after_first)
        };
        tokens.push(token);
        text = rest;
    }
    tokens
}

fn eat(tokens: &mut Tokens<'_>, sign: char) -> bool {
    tokens.next_if_eq(&Token::Sign(sign)).is_some()
}

fn next_digits<'a>(tokens: &mut Tokens<'a>) -> Option<&'a str> {
    let &Token::Digits(digits) = tokens.peek()? else {
        return None;
    };
    tokens.next();
    Some(digits)
}

/// Exactly `count` digits after `prefix`, as a number, and the rest.
fn fixed_number<'a>(text: &'a str, prefix: &str, count: usize) -> Option<(i64, &'a str)> {
    let (digits, rest) = split_while(text.strip_prefix(prefix)?, |c| c.is_ascii_digit());
    let number = digits.parse().ok()?;
    (digits.len() == count).then_some((number, rest))
}

/// The digits after a decimal point, as thousandths.
fn milliseconds(digits: &str) -> Option<i64> {
    format!("{digits:0<3}").get(..3)?.parse().ok()
}

/// What has been read so far.
#[derive(Default)]
struct Fields {
    /// Year, month and day, in an order that is settled at the end.
    date: Vec<i64>,
    named_month: Option<i64>,
    is_iso: bool,
    /// Hour, minute, second and millisecond.
    time: Vec<i64>,
    /// 0 for `am`, and 12 for `pm`.
    half_day: Option<i64>,
    offset_minutes: Option<i64>,
}

impl Fields {
    const TIME_PARTS: usize = 4;

    /// Reads as much of `2016-03-14` as is there, and gives the rest.
    fn read_iso_date<'a>(&mut self, mut text: &'a str) -> &'a str {
        for (prefix, count, range) in [("", 4, 0..=9999), ("-", 2, 1..=12), ("-", 2, 1..=31)] {
            match fixed_number(text, prefix, count) {
                Some((number, rest)) if range.contains(&number) => {
                    self.date.push(number);
                    text = rest;
                }
                _ => return text.strip_prefix(prefix).unwrap_or(text),
            }
        }
        text
    }

    fn read_iso_time(&mut self, text: &str) -> Option<()> {
        self.is_iso = true;
        let (hour, rest) = fixed_number(text, "", 2)?;
        let (minute, mut zone) = fixed_number(rest, ":", 2)?;
        self.time = vec![hour, minute];
        if let Some((second, rest)) = fixed_number(zone, ":", 2) {
            self.time.push(second);
            zone = rest;
            if let Some(fraction) = rest.strip_prefix('.') {
                let (digits, rest) = split_while(fraction, |c| c.is_ascii_digit());
                digits.chars().next()?;
                self.time.push(milliseconds(digits)?);
                zone = rest;
            }
        }
        self.offset_minutes = match zone {
            "" | "Z" | "z" => None,
            hours_only if hours_only.len() == "+00".len() => return None,
            signed => Some(offset_minutes(signed)?),
        };
        Some(())
    }

    fn read_words(&mut self, tokens: &mut Tokens<'_>) -> Option<()> {
        let mut has_number = !self.date.is_empty();
        while let Some(token) = tokens.next() {
            let expects_offset = self.offset_minutes == Some(0) || !self.time.is_empty();
            match token {
                Token::Digits(digits) => {
                    has_number = true;
                    self.read_number(digits.parse::<i32>().ok()?.into(), tokens)?;
                }
                Token::Word(word) => {
                    self.read_word(&word.to_ascii_lowercase(), has_number, tokens)?
                }
                Token::Sign(sign @ ('+' | '-')) if expects_offset => {
                    let size = read_offset(tokens)?;
                    self.offset_minutes = Some(if sign == '-' { -size } else { size });
                }
                Token::Sign('+' | '-' | ')') if has_number => return None,
                Token::Sign(_) | Token::Space => {}
            }
        }
        Some(())
    }

    fn read_number(&mut self, number: i64, tokens: &mut Tokens<'_>) -> Option<()> {
        let continues_time = match self.time.len() {
            1 | 2 => number < 60,
            3 => number < 1000,
            _ => false,
        };
        if eat(tokens, ':') {
            self.time.push(number);
            return Some(());
        }
        let has_fraction = eat(tokens, '.');
        if !continues_time {
            self.date.push(number);
            eat(tokens, '-');
            return Some(());
        }
        self.time.push(number);
        if has_fraction {
            self.time.push(milliseconds(next_digits(tokens)?)?);
        } else if !matches!(
            tokens.peek(),
            None | Some(Token::Space | Token::Word("Z" | "z") | Token::Sign('+' | '-'))
        ) {
            return None;
        }
        self.time.resize(self.time.len().max(Self::TIME_PARTS), 0);
        Some(())
    }

    /// An unknown word, such as a weekday, may only come before all numbers.
    fn read_word(&mut self, word: &str, has_number: bool, tokens: &mut Tokens<'_>) -> Option<()> {
        let zone = ZONES.iter().find(|(name, _)| *name == word);
        if let Some((month, _)) = (1..).zip(MONTHS).find(|(_, name)| word.starts_with(name)) {
            self.named_month = Some(month);
            eat(tokens, '-');
        } else if ["am", "pm"].contains(&word) && !self.time.is_empty() {
            self.half_day = Some(if word == "am" { 0 } else { 12 });
        } else if has_number {
            self.offset_minutes = Some(zone?.1 * 60);
        } else if matches!(tokens.peek(), Some(Token::Digits(_))) {
            return None;
        }
        Some(())
    }

    /// A part that is missing is 1, so a date with no year lies in 2001.
    fn midnight(&self) -> Option<i64> {
        const LAST_YEAR: i64 = 275_760;
        let (first, second, third) = match self.date[..] {
            [first] => (first, 1, 1),
            [first, second] => (first, second, 1),
            [first, second, third] => (first, second, third),
            _ => return None,
        };
        let is_day = |number| (1..=31).contains(&number);
        let starts_with_year = self.is_iso || !is_day(first);
        let (year, month, day) = match self.named_month {
            None if starts_with_year => (first, second, third),
            None => (third, first, second),
            Some(month) if starts_with_year => (first, month, second),
            Some(month) => (second, month, first),
        };
        let year = match year {
            0..50 if !self.is_iso => year + 2000,
            50..100 if !self.is_iso => year + 1900,
            _ => year,
        };
        let is_valid = year <= LAST_YEAR && (1..=12).contains(&month) && is_day(day);
        is_valid.then(|| midnight(year, month, day))
    }

    /// In milliseconds.
    fn time_of_day(&self) -> Option<i64> {
        let mut parts = self.time.clone();
        parts.resize(parts.len().max(Self::TIME_PARTS), 0);
        let [hour, minute, second, millisecond] = parts[..] else {
            return None;
        };
        let hour = match self.half_day {
            Some(_) if hour > 12 => return None,
            Some(start) => start + hour % 12,
            None => hour,
        };
        let time = (hour * 60 + minute) * MINUTE_MS + second * 1000 + millisecond;
        (minute < 60 && second < 60 && time <= 24 * 60 * MINUTE_MS).then_some(time)
    }
}

/// The minutes in `5`, `0530` or `05:30`.
fn read_offset(tokens: &mut Tokens<'_>) -> Option<i64> {
    let digits = next_digits(tokens)?;
    let number = i64::from(digits.parse::<u16>().ok()?);
    if eat(tokens, ':') {
        let minutes = next_digits(tokens).map_or(Ok(0), str::parse::<u8>).ok()?;
        return Some(number * 60 + i64::from(minutes));
    }
    match digits.len() {
        1 | 2 => Some(number * 60),
        3 | 4 => Some(number / 100 * 60 + number % 100),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::DateTime;

    #[test]
    fn dates_in_words_and_other_orders_are_read() {
        for (text, expected) in [
            ("March 14, 2016", "2016-03-14T00:00:00.000Z"),
            ("Mon, 14 Mar 2016 09:30:05 GMT", "2016-03-14T09:30:05.000Z"),
            ("3/14/16 9:30 PM EST", "2016-03-15T02:30:00.000Z"),
            (
                "2016/03/14 09:30:05.5 +0530 (India)",
                "2016-03-14T04:00:05.500Z",
            ),
            ("2016-02-31", "2016-03-02T00:00:00.000Z"),
        ] {
            let read =
                parse_as_javascript(text).map(|millis| DateTime::from_millis(millis).to_string());
            assert_eq!(read.as_deref(), Some(expected), "{text}");
        }
    }

    #[test]
    fn what_node_cannot_read_is_no_date() {
        for text in [
            "",
            "soon",
            "March 14th, 2016",
            "14/03/2016",
            "2016-03-14T25:00",
        ] {
            assert_eq!(parse_as_javascript(text), None, "{text}");
        }
    }
}
