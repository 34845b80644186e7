//! An engine that the cases of one thread share, since starting one takes longer than most cases.
//!
//! All its built-in objects are frozen, so no snippet can leave anything in it. One that tries
//! gets an error, and any snippet that gets an error here runs again in its case's own engine.
//! So a snippet gives the same in both, provided that it cannot catch that error.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use abtest_suite::Value;

use super::engine::Engine;
use super::host::Host;
use super::program::Program;
use crate::workflow::lang::error::EvalError;

/// Freezing takes as long as starting several engines, which a thread with few cases never wins back.
const STARTS_BEFORE_SHARING: usize = 4;
/// An engine that holds this many programs is replaced, so that its memory stays small.
const MOST_PROGRAMS: usize = 2000;

thread_local! {
    static STARTS: Cell<usize> = const { Cell::new(0) };
    static ENGINE: RefCell<Option<Engine>> = const { RefCell::new(None) };
}

/// Counts a case's own engine.
pub(super) fn note_start() {
    STARTS.set(STARTS.get() + 1);
}

/// `None` if the program must run in an engine of its own. Its case is then as it was before.
pub(super) fn try_run(program: &Program, host: &Rc<Host>) -> Option<Result<Value, EvalError>> {
    if STARTS.get() < STARTS_BEFORE_SHARING || !program.can_share {
        return None;
    }
    ENGINE.with_borrow_mut(|slot| {
        slot.take_if(|engine| engine.size() >= MOST_PROGRAMS);
        host.begin(Vec::new());
        if slot.is_none() {
            *slot = Engine::frozen(host).ok();
        }
        let before = host.checkpoint();
        match slot.as_ref()?.run(program, host) {
            result @ (Ok(_) | Err(EvalError::TooSlow)) => Some(result),
            Err(_) => {
                host.restore(&before);
                host.take_log();
                None
            }
        }
    })
}
