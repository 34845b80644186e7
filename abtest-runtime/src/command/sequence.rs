//! Runs a test's steps in order, until one fails.

use std::path::PathBuf;

use abtest_suite::command::{Case, Inputs, Step};

use super::environment::Environment;
use super::files;
use super::mocks::TestMocks;
use super::step::{self, StepRun};
use super::transcript::Transcript;
use crate::driver::Context;
use crate::harness::CaseHarness;
use crate::host::deadline::Deadline;
use crate::host::process::Exit;
use crate::host::scratch::Scratch;
use crate::outcome::{Message, Outcome};

/// The steps of one test, with what they share.
pub(super) struct Sequence<'a> {
    pub context: &'a Context,
    pub case: &'a Case,
    pub harness: &'a CaseHarness,
    /// As the hooks left it.
    pub environment: &'a Environment,
    pub scratch: &'a Scratch,
    pub mocks: Option<&'a TestMocks<'a>>,
    pub is_bashi: bool,
}

impl Sequence<'_> {
    pub fn run(&self) -> Outcome {
        let mut transcript = Transcript::new(self.context.options.detail);
        let is_whole = self.run_steps(&mut transcript).unwrap_or_else(|failure| {
            transcript.add_error(failure);
            false
        });
        let mut outcome = transcript.finish(is_whole);
        for snapshot in &mut outcome.snapshots {
            self.scratch.mask(&mut snapshot.content);
            self.context.mask_root(&mut snapshot.content);
        }
        outcome
    }

    /// Says whether every step ran.
    fn run_steps(&self, transcript: &mut Transcript) -> Result<bool, Message> {
        let case = self.case;
        files::place(
            &case.inputs.files,
            self.scratch,
            self.context,
            self.environment,
        )?;
        let deadline = Deadline::after(self.context.time_limit(case.inputs.timeout));
        for (index, step) in case.steps.iter().enumerate() {
            if transcript.has_failed() {
                return Ok(false);
            }
            if case.lists_steps {
                transcript.begin_step(index + 1, step);
            }
            let is_last = index + 1 == case.steps.len();
            self.run_step(step, deadline, is_last, transcript)?;
        }
        transcript.end_steps();
        if !case.files_after.is_empty() && !transcript.has_failed() {
            let environment = self.environment_for(&Inputs::default())?;
            let checks = step::judge_files(&case.files_after, self.scratch, &environment);
            transcript.add_checks(checks);
        }
        Ok(true)
    }

    fn run_step(
        &self,
        step: &Step,
        test_deadline: Deadline,
        is_last: bool,
        transcript: &mut Transcript,
    ) -> Result<(), Message> {
        files::place(
            &step.inputs.files,
            self.scratch,
            self.context,
            self.environment,
        )?;
        let environment = self.environment_for(&step.inputs)?;
        if !environment.folder.is_dir() {
            let cwd = step.inputs.cwd.as_ref().or(self.case.inputs.cwd.as_ref());
            let folder = environment.folder.display();
            let text = format!("cannot start in `{folder}`, which is not a folder");
            return Err(Message::new(text).at(cwd.map_or(step.action.at(), |cwd| cwd.at)));
        }
        let deadline = self.deadline_for(step, test_deadline);
        let run = StepRun {
            step,
            environment: &environment,
            scratch: self.scratch,
            harness: self.harness,
            deadline,
            is_bashi: self.is_bashi,
        };
        let mut record = run.perform()?;
        if let Exit::TimedOut(stated) = &mut record.exit {
            *stated = deadline.limit();
        }
        transcript.add_step(step, run.streams(&record), run.judge(&record), is_last);
        Ok(())
    }

    /// The test's inputs, and over them those of one step.
    fn environment_for(&self, step: &Inputs) -> Result<Environment, Message> {
        let test = &self.case.inputs;
        let mut environment = self.environment.clone();
        environment.folder = self.first_folder();
        if step.clears_env.or(test.clears_env) == Some(true) {
            environment.clear(self.scratch.path());
        }
        for inputs in [test, step] {
            if let Some(cwd) = &inputs.cwd {
                environment.folder.push(environment.resolve(cwd)?);
            }
            environment.apply(inputs)?;
        }
        if let Some(mocks) = self.mocks {
            mocks.guard(&mut environment)?;
        }
        Ok(environment)
    }

    /// Where the test starts, before any `cwd`.
    fn first_folder(&self) -> PathBuf {
        let case = self.case;
        let entered = &self.environment.folder;
        // In the project, a file from an earlier run could meet the check.
        let checks_files = case.inputs.cwd.is_none()
            && case.steps.iter().any(|step| !step.expect.files.is_empty())
            && *entered == self.context.options.root;
        let has_files = |inputs: &Inputs| !inputs.files.is_empty();
        let needs_scratch = has_files(&case.inputs)
            || case.steps.iter().any(|step| has_files(&step.inputs))
            || (case.lists_steps && !entered.starts_with(self.scratch.path()))
            || checks_files;
        if needs_scratch {
            self.scratch.path().to_owned()
        } else {
            entered.clone()
        }
    }

    /// A test's `timeout` is for all its steps together, and a step's is for itself.
    fn deadline_for(&self, step: &Step, of_test: Deadline) -> Deadline {
        match step.inputs.timeout {
            Some(limit) if limit < of_test.left() || self.case.inputs.timeout.is_none() => {
                Deadline::after(limit)
            }
            _ => of_test,
        }
    }
}
