//! Asks a model through the Chat Completions API, and tries again while it is busy.

use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

use crate::{Agent, Error};

const MODEL: &str = "gpt-5-mini";

/// The wait before each new attempt.
const PAUSES: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(200)];

/// The model's next message.
pub fn ask(agent: &Agent, messages: &[Value], tools: &[Value]) -> Result<Value, Error> {
    let request = json!({ "model": MODEL, "messages": messages, "tools": tools }).to_string();
    let mut response = post(agent, &request);
    for pause in PAUSES {
        if let Err(ureq::Error::StatusCode(429 | 500..)) = response {
            thread::sleep(pause);
            response = post(agent, &request);
        }
    }
    let reply: Value = serde_json::from_str(&response.map_err(Error::Model)?)?;
    Ok(reply["choices"][0]["message"].clone())
}

fn post(agent: &Agent, request: &str) -> Result<String, ureq::Error> {
    ureq::post(format!("{}/chat/completions", agent.model_url))
        .header("authorization", format!("Bearer {}", agent.api_key))
        .content_type("application/json")
        .send(request)?
        .body_mut()
        .read_to_string()
}
