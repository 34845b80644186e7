//! The ways in which the user's code fails, and the words for each.

use std::error::Error;
use std::iter;

use super::handlers::HandlerError;
use super::input::InputError;
use super::json::NotJson;
use super::worker::Mishap;
use crate::host::panics::Panic;
use crate::outcome::Message;

/// An error that a handler returned, sorted by whose it is.
pub(super) enum Returned {
    /// A result of the user's code, which the suite may expect. With its causes.
    Error(String),
    /// A mistake in the test or the handler, which no suite can mean to expect.
    Mistake { text: String, help: Option<String> },
}

impl From<HandlerError> for Returned {
    fn from(error: HandlerError) -> Self {
        let outermost: &(dyn Error + 'static) = &*error;
        let chain = || iter::successors(Some(outermost), |&error| error.source());
        let texts: Vec<String> = chain().map(ToString::to_string).collect();
        let text = texts.join(": ");
        if let Some(input) = chain().find_map(|error| error.downcast_ref::<InputError>()) {
            let help = input.help().map(str::to_owned);
            Self::Mistake { text, help }
        } else if outermost.is::<NotJson>() {
            Self::Mistake { text, help: None }
        } else {
            Self::Error(text)
        }
    }
}

impl Mishap {
    /// `who` is the code that was running, such as "the handler of `plan`".
    pub fn message(&self, who: &str) -> Message {
        match self {
            Self::Panicked(panic) => panic_message(who, panic),
            Self::TimedOut(limit) => {
                let seconds = limit.as_secs_f64();
                Message::new(format!("{who} timed out after {seconds} s")).help(
                    "if it needs longer, raise the `timeout` of a `function` test, or `--timeout`",
                )
            }
            Self::Interrupted => Message::new(format!("{who} was interrupted")),
            Self::Exited => Message::new(format!("`exit` was called while {who} was running"))
                .help("return a value or an error, or test the program with `command`"),
        }
    }
}

fn panic_message(who: &str, panic: &Panic) -> Message {
    let message = panic.message.as_str();
    let (first_line, rest) = message.split_once('\n').unwrap_or((message, ""));
    let text = match &panic.location {
        Some(location) => format!("{who} panicked at {location}: {first_line}"),
        None => format!("{who} panicked: {first_line}"),
    };
    Message::new(text).detail(rest)
}
