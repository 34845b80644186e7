//! The harness of one case, from its building to its end.

use std::cell::{Cell, OnceCell};
use std::io::{self, Write};
use std::sync::Arc;

use abtest_suite::{Case, Span};

#[cfg(feature = "tokio")]
use super::asynchronous::{shut_down, with_runtime};
use super::failure::Returned;
use super::handlers::{Handler, Harness};
use super::printed;
use super::worker::{Mishap, Worker};
use crate::host::deadline::Deadline;
use crate::host::process;
use crate::outcome::Message;

/// The user's function that builds a harness, which is called once for each case.
#[derive(Clone)]
pub struct HarnessBuilder {
    build: Arc<dyn Fn() -> Harness + Send + Sync>,
    marks_output: bool,
}

impl HarnessBuilder {
    /// Calls nothing yet.
    pub fn new(build: impl Fn() -> Harness + Send + Sync + 'static) -> Self {
        Self {
            build: Arc::new(build),
            marks_output: false,
        }
    }

    /// Whether to print the marks that [`printed::by_test`] reads.
    #[must_use]
    pub fn marking_output(mut self, marks_output: bool) -> Self {
        self.marks_output = marks_output;
        self
    }
}

/// The handlers of one case, and the thread that they run on.
///
/// It remembers the first panic or overrun, and the session fails the case for that, whatever the
/// format has made of it. The default has no handlers and no thread.
#[derive(Default)]
pub(crate) struct CaseHarness {
    handlers: Harness,
    worker: Option<Worker>,
    case_name: String,
    /// The name of each test, if what they print is to be marked.
    marks: Vec<String>,
    /// The stage of a flow that is running; 0 in a plain case.
    current_test: Cell<usize>,
    breakdown: OnceCell<Breakdown>,
    /// Whether the thread is still busy with code that nobody waits for.
    is_stuck: Cell<bool>,
}

/// The failure after which a harness runs no more handlers.
pub(crate) struct Breakdown {
    /// The index of the test in which it happened.
    pub test: usize,
    pub message: Message,
}

/// What a format says of a call that it makes.
pub(crate) struct CallSite {
    /// The handler as a message names it, such as "the handler of `plan`".
    pub who: String,
    /// The place in the suite that leads to the call.
    pub at: Span,
    pub deadline: Deadline,
}

/// A call that its handler has returned from.
pub(crate) struct Handled<C, T> {
    /// With all that the handler has written into it.
    pub call: C,
    /// An error comes as text, with its causes.
    pub result: Result<T, String>,
}

impl CaseHarness {
    /// Runs the user's builder. If that fails, the harness has a [`breakdown`](Self::breakdown).
    pub fn build(builder: &HarnessBuilder, case: &Case, deadline: Deadline) -> Self {
        let mut harness = Self {
            case_name: case.name.clone(),
            ..Self::default()
        };
        if builder.marks_output {
            harness.marks = (0..case.test_count()).map(|i| case.test_name(i)).collect();
        }
        harness.start_test(0);
        match Worker::start() {
            Ok(worker) => harness.worker = Some(worker),
            Err(error) => {
                let text = format!("cannot start a thread for the harness: {error}");
                harness.break_down(Message::new(text).at(case.at));
            }
        }
        let site = CallSite {
            who: "the function that builds the harness".to_owned(),
            at: case.at,
            deadline,
        };
        let build = Arc::clone(&builder.build);
        if let Ok(handlers) = harness.run(&site, move || with_runtime(&*build)) {
            harness.handlers = handlers;
        }
        harness
    }

    pub fn handlers(&self) -> &Harness {
        &self.handlers
    }

    pub fn case_name(&self) -> &str {
        &self.case_name
    }

    /// A flow calls this before each stage, so that a panic fails the stage that it happens in.
    pub fn start_test(&self, index: usize) {
        self.current_test.set(index);
        if let Some(name) = self.marks.get(index) {
            printed::mark(Some(name));
        }
    }

    /// Calls one of the [`handlers`](Self::handlers).
    ///
    /// After an error the case has failed, and the format should stop running it.
    pub fn call<C: Send + 'static, T: Send + 'static>(
        &self,
        handler: &Handler<C, T>,
        mut call: C,
        site: &CallSite,
    ) -> Result<Handled<C, T>, Message> {
        let handler = Arc::clone(handler);
        let (result, call) = self.run(site, move || {
            let result = handler(&mut call).map_err(Returned::from);
            (result, call)
        })?;
        let result = match result {
            Ok(value) => Ok(value),
            Err(Returned::Error(text)) => Err(text),
            Err(Returned::Mistake { text, help }) => {
                let mut message = Message::new(format!("{} cannot be run: {text}", site.who));
                message.help = help;
                return Err(self.break_down(message.at(site.at)));
            }
        };
        Ok(Handled { call, result })
    }

    pub fn breakdown(&self) -> Option<&Breakdown> {
        self.breakdown.get()
    }

    /// Drops the handlers on their thread, and ends it. A value that checks itself when it is
    /// dropped, as some mocks do, fails here.
    pub fn finish(self, deadline: Deadline) -> Result<(), Message> {
        let Some(worker) = self.worker else {
            return Ok(());
        };
        let handlers = self.handlers;
        let drop_handlers = move || {
            with_runtime(|| drop(handlers));
            shut_down();
        };
        let mut dropped = Ok(());
        if self.is_stuck.get() {
            worker.abandon(drop_handlers);
        } else {
            dropped = worker.run(deadline, drop_handlers);
            if dropped.is_ok() {
                worker.join();
            }
        }
        if !self.marks.is_empty() {
            printed::mark(None);
        }
        dropped.map_err(|mishap| report(&mishap, "the code that drops the harness"))
    }

    fn run<T: Send + 'static>(
        &self,
        site: &CallSite,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Message> {
        let (Some(worker), None) = (&self.worker, self.breakdown()) else {
            return Err(self.break_down(Message::new("the suite has no harness").at(site.at)));
        };
        worker.run(site.deadline, work).map_err(|mishap| {
            self.is_stuck.set(!matches!(mishap, Mishap::Panicked(_)));
            self.break_down(report(&mishap, &site.who).at(site.at))
        })
    }

    /// Remembers `message` unless an earlier failure caused it, and gives the one that counts.
    fn break_down(&self, message: Message) -> Message {
        let test = self.current_test.get();
        let first = self.breakdown.get_or_init(|| Breakdown { test, message });
        first.message.clone()
    }
}

fn report(mishap: &Mishap, who: &str) -> Message {
    let message = mishap.message(who);
    if let Mishap::Exited = mishap {
        // libtest may never get to report the test, and `exit(0)` would pass the whole run.
        process::fail_on_exit();
        // Unlike `eprintln!`, this is not captured. With stderr closed there is nobody to tell.
        let _ = writeln!(io::stderr(), "\nerror: {message}");
    }
    message
}

#[cfg(not(feature = "tokio"))]
fn with_runtime<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(not(feature = "tokio"))]
fn shut_down() {}
