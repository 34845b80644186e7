//! What a case owns, and its stages share.

use std::cell::{Cell, OnceCell, RefCell};
use std::path::Path;
use std::rc::Rc;

use abtest_suite::Value;
use abtest_suite::workflow::{Profile, Suite, Workflow};
use rustc_hash::FxHashSet;

use super::error::EvalError;
use super::js::Sandbox;
use super::state::State;
use crate::Outcome;
use crate::driver::Context;
use crate::harness::CaseHarness;
use crate::host::scratch::Scratch;
use crate::host::secrets::Secrets;

pub(super) struct World<'a> {
    pub context: &'a Context,
    pub suite: &'a Suite,
    pub root: &'a Workflow,
    pub is_flow: bool,
    pub harness: &'a CaseHarness,
    pub state: Rc<State>,
    /// The group of each comment that the GitHub frontend has written, and the comment's id.
    pub comments: RefCell<Vec<(String, u64)>>,
    sandbox: OnceCell<Result<Sandbox, EvalError>>,
    scratch: OnceCell<Result<Scratch, String>>,
    commits: Cell<i64>,
    stamps: RefCell<FxHashSet<i64>>,
    last_ids: RefCell<[u64; 2]>,
    /// The values of the host variables that the workflow has read.
    read_secrets: RefCell<Secrets>,
}

/// Things that the recorder numbers.
#[derive(Clone, Copy)]
pub(super) enum Numbered {
    Comment,
    CheckRun,
}

impl<'a> World<'a> {
    pub fn new(
        context: &'a Context,
        suite: &'a Suite,
        root: &'a Workflow,
        is_flow: bool,
        harness: &'a CaseHarness,
    ) -> Self {
        let state = Rc::new(State::new(&root.memory_namespace));
        let (comments, sandbox, scratch, commits, stamps, last_ids, read_secrets) =
            Default::default();
        Self {
            context,
            suite,
            root,
            is_flow,
            harness,
            state,
            comments,
            sandbox,
            scratch,
            commits,
            stamps,
            last_ids,
            read_secrets,
        }
    }

    /// A prompt as it may be shown or stored.
    pub fn shown(&self, prompt: &Value) -> String {
        let most = self
            .context
            .options
            .prompt_max_chars
            .or(self.suite.prompt_max_chars);
        crate::text::cut(&prompt.text(), most.unwrap_or(usize::MAX)).into_owned()
    }

    pub fn is_visor(&self) -> bool {
        self.suite.profile == Profile::Visor
    }

    pub fn sandbox(&self) -> Result<&Sandbox, EvalError> {
        self.sandbox
            .get_or_init(|| Sandbox::new(Rc::clone(&self.state)))
            .as_ref()
            .map_err(Clone::clone)
    }

    /// A `ts` for what is about to be committed. They rise, so that chats can be sorted by them.
    pub fn stamp(&self) -> Value {
        let stamp = self.state.clock.now_ms() + self.commits.get();
        self.stamps.borrow_mut().insert(stamp);
        stamp.into()
    }

    pub fn count_commit(&self) {
        self.commits.set(self.commits.get() + 1);
    }

    /// Whether this entry of a map is a `ts` that the engine added.
    /// `value` without the timestamps that the engine gave it.
    pub fn without_stamps(&self, value: &Value) -> Value {
        match value {
            Value::List(items) => items.iter().map(|item| self.without_stamps(item)).collect(),
            Value::Map(map) => {
                let own = map.iter().filter(|(key, value)| !self.is_stamp(key, value));
                own.map(|(key, value)| (key.clone(), self.without_stamps(value)))
                    .collect::<abtest_suite::Map>()
                    .into()
            }
            other => other.clone(),
        }
    }

    /// `root` as a check sees it: with timestamps only if its path names one.
    pub fn as_checked(&self, root: &Value, check: &abtest_suite::matcher::PathCheck) -> Value {
        let names_stamp = check
            .path
            .value
            .keys()
            .iter()
            .any(|key| key == "ts" || key == "_engine_ts");
        if names_stamp {
            root.clone()
        } else {
            self.without_stamps(root)
        }
    }

    fn is_stamp(&self, key: &str, value: &Value) -> bool {
        matches!(key, "ts" | "_engine_ts")
            && value
                .as_f64()
                .is_some_and(|ts| self.stamps.borrow().contains(&(ts as i64)))
    }

    pub fn next_id(&self, kind: Numbered) -> u64 {
        let last = &mut self.last_ids.borrow_mut()[kind as usize];
        *last += 1;
        *last
    }

    /// The folder of the fixture's overlay, if there is one.
    pub fn overlay(&self) -> Option<&Path> {
        self.scratch.get()?.as_ref().ok().map(Scratch::path)
    }

    /// Adds a file to the overlay, whose folder is made with the first.
    pub fn write_overlay(&self, path: &Path, content: &str) -> Result<(), String> {
        let scratch = self
            .scratch
            .get_or_init(|| Scratch::new().map_err(|error| error.to_string()));
        scratch
            .as_ref()
            .map_err(Clone::clone)?
            .write(path, content)
            .map_err(|error| error.to_string())
    }

    /// Masks this value from now on.
    pub fn add_secret(&self, value: &str) {
        self.read_secrets.borrow_mut().add(value);
    }

    /// Text as a snapshot or a recording may hold it.
    pub fn storable(&self, mut text: String) -> String {
        self.scratch
            .get()
            .into_iter()
            .flatten()
            .for_each(|scratch| scratch.mask(&mut text));
        self.context.mask_root(&mut text);
        self.read_secrets.borrow().mask(&mut text);
        Secrets::from_host(&self.suite.env_allowlist).mask(&mut text);
        text
    }

    pub fn mask(&self, outcome: &mut Outcome) {
        self.context.mask(outcome, &self.read_secrets.borrow());
    }
}
