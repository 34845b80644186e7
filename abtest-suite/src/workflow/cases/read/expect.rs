//! Reads `expect` blocks, with the macros that they use.

use super::calls::CallList;
use super::macros::Expansion;
use super::reader::CaseReader;
use crate::calls::{Pick, warn_of_unfindable_texts};
use crate::matcher::{self, PathCheck};
use crate::path::ValuePath;
use crate::workflow::cases::expect::{
    Expect, OutputCheck, SnapshotPart, StepPrompt, StrictViolation, WorkflowOutputCheck,
};
use crate::workflow::cases::pick::OutputPick;
use crate::yaml::Node;
use crate::{Lint, Spanned};

/// The entries under `key` that are maps. The others have been reported already.
fn maps<'n>(block: &'n Node, key: &str) -> impl Iterator<Item = &'n Node> + use<'n> {
    block.items_of(key).iter().filter(|entry| entry.is_map())
}

impl CaseReader<'_, '_> {
    /// The `expect` of every layer, the outermost first.
    pub(super) fn expect(&mut self, layers: &[&Node]) -> Expect {
        let mut expect = Expect::default();
        for block in layers.iter().rev().filter_map(|layer| layer.get("expect")) {
            self.add_block(block, &mut expect, &mut Expansion::default());
        }
        expect
    }

    fn add_block(&mut self, block: &Node, expect: &mut Expect, expansion: &mut Expansion) {
        for name in block.items_of("use") {
            if let Some(used) = self.open_macro(name, expansion) {
                self.add_block(&used, expect, expansion);
                expansion.close_macro();
            }
        }
        for entry in maps(block, "calls") {
            self.add_call(entry, CallList::Calls, expect);
        }
        for entry in maps(block, "no_calls") {
            self.add_call(entry, CallList::NoCalls, expect);
        }
        if let Some(order) = block.get("order") {
            expect.orders.push(self.order(order));
        }
        if let Some(status) = block.get("status") {
            expect.statuses.extend(self.statuses(status));
        }
        expect
            .prompts
            .reserve_exact(block.items_of("prompts").len());
        for entry in maps(block, "prompts") {
            expect.prompts.extend(self.prompt(entry));
        }
        expect
            .outputs
            .reserve_exact(block.items_of("outputs").len());
        for entry in maps(block, "outputs") {
            expect.outputs.extend(self.output(entry));
        }
        for entry in maps(block, "workflow_output") {
            expect.workflow_outputs.push(self.workflow_output(entry));
        }
        for entry in maps(block, "llm_judge") {
            expect.questions.extend(self.question(entry));
        }
        if let Some(fail) = block.get("fail") {
            expect.failures.extend(self.failures(fail));
        }
        for entry in maps(block, "strict_violation") {
            expect.strict_violations.push(StrictViolation {
                at: entry.at,
                step: entry.get("for_step").map(|name| self.step_name(name)),
                message_contains: entry.string_of("message_contains"),
            });
        }
        for entry in block.items_of("snapshot") {
            self.add_snapshot(entry, expect);
        }
    }

    fn prompt(&mut self, entry: &Node) -> Option<StepPrompt> {
        let check = self.entries().prompt(entry);
        let step = self.step_name(entry.get("step")?);
        Some(StepPrompt { step, check })
    }

    fn output(&mut self, entry: &Node) -> Option<OutputCheck> {
        let pick = self.output_pick(entry);
        // A `where` asserts by itself that some output matches, but says nothing of a `path`.
        if !matches!(pick.entry, Pick::Where(_)) || entry.get("path").is_some() {
            self.entries().require_matcher(entry);
        }
        warn_of_unfindable_texts(self.loader, entry);
        let check = PathCheck::read(self.loader, entry);
        Some(OutputCheck {
            at: entry.at,
            step: self.step_name(entry.get("step")?),
            pick,
            check,
        })
    }

