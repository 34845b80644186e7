//! Runs one test between its hooks.

use std::sync::OnceLock;
use std::time::Duration;

use abtest_suite::Lint;
use abtest_suite::command::{Case, Stream, Suite};
use tempfile::NamedTempFile;

use super::checks::{self, Ran};
use super::shell::Shell;
use crate::Outcome;
use crate::driver::{CaseRun, Context};
use crate::harness::CaseHarness;
use crate::host::process::{self, Group, Process, Role};
use crate::host::scratch::Scratch;
use crate::host::secrets::Secrets;
use crate::outcome::CheckKind;
use crate::outcome::{Message, Section, Snapshot};
use crate::text::cut;

/// Characters of each stream that an outcome keeps, so that a run's memory does not grow with them.
const KEPT_CHARS: usize = 64 * 1024;

pub(super) fn scratch() -> Result<Scratch, Message> {
    Scratch::new().map_err(|error| Message::new(format!("cannot make a scratch folder: {error}")))
}

/// One test on its way.
pub(super) struct Test<'a> {
    context: &'a Context,
    suite: &'a Suite,
    name: &'a str,
    case: &'a Case,
    suite_shell: &'a OnceLock<Shell>,
    shell: Shell,
    servers: Vec<Group>,
    scratch: Scratch,
    notes: Option<NamedTempFile>,
}

impl<'a> Test<'a> {
    pub fn new(
        context: &'a Context,
        suite: &'a Suite,
        name: &'a str,
        case: &'a Case,
        suite_shell: &'a OnceLock<Shell>,
    ) -> Result<Self, Message> {
        let notes = suite.is_bashi.then(NamedTempFile::new).and_then(Result::ok);
        let shell = Shell::new(context, suite);
        Ok(Self {
            context,
            suite,
            name,
            case,
            suite_shell,
            shell,
            servers: Vec::new(),
            scratch: scratch()?,
            notes,
        })
    }
}

impl CaseRun for Test<'_> {
    fn set_up(&mut self) -> Result<(), Message> {
        let shell = &mut self.shell;
        if let Some(inherited) = self.suite_shell.get() {
            shell.clone_from(inherited);
        }
        shell.set("TEST_TEMP_DIR", self.scratch.path());
        if let Some(notes) = &self.notes {
            shell.set("BATS_TEST_TMPDIR", self.scratch.path());
            shell.set("BATS_TEST_NUMBER", self.case.number.to_string());
            shell.set("BATS_TEST_DESCRIPTION", self.name);
            shell.notes = Some(notes.path().to_owned());
        }
        shell.hook(&self.suite.before_each, Role::Setup, &mut self.servers)
    }

    fn run(&mut self, _tests: usize, _harness: &CaseHarness) -> Vec<Outcome> {
        let outcome = execute(
            self.context,
            self.suite,
            self.case,
            self.shell.clone(),
            &self.scratch,
        );
        vec![outcome.unwrap_or_else(Outcome::broken)]
    }

    fn tear_down(&mut self) -> Vec<Message> {
        let result = self
            .shell
            .hook(&self.suite.after_each, Role::Teardown, &mut self.servers);
        result.err().into_iter().collect()
    }

    fn finish(&mut self, outcomes: &mut [Outcome]) {
        let noted = self
            .notes
            .as_ref()
            .and_then(|notes| std::fs::read(notes.path()).ok());
        if let (Some(bytes), [outcome]) = (noted.filter(|bytes| !bytes.is_empty()), outcomes) {
            outcome
                .trace
                .sections
                .push(Section::text("notes", kept(&process::text(&bytes))));
        }
    }

    fn secrets(&self) -> Secrets {
        // The test's own variables may be secrets too.
        let mut shell = self.shell.clone();
        for (name, text) in &self.case.env {
            if let Ok(value) = shell.resolve(text) {
                shell.set(name, value);
            }
        }
        shell.secrets(self.suite)
    }
}

fn execute(
    context: &Context,
    suite: &Suite,
    case: &Case,
    mut shell: Shell,
    scratch: &Scratch,
) -> Result<Outcome, Message> {
    for (path, content) in &case.files {
        let written = scratch.write(path, &shell.resolve(content)?);
        written.map_err(|error| {
            Message::new(format!("cannot write `{}`: {error}", path.display())).at(content.at)
        })?;
        shell.folder = scratch.path().to_owned();
    }
    if let Some(cwd) = &case.cwd {
        shell.folder.push(shell.resolve(cwd)?);
    }
    if !shell.folder.is_dir() {
        let at = case.cwd.as_ref().unwrap_or(&case.command).at;
        return Err(Message::new(format!(
            "cannot start in `{}`, which is not a folder",
            shell.folder.display()
        ))
        .at(at));
    }
    for (name, value) in &case.env {
        let value = shell.resolve(value)?;
        shell.set(name, value);
    }
    shell.timeout = case
        .timeout_seconds
        .map_or(shell.timeout, Duration::from_secs);
    let command = shell.resolve(&case.command)?;
    let process = Process {
        stdin: case
            .stdin
            .as_ref()
            .map(|text| shell.resolve(text))
            .transpose()?
            .map(String::into_bytes),
        merge_streams: suite.is_bashi
            && !case
                .checks
                .iter()
                .any(|check| check.stream == Stream::Stderr),
        ..shell.process(&command)
    };
    let finished = process
        .run()
        .map_err(|error| Message::new(format!("cannot start bash: {error}")).at(case.command.at))?;
    let (stdout, stderr) = (
        process::text(&finished.stdout),
        process::text(&finished.stderr),
    );
    let ran = Ran {
        finished: &finished,
        is_bashi: suite.is_bashi,
        shell: &shell,
    };
    let mut outcome = Outcome {
        checks: checks::all(&ran, case),
        ..Outcome::default()
    };
    if finished.leaked {
        let text = "the command left a process running, which has been ended";
        outcome.warn(
            Lint::LeakedProcess,
            Message::new(text)
                .at(case.command.at)
                .help("start a server in a setup hook"),
        );
    }
    if let Some(at) = case.snapshot {
        let mut content = format!(
            "the command {}\n----- stdout -----\n{stdout}\n----- stderr -----\n{stderr}",
            finished.exit
        );
        scratch.mask(&mut content);
        context.mask_root(&mut content);
        outcome.snapshots.push(Snapshot {
            part: String::new(),
            content,
            at,
        });
    }
    if context.options.detail || outcome.status().is_failure() {
        // A diff has shown the output already.
        let is_shown = outcome
            .checks
            .iter()
            .any(|check| check.kind == CheckKind::OutputEquals && check.failure.is_some());
        let trace = &mut outcome.trace;
        (trace.stdout, trace.stderr) = (kept(&stdout), kept(&stderr));
        trace.sections.push(Section::text("command", command));
        trace.sections.extend(
            (!stdout.is_empty())
                .then(|| Section::text(ran.output_name(), &trace.stdout).on_failure(!is_shown)),
        );
        trace
            .sections
            .extend((!stderr.is_empty()).then(|| Section::text("stderr", &trace.stderr)));
    }
    Ok(outcome)
}

/// The start and the end of a long text.
fn kept(text: &str) -> String {
    match text
        .char_indices()
        .nth_back(KEPT_CHARS / 2)
        .filter(|(end, _)| *end > KEPT_CHARS * 2)
    {
        Some((end, _)) => format!("{}\n{}", cut(text, KEPT_CHARS / 2), &text[end..]),
        None => text.to_owned(),
    }
}
