use std::path::{Path, PathBuf};

use abtest_runtime::outcome::Report;
use abtest_runtime::{Outcome, RunOptions, Session, Status};
use abtest_suite::{Diagnostic, LoadError, LoadOptions, Suite};

pub const SUITE: &str = "x.tests.yaml";

/// A folder with a suite in it.
pub struct Project {
    folder: tempfile::TempDir,
    pub load: LoadOptions,
    pub options: RunOptions,
}

pub struct Ran {
    pub outcomes: Vec<Outcome>,
    /// Every report, with the notes of the teardown.
    pub text: String,
    /// What loading has warned of. A runner shows these once, and not with each test.
    pub load_warnings: Vec<Diagnostic>,
}

impl Project {
    pub fn new(suite: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path().canonicalize().unwrap();
        let load = LoadOptions {
            root: root.clone(),
            ..LoadOptions::default()
        };
        Self {
            folder,
            load,
            options: RunOptions {
                root,
                ..RunOptions::default()
            },
        }
        .with(SUITE, suite)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn load(&self) -> Result<Suite, LoadError> {
        on_a_large_stack(|| abtest_suite::load(Path::new(SUITE), &self.load))
    }

    #[track_caller]
    pub fn is_refused(&self, parts: &[&str]) {
        mentions(
            &self
                .load()
                .map(drop)
                .expect_err("the suite should be refused")
                .to_string(),
            parts,
        );
    }

    #[track_caller]
    pub fn run(&self) -> Ran {
        let suite = self.load().unwrap_or_else(|error| panic!("{error}"));
        let session = Session::new(suite.header, self.options.clone());
        let run = || {
            suite
                .cases
                .iter()
                .flat_map(|case| session.run(case, case.test_count()))
                .collect()
        };
        let outcomes: Vec<Outcome> = on_a_large_stack(run);
        let report = |outcome| {
            Report {
                title: "",
                outcome,
                rerun: None,
                verbose: false,
            }
            .to_string()
        };
        let text = outcomes
            .iter()
            .map(report)
            .chain([Report {
                title: "",
                outcome: &session.close(),
                rerun: None,
                verbose: false,
            }
            .body()])
            .collect();
        Ran {
            outcomes,
            text,
            load_warnings: suite.warnings,
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn is(&self, statuses: &[Status]) -> &Self {
        assert_eq!(
            self.outcomes
                .iter()
                .map(Outcome::status)
                .collect::<Vec<_>>(),
            statuses,
            "{}",
            self.text
        );
        self
    }

    #[track_caller]
    pub fn passes(&self) -> &Self {
        self.is(&vec![Status::Passed; self.outcomes.len().max(1)])
    }

    /// Its one test fails, and says all of `parts`.
    #[track_caller]
    pub fn fails(&self, parts: &[&str]) {
        self.is(&[Status::Failed]).says(parts);
    }

    #[track_caller]
    pub fn says(&self, parts: &[&str]) {
        mentions(&self.text, parts);
    }
}

#[track_caller]
pub fn mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text}");
    }
}

fn on_a_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(abtest_runtime::STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}
