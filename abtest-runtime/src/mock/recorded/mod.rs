//! `model: recorded`: a real vendor's replies, stored with the requests that they answer.

mod call;
mod cassette;
mod compare;
mod forward;
mod json_text;
mod masks;
mod stream;

pub(crate) use call::RecordedCall;
pub(crate) use cassette::{Cassette, Mode};
pub(crate) use masks::Masks;
