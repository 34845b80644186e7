//! What JavaScript can ask of Rust. Arguments and results travel as JSON.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use abtest_suite::{Value, limits, object};
use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD};

use crate::host::deadline::Deadline;
use crate::text::cut;
use crate::workflow::lang::permission;
use crate::workflow::lang::state::{Memory, State};

const MOST_LOG_LINES: usize = 200;
const MOST_LOG_CHARS: usize = 500;
/// How much larger than its JSON a stored value is taken to be.
const STORED_FACTOR: usize = 4;
const RANDOM_SEED: u32 = 0x2545_f491;

/// The Rust side of a sandbox: the case's state, and the limits of the snippet that is running.
pub(super) struct Host {
    state: Rc<State>,
    random_seed: Cell<u32>,
    log: RefCell<Vec<String>>,
    deadline: Cell<Deadline>,
    /// What the snippet has put into `memory`, which QuickJS's own limit does not see.
    stored_bytes: Cell<usize>,
    /// The answers to the calls that earlier attempts were stopped at.
    answers: RefCell<std::vec::IntoIter<Answer>>,
    pending_call: RefCell<Option<PendingCall>>,
}

/// The host of the case whose snippet an engine is running, as the engine's functions reach it.
#[derive(Clone)]
pub(super) struct CurrentHost(Rc<RefCell<Rc<Host>>>);

/// What Rust gives a snippet that asked: a value, or the message of an error to throw.
type Answer = Result<Value, String>;

/// The call that a snippet was stopped at.
pub(super) struct PendingCall {
    pub name: String,
    pub args: Value,
}

/// All that a snippet can change outside JavaScript, so that it can be run again as if it had not.
pub(super) struct Checkpoint {
    memory: Memory,
    random_seed: u32,
}

impl CurrentHost {
    pub fn new(host: &Rc<Host>) -> Self {
        Self(Rc::new(RefCell::new(Rc::clone(host))))
    }

    pub fn get(&self) -> Rc<Host> {
        Rc::clone(&self.0.borrow())
    }

    pub fn set(&self, host: &Rc<Host>) {
        self.0.replace(Rc::clone(host));
    }
}

impl Host {
    pub fn new(state: Rc<State>) -> Self {
        Self {
            state,
            random_seed: Cell::new(RANDOM_SEED),
            log: RefCell::default(),
            deadline: Cell::new(Deadline::after(limits::SNIPPET_TIME)),
            stored_bytes: Cell::new(0),
            answers: RefCell::default(),
            pending_call: RefCell::default(),
        }
    }

