//! Follows a target's steps through a document.

use std::collections::BTreeSet;

use super::evaluate::{Current, Evaluator};
use super::path::{Selector, Step};
use super::place::{Key, Place};
use super::scanner::PathError;
use crate::Value;

/// What a target selects.
pub(crate) struct Selection {
    /// Each once, however many routes lead to it.
    pub places: BTreeSet<Place>,
    /// What a filter did that would make jsonpath-plus throw.
    pub stumble: Option<String>,
}

pub(super) fn select(document: &Value, steps: &[Step]) -> Result<Selection, PathError> {
    let mut evaluator = Evaluator {
        document,
        stumble: None,
    };
    let mut places = BTreeSet::from([Place::default()]);
    for step in steps {
        for place in std::mem::take(&mut places) {
            let value = place.get(document);
            match step {
                Step::Children(selectors) => {
                    for selector in selectors {
                        let keys = keys(selector, value, &place, &mut evaluator)?;
                        places.extend(keys.into_iter().map(|key| place.below(key)));
                    }
                }
                Step::Descendants => add_descendants(value, place, &mut places),
                Step::Parent => places.extend(place.parent()),
                Step::OfType(test) => {
                    if test(value) {
                        places.insert(place);
                    }
                }
            }
        }
    }
    Ok(Selection {
        places,
        stumble: evaluator.stumble,
    })
}

/// The keys that `selector` picks in `value`, which is at `place`.
fn keys(
    selector: &Selector,
    value: &Value,
    place: &Place,
    evaluator: &mut Evaluator<'_>,
) -> Result<Vec<Key>, PathError> {
    Ok(match selector {
        Selector::All => Key::children(value).map(|(key, _)| key).collect(),
        Selector::Name(name) => Vec::from_iter(Key::named(value, name)),
        Selector::Slice { start, end, step } => {
            let length = value.items().len();
            let end = end.map_or(length, |end| index_in(length, end));
            let indexes = (index_in(length, *start)..end).step_by(*step);
            indexes.map(Key::Index).collect()
        }
        Selector::Filter(test) => evaluator.passing(value, place, test)?,
        Selector::Computed(name) => {
            let current = Current {
                value,
                key: place.key(),
                holder: place,
            };
            let name = evaluator.evaluate(name, current)?;
            Vec::from_iter(Key::named(value, &name.js_text()))
        }
    })
}

fn index_in(length: usize, bound: i64) -> usize {
    let distance = usize::try_from(bound.unsigned_abs()).unwrap_or(usize::MAX);
    if bound < 0 {
        length.saturating_sub(distance)
    } else {
        length.min(distance)
    }
}

fn add_descendants(value: &Value, place: Place, places: &mut BTreeSet<Place>) {
    if !places.insert(place.clone()) {
        return;
    }
    for (key, child) in Key::children(value) {
        // To JavaScript, `null` is an object.
        if matches!(child, Value::List(_) | Value::Map(_) | Value::Null) {
            add_descendants(child, place.below(key), places);
        }
    }
}
