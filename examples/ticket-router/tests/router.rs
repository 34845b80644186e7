use abtest::Harness;
use serde::Serialize;

#[derive(Serialize)]
struct Verdict {
    pass: bool,
    reason: &'static str,
}

#[derive(Serialize)]
struct Post {
    text: String,
}

fn harness() -> Harness {
    Harness::new()
        .step_type("router", |call| {
            let ticket = call.input()["ticket"]
                .as_str()
                .ok_or("the step needs a `ticket`")?;
            Ok(ticket_router::route(ticket))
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

abtest::include_suite!("tests/router.tests.yaml", harness = harness);
