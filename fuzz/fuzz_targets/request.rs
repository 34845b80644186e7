//! The bytes that a program sends to its mock server: HTTP, and in it each vendor's format.

#![no_main]

use std::io::BufReader;

use abtest_runtime::mock::http::Head;
use abtest_runtime::mock::vendor::{Answer, Endpoint, settings_of};
use abtest_suite::mocks::ModelReply;

const MODEL_PATHS: [&str; 4] = [
    "/v1/chat/completions",
    "/v1/responses",
    "/v1/messages",
    "/v1beta/models/m:streamGenerateContent",
];

/// Reads every request, and gives their bodies.
fn serve(bytes: &[u8], at_once: usize) -> Vec<Vec<u8>> {
    let mut input = BufReader::with_capacity(at_once, bytes);
    let mut bodies = Vec::new();
    while let Ok(Some(head)) = Head::read(&mut input) {
        let Ok(body) = head.read_body(&mut input) else {
            break;
        };
        head.target.query_map();
        answer(&head, &body);
        bodies.push(body);
    }
    bodies
}

fn answer(head: &Head, body: &[u8]) {
    let Some(Ok(call)) = Endpoint::of(head).map(|endpoint| endpoint.read(body)) else {
        return;
    };
    call.tool_names();
    settings_of(&call.body);
    let echo = ModelReply {
        content: Some(call.prompt(call.input_items()).into()),
        ..ModelReply::default()
    };
    let response = call.reply(&Answer::new(&echo, "1".to_owned()));
    assert!(response.encode(Some(head)).starts_with("HTTP/1.1 200 "));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert_eq!(serve(bytes, 7), serve(bytes, 8192));
    // Few inputs get past the head, so each is tried as a body too.
    for path in MODEL_PATHS {
        let head = format!("POST {path} HTTP/1.1\r\n\r\n");
        answer(&Head::read(&mut head.as_bytes()).unwrap().unwrap(), bytes);
    }
});
