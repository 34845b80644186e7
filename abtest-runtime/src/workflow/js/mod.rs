//! Runs snippets in QuickJS, with no files, processes or network, and limits on time and memory.

mod convert;
mod helpers;
mod host;

use std::cell::{Cell, RefCell};
use std::fmt::Write;
use std::rc::Rc;
use std::time::Instant;

use abtest_suite::workflow::{Mention, Snippet};
use abtest_suite::{Value, limits};
pub(super) use helpers::Helpers;
use host::Host;
use rquickjs::context::intrinsic::{
    Date, Eval, Json, MapSet, Promise, Proxy, RegExp, RegExpCompiler, TypedArrays,
};
use rquickjs::function::Args;
use rquickjs::{Context, Ctx, Function, Object, Persistent, Runtime};
use rustc_hash::FxHashMap;

use super::error::EvalError;
use super::state::State;

/// Cases run on threads of [`STACK_BYTES`](crate::STACK_BYTES), which leaves as much again for Rust.
const STACK_BYTES: usize = crate::STACK_BYTES / 2;
/// Calls to [`Scope::call`] in one snippet, each of which runs it again from the start.
const MOST_CALLS: usize = 200;

/// What a snippet can see.
pub(super) trait Scope {
    fn variable(&self, snippet: &Snippet, mention: &Mention) -> Option<Value>;
    fn helpers(&self) -> &[Helpers];
    fn has_function(&self, name: &str) -> bool;
    /// May render templates and run snippets itself.
    fn call(&self, name: &str, args: &[Value]) -> Result<Value, String>;
}

/// One case's JavaScript engine.
pub(super) struct Sandbox {
    /// By source. Before `context`, since they must be dropped first.
    compiled: RefCell<FxHashMap<String, Persistent<Function<'static>>>>,
    context: Context,
    host: Rc<Host>,
    deadline: Rc<Cell<Instant>>,
    /// Which of [`helpers::PATCHES`] have run.
    patched: [Cell<bool>; helpers::PATCHES.len()],
}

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

impl Sandbox {
    pub fn new(state: Rc<State>) -> Result<Self, EvalError> {
        let broken = |error| EvalError::Raised(format!("cannot start JavaScript: {error}"));
        let runtime = Runtime::new().map_err(broken)?;
        runtime.set_memory_limit(limits::SNIPPET_BYTES);
        runtime.set_max_stack_size(STACK_BYTES);
        let deadline = Rc::new(Cell::new(Instant::now() + limits::SNIPPET_TIME));
        let watched = Rc::clone(&deadline);
        runtime.set_interrupt_handler(Some(Box::new(move || Instant::now() > watched.get())));
        let (context, host) = (
            Context::custom::<Intrinsics>(&runtime).map_err(broken)?,
            Rc::new(Host::new(state)),
        );
        let served = Rc::clone(&host);
        let set_up = |js: Ctx<'_>| {
            let serve = move |op: String, args: String| served.serve(&op, &args);
            let object: Object = js.globals().get("Object")?;
            for (owner, names) in [js.globals(), object.clone(), object.get("prototype")?]
                .iter()
                .zip(helpers::REMOVED)
            {
                names.iter().try_for_each(|name| owner.remove(*name))?;
            }
            js.globals()
                .set("__host", Function::new(js.clone(), serve)?)
        };
        context.with(set_up).map_err(broken)?;
        Ok(Self {
            compiled: RefCell::default(),
            context,
            host,
            deadline,
            patched: Default::default(),
        })
    }

    /// Lines that snippets have logged since the last call.
    pub fn take_log(&self) -> Vec<String> {
        self.host.log.take()
    }

    /// A [`Scope::call`] cannot run while QuickJS does, as it may need QuickJS itself. So the
    /// snippet is stopped there, and run again from the same memory with the answer at hand.
    pub fn run(&self, snippet: &Snippet, scope: &dyn Scope) -> Result<Value, EvalError> {
        let (source, arguments) = program(snippet, scope);
        let calls = snippet
            .mentions
            .iter()
            .any(|mention| scope.has_function(&mention.name));
        let memory = calls.then(|| self.host.state.memory.borrow().clone());
        let mut answers = Vec::new();
        loop {
            self.host.begin(answers.clone());
            let result = self.attempt(&source, &arguments);
            let (Some((name, args)), Some(memory)) = (self.host.pending.take(), &memory) else {
                return result;
            };
            if answers.len() == MOST_CALLS {
                return Err(EvalError::Raised(format!(
                    "past the limit of {MOST_CALLS} calls to `{name}`"
                )));
            }
            self.host.state.memory.replace(memory.clone());
            answers.push(scope.call(&name, args.items()));
        }
    }

    fn compile<'js>(&self, js: &Ctx<'js>, source: &str) -> rquickjs::Result<Function<'js>> {
        if let Some(known) = self.compiled.borrow().get(source) {
            return known.clone().restore(js);
        }
        for ((word, patch), done) in helpers::PATCHES.iter().zip(&self.patched) {
            if source.contains(word) && !done.replace(true) {
                js.eval::<(), _>(*patch)?;
            }
        }
        let function: Function = js.eval(source)?;
        self.compiled
            .borrow_mut()
            .insert(source.to_owned(), Persistent::save(js, function.clone()));
        Ok(function)
    }

    fn attempt(&self, source: &str, arguments: &[Value]) -> Result<Value, EvalError> {
        self.deadline.set(Instant::now() + limits::SNIPPET_TIME);
        let result = self.context.with(|js| {
            let run = || {
                let mut args = Args::new(js.clone(), arguments.len());
                for value in arguments {
                    args.push_arg(convert::to_js(&js, value)?)?;
                }
                let mut value: rquickjs::Value = self.compile(&js, source)?.call_arg(args)?;
                if let Some(promise) = value.as_promise() {
                    value = promise.finish()?;
                }
                convert::from_js(&value)
            };
            run().map_err(|error| explain(&js, &error))
        });
        match result {
            _ if self.host.is_overfull() => Err(EvalError::TooLarge),
            Err(_) if Instant::now() > self.deadline.get() => Err(EvalError::TooSlow),
            result => result,
        }
    }
}

