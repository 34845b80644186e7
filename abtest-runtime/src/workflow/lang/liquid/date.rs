//! The `date` filters, always in UTC and in English.

use abtest_suite::Value;
use abtest_suite::time::{self, DateTime};

use super::expression::Call;
use crate::workflow::lang::state::Clock;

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
/// The seconds from 1970 that a JavaScript date can hold.
const LATEST: f64 = 8.64e12;

pub(super) fn apply(call: &Call<'_>, clock: &Clock) -> Option<Value> {
    let format = match call.name {
        "date" => call
            .arg(0)
            .as_str()
            .unwrap_or("%A, %B %-e, %Y at %-l:%M %P %z"),
        "date_to_xmlschema" => "%Y-%m-%dT%H:%M:%S+00:00",
        "date_to_rfc822" => "%a, %d %b %Y %H:%M:%S %z",
        "date_to_string" => "%d %b %Y",
        "date_to_long_string" => "%d %B %Y",
        _ => return None,
    };
    let from_seconds =
        |seconds: f64| (seconds.abs() <= LATEST).then_some((seconds * 1000.0) as i64);
    let millis = match call.input.as_str() {
        Some("now" | "today") => clock.now_ms(),
        Some(text) if text.bytes().all(|byte| byte.is_ascii_digit()) => {
            from_seconds(text.parse().ok()?)?
        }
        Some(text) => time::parse(text)?,
        None => from_seconds(call.input.as_f64()?)?,
    };
    Some(strftime(format, millis).into())
}

fn strftime(format: &str, millis: i64) -> String {
    let time = DateTime::from_millis(millis);
    let (month, weekday) = (
        MONTHS[time.month as usize - 1],
        WEEKDAYS[time.weekday as usize],
    );
    let (mut out, mut chars) = (String::new(), format.chars().peekable());
    while let Some(c) = chars.next() {
        let flag = chars.next_if(|flag| c == '%' && "-_0^".contains(*flag));
        let Some(code) = chars.next_if(|_| c == '%') else {
            out.extend([c].into_iter().chain(flag));
            continue;
        };
        let padded = |number: i64, width: usize, pad| match flag.unwrap_or(pad) {
            '-' => number.to_string(),
            '_' => format!("{number:width$}"),
            _ => format!("{number:0width$}"),
        };
        let piece = match code {
            'Y' => time.year.to_string(),
            'y' => padded(time.year % 100, 2, '0'),
            'm' => padded(time.month, 2, '0'),
            'd' => padded(time.day, 2, '0'),
            'e' => padded(time.day, 2, '_'),
            'j' => padded(time.day_of_year, 3, '0'),
            'H' => padded(time.hour, 2, '0'),
            'k' => padded(time.hour, 2, '_'),
            'I' => padded((time.hour + 11) % 12 + 1, 2, '0'),
            'l' => padded((time.hour + 11) % 12 + 1, 2, '_'),
            'M' => padded(time.minute, 2, '0'),
            'S' => padded(time.second, 2, '0'),
            'L' => padded(time.millisecond, 3, '0'),
            's' => millis.div_euclid(1000).to_string(),
            'w' => time.weekday.to_string(),
            'u' => ((time.weekday + 6) % 7 + 1).to_string(),
            'B' => month.to_owned(),
            'b' | 'h' => month[..3].to_owned(),
            'A' => weekday.to_owned(),
            'a' => weekday[..3].to_owned(),
            'p' => if time.hour < 12 { "AM" } else { "PM" }.to_owned(),
            'P' => if time.hour < 12 { "am" } else { "pm" }.to_owned(),
            'z' => "+0000".to_owned(),
            'Z' => "UTC".to_owned(),
            'n' => "\n".to_owned(),
            't' => "\t".to_owned(),
            '%' => "%".to_owned(),
            other => ['%'].into_iter().chain(flag).chain([other]).collect(),
        };
        out.push_str(&if flag == Some('^') {
            piece.to_uppercase()
        } else {
            piece
        });
    }
    out
}
