//! Reads the entries of `calls`, `no_calls` and `prompts`, whose shapes are already checked.

use super::entry::{ArgsCheck, CallCheck, CallExpect, CallSelector, Count, Pick, PromptCheck};
use super::forbidden::warn_of_unfindable_texts;
use super::provider::{Caller, Op, Provider, UnknownCall};
use crate::fault::Fault;
use crate::loader::Loader;
use crate::matcher::{self, PathCheck};
use crate::yaml::Node;
use crate::{Lint, Severity, Span, Spanned};

const COUNT_KEYS: [&str; 4] = ["exactly", "times", "at_least", "at_most"];

/// What becomes of a name that refers to nothing, or of an entry that checks nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slips {
    Refused,
    /// They warn, as in a skipped case or in the `visor` profile.
    Tolerated,
}

impl Slips {
    pub fn severity(self, lint: Lint) -> Severity {
        match self {
            Self::Refused => Severity::Error,
            Self::Tolerated => Severity::Warning(lint),
        }
    }
}

/// Reads entries for one test, and reports their faults.
pub struct EntryReader<'l, 'o> {
    pub loader: &'l mut Loader<'o>,
    pub caller: Caller,
    pub slips: Slips,
}

impl EntryReader<'_, '_> {
    /// Adds the entries of a block that has the shape of [`PROGRAM_EXPECT`](super::keys::PROGRAM_EXPECT).
    pub fn add_block(&mut self, block: &Node, expect: &mut CallExpect) {
        for entry in block.items_of("calls") {
            expect.calls.extend(self.call(entry));
        }
        for entry in block.items_of("no_calls") {
            expect.calls.extend(self.no_call(entry));
        }
        for entry in block.items_of("prompts") {
            if entry.is_map() {
                expect.prompts.push(self.prompt(entry));
            }
        }
    }

    /// An entry of `calls` that names a provider. With no count, it asks for at least one call.
    pub fn call(&mut self, entry: &Node) -> Option<CallCheck> {
        let count = self.count(entry).unwrap_or(Count::Range {
            at_least: 1,
            at_most: None,
        });
        Some(CallCheck {
            at: entry.at,
            selector: self.selector(entry)?,
            count,
        })
    }

    /// An entry of `no_calls` that names a provider.
    pub fn no_call(&mut self, entry: &Node) -> Option<CallCheck> {
        Some(CallCheck {
            at: entry.at,
            selector: self.selector(entry)?,
            count: Count::Forbidden,
        })
    }

    /// The count of an entry of `calls`, if it gives one.
    pub fn count(&mut self, entry: &Node) -> Option<Count> {
        let is_given = |key: &&str| entry.entry(key).is_some();
        let given = COUNT_KEYS.into_iter().filter(is_given).count();
        if given == 0 {
            return None;
        }
        if let Some(exactly) = entry.get("exactly").or(entry.get("times")) {
            if given > 1 {
                self.loader
                    .error(entry.at, "an exact count cannot be combined with another");
            }
            return Some(Count::Exactly(Spanned {
                value: exactly.as_u64().unwrap_or_default(),
                at: exactly.at,
            }));
        }
        let at_least = entry.u64_of("at_least").unwrap_or(0);
        let at_most = entry.u64_of("at_most");
        if at_most.is_some_and(|most| most < at_least) {
            self.loader
                .error(entry.at, "`at_least` is more than `at_most`");
        }
        Some(Count::Range { at_least, at_most })
    }

    /// The provider that `name` holds.
    pub fn provider(&mut self, name: &Node) -> Option<Provider> {
        let found = self.caller.provider(name.text()?);
        found.map_err(|error| self.unknown(name.at, error)).ok()
    }

    fn selector(&mut self, entry: &Node) -> Option<CallSelector> {
        let args = entry.get("args").map(|args| self.args(args));
        let provider = self.provider(entry.get("provider")?)?;
        Some(CallSelector {
            caller: self.caller,
            provider,
            op: entry.get("op").map(|name| self.op(provider, name)),
            args: args.unwrap_or_default(),
        })
    }

    /// An op that does not exist is kept as it was written, and so counts no call.
    fn op(&mut self, provider: Provider, name: &Node) -> Op {
        let text = name.text().unwrap_or_default();
        self.caller.op(provider, text).unwrap_or_else(|error| {
            self.unknown(name.at, error);
            Op::named(text)
        })
    }

    fn args(&mut self, node: &Node) -> ArgsCheck {
        let mut args = ArgsCheck::default();
        for item in node.items_of("contains") {
            if item.text() != Some("") {
                args.contains.push(Spanned {
                    value: item.to_value(),
                    at: item.at,
                });
            }
        }
        if let Some(list) = node.get("contains_unordered")
            && !list.items().is_empty()
        {
            args.contains_unordered = Some(Spanned {
                value: list.items().iter().map(Node::to_value).collect(),
                at: list.at,
            });
        }
        for argument in node.entries_of("equals") {
            let name = Spanned {
                value: argument.key.to_string(),
                at: argument.key_at,
            };
            args.equals.push((name, argument.value.to_value()));
        }
        if args.contains.is_empty() && args.contains_unordered.is_none() && args.equals.is_empty() {
            self.checks_nothing(
                node.at,
                "add `contains`, `contains_unordered` or `equals`, with a value",
            );
        }
        args
    }

    /// An entry of `prompts`.
    pub fn prompt(&mut self, entry: &Node) -> PromptCheck {
        let pick = self.pick(entry);
        // A `where` asserts by itself that some prompt matches.
        if !matches!(pick, Pick::Where(_)) {
            self.require_matcher(entry);
        }
        warn_of_unfindable_texts(self.loader, entry);
        PromptCheck {
            at: entry.at,
            pick,
            names_its_pick: entry.get("index").or(entry.get("where")).is_some(),
            matchers: matcher::read_matchers(self.loader, entry),
        }
    }

    /// The `where` or the `index` of an entry.
    pub fn pick(&mut self, entry: &Node) -> Pick {
        if let Some(filter) = entry.get("where") {
            self.warn_if_outranked(entry, "index", "where");
            self.require_matcher(filter);
            return Pick::Where(PathCheck::read(self.loader, filter));
        }
        match entry.text_of("index") {
            Some("first") => Pick::Index(0),
            Some("all") => Pick::All,
            _ => match entry.u64_of("index") {
                Some(index) => Pick::Index(index as usize),
                None => Pick::Last,
            },
        }
    }

    /// Warns if an entry has the key `loser`, where `winner` has picked already.
    pub fn warn_if_outranked(&mut self, entry: &Node, loser: &str, winner: &str) {
        if let Some(ignored) = entry.entry(loser) {
            let message = format!("`{loser}` is not used, because `{winner}` picks the entry");
            self.loader.warn(Lint::IgnoredKey, ignored.key_at, message);
        }
    }

    /// Reports an entry that has no matcher which could fail.
    pub fn require_matcher(&mut self, entry: &Node) {
        if matcher::checks_nothing(entry) {
            self.checks_nothing(
                entry.at,
                "add `equals`, `matches`, `contains` or another matcher, with a value",
            );
        }
    }

    pub fn checks_nothing(&mut self, at: Span, help: &str) {
        self.slip(Lint::CannotFail, at, "this entry checks nothing")
            .help(help);
    }

    fn unknown(&mut self, at: Span, unknown: UnknownCall) {
        self.slip(Lint::UnknownName, at, unknown.message)
            .help(unknown.help);
    }

    fn slip(&mut self, lint: Lint, at: Span, message: impl Into<String>) -> &mut Fault {
        self.loader.report(self.slips.severity(lint), at, message)
    }
}
