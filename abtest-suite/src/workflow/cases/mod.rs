//! The test language: what each case feeds the workflow, and what it expects back.

mod conversation;
mod expect;
mod fixture;
mod judge;
pub(in crate::workflow) mod keys;
mod mocks;
mod names;
mod read_expect;
mod reader;

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use conversation::Turn;
pub use expect::{
    ArgsCheck, CallCheck, CallTarget, Expect, OutputCheck, Pick, PromptCheck, SnapshotPart,
    StrictViolation, WorkflowOutputCheck,
};
pub use fixture::{Builtin, ChangedFile, Edit, EditRoot, Fixture};
pub use judge::{JudgeSubject, Question};
pub use mocks::Mock;
pub(super) use reader::read;

use super::Event;
use crate::yaml::Node;
use crate::{Span, Value};

const HOOK_TIMEOUT_MS: u64 = 30_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    pub before: Option<Hook>,
    pub after: Option<Hook>,
    /// One for a plain case.
    pub stages: Vec<Stage>,
}

/// One event, with all that the suite, the case and the stage say about it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stage {
    pub at: Span,
    pub event: Event,
    /// The event that the other profile would fire, where it differs.
    pub other_event: Option<Event>,
    pub fixture: Fixture,
    pub env: Vec<(String, String)>,
    pub mocks: Vec<Mock>,
    pub expect: Expect,
    pub strict: bool,
    pub tags: Vec<String>,
    pub exclude_tags: Vec<String>,
    pub github_fault: Option<GithubFault>,
    pub max_loops: Option<u64>,
    pub inputs: Value,
    pub execution_context: Value,
    pub slack_message: Value,
    pub code_context: bool,
    pub turn: Option<Turn>,
}

/// How every call to GitHub fails.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum GithubFault {
    Status(u64),
    TimeoutMs(u64),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hook {
    pub exec: String,
    pub timeout: Duration,
    pub at: Span,
}

impl Hook {
    pub(super) fn read(node: &Node) -> Option<Self> {
        let exec = node.get("exec")?;
        let timeout = Duration::from_millis(node.u64_of("timeout").unwrap_or(HOOK_TIMEOUT_MS));
        Some(Self {
            exec: exec.text()?.to_owned(),
            timeout,
            at: exec.at,
        })
    }
}
