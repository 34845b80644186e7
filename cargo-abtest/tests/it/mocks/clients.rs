//! The vendors' own SDKs and the Rust clients, each in a tool loop against the mock server.

use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Folder, output, repository};

/// What each client sends once it has run both tools.
const WHOLE_PROMPT: &str = "^system: Be brief.\nuser: Do I need a coat\\?\nassistant: Let me look.\n\
    tool call: forecast \\{\"city\":\"Oslo\"\\}\ntool call: forecast \\{\"city\":\"Tromsø\"\\}\n\
    tool result: 3 degrees in Oslo\ntool result: 3 degrees in Tromsø$";

/// How a client meets a 429.
#[derive(Clone, Copy, PartialEq)]
enum Retries {
    Itself,
    /// It leaves that to the program, which here fails with the error.
    Never,
}

fn tests_of(command: &str, retries: Retries) -> Vec<Value> {
    let look_up = json!({
        "text": "Let me look.",
        "tool_calls": [
            { "name": "forecast", "arguments": { "city": "Oslo" } },
            { "name": "forecast", "arguments": { "city": "Tromsø" } },
        ],
    });
    let answer = json!({ "when": { "contains": "3 degrees" }, "text": "Yes, take \"one\" 🧥." });
    let busy = json!({ "error": 429, "retry_after": 0.01, "text": "Slow down" });
    let args = json!({ "equals": {
        "model": "small", "tools": ["forecast"], "stream": command.ends_with("stream"),
    } });
    let rate_limit = match retries {
        Retries::Itself => {
            json!({ "mocks": { "model": [busy, { "text": "Yes" }] }, "outputEquals": "Yes" })
        }
        Retries::Never => {
            json!({ "mocks": { "model": [busy] }, "outputContains": "429", "exitCode": 1 })
        }
    };
    let mut tests = vec![
        json!({
            "mocks": { "model": [look_up, answer] },
            "outputEquals": answer["text"],
            "expect": {
                "calls": [{ "provider": "model", "exactly": 2, "args": args }],
                "prompts": [{ "matches": WHOLE_PROMPT }],
            },
        }),
        json!({ "mocks": { "model": [{ "text": "Yes, ta", "cut": true }] }, "outputEquals": "Yes, ta (cut)" }),
        json!({
            "mocks": { "model": [{ "error": 400, "text": "Too long" }] },
            "outputContains": "Too long",
            "exitCode": 1,
        }),
        rate_limit,
    ];
    if command.ends_with("stream") {
        tests.push(json!({
            "mocks": { "model": [{ "text": "Yes, take one.", "disconnect": true }] },
            "outputContains": "failed: ",
            "exitCode": 1,
        }));
    }
    for (test, name) in tests
        .iter_mut()
        .zip(["tools", "cut", "400", "429", "dropped"])
    {
        test["name"] = format!("{name}: {command}").into();
        test["command"] = format!("$CLIENT {command}").into();
    }
    tests
}

fn all_pass(program: &str, clients: &[&str], retries: Retries) {
    let mut tests = Vec::new();
    for client in clients {
        for mode in ["plain", "stream"] {
            tests.extend(tests_of(&format!("{client} {mode}"), retries));
        }
    }
    let passed = format!("{} passed", tests.len());
    let folder = Folder::new().with("a.tests.yaml", &json!({ "tests": tests }).to_string());
    let mut command = folder.command(&["--deny-warnings"]);
    let node_path = std::env::var_os("NODE_PATH").unwrap_or_default();
    output(command.env("CLIENT", program).env("NODE_PATH", node_path)).is(0, &[&passed]);
}

#[test]
#[ignore = "needs node, with openai, @anthropic-ai/sdk and @google/genai"]
fn the_vendors_sdks_understand_the_mock() {
    let script = repository().join("tests/clients/sdks.cjs");
    let clients = ["chat", "responses", "anthropic", "gemini"];
    all_pass(
        &format!("node {}", script.display()),
        &clients,
        Retries::Itself,
    );
}

#[test]
#[ignore = "needs to build async-openai and rig-core"]
fn the_rust_clients_understand_the_mock() {
    let target = repository().join("target/clients");
    let mut build = Command::new(env!("CARGO"));
    build
        .args(["build", "--locked", "--quiet", "--target-dir"])
        .arg(&target)
        .current_dir(repository().join("tests/clients/rust"));
    output(&mut build).is(0, &[]);
    let program = target.join("debug/abtest-clients").display().to_string();
    let async_openai = ["async-openai-chat", "async-openai-responses"];
    all_pass(&program, &async_openai, Retries::Itself);
    let rig = ["rig-chat", "rig-responses", "rig-anthropic", "rig-gemini"];
    all_pass(&program, &rig, Retries::Never);
}