    /// Of `where`, `turn` and `index`, the first that an entry has picks.
    pub(super) fn output_pick(&mut self, entry: &Node) -> OutputPick {
        if entry.get("where").is_some() {
            self.entries().warn_if_outranked(entry, "turn", "where");
        } else if let Some(turn) = entry.get("turn").and_then(|turn| self.turn_number(turn)) {
            let within_turn = if entry.text_of("index") == Some("all") {
                Pick::All
            } else {
                self.entries().warn_if_outranked(entry, "index", "turn");
                Pick::Last
            };
            return OutputPick {
                turn: Some(turn),
                entry: within_turn,
            };
        }
        OutputPick {
            turn: None,
            entry: self.entries().pick(entry),
        }
    }

    /// The turn that a number or `current` means.
    fn turn_number(&mut self, node: &Node) -> Option<usize> {
        let Some(current) = self.turn else {
            self.slip(Lint::IgnoredKey, node.at, "`turn` needs a conversation");
            return None;
        };
        let wanted = node.as_u64().map_or(current, |number| number as usize);
        if wanted > current {
            let message = format!("turn {wanted} has not happened yet");
            self.loader.error(node.at, message);
        }
        Some(wanted)
    }

    fn workflow_output(&mut self, entry: &Node) -> WorkflowOutputCheck {
        let filter = entry.get("where");
        self.entries().require_matcher(filter.unwrap_or(entry));
        warn_of_unfindable_texts(self.loader, entry);
        WorkflowOutputCheck {
            element: filter.map(|filter| PathCheck::read(self.loader, filter)),
            check: PathCheck::read(self.loader, entry),
        }
    }

    /// The texts of `fail`, which is one entry or a list of them.
    fn failures(&mut self, fail: &Node) -> Vec<Spanned<String>> {
        const HELP: &str = "give `message_contains` a part of the issue's rule id or message";
        if fail.one_or_many().is_empty() {
            self.entries().checks_nothing(fail.at, HELP);
        }
        let mut failures = Vec::new();
        for entry in fail.one_or_many().iter().filter(|entry| entry.is_map()) {
            let texts = entry.items_of("message_contains").iter();
            let texts: Vec<_> = texts
                .filter_map(Node::spanned_text)
                .filter(|text| !text.value.is_empty())
                .collect();
            if texts.is_empty() {
                self.entries().checks_nothing(entry.at, HELP);
            }
            for blank in texts.iter().filter(|text| text.value.trim().is_empty()) {
                let text = "nearly every message has a space, so this fits any failure";
                self.loader
                    .warn(Lint::CannotFail, blank.at, text)
                    .help(HELP);
            }
            failures.extend(texts);
        }
        failures
    }

    /// The `path` of an entry, or the empty one.
    pub(super) fn optional_path(&mut self, entry: &Node) -> ValuePath {
        let path = entry.get("path");
        let path = path.and_then(|path| matcher::read_path(self.loader, path));
        path.map(|path| path.value).unwrap_or_default()
    }

    fn add_snapshot(&mut self, entry: &Node, expect: &mut Expect) {
        let has_path = entry.get("path").is_some();
        let part = match (
            entry.get("step"),
            entry.get("prompt"),
            entry.get("provider"),
        ) {
            _ if entry.as_bool() == Some(false) => return,
            _ if entry.as_bool() == Some(true) => SnapshotPart::Run,
            (Some(step), None, None) => SnapshotPart::Output {
                step: self.step_name(step),
                path: self.optional_path(entry),
            },
            (None, Some(step), None) if !has_path => SnapshotPart::Prompt(self.step_name(step)),
            (None, None, Some(name)) if !has_path => match self.entries().provider(name) {
                Some(provider) => SnapshotPart::Provider(provider),
                None => return expect.unknown_providers.extend(name.spanned_text()),
            },
            _ => {
                let message = "a snapshot is `{step, path}`, `{prompt}` or `{provider}`";
                self.loader.error(entry.at, message);
                return;
            }
        };
        expect.snapshots.push(Spanned {
            value: part,
            at: entry.at,
        });
    }
}
