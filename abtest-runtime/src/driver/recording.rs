//! The files beside a suite that `cargo abtest record` writes.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Mutex, PoisonError};

use abtest_suite::loader::Loader;
use abtest_suite::{LoadOptions, Severity};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Context;
use crate::host::store::write_atomically;
use crate::outcome::Message;

/// The version of the recordings that this release writes, and the newest that it reads.
const VERSION: u64 = 1;

type Tests<T> = BTreeMap<String, Vec<T>>;

/// A file beside the suite with entries for each test, read when it is first needed.
pub(crate) struct Recording<T>(Mutex<Option<Result<Tests<T>, Message>>>);

impl<T> Default for Recording<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T: Clone + PartialEq + Serialize + DeserializeOwned> Recording<T> {
    fn with<R>(
        &self,
        context: &Context,
        kind: &str,
        visit: impl FnOnce(&mut Tests<T>) -> R,
    ) -> Result<R, Message> {
        let mut slot = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        slot.get_or_insert_with(|| load(context, kind))
            .as_mut()
            .map(visit)
            .map_err(|error| error.clone())
    }

    pub fn read<R>(
        &self,
        context: &Context,
        kind: &str,
        visit: impl FnOnce(&Tests<T>) -> R,
    ) -> Result<R, Message> {
        self.with(context, kind, |tests| visit(tests))
    }

    /// Replaces one test's entries, and keeps all others.
    pub fn write(
        &self,
        context: &Context,
        kind: &str,
        test: &str,
        entries: Vec<T>,
    ) -> Result<(), Message> {
        self.with(context, kind, |tests| {
            if tests.get(test).map_or(&[][..], Vec::as_slice) == entries {
                return Ok(());
            }
            tests.insert(test.to_owned(), entries);
            tests.retain(|_, entries| !entries.is_empty());
            let path = context.recording_path(kind);
            let body =
                serde_yaml::to_string(&BTreeMap::from([(kind, &*tests)])).map_err(io::Error::other);
            let text = body.map(|body| {
                format!("# Written by `cargo abtest record`.\nversion: {VERSION}\n{body}")
            });
            text.and_then(|text| write_atomically(&path, text.as_bytes()))
                .map_err(|error| {
                    Message::new(format!("cannot write `{}`: {error}", path.display()))
                })
        })?
    }
}

fn load<T: DeserializeOwned>(context: &Context, kind: &str) -> Result<Tests<T>, Message> {
    let path = context.recording_path(kind);
    if !path.exists() {
        return Ok(Tests::new());
    }
    let options = LoadOptions {
        root: context.options.root.clone(),
        ..LoadOptions::default()
    };
    let mut loader = Loader::new(&options);
    let mut tests = Tests::new();
    if let Some(document) = loader.read_yaml(&path, None) {
        match document.u64_of("version") {
            Some(VERSION) if document.get(kind).is_some_and(|tests| tests.is_map()) => {}
            Some(version) if version > VERSION => {
                loader.error(
                    document.at,
                    format!("it has version {version}, so a newer abtest wrote it"),
                );
            }
            _ => {
                _ = loader.error(
                    document.at,
                    format!("it must have `version: {VERSION}` and `{kind}`"),
                )
            }
        }
        for test in document.entries_of(kind) {
            for node in test.value.one_or_many() {
                match serde_json::from_str(&node.to_value().to_json()) {
                    Ok(entry) => tests.entry(test.key.to_string()).or_default().push(entry),
                    Err(error) => {
                        _ = loader.error(
                            node.at,
                            error
                                .to_string()
                                .split(" at line")
                                .next()
                                .unwrap_or_default(),
                        )
                    }
                }
            }
        }
    }
    match loader
        .finish()
        .1
        .into_iter()
        .find(|fault| fault.severity == Severity::Error)
    {
        None => Ok(tests),
        Some(fault) => Err(Message {
            location: fault.location.map(Box::new),
            ..Message::new(format!("cannot read the recording: {}", fault.message))
                .help("mend the file, or delete it and record again")
        }),
    }
}
