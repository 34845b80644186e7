//! Runs one step, and judges it.

use std::path::Path;

use abtest_suite::command::{Action, FileCheck, Step, Text};

use super::environment::Environment;
use super::function::FunctionRun;
use super::record::{Record, Streams};
use super::shell::{ShellCommand, idle};
use super::{checks, files};
use crate::harness::CaseHarness;
use crate::host::deadline::Deadline;
use crate::host::scratch::Scratch;
use crate::outcome::{Check, CheckKind, Message};

/// A step whose files are in place, with all that it runs in.
pub(super) struct StepRun<'a> {
    pub step: &'a Step,
    /// With the test's `env` and `cwd` applied, and then the step's.
    pub environment: &'a Environment,
    pub scratch: &'a Scratch,
    pub harness: &'a CaseHarness,
    pub deadline: Deadline,
    pub is_bashi: bool,
}

impl StepRun<'_> {
    /// Does what the step says. An error means that nothing ran.
    pub fn perform(&self) -> Result<Record, Message> {
        let stdin = self.step.stdin.as_ref();
        let stdin = stdin
            .map(|text| self.environment.resolve(text))
            .transpose()?;
        match &self.step.action {
            Action::Shell(script) => self.run_script(script, stdin),
            Action::Function(function) => FunctionRun {
                function,
                harness: self.harness,
                environment: self.environment,
                scratch: self.scratch,
                deadline: self.deadline,
            }
            .run(),
        }
    }

    fn run_script(&self, script: &Text, stdin: Option<String>) -> Result<Record, Message> {
        let expect = &self.step.expect;
        let command = ShellCommand {
            script,
            environment: self.environment,
            stdin,
            timeout: self.deadline.left(),
            merge_streams: self.is_bashi && !expect.reads_stderr(),
        };
        let mut record = command.run()?;
        if record.fault.is_none()
            && let Some(mut warning) = idle::warning(&record, expect, self.is_bashi)
        {
            warning.message.at = Some(script.at);
            record.warnings.push(warning);
        }
        Ok(record)
    }

    pub fn streams<'r>(&self, record: &'r Record) -> Streams<'r> {
        Streams {
            record,
            is_merged: self.is_bashi,
        }
    }

    pub fn judge(&self, record: &Record) -> Vec<Check> {
        let expect = &self.step.expect;
        if let Some(failure) = checks::unfinished(record, self.step.action.at()) {
            return vec![failure];
        }
        let mut judged = checks::of_step(self.streams(record), expect, self.environment);
        judged.extend(judge_files(&expect.files, self.scratch, self.environment));
        judged
    }
}

/// The checks of one `filesAfter`, from the folder of `environment`.
pub(super) fn judge_files(
    wanted: &[FileCheck],
    scratch: &Scratch,
    environment: &Environment,
) -> Vec<Check> {
    let folder: &Path = &environment.folder;
    let mut judged = Vec::new();
    for check in wanted {
        match files::find(check, folder, scratch, environment) {
            Ok(found) => judged.extend(checks::files::check(&found, check, environment)),
            Err(failure) => judged.push(Check::error(CheckKind::FilesAfter, failure)),
        }
    }
    judged
}
