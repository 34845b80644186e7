//! Runs the command format.

mod checks;
mod shell;
mod test;

use std::borrow::Cow;
use std::sync::{Mutex, OnceLock};

use abtest_suite::command::Text;
use abtest_suite::{Body, Case, Shared};
use shell::Shell;

use crate::Outcome;
use crate::driver::{Context, Driver, Prepared, wrong_format};
use crate::host::process::{Group, Process, Role};
use crate::host::scratch::Scratch;
use crate::host::secrets::{self, Secrets};
use crate::host::sync::lock;
use crate::outcome::Message;

/// Runs command suites.
#[derive(Default)]
pub(crate) struct CommandDriver {
    /// As the suite's setup left it, even if that failed, since the teardown needs its exports.
    shell: OnceLock<Shell>,
    /// The suite's folder, and what its setup left running. Both go after the teardown.
    held: Mutex<(Vec<Group>, Option<Scratch>)>,
}

impl Driver for CommandDriver {
    fn set_up(&self, context: &Context) -> Result<(), Message> {
        let Shared::Command(suite) = &context.header.shared else {
            return Ok(());
        };
        let mut shell = Shell::new(context, suite);
        let (servers, folder) = &mut *lock(&self.held);
        if suite.is_bashi {
            let path = folder.insert(test::scratch()?).path();
            shell.set("BATS_FILE_TMPDIR", path);
            shell.set("BATS_SUITE_TMPDIR", path);
            shell.set("BATS_TEST_DIRNAME", context.suite_folder());
        }
        let result = shell.hook(&suite.before_all, Role::Setup, servers);
        self.shell.get_or_init(|| shell);
        result
    }

    fn prepare<'a>(&'a self, context: &'a Context, case: &'a Case) -> Prepared<'a> {
        let (Shared::Command(suite), Body::Command(body)) = (&context.header.shared, &case.body)
        else {
            return Err(wrong_format());
        };
        let test = test::Test::new(context, suite, &case.name, body, &self.shell);
        Ok(Box::new(test.map_err(Outcome::broken)?))
    }

    fn secrets(&self, context: &Context) -> Cow<'_, Secrets> {
        match (&context.header.shared, self.shell.get()) {
            (Shared::Command(suite), Some(shell)) => Cow::Owned(shell.secrets(suite)),
            _ => Cow::Borrowed(secrets::of_host()),
        }
    }

    fn validate(&self, context: &Context, cases: &[Case]) -> Vec<Message> {
        let Shared::Command(suite) = &context.header.shared else {
            return Vec::new();
        };
        let hooks = [
            &suite.before_all,
            &suite.before_each,
            &suite.after_each,
            &suite.after_all,
        ];
        let commands = cases.iter().filter_map(|case| {
            if let Body::Command(body) = &case.body {
                Some(&body.command)
            } else {
                None
            }
        });
        let scripts = hooks
            .into_iter()
            .flatten()
            .map(|hook| &hook.script)
            .chain(commands);
        scripts
            .filter_map(|script| check_syntax(context, script))
            .collect()
    }

    fn tear_down(&self, context: &Context) -> Result<(), Message> {
        let (Shared::Command(suite), Some(shell)) = (&context.header.shared, self.shell.get())
        else {
            return Ok(());
        };
        let mut held = std::mem::take(&mut *lock(&self.held));
        shell
            .clone()
            .hook(&suite.after_all, Role::Teardown, &mut held.0)
    }
}

fn check_syntax(context: &Context, script: &Text) -> Option<Message> {
    let stdin = script
        .resolve(&|_| Some("value".to_owned()))
        .ok()
        .map(String::into_bytes);
    let process = Process {
        stdin,
        ..Process::bash(
            r#"exec -a bash "$BASH" -O extglob -n"#,
            &context.options.root,
            shell::DEFAULT_TIMEOUT,
        )
    };
    let failure = match process.run() {
        Ok(finished) if finished.succeeded() => return None,
        Ok(finished) => Message {
            text: "invalid shell syntax".to_owned(),
            ..Message::of_process("bash", &finished)
        },
        Err(error) => Message::new(format!("cannot start bash: {error}")),
    };
    Some(failure.at(script.at))
}
