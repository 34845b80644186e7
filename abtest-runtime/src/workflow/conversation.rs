//! The messages of a `conversation` case, which grow with each turn.

use abtest_suite::workflow::Turn;
use abtest_suite::{Value, object};

/// All that has been said so far, as a list that a turn's variable can share uncopied.
#[derive(Default)]
pub(super) struct Conversation {
    messages: Value,
}

impl Conversation {
    /// Adds the user's message, and gives the `conversation` variable of its turn.
    pub fn begin_turn(&mut self, turn: &Turn) -> Value {
        for text in &turn.opening {
            self.add("assistant", text);
        }
        self.add("user", &turn.current.get("text").text());
        object! {
            "transport" => turn.transport.as_str(),
            "thread" => object! { "id" => turn.thread.as_str() },
            "messages" => &self.messages,
            "current" => &turn.current,
        }
    }

    pub fn end_turn(&mut self, turn: &Turn) {
        for text in &turn.replies {
            self.add("assistant", text);
        }
    }

    fn add(&mut self, role: &str, text: &str) {
        let message = object! { "role" => role, "text" => text };
        self.messages.make_list().push(message);
    }
}
