//! Holds a value against a compiled schema.

use std::fmt::{self, Display};

use abtest_suite::Value;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::error::{DEEPEST, SchemaError};
use super::rules::{Fields, Items, Rule, Schema, SchemaId};
use super::{assertions, values};

/// Errors that one value gets. More would only bury the first.
const MOST_ERRORS: usize = 100;

/// Whether the value fits.
type Fits = Result<bool, SchemaError>;

pub(super) fn misfits(schema: &Schema, value: &Value) -> Result<Vec<String>, SchemaError> {
    let mut validator = Validator {
        schema,
        followed: FxHashMap::default(),
        depth: 0,
        is_probing: false,
        errors: Vec::new(),
    };
    validator.check(schema.root, value, Path::Root)?;
    let distinct: IndexSet<String> = validator.errors.into_iter().collect();
    Ok(distinct.into_iter().collect())
}

/// Where a value lies in the whole. It is written out only for an error.
#[derive(Clone, Copy)]
enum Path<'p> {
    Root,
    Below(&'p Path<'p>, &'p dyn Display),
}

impl Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Root => Ok(()),
            Self::Below(parent, key) => write!(f, "{parent}/{key}"),
        }
    }
}

/// What came of following a reference for one value.
#[derive(Clone, Copy)]
enum Followed {
    UnderWay,
    Fits(bool),
}

/// The state of one validation.
struct Validator<'s> {
    schema: &'s Schema,
    /// By the target and the value's address. References can reach one schema by exponentially
    /// many routes, and this makes all but the first free.
    followed: FxHashMap<(SchemaId, *const Value), Followed>,
    depth: usize,
    /// Within `anyOf`, `not` and their like, a misfit is no error of the value's.
    is_probing: bool,
    errors: Vec<String>,
}

