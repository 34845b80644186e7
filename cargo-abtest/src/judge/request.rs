//! The body of a request, with each vendor's own way to ask for JSON that fits a schema.
//!
//! These follow the SDKs on npm: `openai` 6.49, `@anthropic-ai/sdk` 1.25 and `@google/genai` 2.32.

use abtest_runtime::host::ask::ModelRequest;
use abtest_suite::{Value, object};

use super::strict_schema::{Dialect, strict};
use super::vendor::Vendor;

/// Anthropic wants a limit, which a model's thinking counts against.
const MOST_TOKENS: u32 = 16_000;

pub(super) fn body(vendor: Vendor, question: &ModelRequest) -> Value {
    match vendor {
        Vendor::OpenAi => openai(question),
        Vendor::Anthropic => anthropic(question),
        Vendor::Google => google(question),
    }
}

fn chat(question: &ModelRequest) -> Value {
    let message = object! { "role" => "user", "content" => question.prompt.as_str() };
    object! { "model" => question.model.as_str(), "messages" => vec![message] }
}

/// Without `strict` the schema is only advice, but may be any schema.
fn openai(question: &ModelRequest) -> Value {
    let mut format = object! { "name" => "verdict", "schema" => &question.schema };
    if let Some(schema) = strict(&question.schema, Dialect::OpenAi) {
        format.set("schema", schema);
        format.set("strict", true);
    }
    let mut body = chat(question);
    body.set(
        "response_format",
        object! { "type" => "json_schema", "json_schema" => format },
    );
    body
}

/// A schema that the API would refuse is left to the prompt, which holds it too.
fn anthropic(question: &ModelRequest) -> Value {
    let mut body = chat(question);
    body.set("max_tokens", MOST_TOKENS);
    if let Some(schema) = strict(&question.schema, Dialect::Anthropic) {
        let format = object! { "type" => "json_schema", "schema" => schema };
        body.set("output_config", object! { "format" => format });
    }
    body
}

fn google(question: &ModelRequest) -> Value {
    let part = object! { "text" => question.prompt.as_str() };
    let content = object! { "role" => "user", "parts" => vec![part] };
    let config = object! {
        "responseMimeType" => "application/json",
        "responseJsonSchema" => &question.schema,
    };
    object! { "contents" => vec![content], "generationConfig" => config }
}
