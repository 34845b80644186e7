//! Keeps a suite's schedule while libtest calls its tests in any order, from any thread.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use abtest_suite::include::{Packed, PackedCase, Signature};
use abtest_suite::requires::Requirement;
use abtest_suite::{Case, Lint};

use super::compiled::Compiled;
use super::{bridge, filter, warnings};
use crate::host::process::{self, FileLock};
use crate::host::sync::lock;
use crate::mutation::Hearing;
use crate::outcome::{Message, NotRun, Report, Status, Warning, rerun_command};
use crate::session::snapshots::{self, Comparison};
use crate::text::shell_quote;
use crate::{Outcome, RunOptions, Session};

const MISMATCH: &str =
    "the suite was compiled by another build of abtest than the one that runs it";

/// A stage that took longer than this, as one that hung does, is not run again for its output.
const LONGEST_REPEATED: Duration = Duration::from_secs(30);

/// One suite in one test process.
pub(super) struct Runner {
    compiled: &'static Compiled,
    signature: Signature,
    session: Arc<Session>,
    /// What `cargo abtest` needs in order to run a test as this build does.
    rerun_flags: Vec<String>,
    stale_requires: Option<Warning>,
    /// The outcomes of each case that has been started, which its tests share.
    cases: Mutex<BTreeMap<usize, Arc<Mutex<Vec<Outcome>>>>>,
}

impl Runner {
    pub fn new(compiled: &'static Compiled) -> Result<Self, String> {
        let packed = Packed(compiled.packed);
        let header = packed.header().ok_or(MISMATCH)?;
        let package = packed.package().ok_or(MISMATCH)?;
        let signature = Signature::parse(compiled.signature).ok_or(MISMATCH)?;
        let unavailable = |error| format!("cannot put the binaries on PATH: {error}");
        let checkout = compiled.checkout(&package).map_err(unavailable)?;
        let options = compiled.options(&package, &checkout).map_err(unavailable)?;
        // `cargo abtest` judges `requires` afresh, and runs ignored tests too.
        let stale_requires = if bridge::is_in_use() {
            None
        } else {
            stale_requires(&package.missing_programs, &options, compiled.caller)
        };
        let mut rerun_flags = compiled.feature_flags(&package.default_features);
        let output_flags = checkout.output.flags.iter().cloned();
        // The command has no `--target`, and builds for the host.
        rerun_flags.extend(output_flags.filter(|flag| !flag.starts_with("--target=")));
        if signature.settings.compat.is_some() {
            rerun_flags.extend(["--compat", "visor"].map(str::to_owned));
        }

        // Under nextest each test is a process, with a setup and a teardown of its own.
        let mut turn = None;
        if header.exclusive && std::env::var_os("NEXTEST").is_some() {
            let file = options.root.join(header.file());
            let failure = |error| format!("cannot lock `{}`: {error}", file.display());
            turn = Some(FileLock::acquire(&file).map_err(failure)?);
        }
        let session = Arc::new(Session::new(header, options));
        close_at_exit(Arc::clone(&session), turn);
        Ok(Self {
            compiled,
            signature,
            session,
            rerun_flags,
            stale_requires,
            cases: Mutex::default(),
        })
    }

    /// The error is all that the failed test prints.
    pub fn run_test(&self, index: usize, test: usize) -> Result<(), String> {
        if let Some(hearing) = bridge::hearing().map_err(|error| format!("error: {error}"))? {
            self.hold(&hearing);
            return Ok(());
        }
        let packed = self
            .case(index)
            .ok_or_else(|| format!("error: {MISMATCH}"))?;
        let case = &packed.case;
        let replay = |earlier| self.replay(earlier);
        let run = || self.run_once(index, &packed, test);
        let mut outcome = self.session.in_turn(index, replay, run);
        snapshots::settle(
            &self.session,
            case,
            test,
            &mut outcome,
            &Comparison::ask_insta,
        );
        if let Some(warning) = self.stale_requires.clone() {
            self.session.add_warning(case, &mut outcome, warning);
        }
        bridge::send(&self.session, Some(case.test_name(test)), &outcome);
        if !self.session.denies_warnings() {
            warnings::show_once(self.session.load_warnings(case));
        }

        if outcome.status() == Status::Passed {
            warnings::show_once(outcome.warnings);
            return Ok(());
        }
        let name = packed.tests.get(test).map_or("", String::as_str);
        Err(self.report(&self.full_name(name), case, test, &outcome))
    }

