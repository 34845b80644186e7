//! Loads the suites of a run.

mod select;

use std::path::{Path, PathBuf};

use abtest_suite::include::names;
use abtest_suite::{Case, Diagnostic, Location, Severity, Suite};

use crate::discover::Source;
use crate::show::{self, shown};

/// The suites of a run: those that loaded, and those that did not.
#[derive(Default)]
pub struct Plan {
    pub suites: Vec<Planned>,
    pub invalid: Vec<Invalid>,
}

/// A suite that has loaded, and what is to be run of it.
pub struct Planned {
    pub source: Source,
    pub suite: Suite,
    /// The selected cases, each with its selected tests.
    pub selected: Vec<(usize, Vec<usize>)>,
}

/// A suite that was refused.
pub struct Invalid {
    pub file: String,
    pub errors: Vec<Diagnostic>,
    /// Every file that was read, as absolute paths.
    pub files: Vec<PathBuf>,
}

/// Makes a location's path, which is from the project root, one that works from here.
pub fn relocate(location: Option<&mut Location>, root: &Path) {
    if let Some(location) = location {
        location.file = shown(&root.join(&location.file));
    }
}

impl Planned {
    /// The full name of each Rust test, by case.
    pub fn rust_names(&self) -> Vec<Vec<String>> {
        let name = Path::new(self.source.path.file_name().unwrap_or_default());
        let module = self.source.include.as_ref().map_or_else(
            || names::of_files(&[name]).concat(),
            |include| include.module.clone(),
        );
        let paths = |(case, names): (&Case, names::TestNames)| {
            (0..case.test_count())
                .map(|test| format!("{module}::{}", names.path(test)))
                .collect()
        };
        self.suite
            .cases
            .iter()
            .zip(names::of_cases(&self.suite.cases))
            .map(paths)
            .collect()
    }

    pub fn has_harness(&self) -> bool {
        self.source.options.harness
    }
}

impl Plan {
    /// Selects every test, and shows the faults of each suite. An invalid one does not stop the others.
    pub fn load(sources: Vec<Source>) -> Self {
        let mut plan = Self::default();
        for source in sources {
            let root = &source.options.root;
            match abtest_suite::load(&source.path, &source.options) {
                Ok(mut suite) => {
                    show_all(&mut suite.warnings, root);
                    let tests = suite
                        .cases
                        .iter()
                        .map(|case| (0..case.test_count()).collect());
                    let selected = tests.enumerate().collect();
                    plan.suites.push(Planned {
                        source,
                        suite,
                        selected,
                    });
                }
                Err(mut error) => {
                    show_all(&mut error.diagnostics, root);
                    error
                        .diagnostics
                        .retain(|fault| fault.severity == Severity::Error);
                    plan.invalid.push(Invalid {
                        file: shown(&source.path),
                        errors: error.diagnostics,
                        files: error.files.iter().map(|file| root.join(file)).collect(),
                    });
                }
            }
        }
        plan
    }
}

fn show_all(diagnostics: &mut [Diagnostic], root: &Path) {
    for diagnostic in diagnostics {
        relocate(diagnostic.location.as_mut(), root);
        show::diagnostic(diagnostic);
    }
}
