//! The file of recorded verdicts, `<suite>.verdicts.yaml`.

use abtest_suite::Value;
use serde::{Deserialize, Serialize};

use crate::driver::Context;
use crate::driver::recording::{Recorded, Recording, RecordingKind};
use crate::outcome::Message;

/// A model's reply to one question. The criteria are there for whoever reviews the file.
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

/// A suite's verdicts. They are kept by test, but any test may use another's.
#[derive(Default)]
pub(in crate::workflow) struct Verdicts(Recording<Verdict>);

impl Verdicts {
    /// Those with one of the digests, the test's own first. With no model set, any model's serve.
    pub(super) fn find(
        &self,
        context: &Context,
        test: &str,
        digests: &[&str],
        model: Option<&str>,
    ) -> Result<Vec<Verdict>, Message> {
        let is_wanted = |verdict: &&Verdict| {
            digests.contains(&verdict.digest.as_str())
                && model.is_none_or(|model| model == verdict.model)
        };
        self.0.read(context, |tests| {
            let all = tests.get(test).into_iter().chain(tests.values()).flatten();
            all.filter(is_wanted).cloned().collect()
        })
    }

    pub(super) fn has_criteria(&self, context: &Context, test: &str, criteria: &str) -> bool {
        let verdicts = self.0.entries(context, test).unwrap_or_default();
        verdicts.iter().any(|verdict| verdict.criteria == criteria)
    }

    /// The test's old verdicts go only once all of its questions have new ones. Until then they
    /// come last, so that a new verdict is found before the one that it replaces.
    pub(super) fn store(
        &self,
        context: &Context,
        test: &str,
        mut used: Vec<Verdict>,
        is_complete: bool,
    ) -> Result<(), Message> {
        if !is_complete {
            let mut old = self.0.entries(context, test)?;
            old.retain(|verdict| !used.contains(verdict));
            used.append(&mut old);
        }
        self.0.write(context, test, used)
    }
}
