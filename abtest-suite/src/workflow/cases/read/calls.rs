//! Reads `calls`, `no_calls`, `order` and `status`: the checks on what ran.

use rustc_hash::FxHashSet;

use super::reader::CaseReader;
use crate::calls::{CallCheck, Count, Op, Provider};
use crate::workflow::cases::case::Mock;
use crate::workflow::cases::expect::{Expect, ExpectedStatus, StepCount, StepStatus};
use crate::yaml::Node;
use crate::{Lint, Spanned};

/// The ops that GitHub's frontend makes, and no step can.
const FRONTEND_ONLY: [Op; 3] = [Op::UPDATE_COMMENT, Op::CREATE_CHECK, Op::UPDATE_CHECK];

/// The list that an entry stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum CallList {
    Calls,
    NoCalls,
}

impl CaseReader<'_, '_> {
    pub(super) fn add_call(&mut self, entry: &Node, list: CallList, expect: &mut Expect) {
        match (entry.get("step"), entry.get("provider")) {
            (Some(step), None) => expect.steps.push(self.step_count(entry, step, list)),
            (None, Some(provider)) => self.add_provider_call(entry, provider, list, expect),
            _ => {
                let message = "an entry needs either `step` or `provider`";
                self.loader.error(entry.at, message);
            }
        }
    }

    fn step_count(&mut self, entry: &Node, step: &Node, list: CallList) -> StepCount {
        if let Some(extra) = entry.entry("op").or(entry.entry("args")) {
            let message = format!("`{}` needs a `provider`, not a `step`", extra.key);
            self.loader.error(extra.key_at, message);
        }
        let count = match list {
            CallList::Calls => self.entries().count(entry),
            CallList::NoCalls => Some(Count::Forbidden),
        };
        if count.is_none() {
            let help = "add `exactly`, `at_least` or `at_most`";
            self.entries().checks_nothing(entry.at, help);
        }
        StepCount {
            at: entry.at,
            step: self.step_name(step),
            count: count.unwrap_or(Count::ANY),
        }
    }

    fn add_provider_call(
        &mut self,
        entry: &Node,
        name: &Node,
        list: CallList,
        expect: &mut Expect,
    ) {
        let check = match list {
            CallList::Calls => self.entries().call(entry),
            CallList::NoCalls => self.entries().no_call(entry),
        };
        if let Some(check) = check {
            self.warn_if_sure_to_hold(&check);
            expect.calls.push(check);
        } else if list == CallList::Calls {
            let count = self.entries().count(entry);
            if count.is_none_or(|count| count.least() > 0) {
                expect.unknown_providers.extend(name.spanned_text());
            }
        }
    }

    fn warn_if_sure_to_hold(&mut self, check: &CallCheck) {
        if check.count.cannot_fail() {
            if !self.wants_every_call_listed() {
                self.loader
                    .warn(Lint::CannotFail, check.at, "any number of calls is at least 0")
                    .help("such an entry only serves to permit calls under `fail_on_unexpected_calls`");
            }
            return;
        }
        // A Rust handler may record any call.
        if check.count.least() > 0 || self.loader.options.harness {
            return;
        }
        let provider = check.selector.provider;
        let out_of_reach = match (&self.config, &check.selector.op) {
            (Some(config), _) if !config.can_call(provider) => provider.to_string(),
            (Some(config), Some(op))
                if FRONTEND_ONLY.contains(op) && !config.has_frontend(provider) =>
            {
                op.to_string()
            }
            _ => return,
        };
        let message = format!("nothing in the config can call {out_of_reach}, so this cannot fail");
        let warning = self.loader.warn(Lint::CannotFail, check.at, message);
        if matches!(provider, Provider::Github | Provider::Slack) {
            warning.help(format!(
                "to check what its frontend posts, add `frontends: [{provider}]` to tests.defaults"
            ));
        }
    }

    /// A mock stands in for a whole called workflow, so none of that workflow's steps can run.
    pub(super) fn warn_of_mocked_callers(&mut self, expect: &Expect, mocks: &[Mock]) {
        let Some(config) = &self.config else {
            return;
        };
        let is_nested = |name: &str| name.contains('.') && config.root.step_named(name).is_none();
        let entries = expect.steps.iter().filter(|entry| entry.count.least() == 0);
        for entry in entries.filter(|entry| entry.count.most().is_some() && is_nested(&entry.step))
        {
            let calls_it = |mock: &&Mock| {
                let child = entry.step.strip_prefix(&mock.step);
                child.is_some_and(|child| child.starts_with('.'))
            };
            if let Some(caller) = mocks.iter().find(calls_it)
                && !self.tool_calls.contains(&entry.step)
            {
                let message = format!("`{}` has a mock, so none of its steps can run", caller.step);
                self.loader.warn(Lint::CannotFail, entry.at, message);
            }
        }
    }

    pub(super) fn order(&mut self, list: &Node) -> Vec<Spanned<String>> {
        if list.is_list() && list.items().is_empty() {
            let help = "list the steps in the order of their first runs";
            self.entries().checks_nothing(list.at, help);
        }
        let steps: Vec<_> = list.items().iter().filter_map(Node::spanned_text).collect();
        let mut seen = FxHashSet::default();
        for step in &steps {
            self.check_step_name(&step.value, step.at);
            if !seen.insert(&step.value) {
                self.loader
                    .error(step.at, format!("`{}` is in `order` twice", step.value))
                    .help("`order` goes by first runs; count the others under `calls`");
            }
        }
        steps
    }

    pub(super) fn statuses(&mut self, map: &Node) -> Vec<ExpectedStatus> {
        if map.is_map() && map.entries().is_empty() {
            let help = "give a step as `succeeded`, `failed` or `skipped`";
            self.entries().checks_nothing(map.at, help);
        }
        let mut statuses = Vec::new();
        for entry in map.entries() {
            self.check_step_name(&entry.key, entry.key_at);
            if let Some(status) = entry.value.text().and_then(StepStatus::from_name) {
                statuses.push(ExpectedStatus {
                    at: entry.value.at,
                    step: entry.key.to_string(),
                    status,
                });
            }
        }
        statuses
    }
}
