//! Runs the workflow format: an event goes in, and what the engine recorded is judged.
//!
//! Each line imports only from those below it.
//!
//! ```text
//! driver, hooks, slots            what the session calls
//! flow, start, frontends          the stages in order: run, then assert
//! judge, trace, graph, assert     read a finished stage only
//! engine                          waves, gates and routing
//! steps                           the work of each step type
//! scope                           what one step can see
//! context, finished               the outside world of a stage, while it runs and after
//! lang                            JavaScript, Liquid and JSON Schema
//! record, fixture, env, masks     data
//! ```

mod assert;
mod context;
mod conversation;
mod driver;
mod engine;
mod env;
mod finished;
mod fixture;
mod flow;
mod frontends;
mod graph;
mod hooks;
mod judge;
mod lang;
mod masks;
mod record;
mod scope;
mod slots;
mod start;
mod steps;
mod trace;

pub(crate) use driver::WorkflowDriver;