impl Validator<'_> {
    fn wants_errors(&self) -> bool {
        !self.is_probing && self.errors.len() < MOST_ERRORS
    }

    /// Notes `message` unless `holds`, which it gives back.
    fn require(&mut self, holds: bool, path: Path<'_>, message: impl Display) -> bool {
        if !holds && self.wants_errors() {
            self.errors.push(match path {
                Path::Root => message.to_string(),
                Path::Below(..) => format!("{path} {message}"),
            });
        }
        holds
    }

    fn check(&mut self, id: SchemaId, value: &Value, path: Path<'_>) -> Fits {
        if self.depth == DEEPEST {
            return Err(SchemaError::TooDeep);
        }
        self.depth += 1;
        let mut fits = true;
        for rule in self.schema.rules(id) {
            fits &= self.apply(rule, value, path)?;
            if !fits && !self.wants_errors() {
                break;
            }
        }
        self.depth -= 1;
        Ok(fits)
    }

    fn probe(&mut self, id: SchemaId, value: &Value) -> Fits {
        let was_probing = std::mem::replace(&mut self.is_probing, true);
        let fits = self.check(id, value, Path::Root);
        self.is_probing = was_probing;
        fits
    }

    /// How many of the pairs fit, counting no further than `enough`.
    fn count<'v>(
        &mut self,
        pairs: impl Iterator<Item = (SchemaId, &'v Value)>,
        enough: usize,
    ) -> Result<usize, SchemaError> {
        let mut count = 0;
        for (id, value) in pairs {
            count += usize::from(self.probe(id, value)?);
            if count == enough {
                break;
            }
        }
        Ok(count)
    }

    fn apply(&mut self, rule: &Rule, value: &Value, path: Path<'_>) -> Fits {
        let (holds, message) = match rule {
            Rule::Assert(assertion, message) => (assertions::holds(assertion, value)?, &**message),
            Rule::AnyOf(ids) => {
                let count = self.count(ids.iter().map(|id| (*id, value)), 1)?;
                (count == 1, "must match a schema in anyOf")
            }
            Rule::OneOf(ids) => {
                let count = self.count(ids.iter().map(|id| (*id, value)), 2)?;
                (count == 1, "must match exactly one schema in oneOf")
            }
            Rule::Not(id) => (!self.probe(*id, value)?, "must NOT be valid"),
            Rule::Contains(id) => {
                let count = self.count(value.items().iter().map(|item| (*id, item)), 1)?;
                let holds = count == 1 || value.as_list().is_none();
                (holds, "must contain at least 1 valid item(s)")
            }
            Rule::AllOf(ids) => return self.check_all(ids, value, path),
            Rule::Reference { target, written } => {
                return self.follow(*target, written, value, path);
            }
            Rule::Condition {
                test,
                then,
                otherwise,
            } => {
                let branch = if self.probe(*test, value)? {
                    then
                } else {
                    otherwise
                };
                return self.check_all(branch.as_slice(), value, path);
            }
            Rule::Dependency(name, _) if value.get(name).is_undefined() => return Ok(true),
            Rule::Dependency(_, id) => return self.check(*id, value, path),
            Rule::Items(items) => return self.check_items(items, value, path),
            Rule::Fields(fields) => return self.check_fields(fields, value, path),
        };
        Ok(self.require(holds, path, message))
    }

    fn check_all(&mut self, ids: &[SchemaId], value: &Value, path: Path<'_>) -> Fits {
        let mut fits = true;
        for id in ids {
            fits &= self.check(*id, value, path)?;
        }
        Ok(fits)
    }

    fn follow(&mut self, target: SchemaId, written: &str, value: &Value, path: Path<'_>) -> Fits {
        let key = (target, std::ptr::from_ref(value));
        match self.followed.get(&key) {
            Some(Followed::UnderWay) => return Err(SchemaError::Endless(written.to_owned())),
            // A misfit is followed again only to word its errors, of which there are only so many.
            Some(&Followed::Fits(fits)) if fits || !self.wants_errors() => return Ok(fits),
            Some(Followed::Fits(_)) | None => {}
        }
        self.followed.insert(key, Followed::UnderWay);
        let fits = self.check(target, value, path)?;
        self.followed.insert(key, Followed::Fits(fits));
        Ok(fits)
    }

    fn check_items(&mut self, schemas: &Items, list: &Value, path: Path<'_>) -> Fits {
        let leading = schemas.leading.len();
        let is_closed = leading > 0 && schemas.rest.is_some_and(|id| self.schema.forbids(id));
        let mut fits = self.require(
            !is_closed || list.items().len() <= leading,
            path,
            format_args!("must NOT have more than {leading} items"),
        );
        let rest = if is_closed { None } else { schemas.rest };
        for (index, item) in list.items().iter().enumerate() {
            if let Some(id) = schemas.leading.get(index).copied().or(rest) {
                fits &= self.check(id, item, Path::Below(&path, &index))?;
            }
        }
        Ok(fits)
    }

    fn check_fields(&mut self, schemas: &Fields, map: &Value, path: Path<'_>) -> Fits {
        let mut fits = true;
        for (name, field) in values::fields(map) {
            let mut ids = Vec::new();
            for (pattern, id) in &schemas.patterned {
                if assertions::is_match(pattern, name)? {
                    ids.push(*id);
                }
            }
            ids.extend(schemas.named.get(name));
            if ids.is_empty()
                && let Some(additional) = schemas.additional
            {
                if self.schema.forbids(additional) {
                    let message = format!("must NOT have additional properties ('{name}')");
                    fits &= self.require(false, path, message);
                } else {
                    ids.push(additional);
                }
            }
            fits &= self.check_all(&ids, field, Path::Below(&path, &name))?;
            if let Some(id) = schemas.names {
                fits &= self.check_name(id, name, path)?;
            }
        }
        Ok(fits)
    }

    fn check_name(&mut self, id: SchemaId, name: &str, path: Path<'_>) -> Fits {
        // Each name becomes a value at the same address, so what was followed cannot be shared.
        let followed = std::mem::take(&mut self.followed);
        let fits = self.check(id, &name.into(), path)?;
        self.followed = followed;
        Ok(self.require(
            fits,
            path,
            format_args!("property name must be valid ('{name}')"),
        ))
    }
}
