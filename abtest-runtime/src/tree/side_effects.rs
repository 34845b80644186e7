//! What a run knows of the outside world: the fixtures that it was served, and what steps saw.
//!
//! A side effect is named by a path such as `git.branch`: a group, then a field.

use abtest_suite::Value;
use abtest_suite::matcher::Matcher;
use abtest_suite::path::ValuePath;
use abtest_suite::tree::{Fixtures, Work, set_key};

use crate::matcher::{brief, holds};
use crate::outcome::Message;

/// The side effects of one run.
pub(super) struct SideEffects<'a> {
    fixtures: &'a Fixtures,
    /// The names of the fixtures that have been used, in order.
    served: Vec<String>,
    observed: Value,
    /// The parts of `observed` that only repeat a fixture.
    repeated: Vec<ValuePath>,
}

/// The value of a side effect, and what vouches for it.
pub(super) enum Evidence<'a> {
    Observed(Value),
    /// A fixture of the group's name, or an observation that repeats a fixture.
    Fixture(Value),
    /// The spec has no fixture of the group's name, and this other one has the field.
    OtherFixture {
        name: &'a str,
        value: Value,
    },
    /// Only these fixtures could answer, and none of them was served and has the field.
    NotServed(Vec<&'a str>),
    None,
}

/// What a step says that it saw, held against the fixtures that it was served.
#[derive(Default)]
pub(super) struct Observation {
    seen: Vec<Value>,
    /// Each value that is no map, and whether it repeats a fixture.
    leaves: Vec<(ValuePath, bool)>,
    /// A disagreement with a fixture of another name, which may be about something else.
    pub doubt: Option<Message>,
}

impl<'a> SideEffects<'a> {
    pub fn new(fixtures: &'a Fixtures) -> Self {
        Self {
            fixtures,
            served: Vec::new(),
            observed: Value::empty_map(),
            repeated: Vec::new(),
        }
    }

    /// Reads the `observe` of `work`. It is an error if that contradicts the work's own fixture.
    pub fn observation(&self, work: &Work) -> Result<Observation, Message> {
        let mut observation = Observation::default();
        for (key, value) in &work.observe {
            let mut seen = Value::empty_map();
            set_key(&mut seen, key, value.clone());
            let mut leaves = Vec::new();
            collect_leaves(&seen, &mut Vec::new(), &mut leaves);
            for (path, value) in leaves {
                let repeats = self.compare(&path, value, work, &mut observation.doubt)?;
                observation.leaves.push((path, repeats));
            }
            observation.seen.push(seen);
        }
        Ok(observation)
    }

    /// Whether `seen` repeats a fixture that was served to `work`.
    fn compare(
        &self,
        path: &ValuePath,
        seen: &Value,
        work: &Work,
        doubt: &mut Option<Message>,
    ) -> Result<bool, Message> {
        let own = self.own_fixtures(path);
        let served = work.side_effects.iter().map(String::as_str);
        let mut disagreement = None;
        for name in served.filter(|name| own.is_empty() || own.contains(name)) {
            let Some(fixed) = self.field(name, path) else {
                continue;
            };
            let text = format!(
                "`observe` says that `{path}` is {}, but the step's fixture `{name}` has {}",
                brief(seen),
                brief(&fixed)
            );
            // A word for the whole, as in `deploy: done`, says nothing against its fields.
            if path.keys().len() == 1 && fixed.as_map().is_some() {
                continue;
            }
            if matches!(holds(seen, &Matcher::Equals(fixed)), Ok(true)) {
                return Ok(true);
            }
            disagreement =
                Some(Message::new(text).help("leave it out of `observe`, or change the fixture"));
        }
        match disagreement {
            Some(contradiction) if !own.is_empty() => return Err(contradiction),
            Some(other) => *doubt = Some(other),
            None => {}
        }
        Ok(false)
    }

    pub fn add(&mut self, work: &Work, observation: Observation) {
        self.served.extend_from_slice(&work.side_effects);
        for seen in &observation.seen {
            self.observed.merge(seen);
        }
        for (path, repeats) in observation.leaves {
            self.repeated.retain(|earlier| *earlier != path);
            if repeats {
                self.repeated.push(path);
            }
        }
    }

    pub fn find(&self, path: &ValuePath) -> Evidence<'_> {
        if let Ok(value) = path.find(&self.observed) {
            let covers_it = |leaf: &ValuePath| path.keys().starts_with(leaf.keys());
            return match self.repeated.iter().any(covers_it) {
                true => Evidence::Fixture(value),
                false => Evidence::Observed(value),
            };
        }
        let own = self.own_fixtures(path);
        let newest_first = self.served.iter().rev().map(String::as_str);
        let answer = newest_first
            .filter(|name| own.is_empty() || own.contains(name))
            .find_map(|name| Some((name, self.field(name, path)?)));
        match (answer, own.is_empty()) {
            (Some((_, value)), false) => Evidence::Fixture(value),
            (Some((name, value)), true) => Evidence::OtherFixture { name, value },
            (None, false) => Evidence::NotServed(own),
            (None, true) => Evidence::None,
        }
    }

    /// The fixtures that alone may answer for `path`, whether they were served or not.
    ///
    /// For `git.branch`, `git` comes before `git_push`, and that before `github`, among those that
    /// have a `branch`.
    fn own_fixtures(&self, path: &ValuePath) -> Vec<&'a str> {
        let group = path.keys().first().map_or("", String::as_str);
        let rank = |name: &str| {
            let rest = &name[group.len()..];
            let lacks_field = self.field(name, path).is_none();
            (
                lacks_field,
                !rest.is_empty(),
                rest.starts_with(char::is_lowercase),
            )
        };
        let mut own: Vec<&str> = self
            .fixtures
            .names()
            .filter(|name| name.starts_with(group))
            .collect();
        let best = own.iter().map(|name| rank(name)).min();
        own.retain(|name| Some(rank(name)) == best);
        own
    }

    /// What the fixture called `name` says of `path`. A whole group is only the fixture of its name.
    fn field(&self, name: &str, path: &ValuePath) -> Option<Value> {
        let (group, field) = path.keys().split_first()?;
        if field.is_empty() && name != group {
            return None;
        }
        let field: ValuePath = field.iter().cloned().collect();
        field.find(self.fixtures.get(name)?).ok()
    }
}

fn collect_leaves<'v>(
    value: &'v Value,
    keys: &mut Vec<String>,
    leaves: &mut Vec<(ValuePath, &'v Value)>,
) {
    if value.as_map().is_none() {
        leaves.push((keys.iter().cloned().collect(), value));
    }
    for (key, inner) in value.entries() {
        keys.push(key.to_string());
        collect_leaves(inner, keys, leaves);
        keys.pop();
    }
}
