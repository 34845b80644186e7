//! One test: its steps, and what they share.

use serde::{Deserialize, Serialize};

use super::files::{self, FileCheck};
use super::fragments::Fragments;
use super::keys;
use super::mocking::Mocking;
use super::step::{self, Inputs, Step};
use super::text::{Origin, Text};
use super::variables::Variables;
use crate::case::{self, CaseHead};
use crate::loader::Loader;
use crate::yaml::Node;

const LONGEST_NAME: usize = 255;

/// The body of a command test.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    /// From 1.
    pub number: usize,
    /// A `skip` that reads the environment, and so is decided when the test runs.
    pub late_skip: Option<Text>,
    pub inputs: Inputs,
    /// Never empty: a test with no `steps` key is its own one step.
    pub steps: Vec<Step>,
    /// Whether it has a `steps` key.
    pub lists_steps: bool,
    /// The `filesAfter` beside `steps`, for when the last is over.
    pub files_after: Vec<FileCheck>,
    /// Its `mocks` and `expect`, which all its steps share.
    pub mocking: Option<Box<Mocking>>,
}

/// Reads the tests of one suite.
pub(super) struct TestReader<'s, 'd> {
    pub variables: &'s mut Variables<'d>,
    pub fragments: &'s Fragments<'d>,
    pub is_bashi: bool,
}

impl TestReader<'_, '_> {
    /// Reads a test whose fragment has been merged in.
    pub fn read(
        &mut self,
        loader: &mut Loader<'_>,
        node: &Node,
        number: usize,
    ) -> case::Case<Case> {
        let with_requirements = self.fill_requires(loader, node);
        let mut head = CaseHead::read(loader, &with_requirements);
        check_name(loader, node);
        let late_skip = self.read_skip(loader, node, &mut head);
        let inputs = Inputs::read(loader, self.variables, node);
        let lists_steps = node.get("steps").is_some();
        let mut files_after = Vec::new();
        let steps = if lists_steps {
            files_after = files::read_checks(loader, self.variables, node);
            self.read_steps(loader, node)
        } else {
            vec![self.read_step(loader, node)]
        };
        let mocking = Mocking::read(loader, self.variables, node, &inputs);
        let body = Case {
            mocking: mocking.map(Box::new),
            number,
            late_skip,
            inputs,
            steps,
            lists_steps,
            files_after,
        };
        head.with_body(loader, Vec::new(), body)
    }

    /// `test`, with the suite's variables put into the names under `requires`.
    fn fill_requires(&mut self, loader: &mut Loader<'_>, test: &Node) -> Node {
        let Some(list) = test.get("requires") else {
            return test.clone();
        };
        let mut entries = list.one_or_many().to_vec();
        for entry in entries.iter_mut().filter(|entry| entry.text().is_some()) {
            if let Some(name) = self.variables.lenient_text(loader, entry).fixed() {
                *entry = Node::string(entry.at, &name);
            }
        }
        test.with("requires", Node::list(list.at, entries))
    }

    /// Puts the variables into `skip`, and gives it back if only the run can decide it.
    fn read_skip(
        &mut self,
        loader: &mut Loader<'_>,
        node: &Node,
        head: &mut CaseHead,
    ) -> Option<Text> {
        let typed = node.get("skip")?;
        let skip = self.variables.lenient_text(loader, typed);
        if skip.origin == Origin::Test || skip.fixed().as_deref() == typed.text() {
            return None;
        }
        let Some(text) = skip.fixed() else {
            head.skip = None;
            return Some(skip);
        };
        head.skip = reason_from_variable(&text);
        None
    }

    fn read_steps(&mut self, loader: &mut Loader<'_>, test: &Node) -> Vec<Step> {
        refuse_keys_of_a_step(loader, test);
        if let Some(list) = test.get("steps")
            && list.is_list()
            && list.items().is_empty()
        {
            loader.error(list.at, "`steps` is empty, so the test runs nothing");
        }
        let mut steps = Vec::new();
        for node in test.items_of("steps").iter().filter(|node| node.is_map()) {
            let Some(node) = self.fragments.apply_to_step(loader, test, node) else {
                continue;
            };
            refuse_keys_of_a_test(loader, &node);
            let step = self.read_step(loader, &node);
            steps.push(Step {
                name: node.string_of("name"),
                inputs: Inputs::read(loader, self.variables, &node),
                snapshot: step.snapshot.or(step::snapshot_span(test)),
                ..step
            });
        }
        steps
    }

    fn read_step(&mut self, loader: &mut Loader<'_>, node: &Node) -> Step {
        if let Some(pattern) = node.entry("outputMatches")
            && node.entry("outputEquals").is_some()
            && !self.is_bashi
        {
            let message = "cannot specify both `outputEquals` and `outputMatches`";
            loader.error(pattern.key_at, message);
        }
        Step::read(loader, self.variables, node, case::name_span(node))
    }
}

/// Why a test whose `skip` came from a variable does not run. An empty variable gives no reason.
pub fn reason_from_variable(skip: &str) -> Option<String> {
    if skip.trim().is_empty() {
        return None;
    }
    case::reason_to_skip(skip)
}

fn check_name(loader: &mut Loader<'_>, node: &Node) {
    let Some(name) = node.get("name") else {
        return;
    };
    let text = name.text().unwrap_or_default();
    if text.trim().is_empty() || text.chars().count() > LONGEST_NAME {
        let message = format!("`name` must have from 1 to {LONGEST_NAME} characters");
        loader.error(name.at, message);
    }
}

/// Beside `steps`, a command or a check would belong to none of them.
fn refuse_keys_of_a_step(loader: &mut Loader<'_>, test: &Node) {
    for key in keys::ACTION {
        if let Some(entry) = test.entry(key.name) {
            let message = format!("`{}` cannot stand beside `steps`", key.name);
            loader
                .error(entry.key_at, message)
                .help("move it, or the `$ref` that brings it, into a step");
        }
    }
}

/// A step's fragment may hold keys that only a whole test can have.
fn refuse_keys_of_a_test(loader: &mut Loader<'_>, step: &Node) {
    let Some(reference) = step.get("$ref") else {
        return;
    };
    for key in keys::WHOLE_TEST {
        if step.entry(key.name).is_some() {
            let message = format!("this fragment has `{}`, which a step cannot", key.name);
            loader
                .error(reference.at, message)
                .help("put the `$ref` on the test");
        }
    }
}
