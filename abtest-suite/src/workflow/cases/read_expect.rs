//! Reads `expect` blocks, with the macros that they use.

use super::expect::*;
use super::reader::Reader;
use crate::Lint;
use crate::matcher::{self, PathCheck};
use crate::workflow::provider::{self, UnknownCall};
use crate::yaml::Node;
use crate::{Spanned, suggest};

const ADD_MATCHER: &str = "add `equals`, `matches`, `contains` or another matcher, with a value";
/// Macros that one `expect` may expand, counting those that macros use.
const MOST_MACROS: usize = 1000;

impl Reader<'_, '_> {
    /// The `expect` of every layer, the outermost first.
    pub fn expect(&mut self, layers: &[&Node]) -> Expect {
        let mut expect = Expect::default();
        for block in layers.iter().rev().filter_map(|layer| layer.get("expect")) {
            self.block(block, &mut expect, &mut Vec::new(), &mut 0);
        }
        expect
    }

    fn block(
        &mut self,
        block: &Node,
        expect: &mut Expect,
        using: &mut Vec<String>,
        used: &mut usize,
    ) {
        for node in block.items_of("use") {
            let name = node.text().unwrap_or_default().to_owned();
            let macros = self.defaults.entries_of("macros");
            *used += 1;
            match macros.iter().find(|entry| *entry.key == name) {
                Some(_) if using.contains(&name) => {
                    self.loader.error(
                        node.at,
                        format!("circular macro: {} → {name}", using.join(" → ")),
                    );
                }
                Some(_) if *used > MOST_MACROS || using.len() >= crate::limits::DEPTH => {
                    self.loader.error(
                        node.at,
                        format!(
                            "`use` is past the limit of {MOST_MACROS} macros, or of {} levels",
                            crate::limits::DEPTH
                        ),
                    );
                }
                Some(entry) if !self.loader.may_reuse(&entry.value) => {}
                Some(entry) => {
                    using.push(name);
                    self.block(&entry.value, expect, using, used);
                    using.pop();
                }
                None => {
                    let help = suggest::help(&name, macros.iter().map(|entry| &*entry.key));
                    self.loader
                        .report(self.severity, node.at, format!("unknown macro `{name}`"))
                        .help(help);
                }
            }
        }
        let maps = |key| block.items_of(key).iter().filter(|node| node.is_map());
        expect
            .calls
            .extend(maps("calls").filter_map(|node| self.call(node, false)));
        expect
            .calls
            .extend(maps("no_calls").filter_map(|node| self.call(node, true)));
        expect
            .prompts
            .extend(maps("prompts").filter_map(|node| self.prompt(node)));
        expect
            .outputs
            .extend(maps("outputs").filter_map(|node| self.output(node)));
        for node in maps("workflow_output") {
            let element = node
                .get("where")
                .map(|filter| self.path_check(filter, false));
            let check = self.path_check(node, element.is_some());
            expect
                .workflow_outputs
                .push(WorkflowOutputCheck { element, check });
        }
        expect
            .questions
            .extend(maps("llm_judge").filter_map(|node| self.question(node)));
        for node in maps("fail") {
            let texts = node
                .items_of("message_contains")
                .iter()
                .filter_map(Node::spanned_text);
            let texts: Vec<_> = texts.filter(|text| !text.value.is_empty()).collect();
            if texts.is_empty() {
                self.checks_nothing(
                    node.at,
                    "give `message_contains` a part of the issue's rule id or message",
                );
            }
            expect.failures.extend(texts);
        }
        expect
            .strict_violations
            .extend(maps("strict_violation").map(|node| StrictViolation {
                at: node.at,
                step: node.get("for_step").map(|name| self.step_name(name)),
                message_contains: node.string_of("message_contains"),
            }));
        for node in block.items_of("snapshot") {
            expect.snapshots.extend(
                self.snapshot(node)
                    .map(|value| Spanned { value, at: node.at }),
            );
        }
    }

    fn call(&mut self, node: &Node, forbids: bool) -> Option<CallCheck> {
        let target = match (node.get("step"), node.get("provider")) {
            (Some(step), None) => {
                if let Some(extra) = node.entry("op").or(node.entry("args")) {
                    self.loader.error(
                        extra.key_at,
                        format!("`{}` needs a `provider`, not a `step`", extra.key),
                    );
                }
                CallTarget::Step(self.step_name(step))
            }
            (None, Some(provider)) => self.provider_target(node, provider),
            _ => {
                self.loader
                    .error(node.at, "an entry needs either `step` or `provider`");
                return None;
            }
        };
        let exactly = node.u64_of("exactly").or(node.u64_of("times"));
        let (least, most) = (node.u64_of("at_least"), node.u64_of("at_most"));
        let counts =
            ["exactly", "times", "at_least", "at_most"].map(|key| node.entry(key).is_some());
        let (at_least, at_most) = match (exactly, &target) {
            _ if forbids => (0, Some(0)),
            (Some(_), _) if counts.iter().filter(|given| **given).count() > 1 => {
                self.loader
                    .error(node.at, "an exact count cannot be combined with another");
                return None;
            }
            (Some(count), _) => (count, Some(count)),
            _ if counts.contains(&true) => (least.unwrap_or(0), most),
            (None, CallTarget::Provider { .. }) => (1, None),
            (None, CallTarget::Step(_)) => {
                self.checks_nothing(node.at, "add `exactly`, `at_least` or `at_most`");
                (0, None)
            }
        };
        if at_most.is_some_and(|most| most < at_least) {
            self.loader
                .error(node.at, "`at_least` is more than `at_most`");
        }
        Some(CallCheck {
            at: node.at,
            target,
            at_least,
            at_most,
            forbids,
        })
    }

