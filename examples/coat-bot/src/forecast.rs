//! The agent's one tool, which asks a weather service over HTTP.

use std::error::Error;

use serde::Deserialize;
use serde_json::{Value, json};

pub const NAME: &str = "forecast";

/// What the model passes to the tool.
#[derive(Deserialize)]
struct Arguments {
    city: String,
}

/// The tool as the model is told of it.
pub fn definition() -> Value {
    json!({
        "type": "function",
        "function": {
            "name": NAME,
            "description": "Today's weather in a city",
            "parameters": {
                "type": "object",
                "properties": { "city": { "type": "string" } },
                "required": ["city"],
            },
        },
    })
}

/// `arguments` is JSON that the model wrote.
pub fn run(service_url: &str, arguments: &str) -> Result<String, Box<dyn Error>> {
    let Arguments { city } = serde_json::from_str(arguments)?;
    let request = ureq::get(format!("{service_url}/forecast")).query("city", city);
    Ok(request.call()?.body_mut().read_to_string()?)
}
