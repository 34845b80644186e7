//! The state of one load: the files that were read, and the faults found so far.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::fault::{Fault, LoadWarning};
use crate::source::{self, ReadError};
use crate::yaml::{self, Node, Weight};
use crate::{Diagnostic, Lint, LintLevel, Location, Severity, Span, limits, suggest};

/// Diagnostics of one severity that a load shows. More would only bury the first.
const SHOWN: usize = 200;

/// Another runner whose behaviour a suite leans on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Compat {
    Visor,
}

/// A profile that abtest does not have.
#[derive(Debug, thiserror::Error)]
#[error("unknown compat profile `{0}`: the only one is `visor`")]
pub struct UnknownCompat(String);

impl FromStr for Compat {
    type Err = UnknownCompat;

    fn from_str(name: &str) -> Result<Self, UnknownCompat> {
        if name == "visor" {
            Ok(Self::Visor)
        } else {
            Err(UnknownCompat(name.to_owned()))
        }
    }
}

/// What a load depends on, beside the files.
#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// The project root: the suite's package, else the current folder. Absolute.
    pub root: PathBuf,
    pub compat: Option<Compat>,
    /// Files that stand in for URLs. A relative path is taken from the root.
    pub remotes: BTreeMap<String, PathBuf>,
    /// Whether a `Harness` will be there at run time, to give custom step types a meaning.
    pub harness: bool,
    pub lint_level: LintLevel,
}

/// A point in the list of faults, from which a case's own warnings start.
#[derive(Clone, Copy)]
pub(crate) struct FaultMark(usize);

/// A file that the load has read.
struct SourceFile {
    path: PathBuf,
    text: String,
    tree: Option<Node>,
}

/// Reading goes on after a fault, so that one load reports them all.
pub struct Loader<'a> {
    pub options: &'a LoadOptions,
    files: Vec<SourceFile>,
    faults: Vec<Fault>,
    /// The warnings that belong to a case.
    claimed: FxHashSet<LoadWarning>,
    /// The warnings that the whole suite silences.
    allowed: Vec<Lint>,
    /// What has been read again; see [`Loader::may_reuse`].
    reused: Weight,
    /// How often a near name has been searched for.
    suggestions: usize,
}

impl<'a> Loader<'a> {
    pub fn new(options: &'a LoadOptions) -> Self {
        Self {
            options,
            files: Vec::new(),
            faults: Vec::new(),
            claimed: FxHashSet::default(),
            allowed: Vec::new(),
            reused: Weight::default(),
            suggestions: 0,
        }
    }

    pub fn report(
        &mut self,
        severity: Severity,
        at: Span,
        message: impl Into<String>,
    ) -> &mut Fault {
        let index = self.faults.len();
        self.faults.push(Fault {
            severity,
            ..Fault::error(at, message)
        });
        &mut self.faults[index]
    }

    pub fn error(&mut self, at: Span, message: impl Into<String>) -> &mut Fault {
        self.report(Severity::Error, at, message)
    }

    pub fn warn(&mut self, lint: Lint, at: Span, message: impl Into<String>) -> &mut Fault {
        self.report(Severity::Warning(lint), at, message)
    }

    /// Silences these warnings in the whole suite.
    pub(crate) fn allow(&mut self, lints: Vec<Lint>) {
        self.allowed.extend(lints);
    }

    pub(crate) fn allowed(&self) -> &[Lint] {
        &self.allowed
    }

    pub(crate) fn mark(&self) -> FaultMark {
        FaultMark(self.faults.len())
    }

    /// Gives the warnings since `start` to a case, and forgets those that it allows.
    pub(crate) fn claim_warnings(&mut self, start: FaultMark, allow: &[Lint]) -> Vec<LoadWarning> {
        let mut own = self.faults.split_off(start.0);
        own.retain(|fault| !is_allowed(fault, allow));
        let warnings = distinct_warnings(&own);
        self.claimed.extend(warnings.iter().cloned());
        self.faults.append(&mut own);
        warnings
    }

    /// The warnings that no case has claimed, and that the suite does not allow.
    pub(crate) fn file_warnings(&self) -> Vec<LoadWarning> {
        let mut warnings = distinct_warnings(&self.faults);
        warnings.retain(|warning| {
            !self.claimed.contains(warning) && !self.allowed.contains(&warning.lint)
        });
        warnings
    }

    /// Counts one more use of a macro, a fragment or the like, which multiply as aliases do.
    pub fn may_reuse(&mut self, node: &Node) -> bool {
        if self.passed_reuse_limit().is_some() {
            return false;
        }
        self.reused += node.weight();
        let Some(limit) = self.passed_reuse_limit() else {
            return true;
        };
        self.error(
            node.at,
            format!("with each use of this expanded, the suite is past the limit of {limit}"),
        );
        false
    }

