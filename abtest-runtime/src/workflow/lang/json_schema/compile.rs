//! Turns a schema into rules, and refuses one that could not give a true verdict.

use std::rc::Rc;

use abtest_suite::Value;
use rustc_hash::FxHashMap;

use super::error::SchemaError;
use super::formats::{Format, Formats};
use super::location::{Index, Location};
use super::rules::{Assertion, Fields, Items, Rule, Schema, SchemaId};
use super::{assertions, syntax};

const META_SCHEMA: &str = "http://json-schema.org/draft-07/schema";

/// Keywords that constrain a value in other drafts or in ajv-formats, with what to write instead.
const UNSUPPORTED: [(&str, &str); 16] = [
    ("$dynamicRef", ", which has `$ref`"),
    ("$recursiveRef", ", which has `$ref`"),
    ("dependentRequired", ", which has `dependencies`"),
    ("dependentSchemas", ", which has `dependencies`"),
    ("maxContains", ""),
    ("minContains", ""),
    ("unevaluatedItems", ", which has `additionalItems`"),
    (
        "unevaluatedProperties",
        ", which has `additionalProperties`",
    ),
    ("propertyDependencies", ", which has `if` and `then`"),
    ("disallow", ", which has `not`"),
    ("divisibleBy", ", which has `multipleOf`"),
    ("extends", ", which has `allOf`"),
    ("formatExclusiveMaximum", ""),
    ("formatExclusiveMinimum", ""),
    ("formatMaximum", ""),
    ("formatMinimum", ""),
];

pub(super) fn compile(schema: &Value, formats: Formats) -> Result<Schema, SchemaError> {
    let root = Location::root(schema);
    syntax::check(schema, &root.pointer)?;
    let mut compiler = Compiler {
        index: Index::of(&root)?,
        formats,
        ids: FxHashMap::default(),
        locations: Vec::new(),
        slips: Vec::new(),
    };
    let root = compiler.id_of(root);
    // Reading one schema may add others to the list, so a chain of references needs no recursion.
    let mut parts = Vec::new();
    while let Some(here) = compiler.locations.get(parts.len()).cloned() {
        parts.push(compiler.rules(&here)?);
    }
    Ok(Schema {
        parts,
        root,
        slips: compiler.slips,
    })
}

/// Gives each schema that can be reached an id, and reads its rules.
struct Compiler<'a> {
    index: Index<'a>,
    formats: Formats,
    /// By the schema's address, and the base that its references are resolved against.
    ids: FxHashMap<(*const Value, Rc<str>), SchemaId>,
    /// In the order of their ids.
    locations: Vec<Location<'a>>,
    slips: Vec<String>,
}

impl<'a> Compiler<'a> {
    fn id_of(&mut self, location: Location<'a>) -> SchemaId {
        let key = (
            std::ptr::from_ref(location.schema),
            Rc::clone(&location.base),
        );
        *self.ids.entry(key).or_insert_with(|| {
            self.locations.push(location);
            SchemaId(self.locations.len() - 1)
        })
    }

    fn one(&mut self, here: &Location<'a>, keyword: &str) -> Option<SchemaId> {
        here.child(keyword).map(|schema| self.id_of(schema))
    }

    fn list(&mut self, here: &Location<'a>, keyword: &str) -> Option<Vec<SchemaId>> {
        here.schema.get(keyword).as_list()?;
        let list = here.child(keyword)?;
        Some(list.items().map(|schema| self.id_of(schema)).collect())
    }

    fn rules(&mut self, here: &Location<'a>) -> Result<Vec<Rule>, SchemaError> {
        refuse_unsupported(here)?;
        self.note_slips(here);
        let mut rules = assertions::read(here, self.formats)?;
        let applicators = [
            self.list(here, "anyOf").map(Rule::AnyOf),
            self.list(here, "oneOf").map(Rule::OneOf),
            self.one(here, "not").map(Rule::Not),
            self.one(here, "contains").map(Rule::Contains),
            self.list(here, "allOf").map(Rule::AllOf),
            self.reference(here)?,
            self.condition(here),
            self.items(here),
            self.fields(here)?,
        ];
        rules.extend(applicators.into_iter().flatten());
        for (name, schema) in entries(here, "dependencies") {
            if schema.schema.as_list().is_none() {
                rules.push(Rule::Dependency(name.to_owned(), self.id_of(schema)));
            }
        }
        Ok(rules)
    }

