//! What is stored, and when it is asked again.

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
