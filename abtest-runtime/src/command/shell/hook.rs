//! Runs a hook, and takes over the variables and the folder that it leaves.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;
use std::{fs, io};

use abtest_suite::command::Hook;

use super::slips;
use super::startup::{Startup, quoted};
use crate::command::environment::{Environment, ShellVariable, Unexported};
use crate::command::servers::Servers;
use crate::host::process::{self, Finished, Process, Role};
use crate::host::scratch::Scratch;
use crate::outcome::{Message, Warning};
use crate::text::shell_quote;

/// What bash exports for itself, which a hook has therefore not.
const BASH_EXPORTS: [&str; 4] = ["_", "SHLVL", "PWD", "OLDPWD"];

/// The variables that each shell has anew, beside those that start with `BASH`.
const BASH_VARIABLES: &str = "_ COLUMNS COMP_WORDBREAKS DIRSTACK EPOCHREALTIME EPOCHSECONDS EUID \
    FUNCNAME GROUPS HISTCMD HOSTNAME HOSTTYPE LINENO LINES MACHTYPE OLDPWD OPTERR OPTIND OSTYPE PATH \
    PIPESTATUS PPID PS4 PWD RANDOM SECONDS SHELL SHELLOPTS SHLVL SRANDOM TERM UID";

/// Saves before the hook becomes another program, which no trap would see.
const SAVE_BEFORE_EXEC: &str =
    r#"builtin trap '[[ $BASH_COMMAND != "exec "* ]] || __abtest_save "" "$_"' DEBUG"#;

/// Where and how a hook runs.
pub(in crate::command) struct HookRun<'a> {
    pub environment: &'a mut Environment,
    /// The hook's `TEST_TEMP_DIR`, where it starts if its own folder is gone.
    pub scratch: &'a Scratch,
    /// Takes what the hook leaves running.
    pub servers: &'a mut Servers,
    /// Takes the slips that `set -e` does not stop at.
    pub warnings: &'a mut Vec<Warning>,
    pub role: Role,
    pub timeout: Duration,
    /// Whether all its variables and functions reach what follows, exported or not.
    pub shares_shell: bool,
}

/// What a hook wrote down when it ended.
#[derive(Default)]
struct SavedState {
    last_command: String,
    folder: OsString,
    has_started_job: bool,
    exports: BTreeMap<OsString, OsString>,
    unexported: Unexported,
}

