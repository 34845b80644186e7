//! What each kind of handler is given.

mod function;
mod judge;
mod node;
mod step;

pub use function::FunctionCall;
pub use judge::JudgeCall;
pub use node::NodeCall;
pub use step::Call;
#[cfg(feature = "workflow")]
pub(crate) use step::RecordedCall;
