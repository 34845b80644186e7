//! What GitHub would remember of a case's calls.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

/// The ids that GitHub has handed out. They count from 1, so that they are the same in every run.
#[derive(Default)]
pub(in crate::workflow) struct GithubState {
    comments: Cell<u64>,
    check_runs: Cell<u64>,
    /// The frontend's comment for each issue number and group, which a later stage updates.
    pub group_comments: RefCell<FxHashMap<(String, String), u64>>,
}

impl GithubState {
    /// The id of a comment that was just created.
    pub fn add_comment(&self) -> u64 {
        self.comments.set(self.comments.get() + 1);
        self.comments.get()
    }

    /// The id of a check run that was just created.
    pub fn add_check_run(&self) -> u64 {
        self.check_runs.set(self.check_runs.get() + 1);
        self.check_runs.get()
    }
}
