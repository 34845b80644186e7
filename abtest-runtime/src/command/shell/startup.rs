//! Gives bash the code that must run before a script, and leaves the script's own text alone.
//!
//! The code goes through `BASH_ENV`. In front of the script it would show in error messages, and
//! keep bash from replacing itself with the last program, whose death by a signal would then look
//! like an exit code.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use super::builtins;
use crate::command::environment::Environment;
use crate::host::process::Process;
use crate::host::scratch::Scratch;
use crate::text::shell_quote;

/// With one of these set, bash may be in its POSIX mode, where it reads no `BASH_ENV`.
const MODE_VARIABLES: [&str; 2] = ["POSIXLY_CORRECT", "SHELLOPTS"];

/// One start of bash. It must outlive the process, which uses its files.
pub(super) struct Startup<'e> {
    environment: &'e Environment,
    code: Vec<u8>,
    /// For abtest's own files, out of the test's sight. Most commands need none.
    private_folder: OnceCell<Scratch>,
}

impl<'e> Startup<'e> {
    /// Starts with the code that makes a shell what `environment` says.
    pub fn new(environment: &'e Environment) -> Self {
        let mut startup = Self {
            environment,
            code: Vec::new(),
            private_folder: OnceCell::new(),
        };
        for variable in environment.unexported.variables.values() {
            startup.add(&variable.declaration);
        }
        startup.add(&environment.unexported.functions);
        if let Some(notes) = &environment.notes {
            startup.add(format!("exec 3>>{}", quoted(notes)));
        }
        for name in environment.preferred_programs() {
            if builtins::is_builtin(name) {
                startup.add(format!(
                    "builtin enable -n {} 2>/dev/null",
                    shell_quote(name)
                ));
            }
        }
        startup
    }

    pub fn add(&mut self, code: impl AsRef<[u8]>) {
        if !code.as_ref().is_empty() {
            self.code.extend_from_slice(code.as_ref());
            self.code.push(b'\n');
        }
    }

    /// A folder that goes when this does.
    pub fn private_folder(&self) -> io::Result<&Path> {
        if let Some(folder) = self.private_folder.get() {
            return Ok(folder.path());
        }
        let folder = Scratch::new()?;
        Ok(self.private_folder.get_or_init(|| folder).path())
    }

    /// The process that runs `script` after the code.
    pub fn process(&self, script: &str, timeout: Duration) -> io::Result<Process> {
        let bash = |script: &str| {
            let mut process = Process::bash(script, &self.environment.folder, timeout);
            self.environment.pass_to(&mut process);
            process
        };
        if self.code.is_empty() {
            return Ok(bash(script));
        }
        let file = self.private_folder()?.join("startup");
        let is_set = |name: &&str| self.environment.get(name).is_some();
        let users_file = self.environment.get("BASH_ENV").map(PathBuf::from);
        let is_unsure =
            !is_plain(&file) || users_file.as_deref().is_some_and(|path| !is_plain(path));
        if is_unsure || MODE_VARIABLES.iter().any(is_set) {
            fs::write(&file, &self.code)?;
            return Ok(bash(&format!(". {}; {script}", quoted(&file))));
        }
        let first = match users_file.as_deref().map(quoted) {
            Some(path) => format!("BASH_ENV={path}; [[ ! -e {path} ]] || builtin . {path}\n"),
            None => "builtin unset BASH_ENV\n".to_owned(),
        };
        // The last line gives `$_` and `$?` the values that a new shell has.
        let last = b"builtin : \"$BASH\"\n".as_slice();
        fs::write(&file, [first.as_bytes(), &self.code, last].concat())?;
        let mut process = bash(script);
        process.command.env("BASH_ENV", &file);
        Ok(process)
    }
}

/// Whether bash takes `path` as it is, where it expands the value of `BASH_ENV`.
fn is_plain(path: &Path) -> bool {
    path.is_absolute() && !path.to_string_lossy().contains(['$', '`', '\\', '"'])
}

/// A path as one word of shell code.
pub(super) fn quoted(path: &Path) -> String {
    shell_quote(&path.to_string_lossy()).into_owned()
}
