//! Finds the schema that a `$ref` names: by a JSON Pointer, an `$id` or an anchor.

use std::rc::Rc;

use abtest_suite::Value;
use abtest_suite::path::ValuePath;
use rustc_hash::FxHashMap;

use super::error::SchemaError;
use super::syntax::{self, Shape};
use super::uri::Uri;
use crate::workflow::lang::percent;

/// A part of a schema, with what is needed to name it and to follow its references.
#[derive(Clone)]
pub(super) struct Location<'a> {
    pub schema: &'a Value,
    /// From the root, as in `#/properties/id`.
    pub pointer: String,
    /// The URI that the nearest `$id` gives, against which references are resolved.
    pub base: Rc<str>,
}

impl<'a> Location<'a> {
    pub fn root(schema: &'a Value) -> Self {
        Self::new(schema, "#".to_owned(), &"".into())
    }

    fn new(schema: &'a Value, pointer: String, outer_base: &Rc<str>) -> Self {
        let base = match schema.get("$id").as_str() {
            Some(id) => Uri::split(id).document(outer_base).into(),
            None => Rc::clone(outer_base),
        };
        Self {
            schema,
            pointer,
            base,
        }
    }

    /// A map's entry, or a list's element.
    pub fn child(&self, key: &str) -> Option<Self> {
        let schema = match self.schema {
            Value::List(items) => items.get(key.parse::<usize>().ok()?)?,
            map => map.get(key).defined()?,
        };
        Some(self.below(key, schema))
    }

    fn below(&self, key: &str, schema: &'a Value) -> Self {
        Self::new(schema, syntax::below(&self.pointer, key), &self.base)
    }

    pub fn entries(&self) -> impl Iterator<Item = (&'a str, Self)> {
        let entries = self.schema.entries();
        entries.map(|(key, schema)| (&**key, self.below(key, schema)))
    }

    pub fn items(&self) -> impl Iterator<Item = Self> {
        let items = self.schema.items().iter().enumerate();
        items.map(|(index, schema)| self.below(&index.to_string(), schema))
    }
}

/// The parts of one schema that have a name, by their URI. An anchor's ends in `#name`.
pub(super) struct Index<'a>(FxHashMap<String, Location<'a>>);

impl<'a> Index<'a> {
    pub fn of(root: &Location<'a>) -> Result<Self, SchemaError> {
        let mut index = Self(FxHashMap::default());
        index.insert(root.base.to_string(), root)?;
        index.visit(root)?;
        Ok(index)
    }

    /// What `reference`, which stands in the schema at `from`, leads to.
    pub fn resolve(&self, from: &Location<'a>, reference: &str) -> Option<Location<'a>> {
        let uri = Uri::split(reference);
        let document = uri.document(&from.base);
        let fragment = uri.fragment.unwrap_or_default();
        // Ajv takes `#/` for the whole document.
        if fragment.is_empty() || fragment == "/" {
            return self.0.get(&document).cloned();
        }
        if !fragment.starts_with('/') {
            return self.0.get(&format!("{document}#{fragment}")).cloned();
        }
        let pointer = percent::decode(fragment).unwrap_or_else(|| fragment.to_owned());
        let mut here = self.0.get(&document)?.clone();
        for key in ValuePath::from_pointer(&pointer).keys() {
            here = here.child(key)?;
        }
        Some(here)
    }

    fn visit(&mut self, here: &Location<'a>) -> Result<(), SchemaError> {
        for name in names(here) {
            self.insert(name, here)?;
        }
        for (keyword, child) in here.entries() {
            let schemas = match syntax::shape_of(keyword) {
                Some(Shape::SchemaMap | Shape::Dependencies) => {
                    child.entries().map(|(_, schema)| schema).collect()
                }
                Some(Shape::SchemaList | Shape::SchemaOrList)
                    if child.schema.as_list().is_some() =>
                {
                    child.items().collect()
                }
                // Schemas may be kept under any key, as OpenAPI keeps them under `components`.
                Some(Shape::Schema | Shape::SchemaOrList) | None => vec![child],
                Some(_) => Vec::new(),
            };
            for schema in &schemas {
                self.visit(schema)?;
            }
        }
        Ok(())
    }

    fn insert(&mut self, name: String, here: &Location<'a>) -> Result<(), SchemaError> {
        let first = self.0.entry(name).or_insert_with(|| here.clone());
        if std::ptr::eq(first.schema, here.schema) || first.schema == here.schema {
            return Ok(());
        }
        let problem = format!("has the same `$id` as `{}`", first.pointer);
        Err(SchemaError::malformed(&here.pointer, problem))
    }
}

/// The URIs that a schema gives itself.
fn names(here: &Location<'_>) -> Vec<String> {
    let anchored = |anchor: &str| format!("{}#{anchor}", here.base);
    let mut names = Vec::new();
    if let Some(id) = here.schema.get("$id").as_str() {
        names.push(match Uri::split(id).fragment {
            None | Some("") => here.base.to_string(),
            Some(anchor) => anchored(anchor),
        });
    }
    if let Some(anchor) = here.schema.get("$anchor").as_str() {
        names.push(anchored(anchor));
    }
    names
}
