//! One suite being run: what `cargo abtest` and the native tests both drive.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{OnceLock, PoisonError, RwLock};
use std::time::{Duration, Instant};

use abtest_suite::{Case, Header, Location, Shared, Span, source};

use crate::Harness;
use crate::ask::Asking;
use crate::outcome::{Check, Message, Outcome};
use crate::secrets::Secrets;

#[derive(Clone, Default)]
pub struct RunOptions {
    /// The project root, which the header's paths are taken from. Absolute.
    pub root: PathBuf,
    pub harness: Harness,
    /// Replaces the default time limit of a test and of the commands that it runs.
    pub timeout: Option<Duration>,
    /// Ends a flow at its first failed stage.
    pub bail: bool,
    /// Builds the whole [`Trace`](crate::outcome::Trace) for tests that pass, too.
    pub detail: bool,
    /// Cuts the prompts that are shown and stored; wins over the suite's own setting.
    pub prompt_max_chars: Option<usize>,
    /// Compares prompts as they are, without collapsing whitespace.
    pub exact_prompts: bool,
    /// Who answers what no recording does. Without it a run is offline.
    pub asking: Option<Asking>,
    pub binaries: Binaries,
}

/// The package's own binaries, which come first on a command suite's `PATH`.
#[derive(Clone, Debug, Default)]
pub enum Binaries {
    #[default]
    None,
    /// The folders that hold them.
    In(Vec<PathBuf>),
    /// The package has some, but Cargo builds them only for integration tests.
    NotBuilt,
}

/// What a format's driver is given with every call.
pub(crate) struct Context {
    pub header: Header,
    pub options: RunOptions,
    /// The lines of each file, read when a message first points into it.
    sources: Vec<OnceLock<Vec<String>>>,
}

/// Runs the cases of one format. Cases may come from several threads at once.
pub(crate) trait Driver: Send + Sync {
    /// See [`Session::run`]. The first call also runs the suite's setup.
    fn run(&self, context: &Context, case: &Case, tests: usize) -> Vec<Outcome>;

    /// See [`Session::validate`].
    fn validate(&self, _context: &Context, _cases: &[Case]) -> Vec<Message> {
        Vec::new()
    }

    /// See [`Session::close`].
    fn close(&self, _context: &Context) -> Vec<Message> {
        Vec::new()
    }
}

/// The caller keeps to the header's [`Schedule`](abtest_suite::Schedule), and calls
/// [`Session::close`] at the end.
pub struct Session {
    context: Context,
    driver: Box<dyn Driver>,
    /// Whether the teardown has run. Each running case holds a read lock, so that it waits for them.
    closed: RwLock<bool>,
}

impl Context {
    /// Masks all that the outcome shows, the quoted lines of the suite too.
    pub fn mask(&self, outcome: &mut Outcome, secrets: &Secrets) {
        if !secrets.is_empty() {
            outcome
                .messages_mut()
                .for_each(|message| self.resolve(message));
            outcome.edit_text(&|text| secrets.mask(text));
        }
    }

    fn resolve(&self, message: &mut Message) {
        if message.location.is_none() {
            message.location = message.at.and_then(|at| self.locate(at)).map(Box::new);
        }
    }

    fn locate(&self, at: Span) -> Option<Location> {
        let file = self.header.files.get(at.file as usize)?;
        let lines = self.sources.get(at.file as usize)?.get_or_init(|| {
            let text = source::read_text(&self.options.root.join(file)).unwrap_or_default();
            text.lines().map(str::to_owned).collect()
        });
        let line = lines.get(at.line.saturating_sub(1) as usize);
        Some(Location::new(file, at, line.map(String::as_str)))
    }

    /// The suite's own file, as an absolute path.
    pub fn suite_path(&self) -> PathBuf {
        self.options.root.join(self.header.file())
    }

    /// The file beside the suite that holds its `kind` of recording: `x.answers.yaml` for `x.yaml`.
    pub fn recording_path(&self, kind: &str) -> PathBuf {
        self.suite_path().with_extension(format!("{kind}.yaml"))
    }

