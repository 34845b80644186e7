//! Loads the suites, and picks the tests that the arguments select.

use std::path::{Path, PathBuf};

use abtest_suite::include::{self, names};
use abtest_suite::{Case, Diagnostic, Location, Suite, suggest};

use crate::args::Select;
use crate::discover::Source;
use crate::error::Error;
use crate::show::{self, shown};

#[derive(Default)]
pub struct Plan {
    pub suites: Vec<Planned>,
    pub invalid: Vec<Invalid>,
}

pub struct Planned {
    pub source: Source,
    pub suite: Suite,
    /// The selected cases, each with its selected tests.
    pub selected: Vec<(usize, Vec<usize>)>,
}

pub struct Invalid {
    pub file: String,
    pub errors: Vec<Diagnostic>,
    /// Every file that was read, as absolute paths.
    pub files: Vec<PathBuf>,
}

/// Makes a location's path, which is from the project root, one that works from here.
pub fn relocate(location: Option<&mut Location>, root: &Path) {
    location
        .into_iter()
        .for_each(|location| location.file = shown(&root.join(&location.file)));
}

impl Planned {
    /// The full name of each Rust test, by case.
    pub fn rust_names(&self) -> Vec<Vec<String>> {
        let name = Path::new(self.source.path.file_name().unwrap_or_default());
        let module = self.source.include.as_ref().map_or_else(
            || include::names::of_files(&[name]).concat(),
            |own| own.module.clone(),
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
    /// Shows the faults of each suite. An invalid one does not stop the others.
    pub fn load(sources: Vec<Source>) -> Self {
        let mut plan = Self::default();
        for source in sources {
            let root = &source.options.root;
            let report = |diagnostics: &mut Vec<Diagnostic>| {
                for diagnostic in diagnostics {
                    relocate(diagnostic.location.as_mut(), root);
                    show::problem(
                        &diagnostic.severity.to_string(),
                        &(diagnostic.body() + "\n"),
                    );
                }
            };
            match abtest_suite::load(&source.path, &source.options) {
                Ok(mut suite) => {
                    report(&mut suite.warnings);
                    let all = suite
                        .cases
                        .iter()
                        .enumerate()
                        .map(|(index, case)| (index, (0..case.test_count()).collect()));
                    plan.suites.push(Planned {
                        selected: all.collect(),
                        suite,
                        source,
                    });
                }
                Err(mut error) => {
                    report(&mut error.diagnostics);
                    error
                        .diagnostics
                        .retain(|fault| fault.severity == abtest_suite::Severity::Error);
                    let files = error.files.iter().map(|file| root.join(file)).collect();
                    plan.invalid.push(Invalid {
                        file: shown(&source.path),
                        errors: error.diagnostics,
                        files,
                    });
                }
            }
        }
        plan
    }

    pub fn select(&mut self, select: &Select) -> Result<(), Error> {
        if select.only.is_empty() && select.filter.is_none() {
            return Ok(());
        }
        let rust_names: Vec<_> = self.suites.iter().map(Planned::rust_names).collect();
        let tests = || {
            let cases = self
                .suites
                .iter()
                .zip(&rust_names)
                .flat_map(|(planned, names)| planned.suite.cases.iter().zip(names));
            cases.flat_map(|(case, names)| {
                names
                    .iter()
                    .enumerate()
                    .map(move |(test, rust)| Candidate { case, test, rust })
            })
        };
        // Each `--only` takes the closest kind of match that any test has.
        let closest: Vec<_> = select
            .only
            .iter()
            .map(|only| tests().filter_map(|test| test.distance(only)).min())
            .collect();
        if let Some((only, _)) = select
            .only
            .iter()
            .zip(&closest)
            .find(|(_, distance)| distance.is_none() && self.invalid.is_empty())
        {
            let names: Vec<String> = tests()
                .map(|test| {
                    if only.contains('#') {
                        test.case.test_name(test.test)
                    } else {
                        test.case.name.clone()
                    }
                })
                .collect();
            let help = suggest::closest(only, names.iter().map(String::as_str))
                .map_or("`--list` shows them".to_owned(), |near| {
                    format!("did you mean `{near}`?")
                });
            return Err(Error::NothingSelected(format!(
                "no test matches `--only {only}`: {help}"
            )));
        }
        for (
            Planned {
                suite, selected, ..
            },
            names,
        ) in self.suites.iter_mut().zip(&rust_names)
        {
            selected.retain_mut(|(index, tests)| {
                tests.retain(|&test| {
                    let own = Candidate {
                        case: &suite.cases[*index],
                        test,
                        rust: &names[*index][test],
                    };
                    let is_named = select
                        .only
                        .iter()
                        .zip(&closest)
                        .any(|(only, best)| best.is_some() && own.distance(only) == *best);
                    let is_matched = |filter: &regex::Regex| {
                        filter.is_match(&own.case.test_name(test)) || filter.is_match(own.rust)
                    };
                    (select.only.is_empty() || is_named)
                        && select.filter.as_ref().is_none_or(is_matched)
                });
                !tests.is_empty()
            });
        }
        self.suites.retain(|planned| !planned.selected.is_empty());
        match &select.filter {
            Some(filter) if self.suites.is_empty() && self.invalid.is_empty() => Err(
                Error::NothingSelected(format!("no test matches `--filter {filter}`")),
            ),
            _ => Ok(()),
        }
    }
}

struct Candidate<'a> {
    case: &'a Case,
    test: usize,
    rust: &'a str,
}

impl Candidate<'_> {
    /// How far the case's name and the stage's are from exact matches.
    fn distance(&self, only: &str) -> Option<(u8, u8)> {
        let of = |name: &str, wanted: &str| match name == wanted {
            true => Some(0),
            false => name
                .to_lowercase()
                .contains(&wanted.to_lowercase())
                .then_some(1),
        };
        if only == self.rust || only == self.case.test_name(self.test) {
            return Some((0, 0));
        }
        let staged = only.rsplit_once('#').and_then(|(case, stage)| {
            let own = &self.case.stages.get(self.test)?.name;
            let by_number = stage
                .parse::<usize>()
                .ok()
                .map(|number| (number == self.test + 1).then_some(1));
            Some((
                of(&self.case.name, case)?,
                by_number.unwrap_or_else(|| of(own, stage))?,
            ))
        });
        of(&self.case.name, only)
            .map(|distance| (distance, 0))
            .or(staged)
    }
}
