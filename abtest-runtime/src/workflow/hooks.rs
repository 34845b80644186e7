//! Runs the shell commands around a suite and its cases.

use abtest_suite::workflow::Hook;

use crate::driver::Context;
use crate::host::process::{Group, Process, Role};
use crate::outcome::Message;

/// Runs a hook in the suite's folder, and nowhere else if that is gone.
///
/// What a setup leaves running goes into `servers`, and lives until they are dropped.
pub(super) fn run(
    context: &Context,
    name: &str,
    hook: Option<&Hook>,
    role: Role,
    servers: &mut Vec<Group>,
) -> Result<(), Message> {
    let Some(hook) = hook else { return Ok(()) };
    let cannot_start =
        |why: String| Message::new(format!("cannot start the `{name}` hook: {why}")).at(hook.at);
    let folder = context.suite_folder();
    if !folder.is_dir() {
        return Err(cannot_start("the suite's folder is gone".to_owned()));
    }
    let script = context.options.binaries.for_sh(&hook.exec);
    let mut process = Process::sh(&script, &folder, hook.timeout);
    process.role = role;
    process.command.envs(&context.options.environment);
    let mut finished = process
        .run()
        .map_err(|error| cannot_start(error.to_string()))?;
    servers.extend(finished.survivors.take());
    if finished.succeeded() {
        return Ok(());
    }
    Err(Message::of_process(&format!("the `{name}` hook"), &finished).at(hook.at))
}