    /// Takes the project's place on this machine out of text that is to be stored.
    pub fn mask_root(&self, text: &mut String) {
        if self.options.root.parent().is_some() {
            *text = text.replace(&*self.options.root.to_string_lossy(), "[root]");
        }
    }

    /// The command that records for this suite.
    pub fn record_command(&self) -> String {
        let file = self.header.file().to_string_lossy();
        format!("cargo abtest record {}", crate::text::shell_quote(&file))
    }

    pub fn suite_folder(&self) -> PathBuf {
        self.suite_path()
            .parent()
            .map_or_else(|| self.options.root.clone(), Path::to_owned)
    }
}

impl Session {
    /// Runs nothing yet.
    pub fn new(header: Header, options: RunOptions) -> Self {
        let driver: Box<dyn Driver> = match &header.shared {
            Shared::Command(_) => Box::new(crate::command::CommandDriver::default()),
            Shared::Tree(_) => Box::new(crate::tree::TreeDriver::default()),
            #[cfg(feature = "workflow")]
            Shared::Workflow(suite) => Box::new(crate::workflow::WorkflowDriver::new(suite)),
        };
        let sources = header.files.iter().map(|_| OnceLock::new()).collect();
        Self {
            context: Context {
                header,
                options,
                sources,
            },
            driver,
            closed: RwLock::new(false),
        }
    }

    pub fn header(&self) -> &Header {
        &self.context.header
    }

    pub fn options(&self) -> &RunOptions {
        &self.context.options
    }

    /// Runs the first `tests` stages of a flow, or a plain case, and gives an outcome for each.
    ///
    /// It runs a case that is marked `skip` too: leaving those out is the caller's choice.
    pub fn run(&self, case: &Case, tests: usize) -> Vec<Outcome> {
        let tests = tests.clamp(1, case.test_count());
        let started = Instant::now();
        let closed = self.closed.read().unwrap_or_else(PoisonError::into_inner);
        let run = AssertUnwindSafe(|| match *closed || crate::process::is_interrupted() {
            true => Vec::new(),
            false => self.driver.run(&self.context, case, tests),
        });
        let broken =
            |text: String| Outcome::failed(Check::error("run", Message::new(text).at(case.at)));
        IN_CASE.set(true);
        let outcomes = panic::catch_unwind(run);
        IN_CASE.set(false);
        let mut outcomes = outcomes.unwrap_or_else(|payload| {
            vec![broken(format!("the case panicked: {}", panic_text(&*payload))); tests]
        });
        // A test that the driver gave no verdict for must not pass.
        outcomes.resize_with(tests, || broken("the test was never run".to_owned()));
        if case.stages.is_empty() {
            outcomes[0].duration = started.elapsed();
        }
        outcomes
            .iter_mut()
            .flat_map(Outcome::messages_mut)
            .for_each(|message| self.resolve(message));
        outcomes
    }

    /// Runs the suite's teardown, once, if its setup was started. Gives the warnings to show.
    pub fn close(&self) -> Vec<Message> {
        let mut closed = self.closed.write().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut *closed, true) {
            return Vec::new();
        }
        self.resolved(self.driver.close(&self.context))
    }

    /// The errors that loading is too quick to find, such as those in shell syntax.
    pub fn validate(&self, cases: &[Case]) -> Vec<Message> {
        self.resolved(self.driver.validate(&self.context, cases))
    }

    fn resolved(&self, mut messages: Vec<Message>) -> Vec<Message> {
        messages
            .iter_mut()
            .for_each(|message| self.resolve(message));
        messages
    }

    /// Fills in a message's location from its span.
    pub fn resolve(&self, message: &mut Message) {
        self.context.resolve(message);
    }
}

thread_local! {
static IN_CASE: Cell<bool> = const { Cell::new(false) };
}

/// Whether this thread is running a case.
#[cfg(unix)]
pub(crate) fn is_in_case() -> bool {
    IN_CASE.get()
}

pub(crate) fn panic_text(payload: &dyn Any) -> &str {
    let owned = || payload.downcast_ref::<String>().map(String::as_str);
    payload
        .downcast_ref::<&str>()
        .copied()
        .or_else(owned)
        .unwrap_or("no message")
}
