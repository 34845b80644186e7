//! HTTP/1.1 as a server speaks it: requests in, responses out. It knows no rules.

mod request;
mod response;
mod target;

pub use request::{BadRequest, Head, Request};
pub use response::{Body, Response, split_events};
pub use target::{Target, percent_decoded};
