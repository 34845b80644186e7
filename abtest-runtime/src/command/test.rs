//! Runs one test between its hooks.

use std::time::Duration;

use abtest_suite::command::{Case, Stream, Suite};

use super::checks::{self, Ran};
use super::shell::Shell;
use crate::Outcome;
use crate::outcome::{Check, Message, Section, Snapshot};
use crate::process::{self, Process, Role};
use crate::scratch::Scratch;
use crate::session::Context;
use crate::text::cut;

/// Characters of each stream that an outcome keeps, so that a run's memory does not grow with them.
const KEPT_CHARS: usize = 64 * 1024;

pub(super) fn scratch() -> Result<Scratch, Message> {
    Scratch::new().map_err(|error| Message::new(format!("cannot make a scratch folder: {error}")))
}

pub(super) fn run(
    context: &Context,
    suite: &Suite,
    name: &str,
    case: &Case,
    shell: &mut Shell,
) -> Outcome {
    let failed = |failure| Outcome::failed(Check::error("run", failure));
    let (scratch, notes) = match (scratch(), suite.is_bashi.then(tempfile::NamedTempFile::new)) {
        (Ok(scratch), notes) => (scratch, notes.and_then(Result::ok)),
        (Err(failure), _) => return failed(failure),
    };
    shell.set("TEST_TEMP_DIR", scratch.path());
    if let Some(notes) = &notes {
        shell.set("BATS_TEST_TMPDIR", scratch.path());
        shell.set("BATS_TEST_NUMBER", case.number.to_string());
        shell.set("BATS_TEST_DESCRIPTION", name);
        shell.notes = Some(notes.path().to_owned());
    }
    let mut servers = Vec::new();
    let mut outcome = match shell.hook(&suite.before_each, Role::Setup, &mut servers) {
        Ok(()) => execute(context, suite, case, shell.clone(), &scratch).unwrap_or_else(failed),
        Err(failure) => Outcome::blocked(failure),
    };
    outcome.notes.extend(
        shell
            .hook(&suite.after_each, Role::Teardown, &mut servers)
            .err(),
    );
    let noted = notes
        .and_then(|notes| std::fs::read(notes.path()).ok())
        .filter(|bytes| !bytes.is_empty());
    outcome
        .trace
        .sections
        .extend(noted.map(|bytes| Section::text("notes", kept(&process::text(&bytes)))));
    // The test's own variables may be secrets too.
    for (name, text) in &case.env {
        shell
            .resolve(text)
            .into_iter()
            .for_each(|value| shell.set(name, value));
    }
    outcome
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
        outcome.notes.push(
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
            .any(|check| check.group == "outputEquals" && check.failure.is_some());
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
