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
    /// The fixtures that have been used, in order.
    served: Vec<Served>,
    observed: Value,
    /// The parts of `observed`, in the order in which they were seen.
    sightings: Vec<Sighting>,
    /// The instructions that have been answered.
    steps: usize,
}

/// One use of a fixture.
struct Served {
    name: String,
    step: usize,
}

/// One value that a step observed.
struct Sighting {
    path: ValuePath,
    /// Whether it only repeats a fixture.
    repeats: bool,
    step: usize,
}

/// What the fixtures of a step say of a value that it observed.
enum Agreement {
    Silent,
    Repeats,
    Contradicts(Message),
    /// A fixture of another name has another value, and may be about something else.
    DiffersFromOther(Message),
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
            sightings: Vec::new(),
            steps: 0,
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
                let repeats = match self.compare(&path, value, work) {
                    Agreement::Silent => false,
                    Agreement::Repeats => true,
                    Agreement::Contradicts(error) => return Err(error),
                    Agreement::DiffersFromOther(doubt) => {
                        observation.doubt = Some(doubt);
                        false
                    }
                };
                observation.leaves.push((path, repeats));
            }
            observation.seen.push(seen);
        }
        Ok(observation)
    }

    /// Holds `seen` against the fixtures that were served to `work`.
    fn compare(&self, path: &ValuePath, seen: &Value, work: &Work) -> Agreement {
        let own = self.own_fixtures(path);
        let served = work.side_effects.iter().map(String::as_str);
        let mut agreement = Agreement::Silent;
        for name in served.filter(|name| own.is_empty() || own.contains(name)) {
            let Some(fixed) = self.field(name, path) else {
                continue;
            };
            // A word for the whole, as in `deploy: done`, says nothing against its fields.
            if path.keys().len() == 1 && fixed.as_map().is_some() {
                continue;
            }
            let text = format!(
                "`observe` says that `{path}` is {}, but the step's fixture `{name}` has {}",
                brief(seen),
                brief(&fixed)
            );
            let message =
                Message::new(text).help("leave it out of `observe`, or change the fixture");
            let is_equal = matches!(holds(seen, &Matcher::Equals(fixed)), Ok(true));
            agreement = match agreement {
                _ if is_equal => Agreement::Repeats,
                _ if !own.is_empty() => return Agreement::Contradicts(message),
                Agreement::Repeats => Agreement::Repeats,
                _ => Agreement::DiffersFromOther(message),
            };
        }
        agreement
    }

    pub fn add(&mut self, work: &Work, observation: Observation) {
        self.steps += 1;
        let step = self.steps;
        self.served
            .extend(work.side_effects.iter().map(|name| Served {
                name: name.clone(),
                step,
            }));
        for seen in &observation.seen {
            self.observed.merge(seen);
        }
        for (path, repeats) in observation.leaves {
            self.sightings.push(Sighting {
                path,
                repeats,
                step,
            });
        }
    }

    pub fn find(&self, path: &ValuePath) -> Evidence<'_> {
        if let Ok(value) = path.find(&self.observed) {
            return match self.last_sighting(path) {
                Some(Sighting { repeats: true, .. }) => Evidence::Fixture(value),
                _ => Evidence::Observed(value),
            };
        }
        let own = self.own_fixtures(path);
        let answer = self.answers(path, &own).next();
        match (answer, own.is_empty()) {
            (Some((_, value)), false) => Evidence::Fixture(value),
            (Some((served, value)), true) => Evidence::OtherFixture {
                name: &served.name,
                value,
            },
            (None, false) => Evidence::NotServed(own),
            (None, true) => Evidence::None,
        }
    }

    /// A fixture of the group that has another value than [`SideEffects::find`] gives, and is no older.
    pub fn rival(&self, path: &ValuePath, found: &Value) -> Option<(&str, Value)> {
        let own = self.own_fixtures(path);
        if own.is_empty() {
            return None;
        }
        let since = match self.last_sighting(path) {
            Some(sighting) => sighting.step,
            None => self.answers(path, &own).next()?.0.step,
        };
        let mut since_then = self
            .answers(path, &own)
            .take_while(|(served, _)| served.step >= since);
        let (served, value) =
            since_then.find(|(_, value)| value != found && value.as_map().is_none())?;
        Some((&served.name, value))
    }

    fn last_sighting(&self, path: &ValuePath) -> Option<&Sighting> {
        let covers_it = |sighting: &&Sighting| path.keys().starts_with(sighting.path.keys());
        self.sightings.iter().rfind(covers_it)
    }

    /// The served fixtures that have the field, the newest first: those in `own`, or with none, all.
    fn answers<'s>(
        &'s self,
        path: &ValuePath,
        own: &[&str],
    ) -> impl Iterator<Item = (&'s Served, Value)> {
        let newest_first = self.served.iter().rev();
        newest_first
            .filter(|served| own.is_empty() || own.contains(&served.name.as_str()))
            .filter_map(|served| Some((served, self.field(&served.name, path)?)))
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