    /// Starts the limits afresh, for one attempt at a snippet.
    pub fn begin(&self, answers: Vec<Answer>) {
        self.answers.replace(answers.into_iter());
        self.stored_bytes.set(0);
        self.deadline.set(Deadline::after(limits::SNIPPET_TIME));
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            memory: self.state.memory.borrow().clone(),
            random_seed: self.random_seed.get(),
        }
    }

    pub fn restore(&self, checkpoint: &Checkpoint) {
        self.state.memory.replace(checkpoint.memory.clone());
        self.random_seed.set(checkpoint.random_seed);
    }

    pub fn take_log(&self) -> Vec<String> {
        self.log.take()
    }

    pub fn take_pending_call(&self) -> Option<PendingCall> {
        self.pending_call.take()
    }

    pub fn is_overdue(&self) -> bool {
        self.deadline.get().has_passed()
    }

    pub fn is_overfull(&self) -> bool {
        self.stored_bytes.get() > limits::SNIPPET_BYTES
    }

    /// A snippet may catch the error that stops it at a call, and try again without end.
    pub fn must_stop(&self) -> bool {
        self.pending_call.borrow().is_some() || self.is_overdue()
    }

    /// `Math.random`, by Mulberry32.
    pub fn random(&self) -> f64 {
        let mut bits = self.random_seed.get().wrapping_add(0x6d2b_79f5);
        self.random_seed.set(bits);
        bits = (bits ^ (bits >> 15)).wrapping_mul(bits | 1);
        bits ^= bits.wrapping_add((bits ^ (bits >> 7)).wrapping_mul(bits | 61));
        f64::from(bits ^ (bits >> 14)) / (f64::from(u32::MAX) + 1.0)
    }

    /// Gives `{value}` or `{error}`.
    pub fn serve(&self, op: &str, args: &str) -> String {
        if matches!(op, "set" | "append" | "increment") {
            let stored_bytes = self.stored_bytes.get() + args.len() * STORED_FACTOR;
            self.stored_bytes.set(stored_bytes);
        }
        let args = Value::from_json(args).map_err(|error| error.to_string());
        let reply = match args.and_then(|args| self.answer(op, args.items())) {
            Ok(value) => object! { "value" => value },
            Err(error) => object! { "error" => error },
        };
        reply.to_json()
    }

    fn answer(&self, op: &str, args: &[Value]) -> Answer {
        if self.is_overfull() || self.pending_call.borrow().is_some() {
            return Err("the snippet has been stopped".to_owned());
        }
        let first = argument(args, 0);
        let association = self.state.association.borrow();
        Ok(match op {
            "now" => self.state.clock.now_ms().into(),
            "permission" => permission::has_min_permission(&association, first).into(),
            "firstTimer" => permission::is_first_timer(&association).into(),
            "btoa" => BASE64_STANDARD.encode(first.js_text().as_bytes()).into(),
            "atob" => decode_base64(&first.js_text())?,
            "log" => {
                self.log(args);
                Value::Undefined
            }
            "call" => self.answer_call(&first.text(), argument(args, 1))?,
            _ => use_memory(&mut self.state.memory.borrow_mut(), op, args)?,
        })
    }

    fn log(&self, args: &[Value]) {
        let mut log = self.log.borrow_mut();
        if log.len() < MOST_LOG_LINES {
            let words: Vec<_> = args.iter().map(Value::text).collect();
            log.push(cut(&words.join(" "), MOST_LOG_CHARS).into_owned());
        }
    }

    fn answer_call(&self, name: &str, args: &Value) -> Answer {
        if let Some(answer) = self.answers.borrow_mut().next() {
            return answer;
        }
        self.pending_call.replace(Some(PendingCall {
            name: name.to_owned(),
            args: args.clone(),
        }));
        Err("stopped for a call".to_owned())
    }
}

fn argument(args: &[Value], index: usize) -> &Value {
    args.get(index).unwrap_or(&Value::Undefined)
}

fn decode_base64(text: &str) -> Answer {
    let bytes = BASE64_STANDARD_NO_PAD.decode(text.trim().trim_end_matches('='));
    let bytes = bytes.map_err(|error| error.to_string())?;
    Ok(String::from_utf8_lossy(&bytes).into())
}

/// A method of `memory`. The namespace is the last argument of each.
fn use_memory(memory: &mut Memory, method: &str, args: &[Value]) -> Answer {
    let key = argument(args, 0).js_text();
    let value = argument(args, 1);
    let namespace_at = |index| argument(args, index).as_str();
    Ok(match method {
        "get" => memory.get(&key, namespace_at(1)),
        "has" => memory.has(&key, namespace_at(1)).into(),
        "list" => memory.keys(namespace_at(0)),
        "getAll" => memory.all(namespace_at(0)),
        "set" => {
            memory.set(&key, value.clone(), namespace_at(2));
            Value::Undefined
        }
        "append" => {
            // Sending the list back would make a loop of appends quadratic.
            let list = memory.append(&key, value.clone(), namespace_at(2));
            list.items().len().into()
        }
        "increment" => {
            let sum = memory.increment(&key, value.as_f64().unwrap_or(1.0), namespace_at(2));
            sum.map_err(|error| error.to_string())?
        }
        "delete" => memory.delete(&key, namespace_at(1)).into(),
        "clear" => {
            memory.clear(namespace_at(0));
            Value::Undefined
        }
        _ => return Err(format!("`{method}` is not a function")),
    })
}
