//! One test of a tree: a scenario, or the whole of a script.

use serde::{Deserialize, Serialize};

use super::answer::{Answer, Reply};
use super::fixtures::Fixtures;
use super::known_keys::KnownKeys;
use super::prose;
use super::targets::Targets;
use super::then::{self, Assertion, Target};
use crate::Lint;
use crate::case::{self, CaseHead};
use crate::loader::Loader;
use crate::yaml::Node;

/// The answers that a test gives, and what it expects of the end.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Case {
    pub given: Vec<String>,
    /// The entries of `when` that are prose.
    pub when: Vec<String>,
    /// The entries that are answers, in the order of the requests.
    pub script: Vec<Answer>,
    pub then: Vec<Assertion>,
}

/// Reads the tests of one spec. The tree's parts are `None` if it could not be read.
pub(super) struct CaseReader<'r> {
    pub targets: Option<Targets<'r>>,
    pub known_keys: Option<&'r KnownKeys>,
    pub fixtures: &'r Fixtures,
}

impl CaseReader<'_> {
    pub fn scenario(&self, loader: &mut Loader<'_>, node: &Node) -> case::Case<Case> {
        let head = CaseHead::read(loader, node);
        let mut body = Case::default();
        for entry in node.items_of("given") {
            body.given.push(prose::read(loader, entry));
        }
        for entry in node.items_of("when") {
            if prose::is_answer(entry) {
                body.script.extend(self.answer(loader, entry));
            } else {
                body.when.push(prose::read(loader, entry));
            }
        }
        body.then = self.assertions(loader, node, "then");
        self.check_writes(loader, &body);
        head.with_body(loader, Vec::new(), body)
    }

    pub fn script(&self, loader: &mut Loader<'_>, document: &Node) -> case::Case<Case> {
        let mut head = CaseHead::read(loader, document);
        if document.get("name").is_none() {
            let stem = loader.file_of(document.at).file_stem().unwrap_or_default();
            head.name = stem.to_string_lossy().into_owned();
        }
        let mut body = Case::default();
        for entry in document.items_of("steps") {
            body.script.extend(self.answer(loader, entry));
        }
        body.then = self.assertions(loader, document, "final");
        self.check_writes(loader, &body);
        head.with_body(loader, Vec::new(), body)
    }

    fn answer(&self, loader: &mut Loader<'_>, entry: &Node) -> Option<Answer> {
        let answer = Answer::read(loader, entry, self.fixtures)?;
        if let Some(targets) = &self.targets {
            targets.check(loader, &answer);
        }
        Some(answer)
    }

    fn assertions(&self, loader: &mut Loader<'_>, node: &Node, key: &str) -> Vec<Assertion> {
        let Some(entry) = node.entry(key) else {
            let text = format!("missing required key `{key}`, without which nothing is checked");
            loader.error(node.at, text);
            return Vec::new();
        };
        then::read(loader, entry, self.targets.as_ref(), self.fixtures)
    }

    /// A misspelt key under `write` leaves the real one as it was, which `then` may well expect.
    fn check_writes(&self, loader: &mut Loader<'_>, body: &Case) {
        let Some(known_keys) = self.known_keys else {
            return;
        };
        let is_checked = |key: &str| {
            let checks_it = |target: &Target| matches!(target, Target::Local(own) if own == key);
            body.then
                .iter()
                .any(|assertion| checks_it(&assertion.target))
        };
        for (answer, key) in body.written_keys() {
            if let Some(meant) = known_keys.meant_by_write(key)
                && !is_checked(key)
            {
                let text = format!("this writes `{key}`, a key that the tree never has");
                loader.warn(Lint::UnknownName, answer.at, text).help(meant);
            }
        }
    }
}

impl Case {
    /// Each key of `$LOCAL` that the script writes, with the answer that does.
    pub(super) fn written_keys(&self) -> impl Iterator<Item = (&Answer, &str)> {
        self.script.iter().flat_map(|answer| {
            let write = match &answer.reply {
                Reply::Work(work) => &work.write[..],
                Reply::Guard(_) => &[],
            };
            write.iter().map(move |(key, _)| (answer, key.as_str()))
        })
    }
}
