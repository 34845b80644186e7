//! The directives of a date's format, such as `%Y` and `%-d`, as liquidjs has them.

use abtest_suite::time::DateTime;

use super::LocalTime;
use super::zone::Zone;
use crate::workflow::lang::liquid::{Evaluated, budget};

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
const WEEKDAYS: [&str; 7] = [
    "Sunday",
    "Monday",
    "Tuesday",
    "Wednesday",
    "Thursday",
    "Friday",
    "Saturday",
];

/// `%`, then flags, a width and a letter.
struct Directive<'p> {
    flags: &'p str,
    width: Option<usize>,
    letter: char,
    /// The pattern after it.
    rest: &'p str,
}

impl<'p> Directive<'p> {
    /// `text` follows a `%`.
    fn read(text: &'p str) -> Option<Self> {
        let after_flags = text.trim_start_matches(['-', '_', '0', '^', '#', ':']);
        let after_width = after_flags.trim_start_matches(|c: char| c.is_ascii_digit());
        // `E` and `O` ask for a locale's own forms, which liquidjs ignores.
        let mut chars = after_width
            .strip_prefix(['E', 'O'])
            .unwrap_or(after_width)
            .chars();
        Some(Self {
            flags: text.strip_suffix(after_flags)?,
            width: after_flags.strip_suffix(after_width)?.parse().ok(),
            letter: chars.next()?,
            rest: chars.as_str(),
        })
    }

    fn has(&self, flag: char) -> bool {
        self.flags.contains(flag)
    }

    /// Applies the flags and the width.
    fn shape(&self, mut text: String) -> String {
        if self.has('^') || (self.has('#') && text.contains(|c: char| c.is_ascii_lowercase())) {
            text = text.to_uppercase();
        } else if self.has('#') {
            text = text.to_lowercase();
        }
        let usual_width = match self.letter {
            'd' | 'e' | 'H' | 'I' | 'k' | 'l' | 'm' | 'M' | 'S' | 'U' | 'W' => 2,
            'j' | 'L' => 3,
            _ => 0,
        };
        let width = if self.has('-') {
            0
        } else {
            self.width.unwrap_or(usual_width)
        };
        let pads_with_spaces =
            self.has('_') || (!self.has('0') && "aAbBceklpP".contains(self.letter));
        let padding = if pads_with_spaces { " " } else { "0" };
        padding.repeat(width.saturating_sub(text.len())) + &text
    }
}

impl LocalTime<'_> {
    /// A directive that liquidjs does not know stays as it is written, as it does there.
    pub fn format(&self, pattern: &str) -> Evaluated<String> {
        let mut out = String::new();
        let mut rest = pattern;
        while let Some((plain, after_sign)) = rest.split_once('%')
            && let Some(directive) = Directive::read(after_sign)
        {
            out.push_str(plain);
            budget::allow(out.len().saturating_add(directive.width.unwrap_or(0)))?;
            match self.field(&directive) {
                Some(text) => out.push_str(&directive.shape(text)),
                None => out.extend([
                    "%",
                    after_sign.strip_suffix(directive.rest).unwrap_or_default(),
                ]),
            }
            rest = directive.rest;
        }
        Ok(out + rest)
    }

    fn field(&self, directive: &Directive<'_>) -> Option<String> {
        if let Some(number) = self.number(directive.letter) {
            return Some(number.to_string());
        }
        let time = &self.fields;
        let month = MONTHS[time.month as usize - 1];
        let weekday = WEEKDAYS[time.weekday as usize];
        Some(match directive.letter {
            'A' => weekday.to_owned(),
            'a' => weekday.chars().take(3).collect(),
            'B' => month.to_owned(),
            'b' | 'h' => month.chars().take(3).collect(),
            'C' => time.year.to_string().chars().take(2).collect(),
            'y' => time.year.to_string().chars().skip(2).take(2).collect(),
            'p' => half_day(time).to_owned(),
            'P' => half_day(time).to_lowercase(),
            'q' => ordinal_suffix(time.day).to_owned(),
            'N' => fraction(time, directive.width.unwrap_or(9)),
            'c' => format!("{}, {}", us_date(time), us_time(time)),
            'x' => us_date(time),
            'X' => us_time(time),
            'z' => self.offset(directive),
            'Z' => match self.zone {
                Zone::Unset => "UTC".to_owned(),
                Zone::Named(name) => name.clone(),
                Zone::MinutesBehind(_) => self.offset(directive),
            },
            'n' => "\n".to_owned(),
            't' => "\t".to_owned(),
            '%' => "%".to_owned(),
            _ => return None,
        })
    }

    fn number(&self, letter: char) -> Option<i64> {
        let time = &self.fields;
        Some(match letter {
            'Y' => time.year,
            'm' => time.month,
            'd' | 'e' => time.day,
            'j' => time.day_of_year,
            'H' | 'k' => time.hour,
            'I' | 'l' => hour_of_half_day(time),
            'M' => time.minute,
            'S' => time.second,
            'L' => time.millisecond,
            // liquidjs rounds, and counts on the zone's clocks.
            's' => (self.millis + 500).div_euclid(1000),
            'w' => time.weekday,
            'u' => (time.weekday + 6) % 7 + 1,
            'U' | 'W' => week_of_year(time),
            _ => return None,
        })
    }

    fn offset(&self, directive: &Directive<'_>) -> String {
        let sign = if self.seconds_ahead < 0 { '-' } else { '+' };
        let separator = if directive.has(':') { ":" } else { "" };
        let minutes = self.seconds_ahead.abs() / 60;
        format!("{sign}{:02}{separator}{:02}", minutes / 60, minutes % 60)
    }
}

fn half_day(time: &DateTime) -> &'static str {
    if time.hour < 12 { "AM" } else { "PM" }
}

fn hour_of_half_day(time: &DateTime) -> i64 {
    (time.hour + 11) % 12 + 1
}

fn ordinal_suffix(day: i64) -> &'static str {
    match day {
        1 | 21 | 31 => "st",
        2 | 22 => "nd",
        3 | 23 => "rd",
        _ => "th",
    }
}

/// liquidjs drops the leading zeros of the milliseconds.
fn fraction(time: &DateTime, width: usize) -> String {
    let digits = time.millisecond.to_string();
    digits
        .chars()
        .chain(std::iter::repeat('0'))
        .take(width)
        .collect()
}

fn us_date(time: &DateTime) -> String {
    format!("{}/{}/{}", time.month, time.day, time.year)
}

fn us_time(time: &DateTime) -> String {
    let hour = hour_of_half_day(time);
    format!(
        "{hour}:{:02}:{:02} {}",
        time.minute,
        time.second,
        half_day(time)
    )
}

/// As liquidjs counts them: the week of New Year's Day is 0, and weeks turn on Sunday, for `%W` too.
fn week_of_year(time: &DateTime) -> i64 {
    let days_since_new_year = time.day_of_year - 1;
    let weekday_of_new_year = (time.weekday - days_since_new_year).rem_euclid(7);
    (days_since_new_year + weekday_of_new_year) / 7
}
