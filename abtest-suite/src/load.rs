//! The way in: tells a file's format, and hands it to that format's reader.

use std::fmt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::case::{self, Parts};
use crate::loader::{LoadOptions, Loader};
use crate::yaml::Node;
use crate::{Body, Diagnostic, Format, Header, Shared, Span, Suite, command, suggest, tree};

/// Why a suite was refused.
#[derive(Debug)]
pub struct LoadError {
    /// At least one error, and any warnings.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that were read, since an edit to any of them may be the fix.
    pub files: Vec<PathBuf>,
}

/// Loads the suite at `path`, which is absolute or taken from the project root.
pub fn load(path: &Path, options: &LoadOptions) -> Result<Suite, LoadError> {
    let mut loader = Loader::new(options);
    let document = loader.read_yaml(path, None);
    finish(loader, document)
}

/// Loads the suite as it would be if the file at `path`, which is absolute, held `text`.
pub fn load_text(path: &Path, text: String, options: &LoadOptions) -> Result<Suite, LoadError> {
    let mut loader = Loader::new(options);
    let document = loader.parse_yaml(path, text);
    finish(loader, document)
}

fn finish(mut loader: Loader<'_>, document: Option<Node>) -> Result<Suite, LoadError> {
    let lint_level = loader.options.lint_level;
    let parts = document.and_then(|document| read(&mut loader, &document));
    if let Some(Parts { cases, .. }) = &parts {
        check_names(
            &mut loader,
            "case",
            cases.iter().map(|case| (&*case.name, case.at)),
        );
        // The rows of a table share its name and its place.
        let mut written: Vec<_> = cases
            .iter()
            .map(|case| (case.written_name(), case.at))
            .collect();
        written.dedup();
        check_names(&mut loader, "case", written.into_iter());
        for case in cases {
            check_names(
                &mut loader,
                "stage",
                case.stages.iter().map(|stage| (&*stage.name, stage.at)),
            );
        }
    }
    let parts = parts.filter(|_| !loader.has_errors());
    let allow = loader.allowed().to_vec();
    let warnings = loader.file_warnings();
    let (files, diagnostics) = loader.finish();
    match parts {
        Some(Parts {
            shared,
            schedule,
            exclusive,
            cases,
        }) => Ok(Suite {
            header: Header {
                files,
                schedule,
                exclusive,
                allow,
                lint_level,
                warnings,
                shared,
            },
            cases,
            warnings: diagnostics,
        }),
        None => Err(LoadError { diagnostics, files }),
    }
}

fn read(loader: &mut Loader<'_>, document: &Node) -> Option<Parts<Shared, Body>> {
    loader.allow(case::allowed_lints(document));
    match Format::of(document) {
        Some(Format::Command) => {
            Some(command::read(loader, document)?.wrap(Shared::Command, Body::Command))
        }
        Some(Format::Tree) => Some(tree::read(loader, document)?.wrap(Shared::Tree, Body::Tree)),
        #[cfg(feature = "workflow")]
        Some(Format::Workflow) => {
            Some(crate::workflow::read(loader, document)?.wrap(Shared::Workflow, Body::Workflow))
        }
        #[cfg(not(feature = "workflow"))]
        Some(Format::Workflow) => {
            loader
                .error(
                    document.at,
                    "this is a workflow suite, and abtest was built without its `workflow` feature",
                )
                .help("in Cargo.toml, add `features = [\"workflow\"]` to the abtest dependency");
            None
        }
        None => {
            not_a_suite(loader, document);
            None
        }
    }
}

fn not_a_suite(loader: &mut Loader<'_>, document: &Node) {
    let top = document
        .entries()
        .iter()
        .map(|e| (e, &["tests", "tree", "scenario", "scenarios"][..]));
    let inner = document
        .entries_of("tests")
        .iter()
        .map(|entry| (entry, &["cases"][..]));
    for (entry, wanted) in top
        .chain(inner)
        .filter(|(entry, wanted)| !wanted.contains(&&*entry.key))
    {
        if let Some(near) = suggest::closest(&entry.key, wanted.iter().copied()) {
            loader
                .error(entry.key_at, format!("unknown key `{}`", entry.key))
                .help(format!("did you mean `{near}`?"));
            return;
        }
    }
    let message = if document.is_null() {
        "the file is empty"
    } else {
        "the file is not a test suite"
    };
    loader
        .error(
            document
                .entry("tests")
                .map_or(document.at, |tests| tests.key_at),
            message,
        )
        .help(
            "a workflow suite has `tests.cases`, a command suite a `tests` list, \
         and a tree spec `tree` with `scenario`, `scenarios` or `steps`",
        );
}

fn check_names<'a>(
    loader: &mut Loader<'_>,
    what: &str,
    names: impl Iterator<Item = (&'a str, Span)>,
) {
    let mut lines = FxHashMap::default();
    for (name, at) in names {
        if let Some(line) = lines.insert(name, at.line) {
            loader
                .error(at, format!("two {what}s are named `{name}`"))
                .help(format!("the other is on line {line}; rename one"));
        }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let texts: Vec<String> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        f.write_str(&texts.join("\n\n"))
    }
}

impl std::error::Error for LoadError {}
