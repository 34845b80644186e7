//! Turns a program's request into one for the real vendor.

use crate::host::forward::{Company, Forwarded};
use crate::mock::http::{Head, Request};
use crate::mock::vendor::{Api, ModelCall};
use crate::outcome::Message;

/// The headers that change what a vendor does. All others stay behind.
const PASSED_HEADERS: [&str; 3] = ["anthropic-version", "anthropic-beta", "openai-beta"];
const KEY_HEADERS: [&str; 4] = ["authorization", "x-api-key", "x-goog-api-key", "api-key"];
const GEMINI_VERSIONS: [&str; 3] = ["v1", "v1beta", "v1alpha"];

/// Whether the request holds `key` in any place where a vendor looks for one.
pub(super) fn carries_key(head: &Head, key: &str) -> bool {
    let headers = KEY_HEADERS.iter().flat_map(|name| head.values(name));
    let mut given = headers.chain(head.target.parameter("key"));
    given.any(|value| value.rsplit(' ').next() == Some(key))
}

/// The path is built here and not copied, so that the host's key opens a model's endpoint only.
pub(super) fn forwarded(request: &Request, asked: &ModelCall) -> Result<Forwarded, Message> {
    let head = &request.head;
    let is_passed = |(name, _): &&(String, String)| PASSED_HEADERS.contains(&name.as_str());
    let to = |company, path: &str| Forwarded {
        company,
        version: "v1".to_owned(),
        path: path.to_owned(),
        query: String::new(),
        headers: head.headers.iter().filter(is_passed).cloned().collect(),
        body: String::from_utf8_lossy(&request.body).into_owned(),
    };
    Ok(match asked.endpoint.api {
        Api::OpenaiChat => to(Company::OpenAi, "chat/completions"),
        Api::OpenaiResponses => to(Company::OpenAi, "responses"),
        Api::Anthropic => to(Company::Anthropic, "messages"),
        Api::Gemini => {
            let mut folders = head.target.path.split('/');
            let version = folders.rfind(|folder| GEMINI_VERSIONS.contains(folder));
            let wants_events = asked.stream && !asked.endpoint.streams_as_list;
            Forwarded {
                version: version.unwrap_or("v1beta").to_owned(),
                query: if wants_events { "alt=sse" } else { "" }.to_owned(),
                ..to(Company::Google, &gemini_path(head, asked)?)
            }
        }
    })
}

fn gemini_path(head: &Head, asked: &ModelCall) -> Result<String, Message> {
    let model = &asked.model;
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
    if !model.chars().all(is_plain) {
        return Err(Message::new(format!("{model:?} cannot name a model")));
    }
    let folder = if head.target.path.contains("/tunedModels/") {
        "tunedModels"
    } else {
        "models"
    };
    let method = if asked.stream {
        "streamGenerateContent"
    } else {
        "generateContent"
    };
    Ok(format!("{folder}/{model}:{method}"))
}
