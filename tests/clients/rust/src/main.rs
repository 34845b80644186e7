//! `abtest-clients CLIENT plain|stream`: a tool loop on a real Rust client. It prints the model's
//! last words.

mod openai;
mod rig;

use std::process::ExitCode;

use serde_json::{Value, json};

type Failure = Box<dyn std::error::Error>;

const MODEL: &str = "small";
const SYSTEM: &str = "Be brief.";
const QUESTION: &str = "Do I need a coat?";
const TOOL: &str = "forecast";

/// What the model said last.
struct LastWords {
    text: String,
    is_cut: bool,
}

fn schema() -> Value {
    json!({ "type": "object", "properties": { "city": { "type": "string" } } })
}

fn forecast(input: &Value) -> String {
    format!("3 degrees in {}", input["city"].as_str().unwrap_or("?"))
}

/// A client that found no address would turn to the real vendor.
fn require_loopback() -> Result<(), Failure> {
    for name in [
        "OPENAI_BASE_URL",
        "ANTHROPIC_BASE_URL",
        "GOOGLE_GEMINI_BASE_URL",
    ] {
        if !std::env::var(name)?.starts_with("http://127.0.0.1:") {
            return Err(format!("{name} is not on loopback").into());
        }
    }
    Ok(())
}

async fn run(client: &str, streams: bool) -> Result<LastWords, Failure> {
    require_loopback()?;
    match client {
        "async-openai-chat" => openai::chat(streams).await,
        "async-openai-responses" => openai::responses(streams).await,
        other => rig::tool_loop(other, streams).await,
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [client, mode] = &args[..] else {
        return ExitCode::from(2);
    };
    match run(client, mode == "stream").await {
        Ok(LastWords { text, is_cut }) => {
            println!("{text}{}", if is_cut { " (cut)" } else { "" });
            ExitCode::SUCCESS
        }
        Err(error) => {
            println!("failed: {error}");
            ExitCode::FAILURE
        }
    }
}
