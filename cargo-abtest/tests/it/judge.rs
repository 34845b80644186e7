//! The judge's client, against a server on loopback that each test starts.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::support::{Folder, Output, output};

const KEY: &str = "sk-not-a-real-key";
const VERDICTS: &str = "a.tests.verdicts.yaml";

struct Server {
    url: String,
    /// Each request's head, in lower case, and its body.
    requests: Arc<Mutex<Vec<(String, Value)>>>,
}

/// Gives its replies in order. Status 0 never answers.
fn serve(replies: Vec<(u16, String)>) -> Server {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let server = Server {
        url: format!("http://{}", listener.local_addr().unwrap()),
        requests: Arc::default(),
    };
    let requests = Arc::clone(&server.requests);
    std::thread::spawn(move || {
        for (status, reply) in replies {
            let (mut stream, mut head) =
                (BufReader::new(listener.accept().unwrap().0), String::new());
            while !head.ends_with("\r\n\r\n") && stream.read_line(&mut head).unwrap() > 0 {}
            let head = head.to_lowercase();
            let mut body = vec![
                0;
                head.lines()
                    .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok())
                    .unwrap()
            ];
            stream.read_exact(&mut body).unwrap();
            requests
                .lock()
                .unwrap()
                .push((head, serde_json::from_slice(&body).unwrap()));
            match status {
                0 => _ = stream.read(&mut [0]),
                _ => write!(stream.get_mut(), "HTTP/1.1 {status} X\r\nconnection: close\r\nretry-after: 0\r\ncontent-length: {}\r\n\r\n{reply}", reply.len()).unwrap(),
            }
        }
    });
    server
}

fn suite(server: &Server, model: &str, text: &str) -> String {
    format!(
        "version: '1.0'\nsteps: {{ a: {{ prompt: x }} }}\ntests:\n  defaults: {{ strict: false, llm_judge: {{ model: {model}, baseURL: '{}' }} }}\n  \
         cases: [{{ name: it, event: manual, mocks: {{ a: {{ text: {text} }} }}, expect: {{ llm_judge: [{{ step: a, prompt: Is it polite? }}] }} }}]",
        server.url
    )
}

fn run(folder: &Folder, args: &[&str]) -> Output {
    let keys = ["OPENAI_API_KEY", "ANTHROPIC_API_KEY", "GEMINI_API_KEY"].map(|name| (name, KEY));
    let result = output(folder.command(args).envs(keys));
    assert!(
        ![&result.stdout, &result.stderr, &folder.read(VERDICTS)]
            .iter()
            .any(|text| text.contains(KEY))
    );
    result
}

fn openai(content: &str, finish_reason: &str) -> (u16, String) {
    (200, json!({ "choices": [{ "finish_reason": finish_reason, "message": { "content": content, "refusal": null } }] }).to_string())
}

const YES: &str = r#"{"pass": true, "reason": "it says please"}"#;

