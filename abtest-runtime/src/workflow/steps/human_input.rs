//! `type: human-input`, which a mock answers.

use abtest_suite::workflow::{Event, HumanInput, Template};
use abtest_suite::{Value, object};

use super::result::StepResult;
use super::work::{Work, Worked};
use crate::workflow::context::StepError;
use crate::workflow::record::Issue;
use crate::workflow::scope::{Site, StepScope};

/// A shorter answer is never taken for an echo.
const SHORTEST_ECHO: usize = 4;

impl Work for HumanInput {
    const SITE: Site = Site::HumanInput;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        let mut prompt = scope.render(&self.prompt)?;
        if Template::has_tags(&prompt) {
            // These tags may have come from data, so it is no fault if they do not parse.
            let again = Template::new(&prompt, self.prompt.at);
            if again.parsed.is_ok() {
                prompt = scope.render(&again).unwrap_or(prompt);
            }
        }
        scope.record_prompt(prompt.clone(), &prompt);
        Ok(object! { "prompt" => prompt })
    }

    fn mocked(&self, scope: &StepScope<'_>, mock: Value) -> StepResult {
        if mock.as_list().is_some_and(<[_]>::is_empty) {
            return waiting();
        }
        let takes_whole_map = scope.stage.case.rules.answers_with_whole_map;
        match mock.get("text").defined() {
            Some(text) if !takes_whole_map => answer(scope, &text.js_text()),
            _ => answer(scope, &mock.js_text()),
        }
    }

    fn perform(&self, scope: &StepScope<'_>, _: &Value) -> Worked {
        Ok(answer(scope, &self.default))
    }
}

fn waiting() -> StepResult {
    let issue = Issue::new(
        "human-input/execution_error",
        "it is waiting for human input",
    );
    StepResult {
        halts: true,
        ..StepResult::of_issue(issue)
    }
}

fn answer(scope: &StepScope<'_>, text: &str) -> StepResult {
    // In Slack the answer is the next message, and so a run of its own.
    if scope.stage.event == Event::SlackMessage {
        return waiting();
    }
    let is_kept = |c: &char| !c.is_control() || matches!(c, '\n' | '\t');
    let typed: Vec<char> = text.chars().filter(is_kept).collect();
    let output = object! { "text" => without_echo(&typed) };
    let case = scope.stage.case;
    StepResult::of(case.stamps.stamp(&output, case.now_ms()))
}

/// Some terminals echo every key twice. Where half of all pairs are doubles, each run is halved.
fn without_echo(typed: &[char]) -> String {
    let doubles = typed.windows(2).filter(|pair| pair[0] == pair[1]).count();
    if typed.len() < SHORTEST_ECHO || doubles * 2 < typed.len() - 1 {
        return typed.iter().collect();
    }
    let runs = typed.chunk_by(|a, b| a == b);
    runs.flat_map(|run| &run[..run.len().div_ceil(2)]).collect()
}
