//! The variables and the folder that commands start with, as hooks and tests change them.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abtest_suite::Spanned;
use abtest_suite::calls::fill;
use abtest_suite::command::{Inputs, Substitutions, Suite, Text, without_block_newline};
use abtest_suite::matcher::Matcher;
use abtest_suite::pattern::Pattern;

use super::any_text;
use crate::driver::RunOptions;
use crate::host::inherited;
use crate::host::process::Process;
use crate::host::secrets::{self, Secrets, looks_secret};
use crate::outcome::Message;

/// The locale of `envClear`. macOS has had `C.UTF-8` only since version 15.
const FIXED_LOCALE: &str = if cfg!(target_os = "macos") {
    "en_US.UTF-8"
} else {
    "C.UTF-8"
};

/// What a command or a hook starts with. Each test and each step changes a copy of its own.
#[derive(Clone, Default)]
pub(super) struct Environment {
    /// What the runner lays over this process's variables. It counts as the host's.
    from_runner: Arc<BTreeMap<OsString, OsString>>,
    /// What abtest, the hooks and the test have set, or unset.
    changes: BTreeMap<OsString, Option<OsString>>,
    /// Whether a process gets the changes alone, without the host's variables.
    is_cleared: bool,
    /// The names that mean a program on `PATH`, even where bash has a builtin.
    preferred_programs: BTreeSet<String>,
    pub folder: PathBuf,
    pub unexported: Unexported,
    /// In a bashi file, where descriptor 3 leads.
    pub notes: Option<PathBuf>,
}

/// What a bashi file's `setup` has defined without exporting it, which each later shell is given.
#[derive(Clone, Default)]
pub(super) struct Unexported {
    pub variables: BTreeMap<OsString, ShellVariable>,
    /// The shell code that defines the functions.
    pub functions: Vec<u8>,
}

/// A variable of the shell alone.
#[derive(Clone)]
pub(super) struct ShellVariable {
    /// The shell code that sets it.
    pub declaration: Vec<u8>,
    /// For masking, if the name looks secret.
    pub value: String,
}

impl Environment {
    /// The environment of a suite's first hook.
    pub fn new(options: &RunOptions) -> Self {
        let mut environment = Self {
            from_runner: Arc::new(options.environment.clone()),
            folder: options.root.clone(),
            ..Self::default()
        };
        for name in options.binaries.names() {
            environment.prefer_program(name);
        }
        environment
    }

    pub fn get(&self, name: impl AsRef<OsStr>) -> Option<OsString> {
        let name = name.as_ref();
        match self.changes.get(name) {
            Some(changed) => changed.clone(),
            None if self.is_cleared => None,
            None => self.of_host(name),
        }
    }

    pub fn set(&mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) {
        self.change(name.as_ref(), Some(value.as_ref().to_owned()));
    }

    pub fn unset(&mut self, name: impl AsRef<OsStr>) {
        self.change(name.as_ref(), None);
    }

    /// Every variable that a process would get.
    pub fn variables(&self) -> BTreeMap<OsString, OsString> {
        let mut variables = BTreeMap::new();
        if !self.is_cleared {
            variables.extend(std::env::vars_os());
            variables.extend((*self.from_runner).clone());
        }
        for (name, value) in &self.changes {
            match value {
                Some(value) => variables.insert(name.clone(), value.clone()),
                None => variables.remove(name),
            };
        }
        variables
    }

    /// Whether a process would get a variable whose name `is_sought`.
    pub fn has_variable(&self, is_sought: impl Fn(&OsStr) -> bool) -> bool {
        let is_found = |name: &OsString| is_sought(name) && self.get(name).is_some();
        self.changes.keys().any(is_found)
            || self.from_runner.keys().any(is_found)
            || inherited::current().names.iter().any(is_found)
    }

    /// Makes `name` mean the program on `PATH`, even if bash has a builtin of that name.
    pub fn prefer_program(&mut self, name: &str) {
        self.preferred_programs.insert(name.to_owned());
    }

    pub fn preferred_programs(&self) -> &BTreeSet<String> {
        &self.preferred_programs
    }

    /// Leaves out the host's variables, and fixes those that programs most depend on.
    pub fn clear(&mut self, home: &Path) {
        let fixed = [
            ("PATH", self.get("PATH")),
            ("HOME", Some(home.into())),
            ("LANG", Some(FIXED_LOCALE.into())),
            ("TZ", Some("UTC".into())),
        ];
        for (name, value) in fixed {
            self.changes.entry(name.into()).or_insert(value);
        }
        self.is_cleared = true;
    }

