//! A test's `mocks` and `expect`: what stands in for the outside world, and what it must be asked.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::step::Inputs;
use super::substitutions::Substitutions;
use super::variables::Variables;
use crate::calls::fill::{self, Fill};
use crate::calls::{CallCheck, CallExpect, Caller, EntryReader, Op, Provider, Slips};
use crate::fault::Fault;
use crate::loader::Loader;
use crate::mocks::{Field, KEY_VARIABLES, Mocks, as_text, stub_fault};
use crate::yaml::Node;
use crate::{Lint, Span, suggest};

/// The rules and the call checks of a test that has either.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mocking {
    /// Where a failure points that is about no one rule.
    pub at: Span,
    pub mocks: Mocks,
    pub expect: CallExpect,
    pub substitutions: Substitutions,
}

impl Mocking {
    pub(super) fn read(
        loader: &mut Loader<'_>,
        variables: &mut Variables<'_>,
        test: &Node,
        inputs: &Inputs,
    ) -> Option<Self> {
        let at = test.entry("mocks").or(test.entry("expect"))?.key_at;
        let both = test.retain(|key| matches!(key, "mocks" | "expect"));
        let mocks = test.get("mocks").map(|node| Mocks::read(loader, node));
        let mocking = Self {
            at,
            mocks: mocks.unwrap_or_default(),
            expect: read_expect(loader, test),
            substitutions: Substitutions::read(loader, variables, &both),
        };
        mocking.check_what_is_known(loader);
        if mocking.has_model() {
            warn_of_keys(loader, inputs);
        }
        Some(mocking)
    }

    pub fn has_model(&self) -> bool {
        self.mocks.model.is_some() || self.expect.names(Provider::Model)
    }

    pub fn has_server(&self) -> bool {
        self.has_model() || self.mocks.http.is_some() || self.expect.names(Provider::Http)
    }

    /// The programs that a rule or an entry of `expect` names.
    pub fn stubbed_programs(&self) -> IndexSet<&str> {
        let rules = self.mocks.command.iter();
        let in_rules = rules.filter_map(|rule| rule.required(&Field::Program));
        let in_entries = self.expect.calls.iter().filter_map(program_of);
        in_rules.chain(in_entries).collect()
    }

    /// Puts the variables into every text, and gives the faults that their values make.
    pub fn fill(&mut self, fill: &mut Fill<'_>) -> Vec<Fault> {
        let filled = self.mocks.fill(fill);
        if let Err(broken) = filled.and_then(|()| fill::expect(&mut self.expect, fill)) {
            return vec![Fault::error(broken.at, broken.value.to_string())];
        }
        let mut faults = self.mocks.faults();
        for check in &self.expect.calls {
            faults.extend(program_of(check).and_then(|program| stub_fault(program, check.at)));
        }
        faults
    }

    /// Reports the faults of all texts that do not wait for the environment.
    fn check_what_is_known(&self, loader: &mut Loader<'_>) {
        let mut waiting = Vec::new();
        let mut known = self.clone();
        let faults = known.fill(&mut |source, at| match self.substitutions.get(source) {
            None => source.to_owned(),
            Some(text) => text.fixed().unwrap_or_else(|| {
                waiting.push(at);
                source.to_owned()
            }),
        });
        for fault in faults {
            if !waiting.contains(&fault.at) {
                loader.error(fault.at, fault.message).help = fault.help;
            }
        }
        for check in &known.expect.calls {
            if let Some(reason) = known.why_cannot_fail(check) {
                loader.warn(Lint::CannotFail, check.at, reason);
            }
            known.warn_of_misspelt_program(loader, check);
        }
    }

    /// A misspelt program gets a stub of its own, which nothing calls.
    fn warn_of_misspelt_program(&self, loader: &mut Loader<'_>, check: &CallCheck) {
        let rules = self.mocks.command.iter();
        let mut with_rules = rules.filter_map(|rule| rule.required(&Field::Program));
        if let Some(program) = program_of(check)
            && check.count.least() == 0
            && let Some(meant) = suggest::jumbled(program, with_rules.clone())
            && !with_rules.any(|name| name == program)
        {
            let message = format!("this counts the calls of `{program}`, which no rule names");
            loader
                .warn(Lint::CannotFail, check.at, message)
                .help(format!("did you mean `{meant}`?"));
        }
    }

    fn why_cannot_fail(&self, check: &CallCheck) -> Option<&'static str> {
        let selector = &check.selector;
        let program = program_of(check);
        let rules = self.mocks.command.iter();
        let mut its_rules = rules
            .filter(|rule| program.is_none() || rule.required(&Field::Program) == program)
            .peekable();
        let has_rules = match selector.provider {
            Provider::Model => self.mocks.model.is_some(),
            Provider::Http => self.mocks.http.is_some(),
            _ => its_rules.peek().is_some(),
        };
        let mut named = selector.args.equals.iter();
        let needs_stdin = named.any(|(name, _)| name.value == "stdin");
        let is_command = selector.provider == Provider::Command;
        if is_command && needs_stdin && !its_rules.any(|rule| rule.looks_at_stdin()) {
            Some("a stub reads stdin only if one of its rules has `when.stdin`, so this sees none")
        } else if check.count.least() > 0 {
            None
        } else if check.count.cannot_fail() && has_rules {
            Some("any number of calls is at least 0, so this cannot fail")
        } else if is_command && self.stubbed_programs().is_empty() {
            Some("only the calls of stubs are seen, and no `op` or rule names a program to stub")
        } else {
            None
        }
    }
}

fn program_of(check: &CallCheck) -> Option<&str> {
    match check.selector.provider {
        Provider::Command => check.selector.op.as_ref().map(Op::name),
        _ => None,
    }
}

fn read_expect(loader: &mut Loader<'_>, test: &Node) -> CallExpect {
    let mut expect = CallExpect::default();
    let Some(block) = test.get("expect") else {
        return expect;
    };
    let mut block = block.clone();
    for key in ["calls", "no_calls"] {
        if let Some(list) = block.get(key) {
            let entries = list.one_or_many().iter().map(with_texts_as_typed);
            block = block.with(key, Node::list(list.at, entries.collect()));
        }
    }
    let mut reader = EntryReader {
        loader,
        caller: Caller::Program,
        slips: Slips::Refused,
    };
    reader.add_block(&block, &mut expect);
    if expect.is_empty() && !loader.has_errors() {
        loader
            .warn(Lint::CannotFail, block.at, "`expect` checks nothing")
            .help("to forbid every request, name the provider in `no_calls`");
    }
    expect
}

/// Arguments, parameters and headers are always text, so `page: 2` means "2".
fn with_texts_as_typed(entry: &Node) -> Node {
    let Some(args) = entry.get("args") else {
        return entry.clone();
    };
    let Some(mut equals) = args.get("equals").cloned() else {
        return entry.clone();
    };
    for key in ["args", "stdin", "query", "headers"] {
        if let Some(value) = equals.get(key) {
            equals = equals.with(key, as_text(value));
        }
    }
    entry.with("args", args.with("equals", equals))
}

fn warn_of_keys(loader: &mut Loader<'_>, inputs: &Inputs) {
    for (name, value) in &inputs.env {
        if let Some(value) = value
            && KEY_VARIABLES.contains(&name.as_str())
            && value.fixed().is_some_and(|key| !key.is_empty())
        {
            let text = format!("`{name}` is always a dummy in a test that mocks the model");
            loader.warn(Lint::IgnoredKey, value.at, text);
        }
    }
}
