//! The file of recorded verdicts, `<suite>.verdicts.yaml`.

use std::collections::BTreeMap;

use abtest_suite::Value;
use serde::{Deserialize, Serialize};

use crate::driver::Context;
use crate::driver::recording::{Recorded, Recording, RecordingKind};
use crate::outcome::Message;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Verdict {
    pub criteria: String,
    pub model: String,
    /// Of the criteria, the schema and the subject.
    pub digest: String,
    pub reply: Value,
}

impl Recorded for Verdict {
    const KIND: RecordingKind = RecordingKind::Verdicts;
}

#[derive(Default)]
pub(in crate::workflow) struct Verdicts(Recording<Verdict>);

impl Verdicts {
    /// With no model set, as on a machine that only replays, any model's verdict serves.
    pub(super) fn find(
        &self,
        context: &Context,
        digest: &str,
        model: Option<&str>,
    ) -> Result<Option<Verdict>, Message> {
        let fits = |verdict: &&Verdict| {
            verdict.digest == digest && model.is_none_or(|model| model == verdict.model)
        };
        self.0.read(context, |tests| {
            tests.values().flatten().find(fits).cloned()
        })
    }

    pub(super) fn has_criteria(&self, context: &Context, test: &str, criteria: &str) -> bool {
        let has = |tests: &BTreeMap<String, Vec<Verdict>>| {
            tests
                .get(test)
                .is_some_and(|all| all.iter().any(|v| v.criteria == criteria))
        };
        self.0.read(context, has).unwrap_or(false)
    }

    /// The test's old verdicts go only once all of its questions have new ones.
    pub(super) fn store(
        &self,
        context: &Context,
        test: &str,
        mut used: Vec<Verdict>,
        complete: bool,
    ) -> Result<(), Message> {
        if !complete {
            let old = self.0.entries(context, test)?;
            used.retain(|verdict| !old.contains(verdict));
            used.splice(0..0, old);
        }
        self.0.write(context, test, used)
    }
}
