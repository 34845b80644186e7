//! Picks the tests that `--only` and `--filter` name.

use abtest_suite::{Case, suggest};

use super::Plan;
use crate::args::Select;
use crate::error::Error;

/// One test, with each name that it goes by.
struct Candidate<'a> {
    case: &'a Case,
    test: usize,
    rust_name: &'a str,
}

/// How a name fits what was asked for. The better comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Exact,
    Partial,
}

/// The fit of the case's name, and then that of its row's or stage's.
type Closeness = (Fit, Fit);

impl Plan {
    /// Leaves only the tests that `select` names. It is an error if a name matches none.
    pub fn select(&mut self, select: &Select) -> Result<(), Error> {
        if select.only.is_empty() && select.filter.is_none() {
            return Ok(());
        }
        let rust_names: Vec<_> = self
            .suites
            .iter()
            .map(|planned| planned.rust_names())
            .collect();
        let best = self.best_fits(&select.only, &rust_names)?;
        let is_selected = |candidate: &Candidate<'_>| {
            let is_named = best
                .iter()
                .any(|(only, best)| candidate.closeness(only) == Some(*best));
            let is_matched = select.filter.as_ref().is_none_or(|filter| {
                filter.is_match(&candidate.case.test_name(candidate.test))
                    || filter.is_match(candidate.rust_name)
            });
            (select.only.is_empty() || is_named) && is_matched
        };
        for (planned, names) in self.suites.iter_mut().zip(&rust_names) {
            for (index, tests) in &mut planned.selected {
                let case = &planned.suite.cases[*index];
                tests.retain(|&test| {
                    is_selected(&Candidate {
                        case,
                        test,
                        rust_name: &names[*index][test],
                    })
                });
            }
            planned.selected.retain(|(_, tests)| !tests.is_empty());
        }
        self.suites.retain(|planned| !planned.selected.is_empty());
        match &select.filter {
            Some(filter) if self.suites.is_empty() && self.invalid.is_empty() => Err(
                Error::NothingSelected(format!("no test matches `--filter {filter}`")),
            ),
            _ => Ok(()),
        }
    }

    /// Each `--only` takes the closest kind of match that any test has.
    fn best_fits<'o>(
        &self,
        wanted: &'o [String],
        rust_names: &[Vec<Vec<String>>],
    ) -> Result<Vec<(&'o str, Closeness)>, Error> {
        let mut candidates = Vec::new();
        for (planned, names) in self.suites.iter().zip(rust_names) {
            for (case, names) in planned.suite.cases.iter().zip(names) {
                let tests = names.iter().enumerate();
                candidates.extend(tests.map(|(test, rust_name)| Candidate {
                    case,
                    test,
                    rust_name,
                }));
            }
        }
        let mut best = Vec::new();
        for only in wanted {
            match candidates
                .iter()
                .filter_map(|test| test.closeness(only))
                .min()
            {
                Some(closeness) => best.push((only.as_str(), closeness)),
                None if self.invalid.is_empty() => return Err(no_match(only, &candidates)),
                // It may be in a suite that did not load, which fails the run anyway.
                None => {}
            }
        }
        Ok(best)
    }
}

fn no_match(only: &str, candidates: &[Candidate<'_>]) -> Error {
    let name = |candidate: &Candidate<'_>| {
        if only.contains('#') {
            candidate.case.test_name(candidate.test)
        } else {
            candidate.case.written_name().to_owned()
        }
    };
    let names: Vec<String> = candidates.iter().map(name).collect();
    let help = match suggest::closest(only, names.iter().map(String::as_str)) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "`--list` shows them".to_owned(),
    };
    Error::NothingSelected(format!("no test matches `--only {only}`: {help}"))
}

fn fit(name: &str, wanted: &str) -> Option<Fit> {
    if name == wanted {
        return Some(Fit::Exact);
    }
    name.to_lowercase()
        .contains(&wanted.to_lowercase())
        .then_some(Fit::Partial)
}

impl Candidate<'_> {
    fn closeness(&self, only: &str) -> Option<Closeness> {
        let case = self.case;
        if only == self.rust_name
            || only == case.test_name(self.test)
            || only == case.written_name()
        {
            return Some((Fit::Exact, Fit::Exact));
        }
        if let Some(fit) = fit(&case.name, only) {
            return Some((fit, Fit::Exact));
        }
        let (case_part, stage_part) = only.rsplit_once('#')?;
        let stage = case.stages.get(self.test)?;
        let stage_fit = match stage_part.parse::<usize>() {
            Ok(number) => (number == self.test + 1).then_some(Fit::Partial),
            Err(_) => fit(&stage.name, stage_part),
        };
        Some((fit(&case.name, case_part)?, stage_fit?))
    }
}
