//! Expands a conversation into a stage for each user turn.

use serde::{Deserialize, Serialize};

use super::reader::Reader;
use super::{Mock, Stage};
use crate::yaml::Node;
use crate::{Value, object};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Turn {
    pub transport: String,
    pub thread: String,
    /// Assistant messages that open the conversation, before its first user turn.
    pub opening: Vec<String>,
    /// `{role, text, user?}`.
    pub current: Value,
    /// What later turns see as the assistant's answer.
    pub replies: Vec<String>,
    pub delay_ms: u64,
}

impl Reader<'_, '_> {
    pub fn conversation(&mut self, conversation: &Node, case: &Node) -> Vec<(String, Stage)> {
        let turns = conversation.get("turns").unwrap_or(conversation).items();
        let is_user = |turn: &Node| turn.text_of("role") != Some("assistant");
        let texts = |turns: &[Node]| -> Vec<_> {
            turns.iter().filter_map(|t| t.string_of("text")).collect()
        };
        let (opening, turns) =
            turns.split_at(turns.iter().position(is_user).unwrap_or(turns.len()));
        for key in opening
            .iter()
            .flat_map(|turn| turn.entry("expect").or(turn.entry("mocks")))
        {
            let message = format!("`{}` has no effect before the first user turn", key.key);
            self.loader.report(self.severity, key.key_at, message);
        }
        let mut stages = Vec::new();
        for exchange in turns.chunk_by(|_, next| !is_user(next)) {
            let Some((turn, answers)) = exchange.split_first() else {
                continue;
            };
            self.turn = Some(stages.len() + 1);
            // An assistant turn's `mocks` and `expect` are about the run that it answers.
            let layers: Vec<&Node> = exchange.iter().chain([conversation, case]).collect();
            let mut stage = self.stage(&layers, turn.get("text").map_or(turn.at, |text| text.at));
            stage.max_loops = stage.max_loops.or(Some(0));
            stage.turn = Some(Turn {
                transport: conversation
                    .text_of("transport")
                    .unwrap_or("slack")
                    .to_owned(),
                thread: conversation
                    .text_of("thread_id")
                    .unwrap_or("thread-1")
                    .to_owned(),
                opening: if stages.is_empty() {
                    texts(opening)
                } else {
                    Vec::new()
                },
                current: object! { "role" => "user", "text" => turn.text_of("text"), "user" => turn.text_of("user") },
                replies: match answers {
                    [] => stage.mocks.iter().find_map(reply).into_iter().collect(),
                    answers => texts(answers),
                },
                delay_ms: turn.u64_of("delay_ms").unwrap_or(0),
            });
            stages.push((format!("turn-{}", stages.len() + 1), stage));
        }
        self.turn = None;
        stages
    }
}

fn reply(mock: &Mock) -> Option<String> {
    let value = mock.values.first()?;
    Some(
        value
            .items()
            .first()
            .unwrap_or(value)
            .get("text")
            .as_str()?
            .to_owned(),
    )
}
