//! `model: recorded`, from the first recording through each kind of edit.

use std::process::Command;

use serde_json::json;

use super::{REAL_KEY, abtest, path_with_clients, record, replay, use_vendor};
use crate::judge::server::{Reply, Server};
use crate::support::{Folder, output, repository};

const SUITE: &str = "a.tests.yaml";
const CALLS: &str = "a.tests.calls.yaml";

/// A suite of one test that runs `agent.sh`, in which `more` are further keys.
fn project(script: &str, more: &str) -> Folder {
    let suite = format!(
        "tests:\n  - name: agent\n    command: bash -e agent.sh >out\n    \
         mocks:\n      model: recorded\n{more}"
    );
    Folder::new().with(SUITE, &suite).with("agent.sh", script)
}

fn says(text: &str) -> Reply {
    Reply::json(json!({ "choices": [{ "message": { "content": text } }] }))
}

fn vendor(replies: &[&str]) -> Server {
    Server::start(replies.iter().map(|text| says(text)).collect::<Vec<_>>())
}

/// A project whose two calls are recorded.
fn recorded() -> Folder {
    let folder = project("ask one; ask two", "");
    record(&folder, &vendor(&["first", "second"]), &[]).is(0, &[]);
    folder
}

#[test]
fn a_call_is_recorded_in_a_readable_file_and_replayed_offline() {
    let folder = project("ask Hi", "");
    replay(&folder).is(1, &["has no recording", "cargo abtest record a.tests.yaml"]);
    let vendor = vendor(&["Hello"]);
    record(&folder, &vendor, &[]).is(0, &[]);
    let stored = r#"# Written by `cargo abtest record`.
version: 1
calls:
  agent:
  - api: openai-chat
    model: small
    request:
      messages:
      - role: system
        content: Be brief.
      - role: user
        content: Hi
    reply_as: json
    reply: |
      {
        "choices": [
          {
            "message": {
              "content": "Hello"
            }
          }
        ]
      }
"#;
    assert_eq!(folder.read(CALLS), stored);
    let while_recording = folder.read("out");
    for flags in [&[][..], &["--live"]] {
        output(use_vendor(&mut abtest(&folder, flags), &vendor)).is(0, &["1 passed"]);
        assert_eq!(folder.read("out"), while_recording);
    }
    assert_eq!(vendor.requests().len(), 1);
}

#[test]
fn the_key_reaches_the_vendor_and_neither_the_program_nor_the_file() {
    let script = r#"env; post /v1/messages '{"model": "m", "messages": []}' \
        'anthropic-beta: thinking' 'Cookie: private'"#;
    let folder = project(script, "");
    let vendor = vendor(&[&format!("your key is {REAL_KEY}")]);
    record(&folder, &vendor, &[]).is(0, &[]);
    let head = &vendor.requests()[0].head;
    assert!(head.starts_with("post /v1/messages "), "{head}");
    assert!(head.contains(REAL_KEY) && head.contains("anthropic-beta: thinking"));
    assert!(
        !head.contains("private") && !head.contains("dummy"),
        "{head}"
    );
    assert!(!folder.read("out").contains(REAL_KEY));
    for word in [REAL_KEY, "dummy", "private", "thinking"] {
        assert!(!folder.read(CALLS).contains(word), "{word}");
    }
}

#[test]
fn the_recorder_serves_only_requests_with_this_runs_key() {
    let folder = project("OPENAI_API_KEY=abtest-dummy-key ask Hi || true", "");
    let vendor = vendor(&["Hello"]);
    record(&folder, &vendor, &[]).is(1, &["does not carry this run's dummy key"]);
    assert!(vendor.requests().is_empty());
}

