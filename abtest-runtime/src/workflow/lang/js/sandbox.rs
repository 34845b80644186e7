//! One case's JavaScript engine.

use std::cell::RefCell;
use std::rc::Rc;

use abtest_suite::workflow::Snippet;
use abtest_suite::{Value, limits};
use rquickjs::context::intrinsic::{
    Date, Eval, Json, MapSet, Promise, Proxy, RegExp, RegExpCompiler, TypedArrays,
};
use rquickjs::function::Args;
use rquickjs::{Coerced, Context, Ctx, Function, Persistent, Runtime};
use rustc_hash::FxHashMap;

use super::convert;
use super::host::Host;
use super::patches::Patches;
use super::program::{Globals, Program};
use crate::workflow::lang::error::EvalError;
use crate::workflow::lang::state::State;

/// Cases run on threads of [`STACK_BYTES`](crate::STACK_BYTES), which leaves as much again for Rust.
const STACK_BYTES: usize = crate::STACK_BYTES / 2;
/// Calls to [`Globals::call`] in one snippet, each of which runs it again from the start.
const MOST_CALLS: usize = 200;

/// The parts of JavaScript's standard library that snippets get.
type Intrinsics = (
    Date,
    Eval,
    RegExpCompiler,
    RegExp,
    Json,
    Proxy,
    MapSet,
    TypedArrays,
    Promise,
);

/// A QuickJS context of a case's own, so that no snippet can leave anything for another case.
pub(in crate::workflow) struct Sandbox {
    /// By source. Before `context`, since they must be dropped first.
    compiled: RefCell<FxHashMap<String, Persistent<Function<'static>>>>,
    context: Context,
    host: Rc<Host>,
    patches: Patches,
}

impl Sandbox {
    pub fn new(state: Rc<State>) -> Result<Self, EvalError> {
        Self::start(state)
            .map_err(|error| EvalError::Raised(format!("cannot start JavaScript: {error}")))
    }

    fn start(state: Rc<State>) -> rquickjs::Result<Self> {
        let host = Rc::new(Host::new(state));
        let runtime = Runtime::new()?;
        runtime.set_memory_limit(limits::SNIPPET_BYTES);
        runtime.set_max_stack_size(STACK_BYTES);
        let watched = Rc::clone(&host);
        runtime.set_interrupt_handler(Some(Box::new(move || watched.must_stop())));
        let context = Context::custom::<Intrinsics>(&runtime)?;
        let patches = context.with(|js| Patches::begin(&js, &host))?;
        Ok(Self {
            compiled: RefCell::default(),
            context,
            host,
            patches,
        })
    }

    /// Lines that snippets have logged since the last call.
    pub fn take_log(&self) -> Vec<String> {
        self.host.take_log()
    }

    /// A [`Globals::call`] cannot run while QuickJS does, as it may need QuickJS itself. So the
    /// snippet is stopped there, and run again from the same state with the answer at hand.
    pub fn run(&self, snippet: &Snippet, globals: &dyn Globals) -> Result<Value, EvalError> {
        let program = Program::new(snippet, globals);
        if !program.has_calls {
            self.host.begin(Vec::new());
            return self.attempt(&program);
        }
        let start = self.host.checkpoint();
        let mut answers = Vec::new();
        loop {
            self.host.begin(answers.clone());
            let result = self.attempt(&program);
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

    fn attempt(&self, program: &Program) -> Result<Value, EvalError> {
        let result = self.context.with(|js| {
            let function =
                self.compile(&js, &program.source)
                    .map_err(|error| match explain(&js, &error) {
                        EvalError::Raised(text) => EvalError::Broken(text),
                        limit => limit,
                    })?;
            call(&js, &function, &program.arguments).map_err(|error| explain(&js, &error))
        });
        if self.host.is_overfull() {
            return Err(EvalError::TooLarge);
        }
        if result.is_err() && self.host.is_overdue() {
            return Err(EvalError::TooSlow);
        }
        result
    }

    fn compile<'js>(&self, js: &Ctx<'js>, source: &str) -> rquickjs::Result<Function<'js>> {
        if let Some(known) = self.compiled.borrow().get(source) {
            return known.clone().restore(js);
        }
        self.patches.apply_for(js, source, &self.host)?;
        let function: Function = js.eval(source)?;
        let saved = Persistent::save(js, function.clone());
        self.compiled.borrow_mut().insert(source.to_owned(), saved);
        Ok(function)
    }
}

fn call<'js>(
    js: &Ctx<'js>,
    function: &Function<'js>,
    arguments: &[Value],
) -> rquickjs::Result<Value> {
    let mut args = Args::new(js.clone(), arguments.len());
    for value in arguments {
        args.push_arg(convert::to_js(js, value)?)?;
    }
    let mut value: rquickjs::Value = function.call_arg(args)?;
    if let Some(promise) = value.as_promise() {
        value = promise.finish()?;
    }
    convert::from_js(&value)
}

fn explain(js: &Ctx<'_>, error: &rquickjs::Error) -> EvalError {
    match error {
        rquickjs::Error::Exception => explain_thrown(&js.catch()),
        rquickjs::Error::Allocation => EvalError::TooLarge,
        rquickjs::Error::WouldBlock => EvalError::Raised("a promise never settled".to_owned()),
        other => EvalError::Raised(other.to_string()),
    }
}

fn explain_thrown(thrown: &rquickjs::Value<'_>) -> EvalError {
    let Ok(Coerced(text)) = thrown.get::<Coerced<String>>() else {
        return EvalError::TooLarge;
    };
    // With no memory left for an error object, QuickJS throws null.
    if text == "null" || text.ends_with("out of memory") || text.ends_with("string too long") {
        return EvalError::TooLarge;
    }
    match text.strip_prefix("ReferenceError: ") {
        Some(reason) if thrown.is_error() => match reason.strip_suffix(" is not defined") {
            Some(name) => EvalError::UnknownVariable(name.to_owned()),
            None => EvalError::Broken(text),
        },
        _ => EvalError::Raised(text),
    }
}
