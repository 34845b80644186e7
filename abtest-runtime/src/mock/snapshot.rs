//! The calls of a test in a form that is the same in every run, for its snapshot.

use abtest_suite::calls::Provider;
use abtest_suite::{Value, object};

use super::log::{Call, CallLog};
use super::values::{with_sorted_keys, without_blobs};
use super::vendor::settings_of;
use crate::host::secrets::looks_secret;

/// Headers that tell of the client library or the moment, and not of the program.
const PASSING_HEADERS: [&str; 15] = [
    "accept-encoding",
    "accept-language",
    "baggage",
    "connection",
    "content-length",
    "date",
    "expect",
    "host",
    "idempotency-key",
    "traceparent",
    "tracestate",
    "transfer-encoding",
    "user-agent",
    "x-goog-api-client",
    "x-request-id",
];
const PASSING_PREFIXES: [&str; 2] = ["sec-fetch-", "x-stainless-"];

/// A list of `{ "provider op": arguments }`, without arguments that are empty or said twice.
pub(crate) fn snapshot_of(log: &CallLog) -> Value {
    let entry = |call: &Call| {
        let name = format!("{} {}", call.provider, call.op);
        object! { name => without_blobs(&stable_arguments(call)) }
    };
    log.calls().iter().map(entry).collect()
}

fn stable_arguments(call: &Call) -> Value {
    let argument = |name| call.args.get(name);
    let mut args = match call.provider {
        Provider::Model => object! {
            "model" => argument("model"),
            "prompt" => argument("prompt"),
            "settings" => settings_of(argument("body")),
        },
        Provider::Http => object! {
            "path" => argument("path"),
            "query" => argument("query"),
            "headers" => stable_headers(argument("headers")),
            "body" => argument("body"),
        },
        _ => call.args.clone(),
    };
    let empties = [Value::from(""), Value::empty_map(), Value::empty_list()];
    args.make_map().retain(|_, value| !empties.contains(value));
    for value in args.make_map().values_mut() {
        *value = with_sorted_keys(value);
    }
    args
}

fn stable_headers(headers: &Value) -> Value {
    let mut stable = Value::empty_map();
    for (name, value) in headers.entries() {
        let is_passing = PASSING_HEADERS.contains(&&**name)
            || PASSING_PREFIXES.iter().any(|start| name.starts_with(start))
            || value.as_str() == Some("*/*");
        if is_passing {
            continue;
        }
        if &**name == "cookie" || looks_secret(&name.replace('-', "_")) {
            stable.set(name, "****");
        } else {
            stable.set(name, value);
        }
    }
    stable
}
