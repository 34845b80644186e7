//! What the tests that `include_suite!` generates call.

pub mod bridge;
mod filter;
mod runner;
mod warnings;

use std::path::PathBuf;
use std::sync::OnceLock;

use abtest_suite::include::{self, Packed};
use runner::Runner;

use crate::Harness;
use crate::host::binaries::{Binary, BinaryState};
use crate::outcome::{Report, Status, rerun_command};
use crate::session::snapshots;

/// One included file. The macro fills in every field.
pub struct Suite {
    pub packed: &'static [u8],
    /// The package's folder when it was compiled.
    pub root: &'static str,
    /// `module_path!()`.
    pub module: &'static str,
    /// What `cargo abtest` needs to run it as the call does.
    pub flags: &'static [&'static str],
    /// The name and path of each of the package's binaries. `None` if Cargo has not built them.
    pub binaries: Option<&'static [(&'static str, &'static str)]>,
    pub harness: Option<fn() -> Harness>,
    pub assert_snapshot: snapshots::Assert,
    pub state: State,
}

pub struct State(OnceLock<Result<Runner, String>>);

impl State {
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self(OnceLock::new())
    }
}

/// Where the package is now, which differs from `compiled` for tests that were archived.
fn package_root(compiled: &str) -> PathBuf {
    std::env::var_os("CARGO_MANIFEST_DIR").map_or_else(|| compiled.into(), PathBuf::from)
}

/// Fails the test. The text says all, so there is no panic message or backtrace below it.
fn fail(text: &str) -> ! {
    println!("{text}");
    std::panic::resume_unwind(Box::new(text.lines().next().unwrap_or_default().to_owned()))
}

impl Suite {
    pub fn run(&'static self, case: usize, test: usize) {
        // A test's own thread has too small a stack. A new one inherits its captured output.
        let thread = std::thread::Builder::new()
            .name(std::thread::current().name().unwrap_or("abtest").to_owned());
        match thread
            .stack_size(crate::STACK_BYTES)
            .spawn(move || self.judge(case, test))
            .map(std::thread::JoinHandle::join)
        {
            Ok(Ok(Ok(()))) => {}
            Ok(Ok(Err(report))) => fail(&report),
            Ok(Err(panic)) => std::panic::resume_unwind(panic),
            Err(error) => fail(&format!("error: cannot start a thread: {error}")),
        }
    }

    fn judge(&'static self, index: usize, test: usize) -> Result<(), String> {
        let runner = self
            .state
            .0
            .get_or_init(|| Runner::new(self))
            .as_ref()
            .map_err(|error| format!("error: {error}"))?;
        let packed = runner.case(index)?;
        let (case, session) = (&packed.case, &runner.session);
        let mut outcome = runner.outcome(index, &packed, test);
        snapshots::settle(session, case, test, &mut outcome, &|comparison| {
            comparison.with_insta(self.assert_snapshot)
        });
        bridge::send(session, Some(case.test_name(test)), &outcome);

        let title = format!(
            "{}::{}",
            self.module_path(),
            packed.tests.get(test).map_or("", String::as_str)
        );
        let mut flags = self.flags.to_vec();
        if session.denies_warnings() {
            flags.push("--deny-warnings");
        } else {
            warnings::show_once(session.load_warnings(case));
        }
        let rerun = rerun_command(session.header().file(), &case.test_name(test), &flags);
        let report = Report {
            title: &title,
            outcome: &outcome,
            rerun: Some(&rerun),
            verbose: false,
        };
        match (outcome.status(), &outcome.not_run) {
            (Status::Passed, _) => {
                warnings::show_once(outcome.warnings);
                Ok(())
            }
            // libtest cannot skip a test that has started, and a pass would not be true.
            (Status::Skipped, Some(crate::outcome::NotRun::Skipped(reason))) => Err(format!(
                "FAIL {title}\n\nerror: it cannot run here: {reason}"
            )),
            _ => Err(report.to_string()),
        }
    }

    /// As libtest names the module: without the crate.
    fn module_path(&self) -> &str {
        self.module
            .split_once("::")
            .map_or(self.module, |(_, path)| path)
    }

    fn packed(&self) -> Packed<'static> {
        Packed(self.packed)
    }

    fn binaries(&self) -> Vec<Binary> {
        let locate = |(name, compiled): &(&str, &str)| {
            let moved = std::env::var_os(format!("NEXTEST_BIN_EXE_{}", name.replace('-', "_")));
            Binary {
                name: (*name).to_owned(),
                state: BinaryState::Ready(moved.map_or_else(|| compiled.into(), PathBuf::from)),
            }
        };
        self.binaries
            .unwrap_or_default()
            .iter()
            .map(locate)
            .collect()
    }
}

/// Fails if a glob no longer matches the files that it did, since Cargo cannot watch a folder.
/// `base` and `compiled` are taken from the package's root.
pub fn check_glob(root: &str, base: &str, pattern: &str, compiled: &[&str], caller: &str) {
    let root = package_root(root);
    let found = include::glob_in(&root.join(base), pattern)
        .unwrap_or_else(|error| fail(&format!("error: {error}")));
    let compiled: Vec<PathBuf> = compiled.iter().map(|file| root.join(file)).collect();
    let lacking = |all: &[PathBuf], other: &[PathBuf], word: &str| -> String {
        let files = all.iter().filter(|file| !other.contains(file));
        files
            .map(|file| {
                format!(
                    "  {word}: {}\n",
                    file.strip_prefix(&root).unwrap_or(file).display()
                )
            })
            .collect()
    };
    let changes = lacking(&found, &compiled, "new") + &lacking(&compiled, &found, "gone");
    if !changes.is_empty() {
        let caller = crate::text::shell_quote(caller);
        fail(&format!(
            "error: the files that match `{pattern}` have changed since these tests were compiled\n{changes}help: rebuild them, with `touch {caller}`"
        ));
    }
}
