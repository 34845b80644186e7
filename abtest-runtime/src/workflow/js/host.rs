//! The one Rust function that JavaScript can call. Arguments and results travel as JSON.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use abtest_suite::{Value, limits, object};
use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD};

use crate::text::cut;
use crate::workflow::permission;
use crate::workflow::state::State;

const LOG_LINES: usize = 200;
const LOG_CHARS: usize = 500;
/// How much larger than its JSON a stored value is taken to be.
const STORED_FACTOR: usize = 4;

pub(super) struct Host {
    pub state: Rc<State>,
    pub log: RefCell<Vec<String>>,
    /// The call that the snippet was stopped at, with its arguments.
    pub pending: RefCell<Option<(String, Value)>>,
    answers: RefCell<std::vec::IntoIter<Result<Value, String>>>,
    /// What this snippet has put into `memory`, which QuickJS's own limit does not see.
    stored_bytes: Cell<usize>,
}

impl Host {
    pub fn new(state: Rc<State>) -> Self {
        let (log, pending, answers, stored_bytes) = Default::default();
        Self {
            state,
            log,
            pending,
            answers,
            stored_bytes,
        }
    }

    pub fn begin(&self, answers: Vec<Result<Value, String>>) {
        self.answers.replace(answers.into_iter());
        self.stored_bytes.set(0);
    }

    pub fn is_overfull(&self) -> bool {
        self.stored_bytes.get() > limits::SNIPPET_BYTES
    }

    pub fn serve(&self, op: &str, args: &str) -> String {
        if matches!(op, "set" | "append" | "increment") {
            self.stored_bytes
                .set(self.stored_bytes.get() + args.len() * STORED_FACTOR);
        }
        let args = Value::from_json(args).map_err(|error| error.to_string());
        match args.and_then(|args| self.answer(op, args.items())) {
            Ok(value) => object! { "value" => value },
            Err(error) => object! { "error" => error },
        }
        .to_json()
    }

    fn answer(&self, op: &str, args: &[Value]) -> Result<Value, String> {
        if self.is_overfull() {
            return Err("out of memory".to_owned());
        }
        let arg = |index: usize| args.get(index).unwrap_or(&Value::Undefined);
        let space = |index| arg(index).as_str();
        let (first, association) = (arg(0).js_text(), self.state.association.borrow());
        let mut memory = self.state.memory.borrow_mut();
        Ok(match op {
            "now" => self.state.clock.now_ms().into(),
            "get" => memory.get(&first, space(1)),
            "has" => memory.has(&first, space(1)).into(),
            "list" => memory.keys(space(0)),
            "getAll" => memory.all(space(0)),
            "set" => {
                memory.set(&first, arg(1).clone(), space(2));
                Value::Undefined
            }
            // Sending the list back would make a loop of appends quadratic.
            "append" => memory
                .append(&first, arg(1).clone(), space(2))
                .items()
                .len()
                .into(),
            "increment" => memory
                .increment(&first, arg(1).as_f64().unwrap_or(1.0), space(2))
                .map_err(|error| error.to_string())?,
            "delete" => memory.delete(&first, space(1)).into(),
            "clear" => {
                memory.clear(space(0));
                Value::Undefined
            }
            "permission" => permission::has_min_permission(&association, arg(0)).into(),
            "firstTimer" => permission::is_first_timer(&association).into(),
            "btoa" => BASE64_STANDARD.encode(first.as_bytes()).into(),
            "atob" => {
                let bytes = BASE64_STANDARD_NO_PAD.decode(first.trim().trim_end_matches('='));
                String::from_utf8_lossy(&bytes.map_err(|error| error.to_string())?).into()
            }
            "log" => {
                let mut log = self.log.borrow_mut();
                if log.len() < LOG_LINES {
                    let words: Vec<_> = args.iter().map(Value::text).collect();
                    log.push(cut(&words.join(" "), LOG_CHARS).into_owned());
                }
                Value::Undefined
            }
            _ => self.answers.borrow_mut().next().unwrap_or_else(|| {
                self.pending
                    .borrow_mut()
                    .get_or_insert_with(|| (first.to_string(), arg(1).clone()));
                Err("stopped for a call".to_owned())
            })?,
        })
    }
}
