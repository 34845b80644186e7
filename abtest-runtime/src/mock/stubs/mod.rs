//! Small scripts that stand in for programs on `PATH`, and ask their test what to do.

mod command_mock;
mod protocol;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use abtest_suite::calls::Provider;
use abtest_suite::mocks::{CommandReply, Rule};
use command_mock::CommandMock;

use super::journal::Journal;
use super::listener::Listener;
use super::rule_book::RuleBook;
use super::token::random_token;
use crate::host::process;
use crate::host::sync::lock;
use crate::outcome::{Check, Message};
use crate::text::shell_quote;

const SCRIPT: &str = include_str!("stub.bash");
/// The file that a stub leaves if it cannot reach its test.
const LOST_CALL: &str = "lost-call";

/// The stubs of one test. Dropping them removes them.
pub(super) struct Stubs {
    mock: Arc<CommandMock>,
    listener: Listener,
    folder: tempfile::TempDir,
}

impl Stubs {
    pub fn install<'a>(
        programs: impl IntoIterator<Item = &'a str>,
        rules: &[Rule<CommandReply>],
        journal: &Arc<Journal>,
    ) -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("abtest-stubs-").tempdir()?;
        let mut book = RuleBook::new(Provider::Command);
        book.set_rules(rules);
        let mock = Arc::new(CommandMock {
            rules: Mutex::new(book),
            token: random_token(),
            folder: folder.path().to_owned(),
            journal: Arc::clone(journal),
        });
        let stubs = Self {
            listener: Listener::start(Arc::clone(&mock), Arc::clone(journal))?,
            mock,
            folder,
        };
        fs::create_dir(stubs.programs_folder())?;
        for program in programs {
            let path = stubs.programs_folder().join(program);
            let mut file = File::create_new(&path)?;
            file.write_all(stubs.script(program).as_bytes())?;
            process::make_runnable(file, &path)?;
            // A shell would pass over it, and run the real program.
            if !process::can_run(&path) {
                let reason = "nothing can run from the folder for temporary files: set TMPDIR";
                return Err(io::Error::other(reason));
            }
        }
        Ok(stubs)
    }

    /// The folder that must come first on `PATH`.
    pub fn programs_folder(&self) -> PathBuf {
        self.folder.path().join("bin")
    }

    /// Stops answering, and checks that every rule was used up.
    pub fn finish(self) -> Option<Check> {
        drop(self.listener);
        if self.folder.path().join(LOST_CALL).exists() {
            let text = "a stub could not reach its test on loopback, so its call is lost";
            self.mock.journal.fail(Message::new(text));
        }
        lock(&self.mock.rules).check_all_used()
    }

    fn script(&self, program: &str) -> String {
        static TOOLS: OnceLock<[PathBuf; 2]> = OnceLock::new();
        let [bash, cat] = TOOLS.get_or_init(|| ["bash", "cat"].map(system_program));
        let quoted = |path: &Path| shell_quote(&path.to_string_lossy()).into_owned();
        // With `-p`, bash takes no functions, options or startup file from its caller.
        format!(
            "#!{} -p\nport={} token={} program={} cat={} lost={}\n{SCRIPT}",
            bash.display(),
            self.listener.port(),
            self.mock.token,
            shell_quote(program),
            quoted(cat),
            quoted(&self.folder.path().join(LOST_CALL)),
        )
    }
}

/// A program by its full path, since its name may be stubbed too.
fn system_program(name: &str) -> PathBuf {
    let usual = Path::new("/bin").join(name);
    if usual.is_file() {
        usual
    } else {
        process::find(name)
    }
}
