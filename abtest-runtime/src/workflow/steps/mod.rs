//! The work of each step type. A step reads and evaluates through its scope, and gives a result.

mod ai;
mod code_context;
mod command;
mod dispatch;
mod external;
mod git_checkout;
mod github;
mod handler;
mod http;
mod human_input;
mod load_config;
mod log;
mod mcp;
mod memory;
mod nested;
mod result;
mod schema;
mod script;
mod shell;
mod tools;
mod work;

pub(super) use dispatch::run;
pub(super) use nested::WorkflowRunner;
pub(super) use result::StepResult;
pub(super) use schema::output_schema;
pub(super) use script::eval_script;
pub(super) use tools::call_tool;
