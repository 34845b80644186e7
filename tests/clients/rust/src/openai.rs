//! async-openai. Requests are written as JSON for brevity; replies go through its own types.

use async_openai::Client;
use async_openai::types::chat::{ChatCompletionMessageToolCalls, FinishReason};
use async_openai::types::responses::{OutputItem, Response, ResponseStreamEvent, Status};
use futures::StreamExt;
use serde_json::{Value, from_str, from_value, json};

use crate::{Failure, LastWords, MODEL, QUESTION, SYSTEM, TOOL, forecast, schema};

/// One reply of Chat Completions.
#[derive(Default)]
struct Turn {
    text: String,
    calls: Vec<Call>,
    reason: Option<FinishReason>,
}

#[derive(Default)]
struct Call {
    id: String,
    arguments: String,
}

pub async fn chat(streams: bool) -> Result<LastWords, Failure> {
    let mut messages = vec![
        json!({ "role": "system", "content": SYSTEM }),
        json!({ "role": "user", "content": QUESTION }),
    ];
    let tool = json!({ "type": "function", "function": { "name": TOOL, "parameters": schema() } });
    loop {
        let request = json!({ "model": MODEL, "messages": messages, "tools": [tool] });
        let turn = if streams {
            streamed_turn(request).await?
        } else {
            plain_turn(request).await?
        };
        if turn.calls.is_empty() {
            return Ok(LastWords {
                text: turn.text,
                is_cut: turn.reason == Some(FinishReason::Length),
            });
        }
        let made = turn.calls.iter().map(|Call { id, arguments }| {
            let function = json!({ "name": TOOL, "arguments": arguments });
            json!({ "id": id, "type": "function", "function": function })
        });
        let made: Vec<Value> = made.collect();
        messages.push(json!({ "role": "assistant", "content": turn.text, "tool_calls": made }));
        for Call { id, arguments } in &turn.calls {
            let result = forecast(&from_str(arguments)?);
            messages.push(json!({ "role": "tool", "tool_call_id": id, "content": result }));
        }
    }
}

async fn plain_turn(request: Value) -> Result<Turn, Failure> {
    let mut reply = Client::new().chat().create(from_value(request)?).await?;
    let choice = reply.choices.pop().ok_or("no choice")?;
    let mut calls = Vec::new();
    for call in choice.message.tool_calls.unwrap_or_default() {
        if let ChatCompletionMessageToolCalls::Function(call) = call {
            calls.push(Call {
                id: call.id,
                arguments: call.function.arguments,
            });
        }
    }
    Ok(Turn {
        text: choice.message.content.unwrap_or_default(),
        calls,
        reason: choice.finish_reason,
    })
}

async fn streamed_turn(request: Value) -> Result<Turn, Failure> {
    let client = Client::new();
    let mut chunks = client.chat().create_stream(from_value(request)?).await?;
    let mut turn = Turn::default();
    while let Some(chunk) = chunks.next().await {
        for choice in chunk?.choices {
            turn.text.extend(choice.delta.content);
            turn.reason = choice.finish_reason;
            for piece in choice.delta.tool_calls.unwrap_or_default() {
                let index = piece.index as usize;
                if index == turn.calls.len() {
                    turn.calls.push(Call::default());
                }
                let call = &mut turn.calls[index];
                call.id.extend(piece.id);
                call.arguments
                    .extend(piece.function.and_then(|own| own.arguments));
            }
        }
    }
    Ok(turn)
}

/// It goes on from each response by its id, and so sends only what is new.
pub async fn responses(streams: bool) -> Result<LastWords, Failure> {
    let mut request = json!({
        "model": MODEL,
        "instructions": SYSTEM,
        "input": QUESTION,
        "tools": [{ "type": "function", "name": TOOL, "parameters": schema() }],
    });
    loop {
        let reply = response(request.clone(), streams).await?;
        let mut results = Vec::new();
        for item in &reply.output {
            if let OutputItem::FunctionCall(call) = item {
                results.push(json!({
                    "type": "function_call_output",
                    "call_id": call.call_id,
                    "output": forecast(&from_str(&call.arguments)?),
                }));
            }
        }
        if results.is_empty() {
            return Ok(LastWords {
                text: reply.output_text().unwrap_or_default(),
                is_cut: reply.status == Status::Incomplete,
            });
        }
        request["previous_response_id"] = reply.id.into();
        request["input"] = results.into();
    }
}

async fn response(request: Value, streams: bool) -> Result<Response, Failure> {
    let client = Client::new();
    if !streams {
        return Ok(client.responses().create(from_value(request)?).await?);
    }
    let mut events = client
        .responses()
        .create_stream(from_value(request)?)
        .await?;
    while let Some(event) = events.next().await {
        match event? {
            ResponseStreamEvent::ResponseCompleted(event) => return Ok(event.response),
            ResponseStreamEvent::ResponseIncomplete(event) => return Ok(event.response),
            _ => {}
        }
    }
    Err("the stream broke off".into())
}
