//! The values of `format` that ajv-formats knows, which is what Visor checks inputs with.

use std::net::{Ipv4Addr, Ipv6Addr};

use abtest_suite::pattern::Pattern;
use abtest_suite::{Value, time};

use super::uri::{self, Uri};
use super::values::fingerprint;
use crate::workflow::lang::percent;

/// Whether `format` constrains a value, or only describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Formats {
    Checked,
    Ignored,
}

/// A format's test. It accepts every value of another type.
#[derive(Clone, Copy)]
pub(super) enum Format {
    Text(fn(&str) -> bool),
    /// Of a number's digits.
    Number(fn(&str) -> bool),
    Anything,
}

impl Format {
    pub fn named(name: &str) -> Option<Self> {
        Some(Self::Text(match name {
            "date" => is_date,
            "time" => |text| is_time(text, Zone::Required),
            "iso-time" => |text| is_time(text, Zone::Optional),
            "date-time" => |text| is_date_time(text, Zone::Required),
            "iso-date-time" => |text| is_date_time(text, Zone::Optional),
            "duration" => is_duration,
            "uri" => is_uri,
            "uri-reference" => is_uri_reference,
            "uri-template" => is_uri_template,
            "url" => is_public_url,
            "email" => is_email,
            "hostname" => is_hostname,
            "ipv4" => |text| text.parse::<Ipv4Addr>().is_ok(),
            "ipv6" => |text| text.parse::<Ipv6Addr>().is_ok(),
            "regex" => is_regex,
            "uuid" => is_uuid,
            "json-pointer" => is_pointer,
            "json-pointer-uri-fragment" => is_pointer_fragment,
            "relative-json-pointer" => is_relative_pointer,
            "byte" => |text| text.lines().all(is_base64),
            "int32" => return Some(Self::Number(|digits| digits.parse::<i32>().is_ok())),
            "int64" => return Some(Self::Number(|digits| digits.parse::<i64>().is_ok())),
            "float" | "double" | "password" | "binary" => return Some(Self::Anything),
            _ => return None,
        }))
    }

