//! The filters on dates. The machine's own time zone is taken to be UTC, and its language English.

use abtest_suite::{Value, time};

use super::call::{Call, Table, ok};
use crate::workflow::lang::liquid::Evaluated;
use crate::workflow::lang::liquid::date::{LocalTime, Zone};

pub(super) const FILTERS: Table = &[
    ("date", date),
    ("date_to_xmlschema", |call| {
        format(call, "%Y-%m-%dT%H:%M:%S%:z", &Zone::Unset)
    }),
    ("date_to_rfc822", |call| {
        format(call, "%a, %d %b %Y %H:%M:%S %z", &Zone::Unset)
    }),
    ("date_to_string", |call| in_words(call, "%b")),
    ("date_to_long_string", |call| in_words(call, "%B")),
];

const DEFAULT_FORMAT: &str = "%A, %B %-e, %Y at %-l:%M %P %z";
/// How far from 1970 a JavaScript date can be.
const FARTHEST_MS: f64 = 8.64e15;

/// The arguments are the format, and the time zone: a name, or minutes behind UTC.
fn date(call: &Call<'_>) -> Evaluated<Value> {
    let zone = match call.arg(1) {
        Value::Undefined | Value::Null => Zone::Unset,
        Value::String(name) => Zone::Named(name.to_string()),
        Value::Number(minutes) if minutes.fract() == 0.0 && minutes.abs() <= 24.0 * 60.0 => {
            Zone::MinutesBehind(*minutes as i64)
        }
        other => return Err(call.refuse(&format!("cannot take {other} as a time zone"))),
    };
    if call.arg(0).is_nil() {
        format(call, DEFAULT_FORMAT, &zone)
    } else {
        format(call, &call.text(0), &zone)
    }
}

fn in_words(call: &Call<'_>, month: &str) -> Evaluated<Value> {
    let pattern = match (call.arg(0).as_str(), call.arg(1).as_str()) {
        (Some("ordinal"), Some("US")) => format!("{month} %-d%q, %Y"),
        (Some("ordinal"), _) => format!("%-d%q {month} %Y"),
        _ => format!("%d {month} %Y"),
    };
    format(call, &pattern, &Zone::Unset)
}

/// An input that is no date passes through, as it does in liquidjs.
fn format(call: &Call<'_>, pattern: &str, zone: &Zone) -> Evaluated<Value> {
    let Some(instant) = instant(call) else {
        return ok(call.input);
    };
    let time = LocalTime::new(instant, zone).map_err(|error| call.refuse(&error.to_string()))?;
    ok(time.format(pattern)?)
}

/// In milliseconds. A number is in seconds, and null is the start of 1970.
fn instant(call: &Call<'_>) -> Option<i64> {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let millis = match call.input {
        Value::String(text) if matches!(&**text, "now" | "today") => {
            call.host.state().clock.now_ms() as f64
        }
        Value::String(text) if is_number(text) => call.input.js_number() * 1000.0,
        Value::Number(_) | Value::LargeInteger(_) => call.input.js_number() * 1000.0,
        Value::Undefined | Value::Null | Value::Bool(_) => call.input.js_number(),
        other => time::parse_as_javascript(&other.js_text())? as f64,
    };
    (millis.abs() <= FARTHEST_MS).then_some(millis as i64)
}
