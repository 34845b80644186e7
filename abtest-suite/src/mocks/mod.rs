//! Rules that answer the requests of the user's own program: to a model, over HTTP, or to
//! another program.

mod conditions;
mod fill;
mod keys;
mod read;
mod rules;
mod validate;

pub(crate) use conditions::as_text;
pub use keys::MOCKS;
pub use rules::{
    CommandReply, Condition, Delivery, Field, Header, HttpBody, HttpReply, Mocks, ModelError,
    ModelMock, ModelReply, Recorded, Rule, Times, ToolCall,
};
pub use validate::stub_fault;

/// The variables that hold a vendor's key. A test with a mock server gets dummies in them.
pub const KEY_VARIABLES: [&str; 4] = [
    "OPENAI_API_KEY",
    "ANTHROPIC_API_KEY",
    "GEMINI_API_KEY",
    "GOOGLE_API_KEY",
];
