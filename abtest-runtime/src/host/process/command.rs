//! What to start. The standard library's `Command` cannot start a session without a slow fork,
//! and does not give back all that it was told.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

/// A program with its arguments, folder and variables. The methods are those of the standard one.
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Command {
    pub(super) program: PathBuf,
    /// What the program is told that it is called, and then its arguments.
    pub(super) words: Vec<OsString>,
    pub(super) folder: PathBuf,
    /// Whether it gets this process's variables, beneath the changes.
    pub(super) inherits_env: bool,
    /// `None` unsets a variable.
    pub(super) env_changes: FxHashMap<OsString, Option<OsString>>,
}

impl Command {
    pub(super) fn new(program: &Path, folder: &Path) -> Self {
        Self {
            program: program.to_owned(),
            words: vec![program.into()],
            folder: folder.to_owned(),
            inherits_env: true,
            env_changes: FxHashMap::default(),
        }
    }

    /// Sets what the program is told that it is called.
    pub fn arg0(&mut self, name: impl AsRef<OsStr>) -> &mut Self {
        self.words[0] = name.as_ref().to_owned();
        self
    }

    pub fn arg(&mut self, word: impl AsRef<OsStr>) -> &mut Self {
        self.words.push(word.as_ref().to_owned());
        self
    }

    pub fn args(&mut self, words: impl IntoIterator<Item: AsRef<OsStr>>) -> &mut Self {
        for word in words {
            self.arg(word);
        }
        self
    }

    pub fn env(&mut self, name: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> &mut Self {
        let value = value.as_ref().to_owned();
        self.env_changes.insert(name.as_ref().into(), Some(value));
        self
    }

    pub fn envs(
        &mut self,
        variables: impl IntoIterator<Item = (impl AsRef<OsStr>, impl AsRef<OsStr>)>,
    ) -> &mut Self {
        for (name, value) in variables {
            self.env(name, value);
        }
        self
    }

    pub fn env_remove(&mut self, name: impl AsRef<OsStr>) -> &mut Self {
        self.env_changes.insert(name.as_ref().into(), None);
        self
    }

    pub fn env_clear(&mut self) -> &mut Self {
        self.inherits_env = false;
        self.env_changes.clear();
        self
    }
}
