//! `type: human-input`, which a mock answers.

use abtest_suite::workflow::{Event, HumanInput, Template};
use abtest_suite::{Value, object};

use super::{Issue, Site, StepResult, Thrown, View, Work, Worked};

impl Work for HumanInput {
    const SITE: Site = Site::HumanInput;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        let mut prompt = view.render(&self.prompt)?;
        if Template::has_tags(&prompt) {
            prompt = view
                .render(&Template::new(&prompt, self.prompt.at))
                .unwrap_or(prompt);
        }
        view.scene().record_prompt(&view.name(), prompt.clone());
        Ok(object! { "prompt" => prompt })
    }

    fn mocked(&self, view: &View<'_>, mock: Value) -> StepResult {
        if mock.as_list().is_some_and(<[_]>::is_empty) {
            return waiting();
        }
        let given = mock
            .get("text")
            .defined()
            .filter(|_| !view.scene().world.is_visor());
        answer(view, &given.unwrap_or(&mock).js_text())
    }

    fn perform(&self, view: &View<'_>, _: &Value) -> Worked {
        Ok(answer(view, &self.default))
    }
}

fn waiting() -> StepResult {
    StepResult {
        halts: true,
        ..StepResult::issue(Issue::new(
            "human-input/execution_error",
            "it is waiting for human input",
        ))
    }
}

fn answer(view: &View<'_>, text: &str) -> StepResult {
    // In Slack the answer is the next message, and so a run of its own.
    if view.scene().stage.event == Event::SlackMessage {
        return waiting();
    }
    let mut chars: Vec<char> = text
        .chars()
        .filter(|c| !c.is_control() || "\n\t".contains(*c))
        .collect();
    // Some terminals echo every key twice.
    let doubles = chars.windows(2).filter(|pair| pair[0] == pair[1]).count();
    if chars.len() >= 4 && doubles * 2 >= chars.len() - 1 {
        chars = chars
            .chunk_by(|a, b| a == b)
            .flat_map(|run| &run[..run.len().div_ceil(2)])
            .copied()
            .collect();
    }
    StepResult::of(
        object! { "text" => String::from_iter(chars), "ts" => view.scene().world.stamp() },
    )
}
