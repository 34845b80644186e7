//! Real requests and real replies, from `../shared/traffic`.

use serde_json::{Value, json};

use super::{record, replay};
use crate::judge::server::{Reply, Server};
use crate::support::{Folder, repository};

/// One line of the file.
#[derive(serde::Deserialize)]
struct Exchange {
    path: String,
    query: serde_json::Map<String, Value>,
    request: Value,
    content_type: String,
    reply: String,
}

impl Exchange {
    fn streams(&self) -> bool {
        self.content_type.starts_with("text/event-stream")
    }

    fn target(&self) -> String {
        match self.query.get("alt").and_then(Value::as_str) {
            Some(alt) => format!("{}?alt={alt}", self.path),
            None => self.path.clone(),
        }
    }

    fn model(&self) -> &str {
        let in_path = || self.path.rsplit('/').next()?.split(':').next();
        self.request["model"].as_str().or_else(in_path).unwrap()
    }
}

fn exchanges() -> Vec<Exchange> {
    let path = repository().join("../shared/traffic/model-calls.jsonl");
    let text = std::fs::read_to_string(path).unwrap();
    let lines = text.lines();
    lines
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// A suite that sends each request, and has the keys that `keys_of` gives for it.
fn project(exchanges: &[Exchange], keys_of: impl Fn(&Exchange) -> Value) -> Folder {
    let folder = Folder::new();
    let mut tests = Vec::new();
    for (index, exchange) in exchanges.iter().enumerate() {
        folder.write(&format!("{index}.request"), &exchange.request.to_string());
        let mut test = keys_of(exchange);
        let target = exchange.target();
        test["name"] = format!("call {index}").into();
        test["command"] =
            format!("post '{target}' \"$(cat {index}.request)\" >{index}.reply").into();
        tests.push(test);
    }
    let suite = json!({ "parallel": false, "tests": tests });
    folder.with("a.tests.yaml", &suite.to_string())
}

/// Every text under one of `keys`, at any depth.
fn texts_under<'v>(value: &'v Value, keys: &[&str], found: &mut Vec<&'v str>) {
    for item in value.as_array().into_iter().flatten() {
        texts_under(item, keys, found);
    }
    for (key, inner) in value.as_object().into_iter().flatten() {
        match inner.as_str() {
            Some(text) if keys.contains(&key.as_str()) && !text.is_empty() => found.push(text),
            _ => texts_under(inner, keys, found),
        }
    }
}

fn tool_names(request: &Value) -> Vec<&str> {
    let mut names = Vec::new();
    for tool in request["tools"].as_array().into_iter().flatten() {
        let declared = tool["functionDeclarations"]
            .as_array()
            .into_iter()
            .flatten();
        let holders = declared.chain([tool, &tool["function"]]);
        names.extend(holders.filter_map(|holder| holder["name"].as_str()));
    }
    names
}

#[test]
#[ignore = "needs ../shared/traffic"]
fn every_real_request_is_understood() {
    let exchanges = exchanges();
    assert!(!exchanges.is_empty());
    let keys_of = |exchange: &Exchange| {
        let mut conversation = exchange.request.clone();
        conversation["tools"].take();
        let keys = [
            "text",
            "content",
            "system",
            "instructions",
            "input",
            "output",
            "thinking",
        ];
        let mut said = Vec::new();
        texts_under(&conversation, &keys, &mut said);
        assert!(!said.is_empty());
        let mut args =
            json!({ "equals": { "model": exchange.model(), "stream": exchange.streams() } });
        let tools = tool_names(&exchange.request);
        if !tools.is_empty() {
            args["contains_unordered"] = json!(tools);
        }
        json!({
            "mocks": { "model": [{ "text": "ok" }] },
            "expect": {
                "calls": [{ "provider": "model", "exactly": 1, "args": args }],
                "prompts": [{ "contains": said }],
            },
        })
    };
    let passed = format!("{} passed", exchanges.len());
    replay(&project(&exchanges, keys_of)).is(0, &[&passed]);
}

#[test]
#[ignore = "needs ../shared/traffic"]
fn every_real_reply_is_recorded_and_replayed_intact() {
    let exchanges = exchanges();
    assert!(!exchanges.is_empty());
    let folder = project(&exchanges, |_| json!({ "mocks": { "model": "recorded" } }));
    let replies = exchanges.iter().map(|own| Reply::status(200, &own.reply));
    let vendor = Server::start(replies.collect::<Vec<_>>());
    let passed = format!("{} passed", exchanges.len());
    record(&folder, &vendor, &[]).is(0, &[&passed]);
    for (exchange, sent) in exchanges.iter().zip(vendor.requests()) {
        let first_line = format!("post {} ", exchange.target().to_lowercase());
        assert!(sent.head.starts_with(&first_line), "{}", sent.head);
        assert_eq!(sent.body, exchange.request);
    }

    replay(&folder).is(0, &[&passed]);
    assert_eq!(vendor.requests().len(), exchanges.len());
    for (index, exchange) in exchanges.iter().enumerate() {
        let replayed = folder.read(&format!("{index}.reply"));
        if exchange.streams() {
            assert_eq!(replayed.trim(), exchange.reply.replace('\r', "").trim());
        } else {
            let parsed = |text| serde_json::from_str::<Value>(text).unwrap();
            assert_eq!(parsed(&replayed), parsed(&exchange.reply));
        }
    }
}
