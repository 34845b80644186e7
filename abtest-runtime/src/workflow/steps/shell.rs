//! Really runs the command of a step or a tool, and reshapes its output.

use std::time::Duration;

use abtest_suite::Value;
use abtest_suite::workflow::{Shell, Transform};

use super::{Thrown, View};
use crate::host::process::{Finished, Process};
use crate::host::secrets;
use crate::workflow::scene::is_hidden;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

pub(super) fn execute(view: &View<'_>, shell: &Shell, command: &str) -> Result<Finished, Thrown> {
    let (scene, world) = (view.scene(), view.scene().world);
    let optional = |template: &Option<_>| {
        template
            .as_ref()
            .map(|template| view.render(template))
            .transpose()
    };
    let folder = world
        .overlay()
        .unwrap_or(&world.context.options.root)
        .join(optional(&shell.cwd)?.unwrap_or_default());
    let timeout = shell
        .timeout
        .unwrap_or(DEFAULT_TIMEOUT)
        .min(scene.time_left());
    let mut process = Process {
        stdin: optional(&shell.stdin)?.map(String::into_bytes),
        ..Process::sh(command, &folder, timeout)
    };
    process.command.envs(&world.context.options.environment);
    for (name, _) in secrets::host_env()
        .iter()
        .filter(|(name, _)| is_hidden(name))
    {
        process.command.env_remove(name);
    }
    process.command.envs(
        scene
            .env()
            .entries()
            .map(|(name, value)| (&**name, value.text().into_owned())),
    );
    process.command.envs(
        shell
            .env
            .iter()
            .map(|(name, value)| (name, view.expand_env(value))),
    );
    // Expanding notes the variables that the shell is about to read.
    view.expand_env(command);
    process
        .run()
        .map_err(|error| Thrown::new(format!("cannot start the command: {error}")))
}

/// Applies `transform` and then `transform_js`, each with the value so far as `variable`.
pub(super) fn transform(
    view: &View<'_>,
    transform: &Transform,
    variable: &str,
    mut value: Value,
) -> Result<Value, Thrown> {
    if let Some(template) = &transform.template {
        let extra: Vec<_> = [(variable, value)]
            .into_iter()
            .chain(view.extra.iter().cloned())
            .collect();
        let text = view.with(&extra).render(template)?;
        value = Value::from_json(&text).unwrap_or_else(|_| text.trim().into());
    }
    match &transform.script {
        Some(script) => {
            let extra: Vec<_> = [(variable, value)]
                .into_iter()
                .chain(view.extra.iter().cloned())
                .collect();
            view.with(&extra).eval(script)
        }
        None => Ok(value),
    }
}
