//! A person at the terminal, who stands in for an agent.

use std::io::Write;
use std::path::Path;

use abtest_runtime::host::ask::{Agent, AskError};
use abtest_suite::yaml;

const HOW: &str = "Answer with true, false, success or failure, or with the object, as JSON or as {write: {key: value}}.";

pub struct Person;

impl Agent for Person {
    fn ask(&self, prompt: &str, folder: &Path) -> Result<String, AskError> {
        let _ = write!(
            std::io::stderr(),
            "\n{}\nFiles go in {}.\n{HOW}\n> ",
            abtest_runtime::text::printable(prompt),
            folder.display()
        );
        let mut text = String::new();
        for line in std::io::stdin().lines() {
            let line =
                line.map_err(|error| AskError(format!("cannot read the answer: {error}")))?;
            text.extend([&line, "\n"]);
            match (text.trim(), yaml::parse(&text, 0)) {
                ("", _) => {}
                (word @ ("true" | "false"), _) => return Ok(format!(r#"{{"result": {word}}}"#)),
                (word @ ("success" | "failure" | "running"), _) => {
                    return Ok(format!(r#"{{"submit": "{word}"}}"#));
                }
                (_, (Some(node), faults)) if faults.is_empty() => {
                    return Ok(node.to_value().to_json());
                }
                // An object may go on over several lines, up to an empty one.
                _ if line.is_empty() => return Ok(text),
                _ => {}
            }
        }
        Err(AskError(
            "the input ended; give an agent with `--agent 'COMMAND'`".to_owned(),
        ))
    }
}
