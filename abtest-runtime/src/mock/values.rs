//! Ways to tidy a request's data before it is shown or stored.

use abtest_suite::calls::fill;
use abtest_suite::{Map, Span, Value, digest};

/// The length from which text that looks like base64 is taken for a file.
const BLOB_BYTES: usize = 4096;

/// `value` with `edit` applied to each text in it, keys included.
pub(super) fn map_texts(value: &Value, mut edit: impl FnMut(&str) -> String) -> Value {
    fill::value(value, Span::default(), &mut |text, _| edit(text))
}

/// `value`, with a digest in place of each file that is embedded in it as base64.
pub(super) fn without_blobs(value: &Value) -> Value {
    let is_base64 = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=-_:;,.".contains(&byte);
    map_texts(value, |text| {
        if text.len() < BLOB_BYTES || !text.bytes().all(is_base64) {
            return text.to_owned();
        }
        let digest = digest::digest(&[text]);
        format!("[{} characters, digest {digest}]", text.len())
    })
}

/// A program that keeps its data in a hash map sends the keys in a new order each time.
pub(super) fn with_sorted_keys(value: &Value) -> Value {
    match value {
        Value::List(items) => items.iter().map(with_sorted_keys).collect(),
        Value::Map(entries) => {
            let sorted = |(key, inner): (&_, _)| (Clone::clone(key), with_sorted_keys(inner));
            let mut entries: Map = entries.iter().map(sorted).collect();
            entries.sort_unstable_keys();
            entries.into()
        }
        scalar => scalar.clone(),
    }
}