#[test]
fn a_verdict_is_recorded_once_replayed_offline_and_goes_stale() {
    let server = serve(vec![
        openai(&format!("```json\n{YES}\n```"), "stop"),
        openai(r#"{"pass": false, "reason": "rude"}"#, "stop"),
    ]);
    let folder = Folder::new().with("a.tests.yaml", &suite(&server, "gpt-x", "Please"));
    run(&folder, &[]).is(
        1,
        &["no recorded verdict", "cargo abtest record a.tests.yaml"],
    );
    run(&folder, &["record"]).is(0, &[]);
    run(&folder, &["record"]).is(0, &[]);
    run(&folder, &[]).is(0, &[]);
    let stored = folder.read(VERDICTS);
    run(&folder, &["--live"]).is(1, &["the judge says no: rude"]);
    assert_eq!(folder.read(VERDICTS), stored);
    for (model, text) in [("gpt-x", "Now"), ("gpt-y", "Please")] {
        folder.write("a.tests.yaml", &suite(&server, model, text));
        run(&folder, &[]).is(1, &["stale"]);
    }
    assert_eq!(server.requests.lock().unwrap().len(), 2);
}

#[test]
fn a_verdict_that_version_1_stored_still_replays() {
    let stored = "version: 1\nverdicts:\n  it:\n  - { criteria: Is it polite?, model: gpt-x, digest: 2b891bd2b0e8494c55e982cf57585f44, reply: { pass: true, reason: yes } }";
    let folder = Folder::new()
        .with(
            "a.tests.yaml",
            &suite(&serve(Vec::new()), "gpt-x", "Please"),
        )
        .with(VERDICTS, stored);
    run(&folder, &[]).is(0, &[]);
}

#[test]
fn each_vendor_gets_its_own_wire_format() {
    let anthropic = json!({ "stop_reason": "tool_use", "content": [{ "type": "tool_use", "input": serde_json::from_str::<Value>(YES).unwrap() }] });
    let google = json!({ "candidates": [{ "finishReason": "STOP", "content": { "parts": [{ "text": "{}", "thought": true }, { "text": YES }] } }] });
    for (model, reply, path, header, prompt, schema) in [
        (
            "local",
            openai(YES, "stop").1,
            "/chat/completions",
            "authorization: bearer ",
            "/messages/0/content",
            "/response_format/json_schema/schema",
        ),
        (
            "claude-x",
            anthropic.to_string(),
            "/v1/messages",
            "x-api-key: ",
            "/messages/0/content",
            "/tools/0/input_schema",
        ),
        (
            "gemini-x",
            google.to_string(),
            "/v1beta/models/gemini-x:generatecontent",
            "x-goog-api-key: ",
            "/contents/0/parts/0/text",
            "/generationConfig/responseJsonSchema",
        ),
    ] {
        let server = serve(vec![(200, reply)]);
        run(
            &Folder::new().with("a.tests.yaml", &suite(&server, model, "Please")),
            &["record"],
        )
        .is(0, &[]);
        let (head, body) = &server.requests.lock().unwrap()[0];
        assert!(
            head.starts_with(&format!("post {path} ")) && head.contains(&format!("{header}{KEY}")),
            "{head}"
        );
        assert!(["Is it polite?", "Please"].iter().all(|part| {
            body.pointer(prompt)
                .unwrap()
                .as_str()
                .unwrap()
                .contains(part)
        }));
        assert_eq!(
            body.pointer(schema).unwrap()["required"],
            json!(["pass", "reason"])
        );
    }
}

#[test]
fn only_429_and_5xx_are_tried_again_and_only_so_often() {
    let busy = |status| (status, format!("busy, {KEY}"));
    for (replies, code, message) in [
        (
            vec![busy(429), busy(503), openai(YES, "stop")],
            0,
            "1 passed",
        ),
        (vec![busy(500); 4], 1, "on attempt 4: busy, ****"),
        (vec![busy(401)], 1, "401 Unauthorized, on attempt 1"),
    ] {
        let (count, server) = (replies.len(), serve(replies));
        run(
            &Folder::new().with("a.tests.yaml", &suite(&server, "gpt-x", "Please")),
            &["record"],
        )
        .is(code, &[message]);
        assert_eq!(server.requests.lock().unwrap().len(), count);
    }
}

#[test]
fn a_bad_reply_fails_and_stores_nothing() {
    let reply = |body: Value| (200, body.to_string());
    for (model, reply, message) in [
        ("gpt-x", openai(YES, "length"), "cut off"),
        (
            "gpt-x",
            openai("I think so.", "stop"),
            "did not answer in JSON",
        ),
        (
            "gpt-x",
            openai(r#"{"reason": "fine"}"#, "stop"),
            "required property 'pass'",
        ),
        ("gpt-x", (200, "<html>".to_owned()), "the reply is not JSON"),
        (
            "gpt-x",
            reply(json!({ "choices": [{ "message": { "refusal": "not today" } }] })),
            "refused: not today",
        ),
        (
            "claude-x",
            reply(json!({ "stop_reason": "refusal", "content": [] })),
            "refused",
        ),
        (
            "claude-x",
            reply(json!({ "stop_reason": "max_tokens", "content": [{ "text": YES }] })),
            "cut off",
        ),
        (
            "gemini-x",
            reply(json!({ "promptFeedback": { "blockReason": "SAFETY" } })),
            "refused: SAFETY",
        ),
        (
            "gpt-x",
            (0, String::new()),
            "the request timed out after 2 s",
        ),
    ] {
        let timeout = if reply.0 == 0 {
            "--timeout=2"
        } else {
            "--timeout=200"
        };
        let folder =
            Folder::new().with("a.tests.yaml", &suite(&serve(vec![reply]), model, "Please"));
        run(&folder, &["record", timeout]).is(1, &[message]);
        assert!(!folder.path(VERDICTS).exists());
    }
}
