//! What the outside world answers, as a spec fixes it.

use serde::{Deserialize, Serialize};

use crate::loader::Loader;
use crate::path::ValuePath;
use crate::yaml::Node;
use crate::{Span, Value, object, suggest};

/// A spec's `fixtures`: the outcome of each side effect, by its name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fixtures {
    /// `{fixtures: …}`, which is how paths into them start.
    root: Value,
}

impl Fixtures {
    pub(super) fn read(document: &Node) -> Self {
        let root = object! { "fixtures" => document.value_of("fixtures") };
        Self { root }
    }

    /// All that stands under `fixtures`.
    pub fn as_value(&self) -> &Value {
        self.root.get("fixtures")
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.as_value().get("side_effects").get(name).defined()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        let side_effects = self.as_value().get("side_effects");
        side_effects.entries().map(|(name, _)| &**name)
    }

    /// The fixture that `name` misspells, or has inside it as a path or a list in one text does.
    pub fn meant_by<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        let mut words = name.split(['.', ',', ' ']);
        suggest::closest(name, self.names()).or_else(|| words.find(|word| self.get(word).is_some()))
    }

    /// The value at a path that starts with `fixtures.`, if there is one.
    pub(super) fn find(&self, text: &str) -> Option<Value> {
        text.parse::<ValuePath>().ok()?.find(&self.root).ok()
    }

    /// As [`Fixtures::find`], but a path that leads nowhere is an error at `at`.
    pub(super) fn resolve(&self, loader: &mut Loader<'_>, text: &str, at: Span) -> Option<Value> {
        let path = match text.parse::<ValuePath>() {
            Ok(path) => path,
            Err(error) => {
                loader.error(at, format!("invalid path `{text}`: {error}"));
                return None;
            }
        };
        match path.find(&self.root) {
            Ok(value) => Some(value),
            Err(missing) => {
                let keys = missing.parent.entries().map(|(key, _)| &**key);
                let help = loader.suggest(&missing.key, keys);
                loader
                    .error(
                        at,
                        format!("unknown fixture key `{}` in `{path}`", missing.key),
                    )
                    .help(help);
                None
            }
        }
    }

    /// The fixture that a path such as `fixtures.side_effects.post.id` leads into.
    pub(super) fn name_in(text: &str) -> Option<String> {
        match text.parse::<ValuePath>().ok()?.keys() {
            [_fixtures, _side_effects, name, ..] => Some(name.clone()),
            _ => None,
        }
    }
}
