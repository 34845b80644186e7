//! Applies an OpenAPI overlay to a document.

use super::json_path::{self, Key, Place, Selection};
use crate::loader::Loader;
use crate::yaml::Node;
use crate::{Lint, Spanned, Value};

/// An error is a target that cannot be read, after which the document is not what Visor would see.
pub(super) fn apply(
    loader: &mut Loader<'_>,
    spec: &mut Value,
    overlay: &Node,
) -> Result<(), Spanned<String>> {
    if overlay.value_of("actions").as_list().is_none() {
        let mut entries = overlay.entries().iter();
        if let Some(entry) =
            entries.find(|entry| matches!(&*entry.key, "action" | "actions" | "target"))
        {
            let text = "this is merged into the document as it is, and applies no action";
            loader
                .warn(Lint::IgnoredKey, entry.key_at, text)
                .help("write `actions: [{ target, update }]`");
        }
        spec.merge(&overlay.to_value());
        return Ok(());
    }
    for action in overlay.items_of("actions") {
        let places = select(loader, spec, action)?.places;
        if action.value_of("remove").is_truthy() {
            // From the end, so that removing an element does not move those still to come.
            for place in places.iter().rev() {
                remove(spec, place);
            }
        } else if let Some(change) = action.value_of("update").defined() {
            for place in &places {
                update(spec, place, change);
            }
        } else {
            loader
                .warn(
                    Lint::IgnoredKey,
                    action.at,
                    "the overlay's action changes nothing",
                )
                .help("give it an `update`, or `remove: true`");
        }
    }
    Ok(())
}

fn select(
    loader: &mut Loader<'_>,
    spec: &Value,
    action: &Node,
) -> Result<Selection, Spanned<String>> {
    let at = action.get("target").map_or(action.at, |target| target.at);
    let unreadable = |value| Spanned { value, at };
    let Some(target) = action.text_of("target") else {
        return Err(unreadable(
            "the overlay's action has no `target`".to_owned(),
        ));
    };
    let selection = json_path::select(spec, target).map_err(|error| {
        unreadable(format!(
            "cannot read the overlay target `{target}`: {error}"
        ))
    })?;
    if let Some(stumble) = &selection.stumble {
        let message =
            format!("the overlay target `{target}` {stumble}, which is an error in Visor");
        loader
            .warn(Lint::InvalidConfig, at, message)
            .help("test for the value first, as in `@.schema && @.schema.type`");
    }
    if selection.places.is_empty() {
        let message = format!("the overlay target `{target}` selects nothing");
        loader.warn(Lint::EmptyOverlayTarget, at, message);
    }
    Ok(selection)
}

fn remove(spec: &mut Value, place: &Place) {
    let Some(parent) = place.parent().and_then(|parent| parent.get_mut(spec)) else {
        return;
    };
    if let Some(Key::Index(index)) = place.key() {
        parent.make_list().remove(*index);
    } else if let Some(Key::Name(name)) = place.key() {
        parent.make_map().shift_remove(name);
    }
}

/// Appends to a list, merges into a map, and replaces anything else.
fn update(spec: &mut Value, place: &Place, change: &Value) {
    let Some(value) = place.get_mut(spec) else {
        return;
    };
    if value.as_list().is_some() {
        let added = change.as_list().unwrap_or(std::slice::from_ref(change));
        value.make_list().extend_from_slice(added);
    } else {
        value.merge(change);
    }
}