    /// Applies the `env` of a test or a step, in order, so that each value can read those before it.
    pub fn apply(&mut self, inputs: &Inputs) -> Result<(), Message> {
        for (name, value) in &inputs.env {
            match value {
                Some(value) => self.set(name, self.resolve(value)?),
                None => self.unset(name),
            }
        }
        Ok(())
    }

    /// Gives `process` these variables.
    pub fn pass_to(&self, process: &mut Process) {
        if self.is_cleared {
            process.command.env_clear();
        } else {
            process.command.envs(self.from_runner.iter());
        }
        for (name, value) in &self.changes {
            match value {
                Some(value) => process.command.env(name, value),
                None => process.command.env_remove(name),
            };
        }
    }

    /// Puts in each `{{env.NAME}}`. Those reach the host's variables under `envClear` too.
    pub fn resolve(&self, text: &Text) -> Result<String, Message> {
        self.resolve_with(text, str::to_owned)
    }

    /// As [`Environment::resolve`], with each variable's value as `spell` gives it.
    pub fn resolve_with(&self, text: &Text, spell: fn(&str) -> String) -> Result<String, Message> {
        let lookup = |name: &str| {
            let changed = self.changes.get(OsStr::new(name)).cloned();
            let value = changed.unwrap_or_else(|| self.of_host(name.as_ref()))?;
            Some(spell(&value.to_string_lossy()))
        };
        text.resolve(&lookup).map_err(|name| {
            Message::new(format!("the environment variable `{name}` is not set")).at(text.at)
        })
    }

    /// What the string that was typed as `source` stands for.
    pub fn substitute(&self, source: &str, from: &Substitutions) -> Result<String, Message> {
        match from.get(source) {
            Some(text) => self.resolve(text),
            None => Ok(source.to_owned()),
        }
    }

    /// `matchers`, with the variables put into their texts and patterns.
    pub fn fill_matchers(
        &self,
        matchers: &[Spanned<Matcher>],
        from: &Substitutions,
    ) -> Result<Vec<Spanned<Matcher>>, Message> {
        let mut filled = matchers.to_vec();
        let mut unset_variable = None;
        let compiled = fill::matchers(&mut filled, &mut |source, _| {
            self.substitute(source, from).unwrap_or_else(|failure| {
                unset_variable = Some(failure);
                String::new()
            })
        });
        if let Some(failure) = unset_variable {
            return Err(failure);
        }
        compiled.map_err(|broken| Message::new(broken.value.to_string()).at(broken.at))?;
        for matcher in &mut filled {
            if let Matcher::Matches(pattern) = &mut matcher.value
                && let Ok(trimmed) = Pattern::new(without_block_newline(&pattern.to_string()))
            {
                *pattern = trimmed;
            }
        }
        any_text::refuse_in(matchers, &filled)?;
        Ok(filled)
    }

    /// The values of all variables whose names look secret: the host's, the hooks' and the suite's.
    pub fn secrets(&self, suite: &Suite) -> Secrets {
        let mut secrets = secrets::of_host().clone();
        let changed = self.changes.iter();
        let set = changed.filter_map(|(name, value)| Some((name, value.as_ref()?)));
        for (name, value) in set.chain(self.from_runner.iter()) {
            if looks_secret(&name.to_string_lossy()) {
                secrets.add(&value.to_string_lossy());
            }
        }
        for (name, variable) in &self.unexported.variables {
            if looks_secret(&name.to_string_lossy()) {
                secrets.add(&variable.value);
            }
        }
        for (name, text) in &suite.variables {
            if looks_secret(name)
                && let Ok(value) = self.resolve(text)
            {
                secrets.add(&value);
            }
        }
        secrets
    }

    /// Adds the values that these entries of `env` give to names that look secret.
    pub fn add_secrets_of<'t>(
        &self,
        entries: impl Iterator<Item = &'t (String, Option<Text>)> + Clone,
        secrets: &mut Secrets,
    ) {
        if !entries.clone().any(|(name, _)| looks_secret(name)) {
            return;
        }
        let mut environment = self.clone();
        for (name, text) in entries {
            if let Some(Ok(value)) = text.as_ref().map(|text| environment.resolve(text)) {
                if looks_secret(name) {
                    secrets.add(&value);
                }
                environment.set(name, value);
            }
        }
    }

    fn change(&mut self, name: &OsStr, value: Option<OsString>) {
        self.unexported.variables.remove(name);
        self.changes.insert(name.to_owned(), value);
    }

    fn of_host(&self, name: &OsStr) -> Option<OsString> {
        let given = self.from_runner.get(name).cloned();
        given.or_else(|| std::env::var_os(name))
    }
}
