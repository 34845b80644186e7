//! The files beside a suite that `cargo abtest record` writes: a list of entries for each test.
//!
//! A new version of a format only adds optional fields to its entries. So one type reads every
//! version, and a file may hold old entries beside new ones.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use abtest_suite::loader::Loader;
use abtest_suite::yaml::Node;
use abtest_suite::{LoadOptions, Severity, Suite, Value, limits};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Context;
use crate::host::store::write_atomically;
use crate::outcome::Message;

/// The entries of each test, by its name.
pub(crate) type Tests<T> = BTreeMap<String, Vec<T>>;

/// What a recording holds. Each kind has a file, and a format version, of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RecordingKind {
    /// An agent's answers to the requests of a tree.
    Answers,
    /// A model's verdicts on `llm_judge` questions.
    Verdicts,
    /// A program's requests to a model, with the replies.
    Calls,
}

impl RecordingKind {
    const ALL: [Self; 3] = [Self::Answers, Self::Verdicts, Self::Calls];

    /// The word in the file's name, and the key that holds its entries.
    pub fn name(self) -> &'static str {
        match self {
            Self::Answers => "answers",
            Self::Verdicts => "verdicts",
            Self::Calls => "calls",
        }
    }

    /// The format that this release writes. It reads every earlier one too.
    pub fn version(self) -> u64 {
        match self {
            Self::Answers => 2,
            Self::Verdicts | Self::Calls => 1,
        }
    }

    /// `x.answers.yaml` for the suite `x.yaml`.
    pub fn path_beside(self, suite: &Path) -> PathBuf {
        suite.with_extension(format!("{}.yaml", self.name()))
    }
}

/// One entry of a recording.
pub(crate) trait Recorded: Clone + PartialEq + Serialize + DeserializeOwned {
    const KIND: RecordingKind;
}

/// A suite's recording of one kind. The file is read when it is first needed.
pub(crate) struct Recording<T> {
    tests: Mutex<Option<Result<Tests<T>, Message>>>,
}

impl<T> Default for Recording<T> {
    fn default() -> Self {
        Self {
            tests: Mutex::new(None),
        }
    }
}

impl<T: Recorded> Recording<T> {
    /// Looks at the entries of all tests. An error means that the file is broken.
    pub fn read<R>(
        &self,
        context: &Context,
        visit: impl FnOnce(&Tests<T>) -> R,
    ) -> Result<R, Message> {
        self.with_tests(context, |tests| Ok(visit(tests)))
    }

    /// The entries of one test, which are none if it was never recorded.
    pub fn entries(&self, context: &Context, test: &str) -> Result<Vec<T>, Message> {
        self.read(context, |tests| {
            tests.get(test).cloned().unwrap_or_default()
        })
    }

    /// Replaces one test's entries, and keeps all others. If they are the same, nothing is written.
    pub fn write(&self, context: &Context, test: &str, entries: Vec<T>) -> Result<(), Message> {
        self.with_tests(context, |tests| {
            if tests.get(test).map_or(&[][..], Vec::as_slice) == entries {
                return Ok(());
            }
            if entries.is_empty() {
                tests.remove(test);
            } else {
                tests.insert(test.to_owned(), entries);
            }
            Self::file(context).save(tests)
        })
    }

    fn with_tests<R>(
        &self,
        context: &Context,
        visit: impl FnOnce(&mut Tests<T>) -> Result<R, Message>,
    ) -> Result<R, Message> {
        let mut slot = self.tests.lock().unwrap_or_else(PoisonError::into_inner);
        match slot.get_or_insert_with(|| Self::file(context).load()) {
            Ok(tests) => visit(tests),
            Err(error) => Err(error.clone()),
        }
    }

    fn file(context: &Context) -> RecordingFile<'_> {
        RecordingFile::new(T::KIND, &context.options.root, context.header.file())
    }
}

