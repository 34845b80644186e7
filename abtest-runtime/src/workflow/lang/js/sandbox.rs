//! One case's JavaScript.

use std::cell::OnceCell;
use std::rc::Rc;

use abtest_suite::Value;
use abtest_suite::workflow::Snippet;

use super::engine::Engine;
use super::host::Host;
use super::program::{Globals, Program};
use super::shared;
use crate::workflow::lang::error::EvalError;
use crate::workflow::lang::state::State;

/// Calls to [`Globals::call`] in one snippet, each of which runs it again from the start.
const MOST_CALLS: usize = 200;

/// Runs a case's snippets, so that none can leave anything for another case.
pub(in crate::workflow) struct Sandbox {
    host: Rc<Host>,
    /// The case's own engine. It starts with the first snippet that the [`shared`] one cannot run.
    engine: OnceCell<Result<Engine, EvalError>>,
}

impl Sandbox {
    pub fn new(state: Rc<State>) -> Self {
        Self {
            host: Rc::new(Host::new(state)),
            engine: OnceCell::new(),
        }
    }

    /// Lines that snippets have logged since the last call.
    pub fn take_log(&self) -> Vec<String> {
        self.host.take_log()
    }

    pub fn run(&self, snippet: &Snippet, globals: &dyn Globals) -> Result<Value, EvalError> {
        let program = Program::new(snippet, globals);
        if program.has_calls {
            return self.run_with_calls(&program, globals);
        }
        // What a snippet has left in the case's own engine must be there for the next.
        if self.engine.get().is_none()
            && let Some(result) = shared::try_run(&program, &self.host)
        {
            return result;
        }
        let engine = self.engine()?;
        self.host.begin(Vec::new());
        engine.run(&program, &self.host)
    }

    /// A [`Globals::call`] cannot run while QuickJS does, as it may need QuickJS itself. So the
    /// snippet is stopped there, and run again from the same state with the answer at hand.
    fn run_with_calls(&self, program: &Program, globals: &dyn Globals) -> Result<Value, EvalError> {
        let engine = self.engine()?;
        let start = self.host.checkpoint();
        let mut answers = Vec::new();
        loop {
            self.host.begin(answers.clone());
            let result = engine.run(program, &self.host);
            let Some(call) = self.host.take_pending_call() else {
                return result;
            };
            if answers.len() == MOST_CALLS {
                let text = format!("past the limit of {MOST_CALLS} calls to `{}`", call.name);
                return Err(EvalError::Raised(text));
            }
            // The next attempt logs these lines again.
            self.host.take_log();
            answers.push(globals.call(&call.name, call.args.items()));
            self.host.restore(&start);
        }
    }

    fn engine(&self) -> Result<&Engine, EvalError> {
        let cannot_start = |error| EvalError::Raised(format!("cannot start JavaScript: {error}"));
        let start = || {
            shared::note_start();
            Engine::new(&self.host).map_err(cannot_start)
        };
        self.engine
            .get_or_init(start)
            .as_ref()
            .map_err(Clone::clone)
    }
}
