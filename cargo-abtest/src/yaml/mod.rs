//! A YAML file as it is written, for the commands that edit its text or point into it.

mod outline;
mod text;

pub use outline::{Form, Member, Outline, Place, block_header};
pub use text::Text;
