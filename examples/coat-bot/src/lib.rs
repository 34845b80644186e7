//! An agent that says whether you need a coat. It asks a model, which may look up the weather.

mod forecast;
mod model;

use serde_json::{Value, json};

const SYSTEM_PROMPT: &str = "You say whether the user needs a coat. \
    Look up the forecast first, and answer in one sentence.";

/// How often the model is asked before the agent gives up.
const MAX_TURNS: usize = 4;

/// Where the agent's services are. A test passes the address of its mocks.
pub struct Agent {
    /// The base of an OpenAI-compatible API, such as `https://api.openai.com/v1`.
    pub model_url: String,
    pub api_key: String,
    pub forecast_url: String,
}

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("`{0}` is not set")]
    MissingSetting(&'static str),
    #[error("cannot ask the model: {0}")]
    Model(ureq::Error),
    #[error("cannot read the model's reply: {0}")]
    Reply(#[from] serde_json::Error),
    #[error("the model gave no answer in {MAX_TURNS} turns")]
    NoAnswer,
}

impl Agent {
    /// Reads the settings through `variable`, so that a test can give each agent its own.
    pub fn from_env(variable: impl Fn(&str) -> Option<String>) -> Result<Self, Error> {
        let setting = |name| variable(name).ok_or(Error::MissingSetting(name));
        Ok(Self {
            model_url: setting("OPENAI_BASE_URL")?,
            api_key: setting("OPENAI_API_KEY")?,
            forecast_url: setting("FORECAST_URL")?,
        })
    }

    /// Runs the tools that the model asks for, until it answers in words.
    pub fn answer(&self, question: &str) -> Result<String, Error> {
        let mut messages = vec![
            json!({ "role": "system", "content": SYSTEM_PROMPT }),
            json!({ "role": "user", "content": question }),
        ];
        for _ in 0..MAX_TURNS {
            let reply = model::ask(self, &messages, &[forecast::definition()])?;
            let Some(tool_calls) = reply["tool_calls"].as_array() else {
                let answer = reply["content"].as_str().ok_or(Error::NoAnswer)?;
                return Ok(answer.to_owned());
            };
            messages.push(reply.clone());
            for call in tool_calls {
                let result = self.run_tool(&call["function"]);
                messages
                    .push(json!({ "role": "tool", "tool_call_id": call["id"], "content": result }));
            }
        }
        Err(Error::NoAnswer)
    }

    /// A tool's error goes to the model, which may know what to do about it.
    fn run_tool(&self, function: &Value) -> String {
        let arguments = function["arguments"].as_str().unwrap_or_default();
        let result = match function["name"].as_str() {
            Some(forecast::NAME) => forecast::run(&self.forecast_url, arguments),
            _ => Err("there is no such tool".into()),
        };
        result.unwrap_or_else(|error| format!("error: {error}"))
    }
}
