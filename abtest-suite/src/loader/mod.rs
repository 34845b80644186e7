//! The state of one load: the files that were read, and the faults found so far.

mod diagnostics;
mod files;
mod options;

use files::SourceFile;
pub use options::{Compat, LoadOptions, UnknownCompat};
use rustc_hash::FxHashSet;

use crate::fault::{Fault, LoadWarning};
use crate::yaml::{Node, Weight};
use crate::{Lint, Severity, Span, limits, suggest};

/// Diagnostics of one severity that a load shows. More would only bury the first.
const SHOWN: usize = 200;

/// A point in the list of faults, from which the warnings of one case start.
#[derive(Clone, Copy)]
pub(crate) struct FaultMark(usize);

/// Opens the files of a suite, and gathers what its readers find wrong.
///
/// Reading goes on after a fault, so that one load reports them all.
pub struct Loader<'a> {
    pub options: &'a LoadOptions,
    /// Indexed by [`Span::file`].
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
        let mut of_case = self.faults.split_off(start.0);
        of_case.retain(|fault| !is_allowed(fault, allow));
        let warnings = distinct_warnings(&of_case);
        self.claimed.extend(warnings.iter().cloned());
        self.faults.append(&mut of_case);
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
            let size = limits::mebibytes(limits::REUSED_BYTES);
            Some(format!("{size} of text"))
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

    pub fn has_errors(&self) -> bool {
        self.faults
            .iter()
            .any(|fault| fault.severity == Severity::Error)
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
