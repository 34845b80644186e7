//! A stage that is over, as its assertions see it.

use abtest_suite::workflow::{Rules, Stage, Suite, Workflow};

use super::env::Environment;
use super::masks::Masks;
use super::record::Record;
use crate::check::PromptRules;
use crate::driver::Context;
use crate::harness::CaseHarness;
use crate::host::deadline::Deadline;
use crate::host::secrets::Secrets;

/// The record of a stage, beside what the suite says about it. Nothing here can run a step.
#[derive(Clone, Copy)]
pub(super) struct FinishedStage<'a> {
    pub context: &'a Context,
    pub suite: &'a Suite,
    /// The suite's own workflow.
    pub root: &'a Workflow,
    pub stage: &'a Stage,
    /// All the stages of its case, even those that this run leaves out.
    pub stages: &'a [Stage],
    pub record: &'a Record,
    /// The records of the case's stages before this one.
    pub earlier: &'a [Record],
    pub env: &'a Environment<'a>,
    pub masks: &'a Masks,
    /// For its judge, which must answer within what is left of the stage's time.
    pub harness: &'a CaseHarness,
    pub deadline: Deadline,
}

impl FinishedStage<'_> {
    pub fn rules(&self) -> &'static Rules {
        self.suite.profile.rules()
    }

    pub fn prompt_rules(&self) -> PromptRules {
        let options = &self.context.options;
        PromptRules {
            exact: options.exact_prompts,
            max_chars: options.prompt_max_chars.or(self.suite.prompt_max_chars),
        }
    }

    /// Text as a snapshot or a recording may hold it: with no secret, and no path of this machine.
    pub fn storable(&self, mut text: String) -> String {
        self.masks.mask_scratch(&mut text);
        self.context.mask_root(&mut text);
        self.masks.secrets().mask(&mut text);
        Secrets::from_host(&self.suite.env_allowlist).mask(&mut text);
        text
    }
}
