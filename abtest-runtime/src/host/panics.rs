//! Catches a panic together with the place where it was raised.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::Once;

/// A panic that was caught.
#[derive(Debug)]
pub(crate) struct Panic {
    /// What `panic!` was given.
    pub message: String,
    /// `file:line:column`. Unknown for a panic that was handed on from another thread, or where
    /// the user has replaced the panic hook.
    pub location: Option<String>,
}

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
    /// The latest panic within the running [`catch`].
    static LATEST: RefCell<Option<Panic>> = const { RefCell::new(None) };
}

/// Runs `work`, and catches its panic.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    install_hook();
    IS_CATCHING.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(false);
    let latest = LATEST.take();
    result.map_err(|payload| {
        let message = panic_text(&*payload).to_owned();
        match latest {
            Some(panic) if panic.message == message => panic,
            _ => Panic {
                message,
                location: None,
            },
        }
    })
}

/// The message that `panic!` was given.
pub(crate) fn panic_text(payload: &dyn Any) -> &str {
    if let Some(text) = payload.downcast_ref::<&str>() {
        return text;
    }
    payload
        .downcast_ref::<String>()
        .map_or("no message", String::as_str)
}

/// Only a hook is told where a panic was raised. The hook before this one still prints each panic.
fn install_hook() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if IS_CATCHING.get() {
                LATEST.set(Some(Panic::from(info)));
            }
            print(info);
        }));
    });
}

impl From<&PanicHookInfo<'_>> for Panic {
    fn from(info: &PanicHookInfo<'_>) -> Self {
        Self {
            message: panic_text(info.payload()).to_owned(),
            location: info.location().map(ToString::to_string),
        }
    }
}
