//! `--watch`: reruns the suites that an edit touches.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

use abtest_suite::Format;
use notify::{EventKind, RecursiveMode, Watcher};

use crate::args::TestArgs;
use crate::discover::{self, Source};
use crate::error::{Error, Verdict};
use crate::plan::Plan;
use crate::show::{self, DIM};

/// An editor's save is several events, which should cause one run.
const SETTLE: Duration = Duration::from_millis(100);

/// What a suite depends on.
struct Watched {
    suite: PathBuf,
    files: Vec<PathBuf>,
    /// The folders of Rust that it runs, as a binary or a harness.
    code: Vec<PathBuf>,
}

impl Watched {
    fn is_touched(&self, path: &Path) -> bool {
        let is_code = path.extension().is_some_and(|extension| extension == "rs")
            && self.code.iter().any(|folder| path.starts_with(folder));
        is_code || self.files.iter().any(|file| file == path)
    }
}

fn dependencies(plan: &Plan) -> Vec<Watched> {
    let valid = plan.suites.iter().map(|planned| {
        let (
            Source {
                path,
                options,
                package,
                ..
            },
            header,
        ) = (&planned.source, &planned.suite.header);
        let recordings = ["answers.yaml", "verdicts.yaml"].map(|kind| path.with_extension(kind));
        let runs_code = planned.has_harness() || header.format() == Format::Command;
        let targets = package
            .iter()
            .filter(|_| runs_code)
            .flat_map(|package| &package.targets);
        let targets = targets.filter(|target| {
            !target.is_custom_build() && (planned.has_harness() || !target.is_test())
        });
        Watched {
            suite: path.clone(),
            files: header
                .files
                .iter()
                .map(|file| options.root.join(file))
                .chain(recordings)
                .collect(),
            code: targets
                .filter_map(|target| target.src_path.parent())
                .map(PathBuf::from)
                .collect(),
        }
    });
    let invalid = plan.invalid.iter().filter_map(|own| {
        Some(Watched {
            suite: own.files.first()?.clone(),
            files: own.files.clone(),
            code: Vec::new(),
        })
    });
    valid.chain(invalid).collect()
}

/// Returns only with an error.
pub fn watch(
    args: &TestArgs,
    run: impl Fn(Plan) -> Result<Verdict, Error>,
) -> Result<Verdict, Error> {
    let (sender, events) = mpsc::channel();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        let edits = event
            .into_iter()
            .filter(|event| !matches!(event.kind, EventKind::Access(_)))
            .flat_map(|event| event.paths);
        edits.for_each(|path| _ = sender.send(path));
    })?;
    let (mut watched, mut sources): (Vec<Watched>, _) = (Vec::new(), discover::sources(args)?);
    loop {
        let plan = Plan::load(sources);
        for own in dependencies(&plan) {
            // Editors replace a file to save it, so its folder is what must be watched.
            let folders = own
                .files
                .iter()
                .filter_map(|file| file.parent())
                .map(|folder| (folder, RecursiveMode::NonRecursive));
            for (folder, mode) in folders.chain(
                own.code
                    .iter()
                    .map(|folder| (&**folder, RecursiveMode::Recursive)),
            ) {
                watcher
                    .watch(folder, mode)
                    .or_else(|error| if folder.exists() { Err(error) } else { Ok(()) })?;
            }
            watched.retain(|old| old.suite != own.suite);
            watched.push(own);
        }
        run(plan)
            .err()
            .into_iter()
            .for_each(|error| show::problem("error", &error.to_string()));
        anstream::eprintln!("{DIM}waiting for changes; Ctrl-C ends{DIM:#}");
        sources = loop {
            let first = events
                .recv()
                .map_err(|_| notify::Error::generic("the watcher has stopped"))?;
            let changed: BTreeSet<PathBuf> = [first]
                .into_iter()
                .chain(std::iter::from_fn(|| events.recv_timeout(SETTLE).ok()))
                .collect();
            let is_touched = |own: &Watched| changed.iter().any(|path| own.is_touched(path));
            let may_be_new = |path: &PathBuf| {
                path.extension()
                    .is_some_and(|extension| extension == "yaml" || extension == "yml")
            };
            if !watched.iter().any(is_touched) && !changed.iter().any(may_be_new) {
                continue;
            }
            let mut found = discover::sources(args)
                .inspect_err(|error| show::problem("error", &error.to_string()))
                .unwrap_or_default();
            found.retain(|source| {
                watched
                    .iter()
                    .find(|own| own.suite == source.path)
                    .is_none_or(is_touched)
            });
            if !found.is_empty() {
                break found;
            }
        };
    }
}
