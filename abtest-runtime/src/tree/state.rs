//! What a run has written and seen so far.

use abtest_suite::Value;
use abtest_suite::path::ValuePath;
use abtest_suite::tree::{Reply, Submit, Suite};

use super::files::Folder;
use crate::outcome::Message;

pub(super) struct State<'a> {
    suite: &'a Suite,
    pub local: Value,
    /// What steps have reported of side effects.
    pub observed: Value,
    /// The keys of the fixtures that have been used, in order.
    pub served: Vec<String>,
    pub folder: Folder<'a>,
}

/// Sets `a.b` inside `a`, unless the map has a key of that very name.
pub(super) fn set(map: &mut Value, key: &str, value: &Value) {
    match key.parse::<ValuePath>() {
        Ok(path) if map.get(key).is_undefined() && !path.is_empty() => path.set(map, value.clone()),
        _ => map.set(key, value),
    }
}

impl<'a> State<'a> {
    pub fn new(suite: &'a Suite) -> Self {
        Self {
            suite,
            local: suite.local.clone(),
            observed: Value::empty_map(),
            served: Vec::new(),
            folder: Folder::new(&suite.files),
        }
    }

    pub fn fixture(&self, key: &str) -> &'a Value {
        self.suite
            .fixtures
            .get("fixtures")
            .get("side_effects")
            .get(key)
    }

    /// Does what an answer says. With it comes the reason, if the step fails for want of a fixture.
    pub fn apply(&mut self, reply: &Reply) -> Result<(Submit, Option<String>), Message> {
        let (side_effects, write, files, observe, submit) = match reply {
            Reply::Guard(holds) => {
                return Ok((
                    if *holds {
                        Submit::Success
                    } else {
                        Submit::Failure
                    },
                    None,
                ));
            }
            Reply::Work {
                side_effects,
                write,
                files,
                observe,
                submit,
            } => (side_effects, write, files, observe, submit),
        };
        if let Some(key) = side_effects
            .iter()
            .find(|key| self.fixture(key).is_undefined())
        {
            return Ok((
                Submit::Failure,
                Some(format!("the side effect `{key}` has no fixture")),
            ));
        }
        self.served.extend_from_slice(side_effects);
        write
            .iter()
            .for_each(|(key, value)| set(&mut self.local, key, value));
        for (key, value) in observe.entries() {
            let mut seen = Value::empty_map();
            set(&mut seen, key, value);
            self.observed.merge(&seen);
        }
        files
            .iter()
            .try_for_each(|(path, content)| self.folder.write(path, content))?;
        Ok((*submit, None))
    }
}
