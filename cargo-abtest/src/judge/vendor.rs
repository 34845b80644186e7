//! The wire format of each API, as the vendor's own Python SDK speaks it: `openai` 3.74,
//! `anthropic` 2.23 and `google-genai` 3.12.

use abtest_runtime::host::ask::{AskError, ModelRequest};
use abtest_suite::{Value, object};

const ANTHROPIC_VERSION: &str = "2026-10-21";
const MOST_TOKENS: u32 = 4096;
const SCHEMA_NAME: &str = "verdict";

#[derive(Clone, Copy)]
pub(super) enum Vendor {
    OpenAi,
    Anthropic,
    Google,
}

impl Vendor {
    /// By `provider`, else by the model's name. Any other server is taken to speak OpenAI's API.
    pub fn of(request: &ModelRequest) -> Result<Self, AskError> {
        let starts = |prefixes: &[&str]| {
            prefixes
                .iter()
                .any(|prefix| request.model.starts_with(prefix))
        };
        match request.provider.as_deref() {
            Some("anthropic") => Ok(Self::Anthropic),
            Some("google") => Ok(Self::Google),
            Some(_) => Ok(Self::OpenAi),
            None if starts(&["claude"]) => Ok(Self::Anthropic),
            None if starts(&["gemini"]) => Ok(Self::Google),
            None if starts(&["gpt", "o1", "o3", "o4"])
                || request.base_url.is_some()
                || std::env::var_os("OPENAI_BASE_URL").is_some() =>
            {
                Ok(Self::OpenAi)
            }
            None => Err(AskError(format!(
                "cannot tell whose model `{}` is: set `provider` in `llm_judge`",
                request.model
            ))),
        }
    }

    pub fn key_variables(self) -> &'static [&'static str] {
        match self {
            Self::OpenAi => &["OPENAI_API_KEY"],
            Self::Anthropic => &["ANTHROPIC_API_KEY"],
            Self::Google => &["GOOGLE_API_KEY", "GEMINI_API_KEY"],
        }
    }

    pub fn base_variable(self) -> &'static str {
        match self {
            Self::OpenAi => "OPENAI_BASE_URL",
            Self::Anthropic => "ANTHROPIC_BASE_URL",
            Self::Google => "GOOGLE_GEMINI_BASE_URL",
        }
    }

    /// A base URL may or may not end in the API's version.
    pub fn url(self, base: Option<&str>, model: &str) -> String {
        let base = |default, version| {
            base.unwrap_or(default)
                .trim_end_matches('/')
                .trim_end_matches(version)
        };
        match self {
            Self::OpenAi => format!(
                "{}/chat/completions",
                base("https://api.openai.com/v1", "/chat/completions")
            ),
            Self::Anthropic => format!("{}/v1/messages", base("https://api.anthropic.com", "/v1")),
            Self::Google => {
                let model = model.trim_start_matches("models/");
                format!(
                    "{}/v1beta/models/{model}:generateContent",
                    base("https://generativelanguage.googleapis.com", "/v1beta")
                )
            }
        }
    }

    pub fn headers(self, key: Option<&str>) -> Vec<(&'static str, String)> {
        let plain = |name| key.map(|key| (name, key.to_owned()));
        let bearer = key.map(|key| ("authorization", format!("Bearer {key}")));
        let headers = match self {
            Self::OpenAi => vec![bearer],
            // The SDK sends a bearer token, and also knows `x-api-key`, which gateways still want.
            Self::Anthropic => vec![
                bearer,
                plain("x-api-key"),
                Some(("anthropic-version", ANTHROPIC_VERSION.to_owned())),
            ],
            Self::Google => vec![plain("x-goog-api-key")],
        };
        headers.into_iter().flatten().collect()
    }

    pub fn body(
        self,
        ModelRequest {
            model,
            prompt,
            schema,
            ..
        }: &ModelRequest,
    ) -> Value {
        let (model, messages) = (
            model.as_str(),
            vec![object! { "role" => "user", "content" => prompt.as_str() }],
        );
        match self {
            Self::OpenAi => object! {
                "model" => model, "messages" => messages,
                "response_format" => object! { "type" => "json_schema", "json_schema" => object! { "name" => SCHEMA_NAME, "schema" => schema } },
            },
            // A forced tool call gives a structured reply, and takes any schema.
            Self::Anthropic => object! {
                "model" => model, "max_tokens" => MOST_TOKENS, "messages" => messages,
                "tools" => vec![object! { "name" => SCHEMA_NAME, "description" => "Gives the verdict", "input_schema" => schema }],
                "tool_choice" => object! { "type" => "tool", "name" => SCHEMA_NAME },
            },
            Self::Google => object! {
                "contents" => vec![object! { "role" => "user", "parts" => vec![object! { "text" => prompt.as_str() }] }],
                "generationConfig" => object! { "responseMimeType" => "application/json", "responseJsonSchema" => schema },
            },
        }
    }

    /// The text of the answer. A refusal or an answer that was cut off is an error, even if it parses.
    pub fn reply(self, body: &Value) -> Result<String, String> {
        let first = |key| body.get(key).items().first().unwrap_or(&Value::Undefined);
        let texts = |parts: &Value| -> String {
            let shown = parts
                .items()
                .iter()
                .filter(|part| !part.get("thought").is_truthy());
            shown
                .filter_map(|part| part.get("input").defined().or(part.get("text").defined()))
                .map(Value::text)
                .collect()
        };
        let (ending, refusal, text) = match self {
            Self::OpenAi => {
                let (choice, message) = (first("choices"), first("choices").get("message"));
                (
                    choice.get("finish_reason"),
                    message.get("refusal"),
                    message
                        .get("content")
                        .as_str()
                        .unwrap_or_default()
                        .to_owned(),
                )
            }
            Self::Anthropic => (
                body.get("stop_reason"),
                &Value::Undefined,
                texts(body.get("content")),
            ),
            Self::Google => {
                let candidate = first("candidates");
                (
                    candidate.get("finishReason"),
                    body.get("promptFeedback").get("blockReason"),
                    texts(candidate.get("content").get("parts")),
                )
            }
        };
        match (
            refusal.as_str().filter(|why| !why.is_empty()),
            ending.as_str(),
        ) {
            (Some(why), _) => Err(format!("the model refused: {why}")),
            (_, None | Some("stop" | "STOP" | "end_turn" | "tool_use" | "stop_sequence")) => {
                Ok(text)
            }
            (
                _,
                Some(
                    why
                    @ ("length" | "max_tokens" | "MAX_TOKENS" | "model_context_window_exceeded"),
                ),
            ) => Err(format!("the reply was cut off ({why})")),
            (_, Some(why)) => Err(format!("the model refused ({why})")),
        }
    }
}
