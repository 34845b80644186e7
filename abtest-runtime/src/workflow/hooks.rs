//! Runs the shell commands around a suite and its cases.

use abtest_suite::workflow::Hook;

use crate::driver::Context;
use crate::host::process::{Group, Process, Role};
use crate::outcome::Message;

/// What a setup leaves running goes into `servers`, and lives until they are dropped.
pub(super) fn run(
    context: &Context,
    name: &str,
    hook: &Option<Hook>,
    role: Role,
    servers: &mut Vec<Group>,
) -> Result<(), Message> {
    let Some(hook) = hook else { return Ok(()) };
    let mut process = Process {
        role,
        ..Process::sh(&hook.exec, &context.suite_folder(), hook.timeout)
    };
    process.command.envs(&context.options.environment);
    let mut finished = process.run().map_err(|error| {
        Message::new(format!("cannot start the `{name}` hook: {error}")).at(hook.at)
    })?;
    servers.extend(finished.survivors.take());
    if finished.succeeded() {
        Ok(())
    } else {
        Err(Message::of_process(&format!("the `{name}` hook"), &finished).at(hook.at))
    }
}
