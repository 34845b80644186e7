//! Tells the threads that run a case from all others, for when user code calls `exit`.

use std::cell::Cell;

thread_local! {
    static IN_CASE: Cell<bool> = const { Cell::new(false) };
}

/// Marks this thread as running a case while `run`, which must not panic, does.
pub(crate) fn in_case<T>(run: impl FnOnce() -> T) -> T {
    IN_CASE.set(true);
    let result = run();
    IN_CASE.set(false);
    result
}

/// Whether this thread is running a case.
#[cfg(unix)]
pub(super) fn is_in_case() -> bool {
    IN_CASE.get()
}
