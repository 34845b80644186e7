//! The filters that sort.

use std::cmp::Ordering;

use abtest_suite::Value;

use super::call::{Call, Table};
use super::lists;
use crate::workflow::lang::liquid::{Evaluated, values};

pub(super) const FILTERS: Table = &[("sort", sort), ("sort_natural", sort_natural)];

/// Node sorts a list that is shorter than this by insertion.
const SHORT_LIST: usize = 64;

/// An item, with what it is sorted by.
struct Keyed<'v> {
    key: Value,
    item: &'v Value,
}

fn keyed(keys: Vec<Value>, items: &[Value]) -> Vec<Keyed<'_>> {
    keys.into_iter()
        .zip(items)
        .map(|(key, item)| Keyed { key, item })
        .collect()
}

/// JavaScript's `<` is no total order: a missing key is neither less nor greater than any other.
/// The result then depends on the method, so a short list is sorted by Node's.
fn sort(call: &Call<'_>) -> Evaluated<Value> {
    let mut list = keyed(lists::keys(call), call.items());
    if list.len() < SHORT_LIST {
        sort_by_insertion(&mut list);
    } else {
        list.sort_by(|a, b| total_order(&a.key, &b.key));
    }
    Ok(list.iter().map(|keyed| keyed.item).collect())
}

fn sort_natural(call: &Call<'_>) -> Evaluated<Value> {
    let items = call.items();
    let name = call.text(0);
    let mut keys = Vec::new();
    for item in items {
        let key = match item {
            _ if call.arg(0).is_undefined() => item.clone(),
            Value::Null if items.len() > 1 => {
                return Err(call.raise(&format!("cannot read `{name}` of null")));
            }
            _ => values::own_property(item, &name),
        };
        keys.push(if key.is_nil() {
            Value::Null
        } else {
            key.js_text().to_lowercase().into()
        });
    }
    let mut list = keyed(keys, items);
    list.sort_by(|a, b| total_order(&a.key, &b.key));
    Ok(list.iter().map(|keyed| keyed.item).collect())
}

/// Takes the run that the list starts with, and inserts each further item by a binary search.
fn sort_by_insertion(list: &mut [Keyed<'_>]) {
    let is_less = |a: &Keyed<'_>, b: &Keyed<'_>| a.key.js_order(&b.key) == Some(Ordering::Less);
    let mut falls = list
        .iter()
        .zip(list.iter().skip(1))
        .map(|(before, after)| is_less(after, before));
    let Some(is_falling) = falls.next() else {
        return;
    };
    let run = 2 + falls.take_while(|falls| *falls == is_falling).count();
    if is_falling {
        list[..run].reverse();
    }
    for next in run..list.len() {
        let mut places = 0..next;
        while !places.is_empty() {
            let middle = places.start + places.len() / 2;
            if is_less(&list[next], &list[middle]) {
                places.end = middle;
            } else {
                places.start = middle + 1;
            }
        }
        list[places.start..=next].rotate_right(1);
    }
}

/// The kinds of key, in the order in which they are sorted.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Number,
    Text,
    Unordered,
}

fn total_order(a: &Value, b: &Value) -> Ordering {
    let kind = |key: &Value| match key {
        Value::String(_) | Value::List(_) | Value::Map(_) => Kind::Text,
        _ if key.is_nil() || key.js_number().is_nan() => Kind::Unordered,
        _ => Kind::Number,
    };
    kind(a)
        .cmp(&kind(b))
        .then_with(|| a.js_order(b).unwrap_or(Ordering::Equal))
}
