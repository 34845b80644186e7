//! rig, on each of the four APIs.

use rig_core::DynModel;
use rig_core::completion::{CompletionRequest, FinishReason, ToolDefinition};
use rig_core::message::{Message, ToolName, ToolResultContent};
use rig_core::operation::Completion;
use rig_core::providers::{anthropic::Anthropic, gemini::GeminiConfig, openai::OpenAI};

use crate::{Failure, LastWords, MODEL, QUESTION, SYSTEM, TOOL, forecast, schema};

fn model(client: &str) -> Result<DynModel<Completion>, Failure> {
    Ok(match client {
        "rig-chat" => OpenAI::from_env()?.chat(MODEL).erase(),
        "rig-responses" => OpenAI::from_env()?.responses(MODEL).erase(),
        "rig-anthropic" => Anthropic::from_env()?.completion(MODEL).erase(),
        "rig-gemini" => {
            let base = std::env::var("GOOGLE_GEMINI_BASE_URL")?;
            let gemini = GeminiConfig::from_env()?.with_base_url(base).client();
            gemini.completion(MODEL).erase()
        }
        other => return Err(format!("unknown client {other}").into()),
    })
}

pub async fn tool_loop(client: &str, streams: bool) -> Result<LastWords, Failure> {
    let model = model(client)?;
    let mut history = Vec::new();
    let mut next = Message::user(QUESTION);
    loop {
        let request = CompletionRequest::new(next.clone())
            .messages(history.clone())
            .preamble(SYSTEM)
            .tool(ToolDefinition::new(
                ToolName::new(TOOL)?,
                "The weather",
                schema(),
            ))
            .max_tokens(100);
        let reply = if streams {
            model.stream(request)?.finish().await?
        } else {
            model.call(request).await?
        };
        let mut results = Vec::new();
        for call in reply.tool_calls() {
            let result = forecast(&call.function.arguments.clone().into());
            results.push(call.result(vec![ToolResultContent::text(result)]));
        }
        if results.is_empty() {
            return Ok(LastWords {
                text: reply.text(),
                is_cut: reply.finish_reason() == Some(FinishReason::Length),
            });
        }
        history.push(next);
        history.extend(reply.message());
        next = Message::tool_results(results);
    }
}
