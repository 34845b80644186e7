//! Shares numbered jobs among threads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::host::process;

/// Calls `job` with each number below `count`, lowest first, unless the run is interrupted.
pub(super) fn for_each(count: usize, threads: usize, job: impl Fn(usize) + Sync) {
    let next = AtomicUsize::new(0);
    let work = || {
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= count || process::is_interrupted() {
                return;
            }
            job(index);
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads.min(count) {
            // If a thread cannot be had, the others do its share.
            let builder = thread::Builder::new().stack_size(crate::STACK_BYTES);
            drop(builder.spawn_scoped(scope, work));
        }
        work();
    });
}
