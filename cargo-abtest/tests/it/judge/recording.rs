//! What is stored, and when it is asked again.

use serde_json::json;

use super::{Question, SUITE, Server, VERDICTS, YES, openai, run};

#[test]
fn a_verdict_is_recorded_once_replayed_offline_and_goes_stale() {
    let server = Server::start([openai(YES), openai(r#"{"pass": false, "reason": "rude"}"#)]);
    let folder = Question::to(&server).folder();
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

    let other_subject = Question {
        subject: "Now",
        ..Question::to(&server)
    };
    for question in [other_subject, Question::to(&server).model("gpt-y")] {
        folder.write(SUITE, &question.suite());
        run(&folder, &[]).is(1, &["stale"]);
    }
    assert_eq!(server.requests().len(), 2);
}

fn stored(digest: &str, reply: &str) -> String {
    format!(
        "version: 1\nverdicts:\n  it:\n  \
         - {{ criteria: Is it polite?, model: gpt-x, digest: {digest}, reply: {reply} }}"
    )
}

#[test]
fn a_verdict_that_version_1_stored_still_replays() {
    let stored = stored(
        "2b891bd2b0e8494c55e982cf57585f44",
        "{ pass: true, reason: yes }",
    );
    run(&Question::default().folder().with(VERDICTS, &stored), &[]).is(0, &[]);
}

const TONE: &str = "schema: { properties: { tone: { $ref: '#/$defs/tone' } }, $defs: { tone: { enum: [warm, cold] } } }";

#[test]
fn a_verdict_whose_digest_left_out_the_definitions_still_replays() {
    let stored = stored(
        "da126b8009cd19930b62932495b62360",
        "{ pass: true, reason: yes }",
    );
    let folder = Question::default().with(TONE).folder();
    run(&folder.with(VERDICTS, &stored), &[]).is(0, &[]);
}

#[test]
fn an_asserted_field_is_required_and_asked_for_only_if_the_verdict_lacks_it() {
    let warm = r#"{"pass": true, "reason": "kind", "tone": "warm"}"#;
    let server = Server::start([openai(YES), openai(warm)]);
    let folder = Question::to(&server).with(TONE).folder();
    run(&folder, &["record"]).is(0, &[]);

    let expect_tone = |tone: &str| {
        let more = format!("{TONE}, assert: {{ tone: {tone} }}");
        folder.write(SUITE, &Question::to(&server).with(&more).suite());
    };
    expect_tone("warm");
    run(&folder, &[]).is(1, &["stale"]);
    run(&folder, &["record"]).is(0, &[]);
    expect_tone("cold");
    run(&folder, &["record"]).is(1, &[r#"the judge's `tone` is "warm", expected "cold""#]);

    let requests = server.requests();
    let schema = &requests[1].body["response_format"]["json_schema"]["schema"];
    assert_eq!(schema["required"], json!(["pass", "reason", "tone"]));
    assert_eq!(schema["$defs"]["tone"]["enum"], json!(["warm", "cold"]));
    assert_eq!(requests.len(), 2);
}

#[test]
fn no_model_is_asked_with_a_malformed_schema() {
    let server = Server::start([]);
    let folder = Question::to(&server)
        .with("schema: { required: tone }")
        .folder();
    run(&folder, &["record"]).is(1, &["`#/required` must be a list"]);
    assert!(server.requests().is_empty());
}
