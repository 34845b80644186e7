//! Runs a step's `command`.

use std::io;
use std::time::Duration;

use abtest_suite::Lint;
use abtest_suite::command::Text;

use super::probes::{self, Probes};
use super::slips::Evidence;
use super::startup::Startup;
use super::{direct, script, syntax};
use crate::command::environment::Environment;
use crate::command::record::Record;
use crate::host::process::{self, Finished, Process};
use crate::outcome::{Message, Warning};

/// How much of each end of stderr is searched for the shell's own complaints.
const SEARCHED_BYTES: usize = 64 * 1024;

/// A step's `command`, with all that it is given.
pub(in crate::command) struct ShellCommand<'a> {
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
        let mut record = match self.run_directly(&source) {
            Some(record) => record,
            None => self
                .run_in_bash(&source)
                .map_err(|error| Message::new(format!("cannot start bash: {error}")).at(at))?,
        };
        let warnings = record.warnings.iter_mut();
        let messages = warnings.map(|warning| &mut warning.message);
        for message in messages.chain(&mut record.fault) {
            message.at = Some(at);
        }
        Ok(record)
    }

    /// `None` if the command needs a shell. So does one that does not start, for bash to say why.
    pub(super) fn run_directly(&self, source: &str) -> Option<Record> {
        let process = direct::process(source, self.environment, self.timeout)?;
        let finished = self.finish(process).ok()?;
        let errors = self.errors_of(&finished);
        let warnings = self.evidence(&finished, &errors).missing_programs();
        Some(record(source, finished, warnings))
    }

    pub(super) fn run_in_bash(&self, source: &str) -> io::Result<Record> {
        let outline = script::parse(source);
        let probes = outline
            .as_ref()
            .and_then(|list| Probes::place(source, list));
        let mut startup = Startup::new(self.environment);
        let process = match &probes {
            Some(probes) => {
                startup.add(Probes::function(startup.private_folder()?));
                startup.process(&probes.script(), self.timeout)?
            }
            None => startup.process(source, self.timeout)?,
        };
        let finished = self.finish(process)?;

        let errors = self.errors_of(&finished);
        if let Some(fault) = syntax::fault(source, outline.as_ref(), finished.exit, &errors) {
            let mut record = Record::new(source.to_owned(), finished);
            // Bash quotes the line that it could not read, and the fault has it without the probes.
            if errors.contains(probes::FUNCTION) {
                record.stdout.clear();
                record.stderr.clear();
            }
            record.fault = Some(fault);
            return Ok(record);
        }
        let evidence = self.evidence(&finished, &errors);
        let mut warnings = evidence.missing_programs();
        if let Some(probes) = &probes {
            warnings.extend(evidence.unseen_failures(probes, startup.private_folder()?));
        }
        Ok(record(source, finished, warnings))
    }

    fn finish(&self, process: Process) -> io::Result<Finished> {
        Process {
            stdin: self.stdin.clone().map(String::into_bytes),
            merge_streams: self.merge_streams,
            ..process
        }
        .run()
    }

    /// The start and the end of the stream that errors went to.
    fn errors_of(&self, finished: &Finished) -> String {
        let stream = if self.merge_streams {
            &finished.stdout
        } else {
            &finished.stderr
        };
        let (start, rest) = stream.split_at(stream.len().min(SEARCHED_BYTES));
        let end = &rest[rest.len().saturating_sub(SEARCHED_BYTES)..];
        process::text(&[start, end].concat()).into_owned()
    }

    fn evidence<'e>(&'e self, finished: &Finished, errors: &'e str) -> Evidence<'e> {
        Evidence {
            exit: finished.exit,
            errors,
            environment: self.environment,
        }
    }
}

fn record(source: &str, finished: Finished, mut warnings: Vec<Warning>) -> Record {
    if finished.leaked {
        let text = "the command left a process running, which has been ended";
        warnings.push(Warning {
            lint: Lint::LeakedProcess,
            message: Message::new(text).help("start a server in a setup hook"),
        });
    }
    Record {
        warnings,
        ..Record::new(source.to_owned(), finished)
    }
}