    /// The keywords beside a `$ref` count too, as they do in Ajv and in later drafts.
    fn reference(&mut self, here: &Location<'a>) -> Result<Option<Rule>, SchemaError> {
        let Some(written) = here.schema.get("$ref").as_str() else {
            return Ok(None);
        };
        let Some(target) = self.index.resolve(here, written) else {
            if written.trim_end_matches('#') == META_SCHEMA {
                let message = "must be a JSON Schema".to_owned();
                return Ok(Some(Rule::Assert(Assertion::IsSchema, message)));
            }
            let problem = format!("is `{written}`, which leads nowhere in this schema");
            let pointer = syntax::below(&here.pointer, "$ref");
            return Err(SchemaError::malformed(pointer, problem));
        };
        let known = self.locations.len();
        let id = self.id_of(target.clone());
        // It may lie under a key that is no keyword, where nothing has checked it.
        if self.locations.len() > known {
            syntax::check(target.schema, &target.pointer)?;
        }
        Ok(Some(Rule::Reference {
            target: id,
            written: written.to_owned(),
        }))
    }

    fn condition(&mut self, here: &Location<'a>) -> Option<Rule> {
        Some(Rule::Condition {
            test: self.one(here, "if")?,
            then: self.one(here, "then"),
            otherwise: self.one(here, "else"),
        })
    }

    fn items(&mut self, here: &Location<'a>) -> Option<Rule> {
        let items = if let Some(leading) = self.list(here, "items") {
            Items {
                leading,
                rest: self.one(here, "additionalItems"),
            }
        } else {
            Items {
                leading: self.list(here, "prefixItems").unwrap_or_default(),
                rest: self.one(here, "items"),
            }
        };
        let is_empty = items.leading.is_empty() && items.rest.is_none();
        (!is_empty).then_some(Rule::Items(items))
    }

    fn fields(&mut self, here: &Location<'a>) -> Result<Option<Rule>, SchemaError> {
        let mut fields = Fields {
            named: FxHashMap::default(),
            patterned: Vec::new(),
            additional: self.one(here, "additionalProperties"),
            names: self.one(here, "propertyNames"),
        };
        for (name, schema) in entries(here, "properties") {
            fields.named.insert(name.to_owned(), self.id_of(schema));
        }
        for (source, schema) in entries(here, "patternProperties") {
            let pattern = assertions::pattern(source, &schema.pointer)?;
            fields.patterned.push((pattern, self.id_of(schema)));
        }
        let is_empty = fields.named.is_empty()
            && fields.patterned.is_empty()
            && fields.additional.is_none()
            && fields.names.is_none();
        Ok((!is_empty).then_some(Rule::Fields(fields)))
    }

    fn note_slips(&mut self, here: &Location<'a>) {
        let pointer = &here.pointer;
        for (key, _) in here.schema.entries() {
            if let Some(keyword) = syntax::near_keyword(key) {
                self.slips.push(format!(
                    "`{key}` at `{pointer}` is no keyword, and checks nothing: did you mean `{keyword}`?"
                ));
            }
        }
        if self.formats == Formats::Checked
            && let Some(name) = here.schema.get("format").as_str()
            && Format::named(name).is_none()
        {
            self.slips.push(format!(
                "the format `{name}` at `{pointer}` is unknown, and checks nothing"
            ));
        }
    }
}

/// The entries of the map under `keyword`.
fn entries<'a>(here: &Location<'a>, keyword: &str) -> Vec<(&'a str, Location<'a>)> {
    let map = here.child(keyword);
    map.iter().flat_map(Location::entries).collect()
}

fn refuse_unsupported(here: &Location<'_>) -> Result<(), SchemaError> {
    for (keyword, advice) in UNSUPPORTED {
        if !here.schema.get(keyword).is_undefined() {
            return Err(SchemaError::Unsupported {
                keyword,
                pointer: here.pointer.clone(),
                advice,
            });
        }
    }
    Ok(())
}
