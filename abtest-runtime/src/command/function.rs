//! Calls a function of the user's harness, and records its result as a command's would be.

use std::collections::BTreeMap;

use abtest_suite::calls::fill;
use abtest_suite::command::Function;
use abtest_suite::{Lint, Value, suggest};

use super::environment::Environment;
use super::record::{Actor, Record};
use crate::harness::{CallSite, CaseHarness, FunctionCall, Input};
use crate::host::deadline::Deadline;
use crate::host::process::Exit;
use crate::host::scratch::Scratch;
use crate::outcome::{Message, Warning};

/// A `function`, with all that it runs in.
pub(super) struct FunctionRun<'a> {
    pub function: &'a Function,
    pub harness: &'a CaseHarness,
    pub environment: &'a Environment,
    pub scratch: &'a Scratch,
    pub deadline: Deadline,
}

impl FunctionRun<'_> {
    /// An error means that the function gave no result: it is unknown, or the harness broke down.
    pub fn run(&self) -> Result<Record, Message> {
        let name = &self.function.name;
        let handlers = &self.harness.handlers().functions;
        let handler = handlers.get(&name.value).ok_or_else(|| self.unknown())?;
        let input = self.input()?;
        let action = match input.defined() {
            Some(input) => format!("{}({input})", name.value),
            None => format!("{}()", name.value),
        };
        let site = CallSite {
            who: format!("the function `{}`", name.value),
            at: name.at,
            deadline: self.deadline,
        };
        let handled = self.harness.call(handler, self.call(input), &site)?;
        let (code, stdout, stderr) = match handled.result {
            Ok(text) => (0, text, String::new()),
            Err(error) => (1, String::new(), error),
        };
        Ok(Record {
            actor: Actor::Function,
            action,
            exit: Exit::Code(code),
            stdout: stdout.into_bytes(),
            stderr: stderr.into_bytes(),
            fault: None,
            warnings: self.ignored_keys(&handled.call.input),
        })
    }

    fn unknown(&self) -> Message {
        let name = &self.function.name;
        let known = self.harness.handlers().functions.keys();
        let help = match known.len() {
            0 => format!("add `.function({:?}, …)` to the harness", name.value),
            _ => suggest::help(&name.value, known.map(String::as_str)),
        };
        Message::new(format!("the harness has no function `{}`", name.value))
            .at(name.at)
            .help(help)
    }

    /// The input, with its variables put in.
    fn input(&self) -> Result<Value, Message> {
        let function = self.function;
        let mut unset_variable = None;
        let input = fill::value(&function.input, function.name.at, &mut |source, _| {
            let text = self.environment.substitute(source, &function.substitutions);
            text.unwrap_or_else(|failure| {
                unset_variable = Some(failure);
                String::new()
            })
        });
        unset_variable.map_or(Ok(input), Err)
    }

    fn call(&self, input: Value) -> FunctionCall {
        let mut env = BTreeMap::new();
        for (name, value) in self.environment.variables() {
            if let (Ok(name), Ok(value)) = (name.into_string(), value.into_string()) {
                env.insert(name, value);
            }
        }
        FunctionCall {
            case: self.harness.case_name().to_owned(),
            input: Input::new(input),
            folder: self.scratch.path().to_owned(),
            mock_url: env.get("ABTEST_MOCK_URL").cloned(),
            env,
        }
    }

    /// A misspelt optional field would leave the function to be tested with its default.
    fn ignored_keys(&self, input: &Input) -> Vec<Warning> {
        let name = &self.function.name;
        let mut warnings = Vec::new();
        for key in input.unknown_keys() {
            let text = format!("the function `{}` ignores `{}`", name.value, key.path);
            warnings.push(Warning {
                lint: Lint::UnknownKey,
                message: Message::new(text).at(name.at).help(key.help),
            });
        }
        warnings
    }
}
