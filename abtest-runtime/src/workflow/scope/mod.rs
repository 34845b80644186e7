//! What one step can see and reach: its variables, and the means to evaluate its own code.

mod evaluate;
mod hosts;
mod journal;
mod near_misses;
mod site;
mod step_scope;
mod variables;

pub(super) use journal::{Cursor, Entry, Item, ItemStatus, Items, Journal};
pub(super) use site::Site;
pub(super) use step_scope::{Functions, RunState, StepScope};
