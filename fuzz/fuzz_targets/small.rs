//! The parsers of one line: paths, guards, patterns, times, names and replies.

#![no_main]

use abtest_suite::command::Ere;
use abtest_suite::path::ValuePath;
use abtest_suite::pattern::Pattern;
use abtest_suite::tree::Guard;
use abtest_suite::{include, object, time};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut value = object! { "a" => 1, "b" => "text" };
    Guard::parse(text).decide(&value, &value, &[]);
    if let Ok(path) = text.parse::<ValuePath>() {
        path.set(&mut value, 1.into());
        let _ = path.find(&value);
    }
    let _ = Ere::new(text).map(|ere| ere.is_match("some text"));
    let _ = Pattern::new(text);
    time::parse(text).map(time::DateTime::from_millis);
    assert!(!include::names::snake_case(text).is_empty());
    abtest_runtime::host::ask::embedded_json(text);
});
