//! Applies an OpenAPI overlay to a document.

use super::json_path::{self, JsonPathError};
use crate::Value;
use crate::path::ValuePath;

pub(super) fn apply(spec: &mut Value, overlay: &Value) -> Result<(), JsonPathError> {
    let Some(actions) = overlay.get("actions").as_list() else {
        spec.merge(overlay);
        return Ok(());
    };
    for action in actions {
        let found = json_path::find(spec, &action.get("target").text())?;
        // From the end, so that removing an element does not move those still to come.
        for (mut keys, mut value) in found.into_iter().rev() {
            if action.get("remove").is_truthy() {
                let Some(key) = keys.pop() else { continue };
                let Ok(parent) = ValuePath::from_iter(keys.clone()).find(spec) else {
                    continue;
                };
                value = without(parent, &key);
            } else if let Some(update) = action.get("update").defined() {
                match (&value, update) {
                    (Value::List(_), Value::List(more)) => {
                        value.make_list().extend_from_slice(more)
                    }
                    (Value::List(_), one) => value.make_list().push(one.clone()),
                    _ => value.merge(update),
                }
            }
            ValuePath::from_iter(keys).set(spec, value);
        }
    }
    Ok(())
}

fn without(mut parent: Value, key: &str) -> Value {
    match key.parse::<usize>() {
        Ok(index) if index < parent.items().len() => _ = parent.make_list().remove(index),
        _ if parent.as_map().is_some() => _ = parent.make_map().shift_remove(key),
        _ => {}
    }
    parent
}