    fn hold(&self, hearing: &Hearing) {
        let all = (0..).map_while(|index| self.case(index));
        let cases: Vec<Case> = all.map(|packed| packed.case).collect();
        hearing.hold(
            self.session.header(),
            &cases,
            self.session.options(),
            &bridge::tell,
        );
    }

    fn case(&self, index: usize) -> Option<PackedCase> {
        Packed(self.compiled.packed).case(index)
    }

    /// A test's name in libtest, from its path in the suite's module.
    fn full_name(&self, path: &str) -> String {
        format!("{}::{path}", self.signature.module)
    }

    fn replay(&self, index: usize) {
        if let Some(packed) = self.case(index)
            && packed.case.skip.is_none()
        {
            self.run_once(index, &packed, 0);
        }
    }

    /// The first test of a flow to come runs it as far as the last stage that was asked for.
    fn run_once(&self, index: usize, packed: &PackedCase, test: usize) -> Outcome {
        let shared = Arc::clone(lock(&self.cases).entry(index).or_default());
        let mut outcomes = lock(&shared);
        if outcomes.len() <= test {
            let is_selected = |path: &String| filter::is_selected(&self.full_name(path));
            let last_selected = packed.tests.iter().rposition(is_selected).unwrap_or(0);
            *outcomes = self.session.run(&packed.case, last_selected.max(test) + 1);
        } else if self.lacks_its_output(&packed.case, &outcomes[test]) {
            println!("note: another stage ran this flow, so it runs again for what it prints");
            self.session.run(&packed.case, test + 1);
        }
        outcomes[test].clone()
    }

    /// Whether a stage that another test has run is worth running again. libtest gave what its
    /// handlers printed to that test, and hides it if that passed.
    fn lacks_its_output(&self, case: &Case, outcome: &Outcome) -> bool {
        self.compiled.harness.is_some()
            && !bridge::is_in_use()
            && !case.stages.is_empty()
            && outcome.status() == Status::Failed
            && outcome.duration < LONGEST_REPEATED
    }

    fn report(&self, title: &str, case: &Case, test: usize, outcome: &Outcome) -> String {
        // libtest cannot skip a test that has started, and a pass would not be true.
        if let Some(NotRun::Skipped(reason)) = &outcome.not_run {
            return format!(
                "FAIL {title}\n\nerror: it cannot run here: {reason}\n\
                 help: if that was met when the tests were compiled, rebuild them, with `touch {}`",
                shell_quote(self.compiled.caller)
            );
        }
        let rerun = self.rerun(case, test);
        let report = Report {
            title,
            outcome,
            rerun: Some(&rerun),
            verbose: false,
        };
        report.for_terminal()
    }

    /// The command that runs this test as the call and the build do.
    fn rerun(&self, case: &Case, test: usize) -> String {
        let mut flags: Vec<&str> = self.rerun_flags.iter().map(String::as_str).collect();
        if self.session.denies_warnings() {
            flags.push("--deny-warnings");
        }
        if case.skip.is_some() {
            flags.push("--ignored");
        }
        rerun_command(self.session.header().file(), &case.test_name(test), &flags)
    }
}

/// Says that tests are ignored for want of a program that is installed now.
fn stale_requires(missing: &[Requirement], options: &RunOptions, caller: &str) -> Option<Warning> {
    let available = options.available();
    let installed = missing.iter().find(|program| available.has(program))?;
    let text = format!(
        "`{}` is installed now, but the tests that require it were compiled as ignored",
        installed.name
    );
    let help = format!("rebuild them, with `touch {}`", shell_quote(caller));
    Some(Warning {
        lint: Lint::StaleRequires,
        message: Message::new(text).at(installed.at).help(help),
    })
}

/// Runs the suite's teardown when the process ends, and only then gives up its `turn`.
fn close_at_exit(session: Arc<Session>, turn: Option<FileLock>) {
    process::on_exit(Box::new(move || {
        let outcome = session.close();
        bridge::send(&session, None, &outcome);
        warnings::show(&outcome);
        session.options().binaries.remove();
        drop(turn);
        if outcome.status().is_failure() {
            process::fail_on_exit();
        }
    }));
}
