//! One thing that a test does, with what it is given and what it should give.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::expectations::Expectations;
use super::files::{self, GivenFile};
use super::folded;
use super::function::{self, Function};
use super::keys;
use super::text::Text;
use super::variables::Variables;
use crate::duration::Unit;
use crate::loader::Loader;
use crate::yaml::Node;
use crate::{Lint, Span, suggest};

/// An entry of `steps`, or the whole of a test that has none.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    /// What a failure calls an entry of `steps`, beside its number.
    pub name: Option<String>,
    pub action: Action,
    pub stdin: Option<Text>,
    /// What it adds to the test's.
    pub inputs: Inputs,
    pub expect: Expectations,
    /// Where it is asked that the step be in the test's snapshot.
    pub snapshot: Option<Span>,
}

/// What a step runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Action {
    /// A script for bash.
    Shell(Text),
    /// A function of the harness.
    Function(Function),
}

/// The surroundings that a test gives to all its steps, or that one step gives itself.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Inputs {
    /// Whether the host's environment variables are left out.
    pub clears_env: Option<bool>,
    /// `None` unsets a variable.
    pub env: Vec<(String, Option<Text>)>,
    pub files: Vec<GivenFile>,
    pub cwd: Option<Text>,
    pub timeout: Option<Duration>,
}

impl Step {
    /// Reads the keys that stand beside `command`, but for the [`Inputs`]. `at` is the step's place.
    pub(super) fn read(
        loader: &mut Loader<'_>,
        variables: &mut Variables<'_>,
        node: &Node,
        at: Span,
    ) -> Self {
        let action = Action::read(loader, variables, node, at);
        Self {
            name: None,
            stdin: node.get("stdin").map(|text| variables.text(loader, text)),
            inputs: Inputs::default(),
            expect: Expectations::read(loader, variables, node, action.at()),
            snapshot: snapshot_span(node),
            action,
        }
    }
}

/// Where `snapshot: true` stands, if it does.
pub(super) fn snapshot_span(node: &Node) -> Option<Span> {
    let wanted = node.get("snapshot")?;
    wanted.as_bool()?.then_some(wanted.at)
}

impl Action {
    /// Where it is written.
    pub fn at(&self) -> Span {
        match self {
            Self::Shell(script) => script.at,
            Self::Function(function) => function.name.at,
        }
    }

    fn read(loader: &mut Loader<'_>, variables: &mut Variables<'_>, node: &Node, at: Span) -> Self {
        if let Some(function) = Function::read(loader, variables, node) {
            return Self::Function(function);
        }
        let Some(command) = node.get("command") else {
            // A misspelt key has been reported already.
            let mut keys = node.entries().iter();
            if !keys.any(|entry| {
                suggest::closest(&entry.key, ["command", "function", "steps"]).is_some()
            }) {
                loader.error(at, "missing required key `command`");
            }
            return Self::Shell(variables.text(loader, node));
        };
        function::refuse_input(loader, node);
        folded::inspect(loader, command);
        if command.text().is_some_and(|text| text.trim().is_empty()) {
            loader.error(command.at, "`command` is empty");
        }
        Self::Shell(variables.text(loader, command))
    }
}

impl Inputs {
    pub(super) fn read(
        loader: &mut Loader<'_>,
        variables: &mut Variables<'_>,
        node: &Node,
    ) -> Self {
        warn_of_indented_checks(loader, node);
        let mut env = Vec::new();
        for entry in node.entries_of("env") {
            if entry.key.is_empty() || entry.key.contains('=') {
                let message = format!("`{}` cannot name an environment variable", entry.key);
                loader.error(entry.key_at, message);
            }
            let value = (!entry.value.is_null()).then(|| variables.text(loader, &entry.value));
            env.push((entry.key.to_string(), value));
        }
        Self {
            clears_env: node.bool_of("envClear"),
            env,
            files: files::read_given(loader, variables, node),
            cwd: node.get("cwd").map(|text| variables.text(loader, text)),
            timeout: node.duration_of("timeout", Unit::Seconds),
        }
    }
}

/// A check that is indented too far becomes the name of a variable or of a file, and is never made.
fn warn_of_indented_checks(loader: &mut Loader<'_>, node: &Node) {
    for parent in ["env", "files"] {
        for entry in node.entries_of(parent) {
            // A file may well be called `input` or `stderr`.
            let is_camel_case = entry.key.contains(char::is_uppercase);
            if is_camel_case && keys::ACTION.iter().any(|key| key.name == &*entry.key) {
                let message = format!("under `{parent}`, `{}` checks nothing", entry.key);
                loader
                    .warn(Lint::IgnoredKey, entry.key_at, message)
                    .help(format!("indent it as `{parent}` is"));
            }
        }
    }
}
