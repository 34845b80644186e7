//! Runs the command format.

mod checks;
mod shell;
mod test;

use std::sync::{Mutex, OnceLock, PoisonError};

use abtest_suite::command::{Suite, Text};
use abtest_suite::{Body, Case, Shared};
use shell::Shell;

use crate::outcome::{Check, Message};
use crate::process::{Group, Process, Role};
use crate::scratch::Scratch;
use crate::session::{Context, Driver};
use crate::{Binaries, Outcome};

#[derive(Default)]
pub(crate) struct CommandDriver {
    setup: OnceLock<Setup>,
    /// The suite's folder, and what its setup left running. Both go after the teardown.
    held: Mutex<(Vec<Group>, Option<Scratch>)>,
}

struct Setup {
    /// As the setup left it, even if it failed, since the teardown needs its exports.
    shell: Shell,
    failure: Option<Message>,
}

impl CommandDriver {
    fn set_up(&self, context: &Context, suite: &Suite) -> Setup {
        let mut shell = Shell::new(context, suite);
        let (servers, folder) = &mut *self.held.lock().unwrap_or_else(PoisonError::into_inner);
        let mut prepare = || {
            if suite.is_bashi {
                let path = folder.insert(test::scratch()?).path();
                shell.set("BATS_FILE_TMPDIR", path);
                shell.set("BATS_SUITE_TMPDIR", path);
                shell.set("BATS_TEST_DIRNAME", context.suite_folder());
            }
            shell.hook(&suite.before_all, Role::Setup, servers)
        };
        let failure = prepare().err();
        Setup { shell, failure }
    }
}

impl Driver for CommandDriver {
    fn run(&self, context: &Context, case: &Case, _tests: usize) -> Vec<Outcome> {
        let (Shared::Command(suite), Body::Command(body)) = (&context.header.shared, &case.body)
        else {
            return Vec::new();
        };
        if let Binaries::NotBuilt = context.options.binaries {
            let text = "Cargo builds the package's binaries only for integration tests, so this could run stale ones";
            let failure = Message::new(text)
                .at(case.at)
                .help("move the `include_suite!` call from `src/` to a file in `tests/`");
            return vec![Outcome::failed(Check::error("run", failure))];
        }
        let setup = self.setup.get_or_init(|| self.set_up(context, suite));
        let mut shell = setup.shell.clone();
        let mut outcome = match &setup.failure {
            Some(failure) => Outcome::blocked(failure.clone()),
            None => test::run(context, suite, &case.name, body, &mut shell),
        };
        context.mask(&mut outcome, &shell.secrets(suite));
        vec![outcome]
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

    fn close(&self, context: &Context) -> Vec<Message> {
        let (Shared::Command(suite), Some(setup)) = (&context.header.shared, self.setup.get())
        else {
            return Vec::new();
        };
        let mut held =
            std::mem::take(&mut *self.held.lock().unwrap_or_else(PoisonError::into_inner));
        let mut shell = setup.shell.clone();
        let mut failure = shell
            .hook(&suite.after_all, Role::Teardown, &mut held.0)
            .err();
        failure
            .iter_mut()
            .for_each(|message| message.edit_text(&|text| shell.secrets(suite).mask(text)));
        failure.into_iter().collect()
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
            ..finished.failure("bash")
        },
        Err(error) => Message::new(format!("cannot start bash: {error}")),
    };
    Some(failure.at(script.at))
}