/// Drops what is recorded for tests that `suite` no longer has. `root` is the project's.
pub fn drop_gone_tests(root: &Path, suite: &Suite) -> Result<(), Message> {
    if shares_its_recordings(&root.join(suite.header.file())) {
        return Ok(());
    }
    let mut names = BTreeSet::new();
    for case in &suite.cases {
        names.insert(case.name.clone());
        names.extend((0..case.test_count()).map(|test| case.test_name(test)));
    }
    for kind in RecordingKind::ALL {
        let file = RecordingFile::new(kind, root, suite.header.file());
        // A file that no test has needed may be broken, or not ours at all.
        let Ok(mut tests) = file.load::<Value>() else {
            continue;
        };
        let before = tests.len();
        tests.retain(|name, _| names.contains(name));
        if tests.len() < before {
            file.save(&tests)?;
        }
    }
    Ok(())
}

/// `x.yaml` and `x.yml` record into the same files, and neither knows the other's tests.
fn shares_its_recordings(suite: &Path) -> bool {
    ["yaml", "yml", "json"]
        .into_iter()
        .map(|extension| suite.with_extension(extension))
        .any(|other| other != suite && other.is_file())
}

/// Where a recording lies, and how it is spelt there.
struct RecordingFile<'a> {
    kind: RecordingKind,
    /// The project root, which messages show the path from.
    root: &'a Path,
    path: PathBuf,
}

impl<'a> RecordingFile<'a> {
    fn new(kind: RecordingKind, root: &'a Path, suite: &Path) -> Self {
        let path = kind.path_beside(&root.join(suite));
        Self { kind, root, path }
    }

    fn save<T: Serialize>(&self, tests: &Tests<T>) -> Result<(), Message> {
        let write = || {
            let document = BTreeMap::from([(self.kind.name(), tests)]);
            let body = serde_yaml::to_string(&document).map_err(io::Error::other)?;
            let version = self.kind.version();
            let text = format!("# Written by `cargo abtest record`.\nversion: {version}\n{body}");
            if text.len() > limits::FILE_BYTES {
                // It could never be read again.
                let limit = limits::mebibytes(limits::FILE_BYTES);
                return Err(io::Error::other(format!(
                    "it would be past the limit of {limit}"
                )));
            }
            write_atomically(&self.path, text.as_bytes())
        };
        write().map_err(|error| {
            Message::new(format!("cannot write `{}`: {error}", self.path.display()))
        })
    }

    fn load<T: DeserializeOwned>(&self) -> Result<Tests<T>, Message> {
        if !self.path.exists() {
            return Ok(Tests::new());
        }
        let options = LoadOptions {
            root: self.root.to_owned(),
            ..LoadOptions::default()
        };
        let mut loader = Loader::new(&options);
        let mut tests = Tests::new();
        if let Some(document) = loader.read_yaml(&self.path, None) {
            self.check_version(&mut loader, &document);
            for test in document.entries_of(self.kind.name()) {
                let nodes = test.value.one_or_many().iter();
                let entries = nodes.filter_map(|node| read_entry(&mut loader, node));
                tests.insert(test.key.to_string(), entries.collect());
            }
        }
        let (_, diagnostics) = loader.finish();
        let mut faults = diagnostics.into_iter();
        match faults.find(|fault| fault.severity == Severity::Error) {
            None => Ok(tests),
            Some(fault) => Err(Message {
                location: fault.location.map(Box::new),
                ..Message::new(format!("cannot read the recording: {}", fault.message))
                    .help("mend the file, or delete it and record again")
            }),
        }
    }

    fn check_version(&self, loader: &mut Loader<'_>, document: &Node) {
        let name = self.kind.name();
        let newest = self.kind.version();
        let fault = match document.u64_of("version") {
            Some(version) if version > newest => {
                format!("it has version {version}, so a newer abtest wrote it")
            }
            Some(1..) if document.get(name).is_some_and(Node::is_map) => return,
            _ => format!("it must have `version: {newest}` and `{name}`"),
        };
        loader.error(document.at, fault);
    }
}

fn read_entry<T: DeserializeOwned>(loader: &mut Loader<'_>, node: &Node) -> Option<T> {
    // JSON text keeps the order of keys, which `serde_json::Value` would lose.
    match serde_json::from_str(&node.to_value().to_json()) {
        Ok(entry) => Some(entry),
        Err(error) => {
            // The position is one in that text, which the user has never seen.
            let position = format!(" at line {} column {}", error.line(), error.column());
            loader.error(node.at, error.to_string().trim_end_matches(&position));
            None
        }
    }
}
