//! Tests the agent twice over: as the program that users run, and as a function.

use abtest::Harness;
use coat_bot::Agent;

abtest::include_suite!("tests/binary.tests.yaml");
abtest::include_suite!("tests/function.tests.yaml", harness = harness);

fn harness() -> Harness {
    Harness::new().function("answer", |call| {
        let question: &str = call.input_as()?;
        let agent = Agent {
            model_url: format!("{}/v1", call.mock_url()?),
            api_key: "not a real key".to_owned(),
            forecast_url: call.mock_url()?.to_owned(),
        };
        Ok(agent.answer(question)?)
    })
}
