//! Reads the cases of a workflow suite.

mod calls;
mod config_index;
mod conversation;
mod expect;
mod fixture;
mod macros;
mod mock_slips;
mod mocks;
mod overrides;
mod question;
mod reader;
mod readings;
mod stage;

use reader::CaseReader;

use super::case::{Case, Hook, Stage};
use super::keys::{CASE, TESTS};
use crate::case::{self, CaseHead, name_span};
use crate::loader::Loader;
use crate::shape::EACH;
use crate::workflow::{Profile, Workflow};
use crate::yaml::Node;
use crate::{Lint, Span, table};

/// `workflows` is `None` if the config could not be read, so that names cannot be checked.
pub(in crate::workflow) fn read(
    loader: &mut Loader<'_>,
    tests: &Node,
    defaults: &Node,
    profile: Profile,
    workflows: Option<&[Workflow]>,
) -> Vec<case::Case<Case>> {
    TESTS.check(loader, &macros::without_fillable_macros(tests));
    let nodes = tests.items_of("cases");
    if nodes.is_empty() {
        let at = tests.entry("cases").map_or(tests.at, |cases| cases.key_at);
        loader.error(at, "the suite has no cases");
    }
    let mut reader = CaseReader::new(loader, tests, defaults, profile, workflows);
    let mut cases = Vec::new();
    for node in nodes.iter().filter(|node| node.is_map()) {
        let macros = reader.macros_of_table(node);
        for row in table::rows(reader.loader, node, &CASE, &macros) {
            cases.push(reader.case(&row));
        }
    }
    reader.check_unused_fixtures();
    cases
}

impl CaseReader<'_, '_> {
    fn case(&mut self, node: &Node) -> case::Case<Case> {
        let head = CaseHead::read(self.loader, node);
        let is_skipped = head.skip.is_some();
        self.start_case(is_skipped);
        self.row = node.entry(EACH.name).map(|_| node.clone());

        let mut names = Vec::new();
        let mut stages = Vec::new();
        match self.named_stages(node) {
            // A stage is large, and a push would make room for four.
            None => stages = vec![self.stage(&[node], name_span(node))],
            Some(named) => {
                for (name, stage) in named {
                    names.push(crate::Stage { name, at: stage.at });
                    stages.push(stage);
                }
                self.warn_of_overridden_mocks(node, &stages);
            }
        }
        if !is_skipped {
            self.warn_if_nothing_is_checked(head.at, &stages);
        }
        let hook = |name| Hook::read(node.get("hooks")?.get(name)?);
        let case = Case {
            before: hook("before"),
            after: hook("after"),
            stages,
        };
        head.with_body(self.loader, names, case)
    }

    /// The stages of a flow or a conversation. `None` for a plain case.
    fn named_stages(&mut self, case: &Node) -> Option<Vec<(String, Stage)>> {
        let (node, stages) = match (case.get("flow"), case.get("conversation")) {
            (None, None) => return None,
            (Some(flow), None) => (flow, self.flow(flow, case)),
            (None, Some(conversation)) => (conversation, self.conversation(conversation, case)),
            (Some(flow), Some(conversation)) => {
                let message = "a case has `flow` or `conversation`, not both";
                self.loader.error(conversation.at, message);
                (flow, self.flow(flow, case))
            }
        };
        if stages.is_empty() {
            let message = "the case has no stage or user turn, so it checks nothing";
            self.loader.error(node.at, message);
        }
        Some(stages)
    }

    fn flow(&mut self, flow: &Node, case: &Node) -> Vec<(String, Stage)> {
        let mut stages = Vec::new();
        for (number, node) in (1..).zip(flow.items()) {
            let name = node.string_of("name");
            let name = name.unwrap_or_else(|| format!("stage-{number}"));
            stages.push((name, self.stage(&[node, case], name_span(node))));
        }
        stages
    }

    /// One stage that checks something is enough: the others may only prepare it.
    fn warn_if_nothing_is_checked(&mut self, at: Span, stages: &[Stage]) {
        let checks_something = |stage: &Stage| stage.strict || stage.expect.checks_something();
        if stages.is_empty()
            || self.wants_every_call_listed()
            || stages.iter().any(checks_something)
        {
            return;
        }
        self.loader
            .warn(Lint::CannotFail, at, "this case checks nothing")
            .help("give it an `expect`, or leave strict mode on");
    }
}
