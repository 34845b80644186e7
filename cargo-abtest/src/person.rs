//! A person at the terminal, who stands in for an agent.

use std::io::{self, Write};
use std::path::Path;

use abtest_runtime::host::ask::{Agent, AskError};
use abtest_runtime::text::printable;
use abtest_suite::yaml;

const HOW: &str = "Answer with true, false, success or failure, or with the object, as JSON or as {write: {key: value}}.";

/// Shows each prompt on stderr, and reads the answer from stdin.
pub struct Person;

impl Agent for Person {
    fn ask(&self, prompt: &str, folder: &Path) -> Result<String, AskError> {
        let prompt = printable(prompt);
        let folder = folder.display();
        let _ = write!(io::stderr(), "\n{prompt}\nFiles go in {folder}.\n{HOW}\n> ");
        let mut typed = String::new();
        for line in io::stdin().lines() {
            let line =
                line.map_err(|error| AskError(format!("cannot read the answer: {error}")))?;
            typed.push_str(&line);
            typed.push('\n');
            if typed.trim().is_empty() {
                continue;
            }
            if let Some(json) = as_json(&typed) {
                return Ok(json);
            }
            // An object may go on over several lines, up to an empty one.
            if line.is_empty() {
                return Ok(typed);
            }
        }
        let ended = "the input ended; give an agent with `--agent 'COMMAND'`";
        Err(AskError(ended.to_owned()))
    }
}

/// What an agent would have printed, if `typed` is a whole answer.
fn as_json(typed: &str) -> Option<String> {
    match typed.trim() {
        word @ ("true" | "false") => Some(format!(r#"{{"result": {word}}}"#)),
        word @ ("success" | "failure" | "running") => Some(format!(r#"{{"submit": "{word}"}}"#)),
        _ => match yaml::parse(typed, 0) {
            (Some(node), faults) if faults.is_empty() => Some(node.to_value().to_json()),
            _ => None,
        },
    }
}