    fn passed_reuse_limit(&self) -> Option<String> {
        if self.reused.nodes > limits::NODES {
            Some(format!("{} nodes", limits::NODES))
        } else if self.reused.bytes > limits::REUSED_BYTES {
            Some(format!(
                "{} of text",
                limits::mebibytes(limits::REUSED_BYTES)
            ))
        } else {
            None
        }
    }

    /// A help line for an unknown `name`, as [`suggest::help`] gives it.
    ///
    /// Each search reads every candidate, so once a load has more faults than it shows, this is
    /// empty and reads none.
    pub fn suggest<'n>(
        &mut self,
        name: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> String {
        self.suggestions += 1;
        if self.suggestions > SHOWN {
            return String::new();
        }
        suggest::help(name, candidates)
    }

    /// The text of each file that has been read, with its tree if it was parsed.
    #[cfg(feature = "workflow")]
    pub(crate) fn sources(&self) -> impl Iterator<Item = (&str, Option<&Node>)> {
        let files = self.files.iter();
        files.map(|file| (file.text.as_str(), file.tree.as_ref()))
    }

    pub fn has_errors(&self) -> bool {
        self.faults
            .iter()
            .any(|fault| fault.severity == Severity::Error)
    }

    /// The absolute path of the file that holds `at`.
    pub fn file_of(&self, at: Span) -> &Path {
        self.files
            .get(at.file as usize)
            .map_or(&self.options.root, |file| &file.path)
    }

    /// `reference`, taken from the folder of the file that holds `at`.
    pub fn beside(&self, at: Span, reference: &str) -> PathBuf {
        source::normalize(&self.file_of(at).with_file_name("").join(reference))
    }

    /// The file that stands in for `url`, or a fault that says how to map one.
    pub fn remote(&mut self, url: &str, at: Span) -> Option<PathBuf> {
        let path = self
            .options
            .remotes
            .get(url)
            .map(|path| self.options.root.join(path));
        if path.is_none() {
            self.error(at, format!("`{url}` is not a local file, and tests run offline")).help(format!(
                "map it to a file with `--remote {url}=PATH`, or under [package.metadata.abtest.remotes] in Cargo.toml"
            ));
        }
        path
    }

    /// Reads and parses a YAML or JSON file, once. `named_at` is where another file asked for it.
    pub fn read_yaml(&mut self, path: &Path, named_at: Option<Span>) -> Option<Node> {
        let (index, fresh) = self.open(path, named_at)?;
        if fresh {
            let (tree, faults) = yaml::parse(&self.files[index].text, index as u32);
            self.files[index].tree = tree;
            self.faults.extend(faults);
        }
        self.files[index].tree.clone()
    }

    /// Parses the YAML in a block scalar, placed so that its spans point into the file that holds it.
    pub fn parse_embedded(&mut self, node: &Node) -> Option<Node> {
        let lines = self
            .files
            .get(node.at.file as usize)?
            .text
            .lines()
            .enumerate();
        let text = node.text()?;
        let first = text.lines().next().unwrap_or_default();
        let mut from_here = lines.skip(node.at.line.saturating_sub(1) as usize).take(2);
        let place = from_here.find_map(|(index, line)| Some((index, line.strip_suffix(first)?)));
        let (line, indent) = place
            .filter(|(_, indent)| indent.trim().is_empty())
            .unwrap_or((node.at.line.saturating_sub(1) as usize, ""));
        // A document marker must stay at the start of its line.
        let indented = text.lines().map(|line| {
            format!(
                "{}{line}\n",
                if line.starts_with("---") { "" } else { indent }
            )
        });
        let (tree, faults) = yaml::parse(
            &("\n".repeat(line) + &indented.collect::<String>()),
            node.at.file,
        );
        self.faults.extend(faults);
        tree
    }

    /// Parses YAML that is in memory, as if it were the file at `path`.
    pub fn parse_yaml(&mut self, path: &Path, text: String) -> Option<Node> {
        let (tree, faults) = yaml::parse(&text, self.files.len() as u32);
        self.files.push(SourceFile {
            path: path.to_owned(),
            text,
            tree: tree.clone(),
        });
        self.faults.extend(faults);
        tree
    }

    /// Reads a text file, which then counts among the files of the suite.
    pub fn read_text(&mut self, path: &Path, named_at: Span) -> Option<String> {
        let (index, _) = self.open(path, Some(named_at))?;
        Some(self.files[index].text.clone())
    }

