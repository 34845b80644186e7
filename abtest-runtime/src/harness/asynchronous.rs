//! Async handlers. Each case has one runtime, which lives on its harness's thread.

use std::cell::RefCell;
use std::rc::Rc;

use serde::Serialize;
use tokio::runtime::{Builder, Runtime};

use super::calls::{Call, FunctionCall, JudgeCall, NodeCall};
use super::handlers::{HandlerError, Harness};

thread_local! {
    static RUNTIME: RefCell<Option<Rc<Runtime>>> = const { RefCell::new(None) };
}

/// With the `tokio` feature, each kind of handler has an async form.
///
/// Write `async |call| { … }`, or name an `async fn`. It may hold `call` across an `.await`, and
/// its future need not be `Send`.
///
/// Each case has a runtime like that of `#[tokio::test]`: it has one thread, and all the drivers
/// that your Tokio features bring. The function that builds the harness may spawn on it too. Tasks
/// run while an async handler does, and are dropped when the case is over.
impl Harness {
    /// As [`function`](Self::function), for an async handler.
    ///
    /// ```
    /// # use abtest_runtime::harness as abtest;
    /// async fn greet(name: &str) -> String {
    ///     format!("Hello, {name}")
    /// }
    ///
    /// let harness = abtest::Harness::new().async_function("greet", async |call| {
    ///     let name: &str = call.input_as()?;
    ///     Ok(greet(name).await)
    /// });
    /// ```
    #[must_use]
    pub fn async_function<T: Serialize>(
        self,
        name: impl Into<String>,
        handler: impl AsyncFn(&mut FunctionCall) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.function(name, move |call| runtime().block_on(handler(call)))
    }

    /// As [`step`](Self::step), for an async handler.
    #[must_use]
    pub fn async_step<T: Serialize>(
        self,
        name: impl Into<String>,
        handler: impl AsyncFn(&mut Call) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.step(name, move |call| runtime().block_on(handler(call)))
    }

    /// As [`step_type`](Self::step_type), for an async handler.
    #[must_use]
    pub fn async_step_type<T: Serialize>(
        self,
        name: impl Into<String>,
        handler: impl AsyncFn(&mut Call) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.step_type(name, move |call| runtime().block_on(handler(call)))
    }

    /// As [`node`](Self::node), for an async handler.
    #[must_use]
    pub fn async_node(
        self,
        name: impl Into<String>,
        handler: impl AsyncFn(&mut NodeCall) -> Result<bool, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.node(name, move |call| runtime().block_on(handler(call)))
    }

    /// As [`judge`](Self::judge), for an async handler.
    #[must_use]
    pub fn async_judge<T: Serialize>(
        self,
        judge: impl AsyncFn(&JudgeCall) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.judge(move |call| runtime().block_on(judge(call)))
    }
}

/// This thread's runtime, which is started on first use. If it cannot be, the panic fails the case.
fn runtime() -> Rc<Runtime> {
    let start = || match Builder::new_current_thread().enable_all().build() {
        Ok(runtime) => Rc::new(runtime),
        Err(error) => panic!("cannot start a Tokio runtime: {error}"),
    };
    RUNTIME.with_borrow_mut(|runtime| Rc::clone(runtime.get_or_insert_with(start)))
}

/// Runs code that is not async, but may spawn a task or make a value that needs a runtime.
pub(super) fn with_runtime<T>(work: impl FnOnce() -> T) -> T {
    let runtime = runtime();
    let _entered = runtime.enter();
    work()
}

/// Drops this thread's runtime, and with it the tasks that are left.
pub(super) fn shut_down() {
    drop(RUNTIME.take());
}
