//! Holds a suite's hearing of mutants: in this process, or in the test binary of its harness.

use std::io::Write;
use std::path::Path;

use abtest_runtime::host::process;
use abtest_runtime::mutation::{Edit, Hearing, News};
use abtest_runtime::native::bridge::RunSettings;

use super::prepare::Prepared;
use super::provision::Provisioner;
use super::{harness, settings};
use crate::args::TestArgs;
use crate::error::Error;
use crate::plan::{Plan, Planned};
use crate::show::shown;

/// The suites that have mutants to judge, with all that they need built.
pub struct MutationRunner<'a> {
    suites: Vec<Prepared<'a>>,
    settings: RunSettings,
    threads: usize,
    /// It owns the folders that hold the binaries.
    _provisioner: Provisioner<'a>,
}

/// One of those suites.
pub struct MutatedSuite<'a> {
    runner: &'a MutationRunner<'a>,
    prepared: &'a Prepared<'a>,
}

impl<'a> MutationRunner<'a> {
    pub fn new(
        plan: &'a Plan,
        args: &'a TestArgs,
        has_mutants: impl Fn(&Planned) -> bool,
    ) -> Result<Self, Error> {
        let settings = settings::from_args(args, None)?;
        let mut provisioner = Provisioner::new(&args.cargo);
        let mut suites = Vec::new();
        for planned in &plan.suites {
            if has_mutants(planned) && !cases_to_run(planned).is_empty() {
                suites.push(Prepared::new(planned, &settings, &mut provisioner)?);
            }
        }
        Ok(Self {
            suites,
            settings,
            threads: settings::threads(args, None),
            _provisioner: provisioner,
        })
    }

    pub fn suites(&self) -> impl Iterator<Item = MutatedSuite<'_>> {
        self.suites.iter().map(|prepared| MutatedSuite {
            runner: self,
            prepared,
        })
    }
}

impl MutatedSuite<'_> {
    pub fn planned(&self) -> &Planned {
        self.prepared.planned
    }

    /// Runs the suite as it is, and then with each edit. Calls `tell` from any thread.
    pub fn hear(&self, edits: Vec<Edit>, tell: &(dyn Fn(News) + Sync)) -> Result<(), Error> {
        let hearing = Hearing {
            cases: cases_to_run(self.planned()),
            edits,
            threads: self.runner.threads,
        };
        if let Some(test_binary) = &self.prepared.test_binary {
            return self.hear_in(test_binary, &hearing, tell);
        }
        let suite = &self.planned().suite;
        hearing.hold(
            &suite.header,
            &suite.cases,
            self.prepared.session.options(),
            tell,
        );
        Ok(())
    }

    /// Any one test of the suite holds the whole hearing, in place of its own run.
    fn hear_in(
        &self,
        test_binary: &Path,
        hearing: &Hearing,
        tell: &dyn Fn(News),
    ) -> Result<(), Error> {
        let launch = || {
            let mut file = tempfile::NamedTempFile::new()?;
            file.write_all(&serde_json::to_vec(hearing)?)?;
            let settings = RunSettings {
                hearing: Some(file.path().to_owned()),
                ..self.runner.settings.clone()
            };
            let mut names = harness::rust_names(self.prepared);
            names.truncate(1);
            harness::launch::<News>(self.prepared, test_binary, &settings, &names)
        };
        let (finished, all_news) = launch().map_err(Error::io("run the test binary"))?;
        // After the news that the suite is green, each edit has its verdict.
        let is_whole =
            matches!(all_news[..], [News::Red(_)]) || all_news.len() > hearing.edits.len();
        if !is_whole {
            return Err(Error::HearingCutShort {
                suite: shown(&self.planned().source.path),
                ending: finished.exit.to_string(),
                output: process::text(&finished.stderr).trim_end().to_owned(),
            });
        }
        for news in all_news {
            tell(news);
        }
        Ok(())
    }
}

fn cases_to_run(planned: &Planned) -> Vec<usize> {
    let selected = planned.selected.iter().map(|(index, _)| *index);
    selected
        .filter(|&index| planned.suite.cases[index].skip.is_none())
        .collect()
}
