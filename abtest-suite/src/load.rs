//! The way in: tells a file's format, and hands it to that format's reader.

use std::fmt;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::case::{self, Parts};
use crate::loader::{LoadOptions, Loader};
use crate::yaml::{Entry, Node};
use crate::{Body, Case, Diagnostic, Format, Header, Shared, Span, Suite, command, suggest, tree};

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
    let parts = document.and_then(|document| read(&mut loader, &document));
    if let Some(parts) = &parts {
        refuse_repeated_names(&mut loader, &parts.cases);
    }
    let has_errors = loader.has_errors();
    let lint_level = loader.options.lint_level;
    let allow = loader.allowed().to_vec();
    let warnings = loader.file_warnings();
    let (files, diagnostics) = loader.finish();
    match parts {
        Some(parts) if !has_errors => Ok(Suite {
            header: Header {
                files,
                schedule: parts.schedule,
                exclusive: parts.exclusive,
                allow,
                lint_level,
                warnings,
                shared: parts.shared,
            },
            cases: parts.cases,
            warnings: diagnostics,
        }),
        _ => Err(LoadError { diagnostics, files }),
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
    let at_the_top = misspelt_key(document, &["tests", "tree", "scenario", "scenarios"]);
    let under_tests = || misspelt_key(document.get("tests")?, &["cases"]);
    if let Some((entry, meant)) = at_the_top.or_else(under_tests) {
        loader
            .error(entry.key_at, format!("unknown key `{}`", entry.key))
            .help(format!("did you mean `{meant}`?"));
        return;
    }
    let message = if document.is_null() {
        "the file is empty"
    } else {
        "the file is not a test suite"
    };
    let tests = document.entry("tests");
    let at = tests.map_or(document.at, |tests| tests.key_at);
    loader.error(at, message).help(
        "a workflow suite has `tests.cases`, a command suite a `tests` list, \
         and a tree spec `tree` with `scenario`, `scenarios` or `steps`",
    );
}

/// The first entry of `map` whose key is nearly one of `wanted`, and that one.
fn misspelt_key<'n>(map: &'n Node, wanted: &[&'static str]) -> Option<(&'n Entry, &'static str)> {
    map.entries()
        .iter()
        .filter(|entry| !wanted.contains(&&*entry.key))
        .find_map(|entry| Some((entry, suggest::closest(&entry.key, wanted.iter().copied())?)))
}

fn refuse_repeated_names(loader: &mut Loader<'_>, cases: &[Case]) {
    let full_names = cases.iter().map(|case| (&*case.name, case.at));
    refuse_repeats(loader, "case", full_names);

    let mut written_names: Vec<_> = cases
        .iter()
        .map(|case| (case.written_name(), case.at))
        .collect();
    // The rows of a table share its name and its place.
    written_names.dedup();
    refuse_repeats(loader, "case", written_names.into_iter());

    for case in cases {
        let stage_names = case.stages.iter().map(|stage| (&*stage.name, stage.at));
        refuse_repeats(loader, "stage", stage_names);
    }
}

fn refuse_repeats<'a>(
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
