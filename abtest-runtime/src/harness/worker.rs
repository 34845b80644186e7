//! The thread that one case's harness runs on.
//!
//! A thread cannot be stopped. But the case, on another, can stop waiting for it, run its
//! teardown and fail. What is left running ends with the process.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::host::deadline::Deadline;
use crate::host::panics::{self, Panic};
use crate::host::process;

/// How often a waiting case looks whether the process is ending.
const LOOK_UP_EVERY: Duration = Duration::from_millis(50);

/// A call of the user's code, which sends its own result back.
type Job = Box<dyn FnOnce() + Send>;

/// Runs pieces of the user's code one after another, all on one thread, so that they share their
/// thread-locals as the parts of a Rust test do.
pub(super) struct Worker {
    jobs: Sender<Job>,
    thread: JoinHandle<()>,
}

/// Why a piece of the user's code gave no result.
#[derive(Debug)]
pub(super) enum Mishap {
    Panicked(Panic),
    /// With the limit.
    TimedOut(Duration),
    /// By Ctrl-C or another signal.
    Interrupted,
    /// The user's code, here or in another case, called `std::process::exit`.
    Exited,
}

impl Worker {
    /// The new thread takes over this one's name, and the place where libtest keeps what it prints.
    pub fn start() -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel::<Job>();
        let name = thread::current().name().unwrap_or("harness").to_owned();
        let thread = thread::Builder::new()
            .name(name)
            .stack_size(crate::STACK_BYTES)
            .spawn(move || {
                for job in queue {
                    job();
                }
            })?;
        Ok(Self { jobs, thread })
    }

    /// Waits for `work` until `deadline`.
    pub fn run<T: Send + 'static>(
        &self,
        deadline: Deadline,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Mishap> {
        let (reply, result) = mpsc::channel();
        self.send(move || {
            // After a mishap nobody listens.
            let _ = reply.send(panics::catch(work));
        });
        loop {
            match result.recv_timeout(deadline.left().min(LOOK_UP_EVERY)) {
                Ok(result) => return result.map_err(Mishap::Panicked),
                Err(RecvTimeoutError::Disconnected) => return Err(Mishap::Panicked(thread_died())),
                Err(RecvTimeoutError::Timeout) => check_waiting(deadline)?,
            }
        }
    }

    /// Ends the thread, which must be idle, and waits for its thread-locals to be dropped.
    pub fn join(self) {
        drop(self.jobs);
        // Each job has caught its own panic.
        let _ = self.thread.join();
    }

    /// Leaves a thread that is stuck. If it ever comes free, it runs `last_job` and ends.
    pub fn abandon(self, last_job: impl FnOnce() + Send + 'static) {
        self.send(move || drop(panics::catch(last_job)));
    }

    fn send(&self, job: impl FnOnce() + Send + 'static) {
        // A job that no thread takes is dropped, and with it the channel for its reply.
        let _ = self.jobs.send(Box::new(job));
    }
}

/// Whether a case may wait any longer. The teardowns at the end of the process wait for it in turn.
fn check_waiting(deadline: Deadline) -> Result<(), Mishap> {
    if process::is_interrupted() {
        Err(Mishap::Interrupted)
    } else if process::is_exiting() {
        Err(Mishap::Exited)
    } else if deadline.has_passed() {
        Err(Mishap::TimedOut(deadline.limit()))
    } else {
        Ok(())
    }
}

/// Only a panic while the payload of another is dropped gets past a job.
fn thread_died() -> Panic {
    Panic {
        message: "its thread ended".to_owned(),
        location: None,
    }
}