impl HookRun<'_> {
    /// Runs `hook` up to its first failing command.
    pub fn run(mut self, hook: &Hook) -> Result<(), Message> {
        let Hook { name, script } = hook;
        let source = self.environment.resolve(script)?;
        let (mut finished, saved) = self
            .execute(&source)
            .map_err(|error| Message::new(format!("cannot run `{name}`: {error}")).at(script.at))?;
        let has_started_job = saved.as_ref().is_some_and(|saved| saved.has_started_job);
        self.servers.adopt(name, &mut finished, has_started_job);

        let mut failure = Message::of_process(&format!("`{name}`"), &finished).at(script.at);
        if let Some(saved) = saved {
            if !saved.last_command.is_empty() && !saved.last_command.contains("__abtest_") {
                failure.text += &format!(", at `{}`", saved.last_command);
            }
            self.adopt(saved, &source);
        }
        if !finished.succeeded() {
            return Err(failure);
        }
        for Warning { lint, message } in
            slips::missing_programs(&process::text(&finished.stderr), finished.exit)
        {
            let message = message.at(script.at);
            self.warnings.push(Warning { lint, message });
        }
        Ok(())
    }

    fn execute(&mut self, source: &str) -> io::Result<(Finished, Option<SavedState>)> {
        // A test may remove the folder that its setup entered. A hook that then ran in the project
        // would do to the user's files what it meant for its own.
        if !self.environment.folder.is_dir() {
            self.scratch.restore()?;
            self.environment.folder = self.scratch.path().to_owned();
        }
        let mut startup = Startup::new(self.environment);
        let folder = startup.private_folder()?.to_owned();
        startup.add(format!("__abtest_folder={}", quoted(&folder)));
        let shares = if self.shares_shell { "yes" } else { "" };
        startup.add(format!("__abtest_shares={shares}"));
        startup.add(include_str!("hook.sh"));
        if source.contains("exec ") {
            startup.add(SAVE_BEFORE_EXEC);
        }
        let process = Process {
            role: self.role,
            ..startup.process(&self.wrap(source), self.timeout)?
        };
        Ok((process.run()?, SavedState::read(&folder)))
    }

    /// Nothing is put above the hook's first line, so that bash's line numbers are the hook's.
    fn wrap(&self, source: &str) -> String {
        let end = "__abtest_end $?";
        // Bats runs a hook as a function. That changes what `declare` does, so it is done on need.
        let mut words = source.split(|c: char| c.is_whitespace() || c == ';');
        if self.environment.notes.is_some() && words.any(|word| matches!(word, "local" | "return"))
        {
            return format!(
                "set -e; __abtest_hook() {{ {source}\n\n{end}; }}; __abtest_hook; {end}"
            );
        }
        format!("set -e; {source}\n\n{end}")
    }

    fn adopt(&mut self, saved: SavedState, source: &str) {
        let environment = &mut *self.environment;
        environment.folder = saved.folder.into();
        let is_hooks = |name: &OsString| {
            !BASH_EXPORTS.iter().any(|own| name == own)
                && !name.as_encoded_bytes().starts_with(b"__abtest_")
        };
        let before = environment.variables();
        for name in before.keys().filter(|name| is_hooks(name)) {
            if !saved.exports.contains_key(name) {
                environment.unset(name);
            }
        }
        let named = exported_names(source);
        for (name, value) in saved.exports.iter().filter(|(name, _)| is_hooks(name)) {
            // `export HOME` changes nothing, but carries the variable past `envClear`.
            if before.get(name) != Some(value) || named.iter().any(|named| name == named) {
                environment.set(name, value);
            }
        }
        if self.shares_shell {
            environment.unexported = saved.unexported;
        }
    }
}

/// The names that follow the word `export` in a script.
fn exported_names(source: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for statement in source.split(['\n', ';', '&', '|']) {
        let mut words = statement.split_whitespace();
        if words.any(|word| word == "export") {
            names.extend(words.filter_map(|word| word.split('=').next()));
        }
    }
    names
}

impl SavedState {
    /// `None` if the hook was killed, or did not get as far as saving.
    fn read(folder: &Path) -> Option<Self> {
        let read = |name: &str| fs::read(folder.join(name)).unwrap_or_default();
        let place = read("place");
        let [last_command, hook_folder, last_job, ..] = fields(&place)[..] else {
            return None;
        };
        let mut saved = Self {
            last_command: process::text(last_command).into_owned(),
            folder: process::os_string(hook_folder),
            has_started_job: !last_job.is_empty(),
            ..Self::default()
        };
        for export in fields(&read("exports")) {
            if let Some(sign) = export.iter().position(|byte| *byte == b'=') {
                let name = process::os_string(&export[..sign]);
                let value = process::os_string(&export[sign + 1..]);
                saved.exports.insert(name, value);
            }
        }
        saved.unexported.functions = read("functions");
        for [name, value, declaration] in fields(&read("variables")).as_chunks().0 {
            saved.add_variable(&process::text(name), value, declaration);
        }
        (!saved.exports.is_empty()).then_some(saved)
    }

    fn add_variable(&mut self, name: &str, value: &[u8], declaration: &[u8]) {
        let is_shells = name.starts_with("BASH")
            || name.starts_with("__abtest_")
            || BASH_VARIABLES.split(' ').any(|own| own == name);
        if is_shells || self.exports.contains_key(&OsString::from(name)) {
            return;
        }
        let declaration = match str::from_utf8(value) {
            // Bash 3.2 prints a declaration that loses the newlines of the value.
            Ok(text) if text.contains('\n') && declaration.starts_with(b"declare -- ") => {
                format!("{name}={}", shell_quote(text)).into_bytes()
            }
            _ => declaration.to_vec(),
        };
        let variable = ShellVariable {
            declaration,
            value: process::text(value).into_owned(),
        };
        self.unexported.variables.insert(name.into(), variable);
    }
}

fn fields(bytes: &[u8]) -> Vec<&[u8]> {
    bytes.split(|byte| *byte == 0).collect()
}
