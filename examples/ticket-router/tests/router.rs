//! Puts `ticket_router::route` behind a step of a workflow, and tests the two together.

use abtest::Harness;
use serde::{Deserialize, Serialize};

abtest::include_suite!("tests/router.tests.yaml", harness = harness);

/// The keys of a step with `type: router`.
#[derive(Deserialize)]
struct RouterKeys {
    ticket: String,
}

/// The arguments of Slack's `chat.postMessage`.
#[derive(Serialize)]
struct Post {
    text: String,
}

/// A reply to an `llm_judge` question.
#[derive(Serialize)]
struct Verdict {
    pass: bool,
    reason: &'static str,
}

fn harness() -> Harness {
    Harness::new()
        .step_type("router", |call| {
            let keys: RouterKeys = call.input_as()?;
            Ok(ticket_router::route(&keys.ticket))
        })
        .step("page", |call| {
            let text = format!("Urgent: {}", call.input()["body"]);
            call.record("slack", "chat.postMessage", Post { text });
            Ok("sent")
        })
        .judge(|call| {
            Ok(Verdict {
                pass: call.subject().contains("team"),
                reason: "looked for a team",
            })
        })
}