    fn provider_target(&mut self, node: &Node, provider: &Node) -> CallTarget {
        let name = self.known(provider, |name| provider::provider(name).map(str::to_owned));
        let op = node.get("op").map(|op| match provider::provider(&name) {
            Ok(name) => self.known(op, |op| provider::op(name, op)),
            Err(_) => op.text().unwrap_or_default().to_owned(),
        });
        let args = node.get("args").map(|args| {
            let values = |key| {
                args.items_of(key)
                    .iter()
                    .map(Node::to_value)
                    .collect::<Vec<_>>()
            };
            let (contains, contains_unordered) = (values("contains"), values("contains_unordered"));
            let narrows = contains.iter().any(|item| item.as_str() != Some(""));
            if !narrows && contains_unordered.is_empty() && args.entries_of("equals").is_empty() {
                self.checks_nothing(
                    args.at,
                    "add `contains`, `contains_unordered` or `equals`, with a value",
                );
            }
            ArgsCheck {
                contains,
                contains_unordered,
                equals: args.value_of("equals"),
            }
        });
        CallTarget::Provider {
            provider: name,
            op,
            args: args.unwrap_or_default(),
        }
    }

    fn known(
        &mut self,
        node: &Node,
        look_up: impl Fn(&str) -> Result<String, UnknownCall>,
    ) -> String {
        let name = node.text().unwrap_or_default();
        look_up(name).unwrap_or_else(|unknown| {
            self.loader
                .report(self.severity, node.at, unknown.message)
                .help(unknown.help);
            name.to_owned()
        })
    }

    fn prompt(&mut self, node: &Node) -> Option<PromptCheck> {
        let pick = self.pick(node);
        let matchers = self
            .path_check(node, matches!(pick, Pick::Where(_)))
            .matchers;
        Some(PromptCheck {
            at: node.at,
            step: self.step_name(node.get("step")?),
            pick,
            matchers,
        })
    }

    fn output(&mut self, node: &Node) -> Option<OutputCheck> {
        let pick = self.pick(node);
        let check = self.path_check(node, matches!(pick, Pick::Where(_)));
        Some(OutputCheck {
            at: node.at,
            step: self.step_name(node.get("step")?),
            pick,
            check,
        })
    }

    /// With `selects`, a `where` already asserts that something matches.
    fn path_check(&mut self, node: &Node, selects: bool) -> PathCheck {
        if matcher::checks_nothing(node)
            && (!selects || node.get("path").is_some() && node.get("step").is_some())
        {
            self.checks_nothing(node.at, ADD_MATCHER);
        }
        PathCheck::read(self.loader, node)
    }

    pub fn pick(&mut self, node: &Node) -> Pick {
        let given: Vec<_> = ["where", "turn", "index"]
            .iter()
            .filter_map(|key| node.entry(key))
            .collect();
        if let [winner, loser, ..] = given[..] {
            self.loader.warn(
                Lint::IgnoredKey,
                loser.key_at,
                format!(
                    "`{}` is not used, because `{}` picks the entry",
                    loser.key, winner.key
                ),
            );
        }
        if let Some(filter) = node.get("where") {
            return Pick::Where(self.path_check(filter, false));
        }
        if let Some(turn) = node.get("turn") {
            let wanted = turn.as_u64().map(|number| number as usize).or(self.turn);
            match wanted.zip(self.turn) {
                Some((wanted, current)) if wanted <= current => return Pick::Turn(wanted),
                Some((wanted, _)) => self
                    .loader
                    .error(turn.at, format!("turn {wanted} has not happened yet")),
                None => self
                    .loader
                    .report(self.severity, turn.at, "`turn` needs a conversation"),
            };
        }
        match node.get("index") {
            Some(index) if index.text() == Some("first") => Pick::Index(0),
            index => index
                .and_then(Node::as_u64)
                .map_or(Pick::Last, |n| Pick::Index(n as usize)),
        }
    }

    fn snapshot(&mut self, node: &Node) -> Option<SnapshotPart> {
        if let Some(wanted) = node.as_bool() {
            return wanted.then_some(SnapshotPart::Run);
        }
        let path = node.get("path");
        match (
            node.get("step"),
            node.get("prompt"),
            node.get("provider"),
            path,
        ) {
            (Some(step), None, None, _) => Some(SnapshotPart::Output {
                step: self.step_name(step),
                path: path
                    .and_then(|path| matcher::read_path(self.loader, path))
                    .map(|p| p.value)
                    .unwrap_or_default(),
            }),
            (None, Some(step), None, None) => Some(SnapshotPart::Prompt(self.step_name(step))),
            (None, None, Some(name), None) => {
                Some(SnapshotPart::Provider(self.known(name, |name| {
                    provider::provider(name).map(str::to_owned)
                })))
            }
            _ => {
                self.loader.error(
                    node.at,
                    "a snapshot is `{step, path}`, `{prompt}` or `{provider}`",
                );
                None
            }
        }
    }
}
