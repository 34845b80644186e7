//! Really runs the command of a step, a tool or `bash()`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use abtest_suite::calls::{Op, Provider};
use abtest_suite::digest::digest;
use abtest_suite::workflow::Shell;
use abtest_suite::{Lint, object};

use crate::driver::Trial;
use crate::host::process::{Exit, Finished, Process};
use crate::host::secrets::host_env;
use crate::mock::{Call, Origin};
use crate::outcome::{Message, Obstacle};
use crate::workflow::context::StepError;
use crate::workflow::env::describes_ci_job;
use crate::workflow::scope::StepScope;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

/// A command is a call whether it is mocked or really runs.
pub(super) fn record(scope: &StepScope<'_>, command: &str, origin: Origin) {
    let call = Call::new(
        Provider::Command,
        Op::EXEC,
        object! { "command" => command },
    );
    scope.stage.recorder.call(call.with_origin(origin));
}

/// Every shell that a workflow starts is started here, so none runs without its `warning`.
pub(super) fn execute(
    scope: &StepScope<'_>,
    shell: &Shell,
    command: &str,
    warning: Message,
) -> Result<Finished, StepError> {
    let folder = working_folder(scope, shell)?;
    let timeout = shell.timeout.unwrap_or(DEFAULT_TIMEOUT);
    let options = &scope.stage.case.runner.options;
    let script = options.binaries.for_sh(command);
    let mut process = Process::sh(&script, &folder, timeout.min(scope.stage.deadline.left()));
    let stdin = shell
        .stdin
        .as_ref()
        .map(|stdin| scope.render(stdin))
        .transpose()?;
    process.stdin = stdin.clone().map(String::into_bytes);
    let env = &scope.stage.env;
    for (name, _) in host_env() {
        if describes_ci_job(name) {
            process.command.env_remove(name);
        }
    }
    process.command.envs(&options.environment);
    for (name, value) in env.all().entries() {
        process.command.env(&**name, &*value.text());
    }
    for (name, value) in &shell.env {
        process.command.env(name, env.expand(value));
    }
    // Expanding masks the variables that the shell is about to read.
    env.expand(command);
    scope.warn(Lint::UnmockedCommand, shell.exec.at, warning);
    admit(
        scope,
        shell,
        &Start {
            command,
            stdin: stdin.as_deref(),
            folder: &folder,
        },
    )?;
    let cannot_start = |error| StepError::new(format!("cannot start the command: {error}"));
    process.run().map_err(cannot_start)
}

/// What a process is about to be given, beside its variables.
struct Start<'a> {
    command: &'a str,
    stdin: Option<&'a str>,
    folder: &'a Path,
}

/// A mutant may start a process only as the same stage of the plain run did. Else its run ends.
fn admit(scope: &StepScope<'_>, shell: &Shell, start: &Start<'_>) -> Result<(), StepError> {
    let stage = scope.stage;
    let Some(trial) = &stage.case.runner.options.trial else {
        return Ok(());
    };
    // The overlay is in a new place for each run.
    let overlay = stage.case.overlay.folder().map_err(StepError::new)?;
    let below_overlay = overlay.and_then(|overlay| start.folder.strip_prefix(overlay).ok());
    let folder = below_overlay.unwrap_or(start.folder);
    let surroundings = format!("{:?}", (stage.at, start.stdin, folder, &shell.env));
    let process = digest(&[start.command, &surroundings, &stage.env.all().to_json()]);
    if let Trial::Mutant(allowed) = trial
        && !allowed.contains(&process)
    {
        let text = format!(
            "`{}` would start a process that the unmutated run did not",
            scope.path()
        );
        let refusal = Message::new(&text).at(shell.exec.at);
        stage
            .recorder
            .abort(refusal.caused_by(Obstacle::RefusedProcess));
        return Err(StepError::new(text));
    }
    if let Some(mut footprint) = stage.recorder.footprint() {
        footprint.processes.push(process);
    }
    Ok(())
}

/// A folder that was asked for and is not there is an error. Falling back to the project's root
/// would let a clean-up command loose on the user's files.
fn working_folder(scope: &StepScope<'_>, shell: &Shell) -> Result<PathBuf, StepError> {
    let case = scope.stage.case;
    let overlay = case.overlay.folder().map_err(StepError::new)?;
    let mut folder = overlay.unwrap_or(&case.runner.options.root).to_owned();
    if let Some(cwd) = &shell.cwd {
        let rendered = scope.render(cwd)?;
        if rendered.trim().is_empty() {
            let text = "cannot start the command: its `cwd` rendered blank";
            return Err(StepError::new(text).at(cwd.at));
        }
        folder.push(rendered);
    }
    if !folder.is_dir() {
        let text = format!(
            "cannot start the command: there is no folder `{}`",
            folder.display()
        );
        return Err(StepError::new(text));
    }
    Ok(folder)
}

/// 1 stands for a signal or a limit.
pub(super) fn exit_code(finished: &Finished) -> i32 {
    match finished.exit {
        Exit::Code(code) => code,
        _ => 1,
    }
}
