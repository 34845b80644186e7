//! The variables and the folder that commands start with, as hooks change them.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::time::Duration;

use abtest_suite::command::{Hook, Suite, Text};

use crate::driver::Context;
use crate::host::process::{self, Group, Process, Role};
use crate::host::secrets::{self, Secrets, looks_secret};
use crate::outcome::Message;
use crate::text::shell_quote;

pub(super) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(300);

/// What bash sets for itself, which a hook has therefore not exported.
const BASH_OWN: [&str; 4] = ["_", "SHLVL", "PWD", "OLDPWD"];

#[derive(Clone)]
pub(super) struct Shell {
    /// How the variables differ from this process's. `None` is unset.
    changes: BTreeMap<OsString, Option<OsString>>,
    pub folder: PathBuf,
    root: PathBuf,
    pub timeout: Duration,
    /// In a bashi file, where descriptor 3 leads.
    pub notes: Option<PathBuf>,
}

impl Shell {
    pub fn new(context: &Context, suite: &Suite) -> Self {
        let (root, timeout) = (
            context.options.root.clone(),
            context.options.timeout.unwrap_or(DEFAULT_TIMEOUT),
        );
        let notes = suite.is_bashi.then(|| "/dev/null".into());
        let mut shell = Self {
            changes: BTreeMap::new(),
            folder: root.clone(),
            root,
            timeout,
            notes,
        };
        for (name, value) in &context.options.environment {
            shell.changes.insert(name.clone(), Some(value.clone()));
        }
        shell
    }

    pub fn set(&mut self, name: &str, value: impl AsRef<OsStr>) {
        self.changes
            .insert(name.into(), Some(value.as_ref().to_owned()));
    }

    fn get(&self, name: &OsStr) -> Option<OsString> {
        self.changes
            .get(name)
            .cloned()
            .unwrap_or_else(|| std::env::var_os(name))
    }

    pub fn resolve(&self, text: &Text) -> Result<String, Message> {
        let env = |name: &str| {
            self.get(name.as_ref())
                .map(|value| value.to_string_lossy().into_owned())
        };
        text.resolve(&env).map_err(|name| {
            Message::new(format!("the environment variable `{name}` is not set")).at(text.at)
        })
    }

    /// The values of all variables whose names look secret: the host's, the hooks' and the suite's.
    pub fn secrets(&self, suite: &Suite) -> Secrets {
        let mut secrets = secrets::of_host().clone();
        for (_, value) in self
            .changes
            .iter()
            .filter(|(name, _)| looks_secret(&name.to_string_lossy()))
        {
            value
                .iter()
                .for_each(|value| secrets.add(&value.to_string_lossy()));
        }
        for (_, text) in suite
            .variables
            .iter()
            .filter(|(name, _)| looks_secret(name))
        {
            self.resolve(text)
                .iter()
                .for_each(|value| secrets.add(value));
        }
        secrets
    }

    pub fn process(&self, script: &str) -> Process {
        let notes = self
            .notes
            .iter()
            .map(|path| format!("exec 3>>{}; ", shell_quote(&path.to_string_lossy())));
        let mut process = Process::bash(
            &notes.chain([script.to_owned()]).collect::<String>(),
            &self.folder,
            self.timeout,
        );
        for (name, value) in &self.changes {
            match value {
                Some(value) => process.command.env(name, value),
                None => process.command.env_remove(name),
            };
        }
        process
    }

    /// Runs a hook up to its first failing command, and takes over its exports and its folder.
    pub fn hook(
        &mut self,
        hook: &Option<Hook>,
        role: Role,
        servers: &mut Vec<Group>,
    ) -> Result<(), Message> {
        let Some(Hook { name, script }) = hook else {
            return Ok(());
        };
        let broken = |error| Message::new(format!("cannot run `{name}`: {error}")).at(script.at);
        if !self.folder.is_dir() {
            // A test may remove the folder that its setup entered.
            self.folder = self.root.clone();
        }
        let state = tempfile::NamedTempFile::new().map_err(broken)?;
        // On one line, so that bash's line numbers are the hook's. The hook may replace the trap,
        // which is why the function is called at the end too.
        let wrapped = format!(
            "__abtest_save() {{ set +eux; {{ printf '%s\\0%s\\0' \"$2\" \"$PWD\"; /usr/bin/env -0; }} >|{}; return \"$1\"; }}; \
             trap '__abtest_save $? \"$BASH_COMMAND\"' EXIT; set -e; {}\n\n__abtest_save $? ''",
            shell_quote(&state.path().to_string_lossy()),
            self.resolve(script)?,
        );
        let mut finished = Process {
            role,
            ..self.process(&wrapped)
        }
        .run()
        .map_err(broken)?;
        servers.extend(finished.survivors.take());
        let last_command = self.adopt(&std::fs::read(state.path()).map_err(broken)?);
        if finished.succeeded() {
            return Ok(());
        }
        let mut failure = Message::of_process(&format!("`{name}`"), &finished).at(script.at);
        if let Some(command) =
            last_command.filter(|command| !command.is_empty() && !command.contains("__abtest_save"))
        {
            failure.text += &format!(", at `{command}`");
        }
        Err(failure)
    }

    /// Reads what a hook saved, and gives the last command that it ran.
    fn adopt(&mut self, saved: &[u8]) -> Option<String> {
        let mut fields = saved.split(|byte| *byte == 0);
        let (command, folder) = (fields.next()?, fields.next()?);
        self.folder = process::os_string(folder).into();
        let split = |field: &[u8]| {
            let (name, value) = field.split_at(field.iter().position(|byte| *byte == b'=')?);
            Some((process::os_string(name), process::os_string(&value[1..])))
        };
        let exported: BTreeMap<OsString, OsString> = fields.filter_map(split).collect();
        let known: Vec<OsString> = std::env::vars_os()
            .map(|(name, _)| name)
            .chain(self.changes.keys().cloned())
            .collect();
        for name in known
            .iter()
            .chain(exported.keys())
            .filter(|name| !exported.is_empty() && !BASH_OWN.iter().any(|own| name == own))
        {
            if self.get(name).as_ref() != exported.get(name) {
                self.changes
                    .insert(name.clone(), exported.get(name).cloned());
            }
        }
        Some(process::text(command).into_owned())
    }
}
