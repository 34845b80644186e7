//! Expands a conversation into a stage for each user turn.

use super::reader::CaseReader;
use crate::workflow::cases::case::{Mock, Stage, Turn};
use crate::yaml::Node;
use crate::{Lint, object};

impl CaseReader<'_, '_> {
    /// The stages of a conversation, each with its name.
    pub(super) fn conversation(
        &mut self,
        conversation: &Node,
        case: &Node,
    ) -> Vec<(String, Stage)> {
        let turns = conversation.get("turns").unwrap_or(conversation).items();
        let first_user = turns.iter().position(is_user).unwrap_or(turns.len());
        let (opening, turns) = turns.split_at(first_user);
        self.check_opening(opening);

        let mut opening = texts(opening);
        let mut stages = Vec::new();
        let exchanges = turns.chunk_by(|_, next| !is_user(next));
        for (number, exchange) in (1..).zip(exchanges) {
            let Some((asked, answers)) = exchange.split_first() else {
                continue;
            };
            self.turn = Some(number);
            // An assistant turn's `mocks` and `expect` are about the run that it answers.
            let layers: Vec<&Node> = exchange.iter().chain([conversation, case]).collect();
            let at = asked.get("text").map_or(asked.at, |text| text.at);
            let mut stage = self.stage(&layers, at);
            stage.max_loops = stage.max_loops.or(Some(0));

            let setting = |key, default| conversation.text_of(key).unwrap_or(default).to_owned();
            stage.turn = Some(Turn {
                transport: setting("transport", "slack"),
                thread: setting("thread_id", "thread-1"),
                opening: std::mem::take(&mut opening),
                current: object! {
                    "role" => "user",
                    "text" => asked.text_of("text"),
                    "user" => asked.text_of("user"),
                },
                replies: match answers {
                    [] => Vec::from_iter(stage.mocks.iter().find_map(mocked_reply)),
                    answers => texts(answers),
                },
                delay_ms: asked.u64_of("delay_ms").unwrap_or(0),
            });
            stages.push((format!("turn-{number}"), stage));
        }
        self.turn = None;
        stages
    }

    /// No run comes before the first user turn, so there is nothing to mock or to check.
    fn check_opening(&mut self, opening: &[Node]) {
        for turn in opening {
            if let Some(entry) = turn.entry("expect").or(turn.entry("mocks")) {
                let message = format!("`{}` has no effect before the first user turn", entry.key);
                self.slip(Lint::IgnoredKey, entry.key_at, message);
            }
        }
    }
}

fn is_user(turn: &Node) -> bool {
    turn.text_of("role") != Some("assistant")
}

fn texts(turns: &[Node]) -> Vec<String> {
    turns
        .iter()
        .filter_map(|turn| turn.string_of("text"))
        .collect()
}

/// The `text` of a mock's first value, or of that value's first element.
fn mocked_reply(mock: &Mock) -> Option<String> {
    let value = mock.values.first()?;
    let reply = value.items().first().unwrap_or(value);
    reply.get("text").as_str().map(str::to_owned)
}
