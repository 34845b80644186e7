//! All that knows bash: running a command or a hook, and noticing what went wrong in it.

mod builtins;
mod hook;
mod startup;
pub(super) mod syntax;

use std::time::Duration;

use abtest_suite::Lint;
use abtest_suite::command::Text;
pub(super) use hook::HookRun;
use startup::Startup;

use super::environment::Environment;
use super::record::Record;
use crate::host::process::Process;
use crate::outcome::{Message, Warning};

/// A step's `command`, with all that it is given.
pub(super) struct ShellCommand<'a> {
    pub script: &'a Text,
    pub environment: &'a Environment,
    pub stdin: Option<String>,
    pub timeout: Duration,
    /// Sends stderr into stdout, in the order of the writes.
    pub merge_streams: bool,
}

impl ShellCommand<'_> {
    pub fn run(self) -> Result<Record, Message> {
        let at = self.script.at;
        let source = self.environment.resolve(self.script)?;
        let cannot_start = |error| Message::new(format!("cannot start bash: {error}")).at(at);
        let startup = Startup::new(self.environment);
        let process = Process {
            stdin: self.stdin.map(String::into_bytes),
            merge_streams: self.merge_streams,
            ..startup
                .process(&source, self.timeout)
                .map_err(cannot_start)?
        };
        let finished = process.run().map_err(cannot_start)?;
        let has_leaked = finished.leaked;
        let mut record = Record::new(source, finished);
        if has_leaked {
            let text = "the command left a process running, which has been ended";
            let message = Message::new(text).help("start a server in a setup hook");
            record.warnings.push(Warning {
                lint: Lint::LeakedProcess,
                message: message.at(at),
            });
        }
        Ok(record)
    }
}
