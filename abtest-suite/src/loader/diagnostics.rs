//! Ends a load: turns its faults into diagnostics that are ready to show.

use std::path::PathBuf;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Loader, SHOWN, is_allowed};
use crate::fault::Fault;
use crate::{Diagnostic, Location, Severity, Span};

impl Loader<'_> {
    /// The files that were read, as [`Header::files`](crate::Header::files) holds them, and the
    /// diagnostics in the order of the source.
    pub fn finish(mut self) -> (Vec<PathBuf>, Vec<Diagnostic>) {
        let mut faults = std::mem::take(&mut self.faults);
        // An anchor or a macro is read once for each use, but is one place to fix.
        let mut seen = FxHashSet::default();
        faults.retain(|fault| seen.insert((fault.at, fault.message.clone(), fault.severity)));
        faults.retain(|fault| !is_allowed(fault, &self.allowed));
        faults.sort_by_key(|fault| (fault.at.file, fault.at.line, fault.at.column));
        let counts_of_the_rest = keep_the_first(&mut faults);

        let mut diagnostics = self.locate(faults);
        diagnostics.extend(counts_of_the_rest);
        let paths = self.files.iter().map(|file| self.shown(&file.path).into());
        (paths.collect(), diagnostics)
    }

    /// Adds to each fault its line of the source, and its YAML path.
    fn locate(&self, faults: Vec<Fault>) -> Vec<Diagnostic> {
        if faults.is_empty() {
            return Vec::new();
        }
        let yaml_paths = self.yaml_paths(faults.iter().map(|fault| fault.at).collect());
        let lines_by_file: Vec<Vec<&str>> = self
            .files
            .iter()
            .map(|file| file.text.lines().collect())
            .collect();
        let location = |at: Span| {
            let file = self.files.get(at.file as usize)?;
            let line = lines_by_file[at.file as usize].get(at.line.saturating_sub(1) as usize);
            Some(Location::new(self.shown(&file.path), at, line.copied()))
        };
        let to_diagnostic = |fault: Fault| {
            let yaml_path = yaml_paths.get(&fault.at).filter(|path| !path.is_empty());
            Diagnostic {
                severity: fault.severity,
                message: fault.message,
                location: location(fault.at),
                path: yaml_path.cloned(),
                help: fault.help,
            }
        };
        faults.into_iter().map(to_diagnostic).collect()
    }

    /// The first path that leads to each of these places. An alias gives a node more than one.
    fn yaml_paths(&self, mut wanted: FxHashSet<Span>) -> FxHashMap<Span, String> {
        let mut paths = FxHashMap::default();
        for tree in self.files.iter().filter_map(|file| file.tree.as_ref()) {
            tree.walk(&mut String::new(), &mut |at, path| {
                if wanted.remove(&at) {
                    paths.insert(at, path.to_owned());
                }
            });
        }
        paths
    }
}

/// Keeps [`SHOWN`] faults of each severity, and gives a line that counts the rest of each.
fn keep_the_first(faults: &mut Vec<Fault>) -> Vec<Diagnostic> {
    let mut counts: IndexMap<Severity, usize> = IndexMap::new();
    faults.retain(|fault| {
        let count = counts.entry(fault.severity).or_default();
        *count += 1;
        *count <= SHOWN
    });
    counts
        .into_iter()
        .filter(|&(_, count)| count > SHOWN)
        .map(|(severity, count)| not_shown(severity, count - SHOWN))
        .collect()
}

fn not_shown(severity: Severity, count: usize) -> Diagnostic {
    let noun = match severity {
        Severity::Error => "errors",
        Severity::Warning(_) => "such warnings",
    };
    Diagnostic {
        severity,
        message: format!("{count} more {noun} are not shown"),
        location: None,
        path: None,
        help: None,
    }
}
