//! One QuickJS context, and the programs that it has compiled.

use std::cell::RefCell;
use std::rc::Rc;

use abtest_suite::{Value, limits};
use rquickjs::context::intrinsic::{
    Date, Eval, Json, MapSet, Promise, Proxy, RegExp, RegExpCompiler, TypedArrays,
};
use rquickjs::function::Args;
use rquickjs::{Coerced, Context, Ctx, Function, Persistent, Runtime};
use rustc_hash::FxHashMap;

use super::convert;
use super::host::{CurrentHost, Host};
use super::patches::Patches;
use super::program::Program;
use crate::workflow::lang::error::EvalError;

/// Cases run on threads of [`STACK_BYTES`](crate::STACK_BYTES), which leaves as much again for Rust.
const STACK_BYTES: usize = crate::STACK_BYTES / 2;

/// Gives a function that makes every built-in object read-only.
const FREEZE: &str = include_str!("freeze.js");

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

/// JavaScript with no files, processes or network, and limits on time and memory.
pub(super) struct Engine {
    /// By source. Before `context`, since they must be dropped first.
    compiled: RefCell<FxHashMap<String, Persistent<Function<'static>>>>,
    context: Context,
    host: CurrentHost,
    patches: Patches,
}

impl Engine {
    pub fn new(host: &Rc<Host>) -> rquickjs::Result<Self> {
        let engine = Self::unpatched(host)?;
        engine
            .context
            .with(|js| Patches::begin(&js, &engine.host))?;
        Ok(engine)
    }

    /// One in which nothing that outlives a call can be changed. An attempt raises an error.
    pub fn frozen(host: &Rc<Host>) -> rquickjs::Result<Self> {
        let engine = Self::unpatched(host)?;
        engine.context.with(|js| {
            // It needs functions that the patches take away.
            let freeze: Function = js.eval(FREEZE)?;
            Patches::begin(&js, &engine.host)?;
            engine.patches.apply_all(&js, &engine.host)?;
            freeze.call::<_, ()>(())
        })?;
        Ok(engine)
    }

    fn unpatched(host: &Rc<Host>) -> rquickjs::Result<Self> {
        let host = CurrentHost::new(host);
        let runtime = Runtime::new()?;
        runtime.set_memory_limit(limits::SNIPPET_BYTES);
        runtime.set_max_stack_size(STACK_BYTES);
        let watched = host.clone();
        runtime.set_interrupt_handler(Some(Box::new(move || watched.get().must_stop())));
        Ok(Self {
            compiled: RefCell::default(),
            context: Context::custom::<Intrinsics>(&runtime)?,
            host,
            patches: Patches::default(),
        })
    }

    /// How many programs it holds.
    pub fn size(&self) -> usize {
        self.compiled.borrow().len()
    }

    /// Runs the program once, for the case that `host` belongs to.
    pub fn run(&self, program: &Program, host: &Rc<Host>) -> Result<Value, EvalError> {
        self.host.set(host);
        let result = self.context.with(|js| {
            let compiled = self.compile(&js, &program.source);
            let function = compiled.map_err(|error| match explain(&js, &error) {
                EvalError::Raised(text) => EvalError::Broken(text),
                limit => limit,
            })?;
            call(&js, &function, &program.arguments).map_err(|error| explain(&js, &error))
        });
        if host.is_overfull() {
            return Err(EvalError::TooLarge);
        }
        if result.is_err() && host.is_overdue() {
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