    /// The file's index, and whether this call read it.
    fn open(&mut self, path: &Path, named_at: Option<Span>) -> Option<(usize, bool)> {
        let path = source::normalize(&self.options.root.join(path));
        if let Some(index) = self.files.iter().position(|file| file.path == path) {
            return Some((index, false));
        }
        let index = self.files.len();
        let (text, error) = match (source::read_text(&path), named_at) {
            (Ok(text), _) => (text, None),
            (Err(ReadError::Io(error)), Some(at)) => {
                let message = format!("cannot read `{}`: {error}", self.shown(&path).display());
                self.error(at, message);
                return None;
            }
            (Err(error), _) => (String::new(), Some(error)),
        };
        self.files.push(SourceFile {
            path,
            text,
            tree: None,
        });
        let Some(error) = error else {
            return Some((index, true));
        };
        let (line, column) = if let ReadError::NotUtf8 { line, column, .. } = error {
            (line, column)
        } else {
            (1, 1)
        };
        let at = Span {
            file: index as u32,
            line,
            column,
            width: 1,
        };
        self.error(at, format!("cannot read the file: {error}"));
        None
    }

    /// `path` from the project root, where it is below it.
    pub fn shown<'p>(&self, path: &'p Path) -> &'p Path {
        path.strip_prefix(&self.options.root).unwrap_or(path)
    }

    /// The files that were read, as [`Header::files`](crate::Header::files) holds them, and the
    /// diagnostics in the order of the source.
    pub fn finish(mut self) -> (Vec<PathBuf>, Vec<Diagnostic>) {
        let mut faults = std::mem::take(&mut self.faults);
        // An anchor or a macro is read once for each use, but is one place to fix.
        let mut seen = FxHashSet::default();
        faults.retain(|fault| seen.insert((fault.at, fault.message.clone(), fault.severity)));
        faults.retain(|fault| !is_allowed(fault, &self.allowed));
        faults.sort_by_key(|fault| (fault.at.file, fault.at.line, fault.at.column));
        let unshown = keep_the_first(&mut faults);
        let mut diagnostics = self.locate(faults);
        diagnostics.extend(unshown);
        (
            self.files
                .iter()
                .map(|file| self.shown(&file.path).to_owned())
                .collect(),
            diagnostics,
        )
    }

    fn locate(&self, faults: Vec<Fault>) -> Vec<Diagnostic> {
        if faults.is_empty() {
            return Vec::new();
        }
        let mut paths: FxHashMap<Span, Option<String>> =
            faults.iter().map(|f| (f.at, None)).collect();
        for tree in self.files.iter().filter_map(|file| file.tree.as_ref()) {
            tree.walk(&mut String::new(), &mut |at, path| {
                if let Some(slot @ None) = paths.get_mut(&at) {
                    *slot = Some(path.to_owned());
                }
            });
        }
        let lines: Vec<Vec<&str>> = self
            .files
            .iter()
            .map(|file| file.text.lines().collect())
            .collect();
        let diagnose = |Fault {
                            severity,
                            at,
                            message,
                            help,
                        }| {
            let location = self.files.get(at.file as usize).map(|file| {
                let source = lines[at.file as usize].get(at.line.saturating_sub(1) as usize);
                Location::new(self.shown(&file.path), at, source.copied())
            });
            let path = paths
                .get(&at)
                .cloned()
                .flatten()
                .filter(|path| !path.is_empty());
            Diagnostic {
                severity,
                message,
                location,
                path,
                help,
            }
        };
        faults.into_iter().map(diagnose).collect()
    }
}

fn is_allowed(fault: &Fault, allowed: &[Lint]) -> bool {
    fault
        .severity
        .lint()
        .is_some_and(|lint| allowed.contains(&lint))
}

fn distinct_warnings(faults: &[Fault]) -> Vec<LoadWarning> {
    let mut seen = FxHashSet::default();
    let warnings = faults.iter().filter_map(Fault::to_warning);
    warnings
        .filter(|warning| seen.insert(warning.clone()))
        .collect()
}

/// Keeps [`SHOWN`] faults of each severity, and gives a line that counts the rest of each.
fn keep_the_first(faults: &mut Vec<Fault>) -> Vec<Diagnostic> {
    let mut counts: IndexMap<Severity, usize> = IndexMap::new();
    faults.retain(|fault| {
        let count = counts.entry(fault.severity).or_default();
        *count += 1;
        *count <= SHOWN
    });
    let too_many = counts.into_iter().filter(|(_, count)| *count > SHOWN);
    too_many
        .map(|(severity, count)| {
            let noun = if severity == Severity::Error {
                "errors"
            } else {
                "such warnings"
            };
            Diagnostic {
                severity,
                message: format!("{} more {noun} are not shown", count - SHOWN),
                location: None,
                path: None,
                help: None,
            }
        })
        .collect()
}
