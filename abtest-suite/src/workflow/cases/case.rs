//! A case and its stages, with all that they inherit already filled in.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::expect::Expect;
use super::fixture::Fixture;
use crate::duration::Unit;
use crate::workflow::Event;
use crate::yaml::Node;
use crate::{Span, Value};

const HOOK_TIMEOUT: Duration = Duration::from_secs(30);

/// The body of a workflow case: its own hooks, and the events that it fires between them.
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
    /// At most one for each name.
    pub mocks: Vec<Mock>,
    pub expect: Expect,
    /// Whether every step that runs must be in `expect.calls`.
    pub strict: bool,
    pub tags: Vec<String>,
    pub exclude_tags: Vec<String>,
    pub github_fault: Option<GithubFault>,
    pub max_loops: Option<u64>,
    /// The `workflow_input`.
    pub inputs: Value,
    pub execution_context: Value,
    pub slack_message: Value,
    /// Whether each prompt gets the pull request or the issue.
    pub code_context: bool,
    /// Set for a turn of a conversation.
    pub turn: Option<Turn>,
}

/// What stands in for the work of a step or a tool.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mock {
    /// The step or the tool, as the suite names it.
    pub step: String,
    pub at: Span,
    /// One for each call; the last repeats. Never empty.
    pub values: Vec<Value>,
    /// Runs to count and outputs to add, as if the mocked model had called these as tools.
    pub tool_calls: Vec<(String, Value)>,
    /// Written on a flow for all its stages, so that no one stage has to use it.
    pub inherited: bool,
    /// Whether its one value is a list that may have been meant as a value for each call.
    pub may_lack_brackets: bool,
}

/// What a stage knows of the conversation that it is a turn of.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Turn {
    pub transport: String,
    pub thread: String,
    /// Assistant messages that open the conversation, before its first user turn.
    pub opening: Vec<String>,
    /// `{role, text, user?}`.
    pub current: Value,
    /// What later turns see as the assistant's answer.
    pub replies: Vec<String>,
    pub delay_ms: u64,
}

/// How every call to GitHub fails.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum GithubFault {
    Status(u64),
    TimeoutMs(u64),
}

/// A shell command that runs before or after cases.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Hook {
    pub exec: String,
    pub timeout: Duration,
    pub at: Span,
}

impl Hook {
    pub(in crate::workflow) fn read(node: &Node) -> Option<Self> {
        let exec = node.get("exec")?;
        let timeout = node.duration_of("timeout", Unit::Milliseconds);
        Some(Self {
            exec: exec.text()?.to_owned(),
            timeout: timeout.unwrap_or(HOOK_TIMEOUT),
            at: exec.at,
        })
    }
}