#[test]
fn a_changed_prompt_model_tool_or_setting_fails_with_a_diff() {
    let folder = recorded();
    for (edit, diff) in [
        ("SYSTEM='Be kind.'", r#"+ messages[0].content: "Be kind.""#),
        ("MODEL=large", r#"+ model: "large""#),
        (
            r#"MORE='"tools": [{"name": "a"}]'"#,
            r#"+ tools[0].name: "a""#,
        ),
        (r#"MORE='"temperature": 0'"#, "+ temperature: 0"),
        (r#"MORE='"stream": true'"#, "+ stream: true"),
    ] {
        folder.write("agent.sh", &format!("ask one; {edit} ask two || true"));
        replay(&folder).is(1, &["differs from recorded call 2", diff, "--keep-replies"]);
    }
}

#[test]
fn an_edit_at_the_end_of_a_long_prompt_is_on_the_screen() {
    let start = "Always be polite. ".repeat(100);
    let folder = project(&format!("ask '{start}Say yes.'"), "");
    record(&folder, &vendor(&["Yes"]), &[]).is(0, &[]);
    folder.write("agent.sh", &format!("ask '{start}Say no.'"));
    replay(&folder).is(1, &["-   Say yes.", "+   Say no."]);
}

#[test]
fn a_call_too_many_or_too_few_fails() {
    let folder = recorded();
    folder.write("agent.sh", "ask one; ask two; ask two || true");
    replay(&folder).is(1, &["one more than the 2 calls recorded"]);
    folder.write("agent.sh", "ask one");
    replay(&folder).is(1, &["recorded call 2 of 2, to `small`, was never made"]);
}

#[test]
fn requests_may_come_in_any_order_and_then_leave_the_file_alone() {
    let folder = recorded();
    let before = folder.read(CALLS);
    folder.write(
        "agent.sh",
        "ask two | grep second & ask one | grep first; wait $!",
    );
    replay(&folder).is(0, &[]);
    folder.write("agent.sh", "ask two; ask one");
    record(&folder, &vendor(&[]), &[]).is(0, &[]);
    assert_eq!(folder.read(CALLS), before);
}

#[test]
fn recording_again_asks_only_for_what_changed_and_drops_what_is_gone() {
    let folder = recorded();
    folder.write("agent.sh", "ask one; ask three");
    let vendor = vendor(&["third"]);
    record(&folder, &vendor, &[]).is(0, &[]);
    assert_eq!(vendor.requests().len(), 1);
    let stored = folder.read(CALLS);
    assert!(stored.contains("first") && stored.contains("third") && !stored.contains("second"));
    replay(&folder).is(0, &[]);
}

#[test]
fn again_asks_for_everything() {
    let folder = recorded();
    record(&folder, &vendor(&["new one", "new two"]), &["--again"]).is(0, &[]);
    replay(&folder).is(0, &[]);
    assert!(folder.read("out").contains("new two") && !folder.read(CALLS).contains("first"));
}

#[test]
fn keep_replies_accepts_edited_prompts_and_never_asks() {
    let folder = recorded();
    let vendor = vendor(&[]);
    folder.write(
        "agent.sh",
        "export SYSTEM=Edited; ask two | grep second; ask one | grep first",
    );
    record(&folder, &vendor, &["--keep-replies"]).is(0, &[]);
    replay(&folder).is(0, &[]);
    let kept = folder.read(CALLS);
    folder.write("agent.sh", "MODEL=large ask one");
    record(&folder, &vendor, &["--keep-replies"]).is(1, &["no recorded reply of `large`"]);
    assert_eq!(folder.read(CALLS), kept);
    assert!(vendor.requests().is_empty());
}

#[test]
fn a_vendors_error_is_retried_or_reported_but_never_stored_and_loses_nothing() {
    let folder = recorded();
    let before = folder.read(CALLS);
    for (reply, reason) in [
        (
            Reply::status(401, &format!("bad key {REAL_KEY}")),
            "bad key ****",
        ),
        (Reply::status(200, "<html>"), "is not JSON"),
        (
            Reply::json(json!({ "error": "overloaded" })),
            "holds an error",
        ),
    ] {
        record(&folder, &Server::start([reply]), &["--again"]).is(1, &["cannot record", reason]);
        assert_eq!(folder.read(CALLS), before);
    }
    folder.write("agent.sh", "exit 3");
    record(&folder, &vendor(&[]), &[]).is(1, &[]);
    assert_eq!(folder.read(CALLS), before);

    folder.write("agent.sh", "ask new");
    let busy = Server::start([Reply::status(429, "busy"), says("fine")]);
    record(&folder, &busy, &[]).is(0, &[]);
    assert!(!folder.read(CALLS).contains("busy"));
}

#[test]
fn ignored_text_is_no_difference_but_the_rest_still_is() {
    let script = |day, seed, word| format!(r#"MORE='"seed": {seed}' ask 'On {day}, {word}'"#);
    let ignore = r"      ignore: ['\d{4}-\d\d-\d\d', '^\d{5}$']";
    let folder = project(&script("2025-01-01", 11111, "yes"), ignore);
    record(&folder, &vendor(&["Hello"]), &[]).is(0, &[]);
    folder.write("agent.sh", &script("2026-12-31", 22222, "yes"));
    replay(&folder).is(0, &[]);
    folder.write("agent.sh", &script("2026-12-31", 22222, "no"));
    replay(&folder).is(1, &["On [ignored], no"]);
}

/// The vendor streams back what the program said, four characters at a time.
#[test]
fn paths_ports_and_secrets_are_not_stored_and_a_replay_gives_this_runs() {
    let script = r#"said="$TEST_TEMP_DIR/a $ABTEST_MOCK_URL $PWD $DB_PASSWORD"
echo "$said" >said
MORE='"stream": true' ask "$said" | sed -n 's/^data: .*"content":"\([^"]*\)".*/\1/p' | tr -d '\n'
echo"#;
    let folder = project(script, "");
    let said = folder.path("said");
    let vendor = Server::answering(move || {
        let said: Vec<char> = std::fs::read_to_string(&said)
            .unwrap()
            .trim()
            .chars()
            .collect();
        let event = |piece: &[char]| {
            let delta =
                json!({ "choices": [{ "delta": { "content": String::from_iter(piece) } }] });
            format!("data: {delta}\r\n\r\n")
        };
        Reply::status(200, &said.chunks(4).map(event).collect::<String>())
    });
    let mut command = abtest(&folder, &["record"]);
    output(use_vendor(&mut command, &vendor).env("DB_PASSWORD", "open-sesame")).is(0, &[]);
    let stored = folder.read(CALLS);
    for mark in ["scratch]", "port]", "root]", "secret:DB_PASSWORD]"] {
        assert!(stored.contains(mark), "no {mark} in {stored}");
    }
    assert!(
        !stored.contains("n-s") && !stored.contains("same"),
        "{stored}"
    );

    let elsewhere = project(script, "").with(CALLS, &stored);
    output(abtest(&elsewhere, &[]).env("DB_PASSWORD", "another-word")).is(0, &[]);
    assert_eq!(elsewhere.read("out"), elsewhere.read("said"));
}

#[test]
fn any_text_comes_back_from_the_file_as_it_went_in() {
    let awkward = [
        "",
        " ",
        "null",
        "~",
        "1e3",
        "0o7",
        "0x1F",
        "1_0",
        ".5",
        "+.inf",
        "012",
        "1e999",
        "no",
        "<<",
        "a: b",
        "# c",
        "- d",
        "---",
        "a\n\n",
        "\n a",
        " a\nb",
        "a \nb",
        "a\r\nb",
        "a\n\tb",
        "\ta\nb",
        "\0",
        "\u{1b}",
        "a\u{85}b\nc",
        "a\u{2028}b\nc",
        "\u{feff}",
        "\u{a0}a",
        "🌡️\nb",
        "{{x}}",
        "\u{7f}",
        "\u{ffff}",
    ];
    let keyed: serde_json::Map<_, _> = awkward
        .map(|key| (key.to_owned(), json!(1)))
        .into_iter()
        .collect();
    let data = json!([&awkward[..], keyed, 1e-7, 0.1, -0.0, 1e21, u64::MAX]);
    let request = json!({ "model": "m", "messages": [], "data": data });
    let folder = project(r#"post /chat/completions "$(cat request)""#, "");
    folder.write("request", &request.to_string());
    record(&folder, &Server::start([Reply::json(data.clone())]), &[]).is(0, &[]);
    replay(&folder).is(0, &[]);
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&folder.read("out")).unwrap(),
        data
    );
}

#[test]
fn a_broken_or_newer_file_fails_with_its_line_and_is_not_overwritten() {
    let folder = recorded();
    let good = folder.read(CALLS);
    for (from, to, reason) in [
        ("version: 1", "version: 2", "a newer abtest wrote it"),
        ("reply_as", "replyAs", "a.tests.calls.yaml:5"),
    ] {
        let bad = good.replace(from, to);
        folder.write(CALLS, &bad);
        replay(&folder).is(1, &[reason, "1 failed"]);
        record(&folder, &vendor(&[]), &[]).is(1, &[reason]);
        assert_eq!(folder.read(CALLS), bad);
    }
}

/// This binary has `suites/replay.tests.yaml`, and runs it as it would a suite with a harness.
#[test]
fn a_test_binary_records_through_the_command() {
    let name = "tests/suites/replay.tests.yaml";
    let suite = std::fs::read_to_string(repository().join("cargo-abtest").join(name)).unwrap();
    let folder = Folder::new().with(name, &suite).with("outcomes", "");
    let settings = json!({
        "outcomes": folder.path("outcomes"),
        "asker": env!("CARGO_BIN_EXE_cargo-abtest"),
        "record": true,
    });
    let vendor = Server::start([says("Oslo"), Reply::status(200, "data: \"Bergen\"\n\n")]);
    let mut binary = Command::new(std::env::current_exe().unwrap());
    binary
        .arg("replay::a_recording_of_version_1_replays")
        .env_clear()
        .env("PATH", path_with_clients())
        .env("CARGO_MANIFEST_DIR", folder.path(""))
        .env("ABTEST_BRIDGE", settings.to_string());
    output(use_vendor(&mut binary, &vendor)).is(0, &["1 passed"]);
    assert!(vendor.requests()[1].head.contains(REAL_KEY));
    assert!(
        folder
            .read("tests/suites/replay.tests.calls.yaml")
            .contains("Bergen")
    );
}
