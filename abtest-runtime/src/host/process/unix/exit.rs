//! Runs teardowns when the process ends, whether it returns, exits or is interrupted.

use std::io::{self, PipeWriter, Read};
use std::os::fd::AsRawFd;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, Once, OnceLock};
use std::thread;

use super::{GRACE, live};
use crate::host::sync::lock;

/// Something to do before this process ends.
type Cleanup = Box<dyn FnOnce() + Send>;

const SIGNALS: [libc::c_int; 3] = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP];

/// libtest's exit code.
const FAILED_TESTS: libc::c_int = 101;

static CLEANUPS: Mutex<Vec<Cleanup>> = Mutex::new(Vec::new());
static FAILED: AtomicBool = AtomicBool::new(false);
static EXITING: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// A handler may do little but write, so it passes the signal to a thread through this.
static DOORBELL: OnceLock<PipeWriter> = OnceLock::new();

/// Whether Ctrl-C, TERM or HUP has come. The process ends once the cleanups have run.
pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// Whether `exit` has been called. While a case still runs, only the user's code can have done so.
pub fn is_exiting() -> bool {
    EXITING.load(Ordering::SeqCst)
}

/// Runs `cleanup` before the process ends. A second Ctrl-C does not wait for it.
pub fn on_exit(cleanup: Cleanup) {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        // SAFETY: `at_exit` lives as long as the process. libtest has no hook for the end of a run.
        unsafe { libc::atexit(at_exit) };
    });
    watch_signals();
    lock(&CLEANUPS).push(cleanup);
}

/// Makes the process end as a failed test run does, once the cleanups are over. For a cleanup to call.
pub fn fail_on_exit() {
    FAILED.store(true, Ordering::SeqCst);
}

extern "C" fn at_exit() {
    EXITING.store(true, Ordering::SeqCst);
    // This thread's own thread-locals are gone by now.
    if let Ok(cleaner) = thread::Builder::new().spawn(clean_up) {
        let _ = cleaner.join();
    }
    yield_to_interrupt();
    if FAILED.load(Ordering::SeqCst) {
        // SAFETY: takes no pointers. `exit` is running, and must not be called again.
        unsafe { libc::_exit(FAILED_TESTS) };
    }
}

/// Never returns after Ctrl-C: the thread that took the signal is about to end the process with it.
pub fn yield_to_interrupt() {
    while is_interrupted() {
        thread::sleep(GRACE);
    }
}

fn clean_up() {
    // The lock is held throughout, so that the other way out waits for these too.
    let mut cleanups = lock(&CLEANUPS);
    for cleanup in cleanups.drain(..) {
        cleanup();
    }
}

extern "C" fn on_signal(signal: libc::c_int) {
    INTERRUPTED.store(true, Ordering::SeqCst);
    // SAFETY: `signal` and `write` may be called in a handler, and the byte outlives the call.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        if let Some(doorbell) = DOORBELL.get() {
            libc::write(doorbell.as_raw_fd(), [signal as u8].as_ptr().cast(), 1);
        }
    }
}

/// Children are in groups of their own, where the terminal's Ctrl-C does not reach them.
pub(super) fn watch_signals() {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(|| {
        let Ok((mut rung, doorbell)) = io::pipe() else {
            return;
        };
        let listener = thread::Builder::new().spawn(move || {
            let mut signal = [0];
            if rung.read_exact(&mut signal).is_ok() {
                shut_down(signal[0].into());
            }
        });
        if listener.is_err() || DOORBELL.set(doorbell).is_err() {
            return;
        }
        for signal in SIGNALS {
            // SAFETY: the handler does only what a handler may. One that the program under test
            // has set, or `nohup`'s choice to ignore the signal, is put back.
            unsafe {
                let mut old: libc::sigaction = std::mem::zeroed();
                libc::sigaction(signal, std::ptr::null(), &raw mut old);
                if old.sa_sigaction == libc::SIG_DFL {
                    libc::signal(signal, on_signal as extern "C" fn(_) as libc::sighandler_t);
                }
            }
        }
    });
}

fn shut_down(signal: libc::c_int) {
    live::interrupt(libc::SIGTERM);
    let _ = thread::Builder::new().spawn(|| {
        thread::sleep(GRACE);
        live::interrupt(libc::SIGKILL);
    });
    clean_up();
    // SAFETY: takes no pointers. Dying of the signal tells a calling shell to stop too.
    unsafe { libc::raise(signal) };
}
