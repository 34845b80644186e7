//! Which replies are a verdict.

use serde_json::json;

use super::{KEY, Question, Reply, Server, VERDICTS, YES, anthropic, openai, openai_ending, run};
use crate::support::output;

#[test]
fn a_verdict_is_found_in_each_shape_that_servers_give_it() {
    let blocks = json!([{ "type": "reasoning", "text": "hm" }, { "type": "text", "text": YES }]);
    for reply in [
        openai(&format!("<think>{{}}</think>\n```json\n{YES}\n```")),
        openai_ending(YES, "eos"),
        Reply::json(json!({ "error": null, "choices": [{ "message": { "content": blocks } }] })),
    ] {
        let server = Server::start([reply]);
        run(&Question::to(&server).folder(), &["record"]).is(0, &[]);
    }
}

#[track_caller]
fn assert_refused(model: &str, reply: Reply, message: &str) {
    let server = Server::start([reply]);
    let folder = Question::to(&server).model(model).folder();
    run(&folder, &["record"]).is(1, &[message]);
    assert!(!folder.path(VERDICTS).exists());
}

#[test]
fn a_no_that_quotes_a_passing_example_is_not_stored_as_a_pass() {
    let no = r#"{"pass": false, "reason": "rude"}"#;
    let more = "exactly one verdict";
    assert_refused(
        "gpt-x",
        openai(&format!("{no}\nA pass would be {YES}")),
        more,
    );
    assert_refused(
        "claude-x",
        anthropic(&format!("No. A pass would be {YES}")),
        more,
    );
}

#[test]
fn a_reply_that_is_no_verdict_fails_and_stores_nothing() {
    assert_refused("gpt-x", openai("I think so."), "did not answer in JSON");
    assert_refused(
        "gpt-x",
        openai(r#"{"reason": "fine"}"#),
        "required property 'pass'",
    );
    assert_refused(
        "gpt-x",
        Reply::status(200, "<html>"),
        "the reply is not JSON",
    );
    assert_refused(
        "gpt-x",
        Reply::json(json!({ "detail": "gone" })),
        r#"no text: {"detail":"gone"}"#,
    );
}

#[test]
fn a_refusal_or_a_cut_reply_fails_even_if_it_parses() {
    assert_refused("gpt-x", openai_ending(YES, "length"), "cut off");
    assert_refused("gpt-x", openai_ending(YES, "content_filter"), "refused");
    let refusal = json!({ "choices": [{ "message": { "refusal": "not today" } }] });
    assert_refused("gpt-x", Reply::json(refusal), "refused: not today");
    for (stop_reason, message) in [("refusal", "refused"), ("max_tokens", "cut off")] {
        let body = json!({ "stop_reason": stop_reason, "content": [{ "text": YES }] });
        assert_refused("claude-x", Reply::json(body), message);
    }
    let blocked = json!({ "promptFeedback": { "blockReason": "SAFETY" } });
    assert_refused("gemini-x", Reply::json(blocked), "refused: SAFETY");
}

#[test]
fn an_error_in_a_200_is_shown() {
    let error = json!({ "message": "out of credit" });
    for body in [
        json!({ "error": error }),
        json!({ "choices": [{ "error": error }] }),
    ] {
        assert_refused("gpt-x", Reply::json(body), "out of credit");
    }
}

#[test]
fn a_key_that_comes_back_escaped_is_masked() {
    let escaped = KEY.replace('/', "\\/");
    let error = Reply::status(401, &format!(r#"{{"error":"bad key {escaped}"}}"#));
    assert_refused("gpt-x", error, "bad key ****");

    let server = Server::start([openai(&format!(
        r#"{{"pass":true,"reason":"saw {escaped}"}}"#
    ))]);
    let folder = Question::to(&server).folder();
    run(&folder, &["record"]).is(0, &[]);
    assert!(folder.read(VERDICTS).contains("saw ****"));
}

#[test]
fn a_dummy_key_that_is_a_word_of_the_reply_does_not_break_it() {
    for key in ["true", "e", "content", "reason"] {
        let server = Server::start([openai(YES)]);
        let folder = Question::to(&server).folder();
        output(folder.command(&["record"]).env("OPENAI_API_KEY", key)).is(0, &[]);
    }
}