/// A function of the variables that the snippet mentions, and their values.
fn program(snippet: &Snippet, scope: &dyn Scope) -> (String, Vec<Value>) {
    let (mut parameters, mut prelude, mut arguments) = (String::new(), String::new(), Vec::new());
    for mention in &snippet.mentions {
        let name = &mention.name;
        let helper = helpers::source(name, scope.helpers());
        // Writing to a string cannot fail.
        if let Some(value) = scope.variable(snippet, mention) {
            let _ = write!(parameters, "{name},");
            arguments.push(value);
            prelude.extend(helper.map(|wrapper| format!("{name}=({wrapper})({name});")));
        } else if let Some(helper) = helper {
            let _ = write!(prelude, "const {name}={helper};");
        } else if scope.has_function(name) {
            let _ = write!(
                prelude,
                "const {name}=(...args)=>__abtest('call','{name}',args);"
            );
        }
    }
    if prelude.contains("__abtest") {
        prelude.insert_str(0, helpers::BRIDGE);
    }
    let keyword = if snippet.mentions("await") {
        "async function"
    } else {
        "function"
    };
    // The inner function lets the snippet declare a name of its own over any of ours.
    (
        format!(
            "(function({parameters}){{{prelude}return({keyword}(){{{}\n}})()}})",
            snippet.body
        ),
        arguments,
    )
}

fn explain(js: &Ctx<'_>, error: &rquickjs::Error) -> EvalError {
    let thrown = match error {
        rquickjs::Error::Exception => js.catch(),
        rquickjs::Error::Allocation => return EvalError::TooLarge,
        rquickjs::Error::WouldBlock => {
            return EvalError::Raised("a promise never settled".to_owned());
        }
        other => return EvalError::Raised(other.to_string()),
    };
    // With no memory left for an error object, QuickJS throws null.
    match thrown.get::<rquickjs::Coerced<String>>().map(|text| text.0) {
        Ok(text)
            if text != "null"
                && !text.ends_with("out of memory")
                && !text.ends_with("string too long") =>
        {
            EvalError::Raised(text)
        }
        _ => EvalError::TooLarge,
    }
}
