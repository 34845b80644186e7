//! What a case owns, and its stages share.

use std::cell::OnceCell;
use std::rc::Rc;

use abtest_suite::workflow::{Rules, Suite, Workflow};

use super::github::GithubState;
use super::overlay::Overlay;
use super::stamps::Stamps;
use crate::driver::Context;
use crate::harness::CaseHarness;

use crate::workflow::lang::js::Sandbox;
use crate::workflow::lang::state::State;
use crate::workflow::masks::Masks;

/// All that lasts from a case's first stage to its last. No two cases share any of it.
pub(in crate::workflow) struct CaseContext<'a> {
    pub runner: &'a Context,
    pub suite: &'a Suite,
    /// The suite's own workflow.
    pub root: &'a Workflow,
    pub rules: &'static Rules,
    /// Whether it is a flow or a conversation, and not a plain case.
    pub has_stages: bool,
    pub state: Rc<State>,
    pub stamps: Stamps,
    pub github: GithubState,
    pub overlay: Overlay,
    pub masks: &'a Masks,
    pub harness: &'a CaseHarness,
    sandbox: OnceCell<Sandbox>,
}

impl<'a> CaseContext<'a> {
    pub fn new(
        runner: &'a Context,
        suite: &'a Suite,
        root: &'a Workflow,
        has_stages: bool,
        masks: &'a Masks,
        harness: &'a CaseHarness,
    ) -> Self {
        Self {
            runner,
            suite,
            root,
            rules: suite.profile.rules(),
            has_stages,
            state: Rc::new(State::new(&root.memory_namespace)),
            stamps: Stamps::default(),
            github: GithubState::default(),
            overlay: Overlay::default(),
            masks,
            harness,
            sandbox: OnceCell::new(),
        }
    }

    pub fn sandbox(&self) -> &Sandbox {
        self.sandbox
            .get_or_init(|| Sandbox::new(Rc::clone(&self.state)))
    }

    pub fn now_ms(&self) -> i64 {
        self.state.clock.now_ms()
    }
}
