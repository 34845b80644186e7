//! Finds the mock that answers a step or a tool.

use abtest_suite::Value;
use abtest_suite::workflow::{Mock, StepStatus, Suite};
use rustc_hash::FxHashMap;

use super::recorder::Recorder;
use crate::workflow::record::{Output, StepPath};

/// The key of a mock that makes its step or tool fail.
const ERROR_KEY: &str = "$error";

/// A stage's mocks, by the name that each was given.
pub(in crate::workflow) struct Mocks<'a> {
    by_name: FxHashMap<&'a str, &'a Mock>,
    suite: &'a Suite,
}

/// What a mock says to one call.
pub(in crate::workflow) enum MockReply {
    Value(Value),
    /// From `{ $error: text }`.
    Error(String),
}

impl<'a> Mocks<'a> {
    pub fn new(mocks: &'a [Mock], suite: &'a Suite, recorder: &Recorder) -> Self {
        // Snapshots list the steps that mocks call as tools before all others.
        for (name, _) in mocks.iter().flat_map(|mock| &mock.tool_calls) {
            recorder.edit().step_mut(&tool_call_path(name));
        }
        Self {
            by_name: mocks.iter().map(|mock| (&*mock.step, mock)).collect(),
            suite,
        }
    }

    /// The mock with the step's full name, or else one that leaves out steps that call it.
    pub fn for_step(&self, path: &StepPath) -> Option<&'a Mock> {
        // `a.b` means the step that is called just that, where there is one.
        let means_another = |name: &str| {
            let root = self.suite.workflows.first();
            path.depth() > 0
                && name == &**path.dotted()
                && root.is_some_and(|root| root.step_named(name).is_some())
        };
        let mut names = path.spellings().filter(|name| !means_another(name));
        names.find_map(|name| self.by_name.get(name).copied())
    }

    /// A mock that has the name of both a step and a tool is the step's.
    pub fn for_tool(&self, name: &str) -> Option<&'a Mock> {
        let mock = self.by_name.get(name)?;
        let mut workflows = self.suite.workflows.iter();
        let names_a_step = workflows.any(|workflow| workflow.step_named(name).is_some());
        (!names_a_step).then_some(mock)
    }
}

impl MockReply {
    /// What `mock` would say to its next call. The last of its values repeats.
    pub fn peek(mock: &Mock, recorder: &Recorder) -> Self {
        let uses = recorder.read().mock_uses.get(&mock.at).copied();
        let value = mock.values.get(uses.unwrap_or(0)).or(mock.values.last());
        let value = value.cloned().unwrap_or_default();
        match value.get(ERROR_KEY).defined() {
            Some(error) => Self::Error(error.text().into_owned()),
            None => Self::Value(value),
        }
    }

    /// Uses up the next value of `mock`. Its `tool_calls` are made with the first.
    pub fn take(mock: &Mock, recorder: &Recorder) -> Self {
        let reply = Self::peek(mock, recorder);
        let mut record = recorder.edit();
        let uses = record.mock_uses.entry(mock.at).or_default();
        *uses += 1;
        if *uses == 1 {
            for (name, output) in &mock.tool_calls {
                let step = record.count_run(&tool_call_path(name));
                step.status = Some(StepStatus::Succeeded);
                step.outputs.push(Output::unstamped(output.clone()));
            }
        }
        reply
    }
}

fn tool_call_path(name: &str) -> StepPath {
    StepPath::new(None, &name.into())
}