    pub fn accepts(self, value: &Value) -> bool {
        match self {
            Self::Text(test) => value.as_str().is_none_or(test),
            Self::Number(test) => value.as_f64().is_none() || test(&fingerprint(value)),
            Self::Anything => true,
        }
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` has the parts of these lengths, made of `allowed` characters, between dashes.
fn has_groups(text: &str, lengths: &[usize], allowed: fn(&u8) -> bool) -> bool {
    text.split('-').map(str::len).eq(lengths.iter().copied())
        && text.bytes().all(|byte| byte == b'-' || allowed(&byte))
}

fn is_date(text: &str) -> bool {
    has_groups(text, &[4, 2, 2], u8::is_ascii_digit) && time::parse(text).is_some()
}

/// Whether a time must say its offset from UTC.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Zone {
    Required,
    Optional,
}

fn is_date_time(text: &str, zone: Zone) -> bool {
    let halves = text.split_once(|c: char| c == 'T' || c == 't' || c.is_whitespace());
    halves.is_some_and(|(date, time)| is_date(date) && is_time(time, zone))
}

fn is_time(text: &str, zone: Zone) -> bool {
    const MINUTES_A_DAY: i64 = 24 * 60;
    let (clock, offset) = text.split_at(text.find(['z', 'Z', '+', '-']).unwrap_or(text.len()));
    let offset = match offset {
        "" if zone == Zone::Required => None,
        "" | "z" | "Z" => Some(0),
        signed => time::offset_minutes(signed),
    };
    let (clock, fraction) = clock.split_once('.').unwrap_or((clock, "0"));
    let two_digits = |part: &str| {
        if part.len() == 2 {
            part.parse::<i64>().ok()
        } else {
            None
        }
    };
    let fields: Vec<Option<i64>> = clock.split(':').map(two_digits).collect();
    let (&[Some(hour), Some(minute), Some(second)], Some(offset)) = (&fields[..], offset) else {
        return false;
    };
    let is_last_minute = (hour * 60 + minute - offset + 1) % MINUTES_A_DAY == 0;
    let most_seconds = if is_last_minute { 60 } else { 59 };
    is_digits(fraction) && hour < 24 && minute < 60 && second <= most_seconds
}

fn is_duration(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('P') else {
        return false;
    };
    match uri::split(rest, 'T') {
        (date, None) => has_units(date, "YMD") || has_units(date, "W"),
        (date, Some(time)) => (date.is_empty() || has_units(date, "YMD")) && has_units(time, "HMS"),
    }
}

/// Whether `text` is one or more numbers, each with one of `units`, in their order.
fn has_units(text: &str, units: &str) -> bool {
    let mut rest = text;
    for unit in units.chars() {
        if let Some((number, after)) = rest.split_once(unit)
            && is_digits(number)
        {
            rest = after;
        }
    }
    rest.is_empty() && !text.is_empty()
}

fn is_uri(text: &str) -> bool {
    let uri = Uri::split(text);
    uri.scheme.is_some()
        && (uri.authority.is_some() || !uri.path.is_empty())
        && is_uri_reference(text)
}

/// ajv-formats also lets a host follow a single slash, which makes `http://host:port` valid.
fn is_uri_reference(text: &str) -> bool {
    Uri::split(text).is_valid() || Uri::split(&text.replacen(":/", "://", 1)).is_valid()
}

/// ajv-formats refuses a `\Z`, which ends a text in other dialects.
fn is_regex(text: &str) -> bool {
    !text.trim_start_matches(r"\Z").contains(r"\Z") && Pattern::new(&format!("(?g){text}")).is_ok()
}

fn is_uri_template(text: &str) -> bool {
    let is_literal = |text| percent::consists_of(text, |c| c > ' ' && !"\"'<>\\^`{|}".contains(c));
    let mut parts = text.split('{');
    parts.next().is_some_and(is_literal)
        && parts.all(|part| {
            let Some((expression, after)) = part.split_once('}') else {
                return false;
            };
            let variables = expression.strip_prefix(|c| "+#./;?&=,!@|".contains(c));
            let mut variables = variables.unwrap_or(expression).split(',');
            variables.all(is_template_variable) && is_literal(after)
        })
}

/// A name, with `*` or a length such as `:3`.
fn is_template_variable(text: &str) -> bool {
    let name = match text.split_once(':') {
        Some((name, length))
            if is_digits(length) && length.len() <= 4 && !length.starts_with('0') =>
        {
            name
        }
        _ => text.strip_suffix('*').unwrap_or(text),
    };
    !name.is_empty() && percent::consists_of(name, |c| c.is_ascii_alphanumeric() || c == '_')
}

/// A web or FTP address whose host is on the internet.
fn is_public_url(text: &str) -> bool {
    let Some((scheme, rest)) = text.split_once("://") else {
        return false;
    };
    let authority = uri::split(rest, '/').0;
    let address = authority.rsplit('@').next().unwrap_or(authority);
    let (host, port) = uri::split(address, ':');
    let is_public_host = match host.parse::<Ipv4Addr>() {
        Ok(ip) => {
            let [first, .., last] = ip.octets();
            let is_local = ip.is_private() || ip.is_loopback() || ip.is_link_local();
            !is_local && (1..=223).contains(&first) && (1..=254).contains(&last)
        }
        Err(_) => is_domain(host),
    };
    ["http", "https", "ftp"].contains(&&*scheme.to_ascii_lowercase())
        && !text.contains(char::is_whitespace)
        && port.is_none_or(|port| is_digits(port) && (2..=5).contains(&port.len()))
        && is_public_host
}

fn is_domain(host: &str) -> bool {
    let is_letter = |c: char| c.is_ascii_alphabetic() || ('\u{a1}'..='\u{ffff}').contains(&c);
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|c| is_letter(c) || c.is_ascii_digit());
    host.rsplit_once('.').is_some_and(|(name, top)| {
        name.split(['.', '-']).all(is_word)
            && top.chars().count() >= 2
            && top.chars().all(is_letter)
    })
}

/// A part of a host's name, between dots.
fn is_label(label: &str) -> bool {
    !label.is_empty()
        && label.trim_matches('-') == label
        && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '-')
}

fn is_email(text: &str) -> bool {
    let in_word = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+/=?^_`{|}~-".contains(c);
    let is_word = |word: &str| !word.is_empty() && word.chars().all(in_word);
    text.split_once('@').is_some_and(|(user, host)| {
        user.split('.').all(is_word) && host.contains('.') && host.split('.').all(is_label)
    })
}

fn is_hostname(text: &str) -> bool {
    let name = text.strip_suffix('.').unwrap_or(text);
    name.len() <= 253
        && name
            .split('.')
            .all(|label| is_label(label) && label.len() <= 63)
}

fn is_uuid(text: &str) -> bool {
    let text = text.to_ascii_lowercase();
    let digits = text.strip_prefix("urn:uuid:").unwrap_or(&text);
    has_groups(digits, &[8, 4, 4, 4, 12], u8::is_ascii_hexdigit)
}

fn is_pointer(text: &str) -> bool {
    let mut escapes = text.split('~').skip(1);
    (text.is_empty() || text.starts_with('/')) && escapes.all(|rest| rest.starts_with(['0', '1']))
}

fn is_pointer_fragment(text: &str) -> bool {
    let pointer = text.strip_prefix('#');
    pointer.is_some_and(|pointer| is_pointer(pointer) && uri::has_only(pointer, ":@/"))
}

fn is_relative_pointer(text: &str) -> bool {
    let (levels, rest) = text.split_at(text.find(['#', '/']).unwrap_or(text.len()));
    is_digits(levels)
        && (levels == "0" || !levels.starts_with('0'))
        && (rest == "#" || is_pointer(rest))
}

fn is_base64(text: &str) -> bool {
    let digits = text.trim_end_matches('=');
    text.len().is_multiple_of(4)
        && text.len() - digits.len() <= 2
        && digits
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '+' || c == '/')
}
