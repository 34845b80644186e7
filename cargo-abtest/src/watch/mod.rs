//! `--watch`: reruns the suites that an edit touches.

mod inputs;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use inputs::Inputs;
use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use crate::args::TestArgs;
use crate::cargo::Workspaces;
use crate::discover::{self, Source, walk};
use crate::error::{Error, Verdict};
use crate::plan::Plan;
use crate::show::{self, DIM};

/// An editor's save is several events, which should cause one run.
const SETTLE: Duration = Duration::from_millis(100);

/// The suites that have run, and the edits to what they depend on.
struct Watch {
    watcher: RecommendedWatcher,
    edits: Receiver<PathBuf>,
    /// By the suite's file.
    suites: BTreeMap<PathBuf, Inputs>,
}

/// Returns only with an error.
pub fn watch(
    args: &TestArgs,
    run: impl Fn(Plan) -> Result<Verdict, Error>,
) -> Result<Verdict, Error> {
    let mut watch = Watch::new()?;
    let mut sources = discover::sources(args)?;
    loop {
        let plan = Plan::load(sources.clone());
        watch.follow(&sources, &plan)?;
        if let Err(error) = run(plan) {
            show::problem("error", &error.to_string());
        }
        anstream::eprintln!("{DIM}waiting for changes; Ctrl-C ends{DIM:#}");
        sources = watch.next_sources(args)?;
    }
}

impl Watch {
    fn new() -> Result<Self, Error> {
        let (sender, edits) = mpsc::channel();
        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            let Ok(event) = event else { return };
            if !matches!(event.kind, EventKind::Access(_)) {
                for path in event.paths {
                    // The receiver goes only when the command ends.
                    let _ = sender.send(path);
                }
            }
        })?;
        Ok(Self {
            watcher,
            edits,
            suites: BTreeMap::new(),
        })
    }

    /// Watches what each of `sources` depends on, now that `plan` has loaded them.
    fn follow(&mut self, sources: &[Source], plan: &Plan) -> Result<(), Error> {
        let mut workspaces = Workspaces::default();
        for source in sources {
            let inputs = Inputs::of(source, plan, &mut workspaces);
            // Editors replace a file to save it, so its folder is what must be watched.
            for folder in inputs.files.iter().filter_map(|file| file.parent()) {
                self.watch_folder(folder, RecursiveMode::NonRecursive)?;
            }
            for folder in &inputs.code {
                self.watch_folder(folder, RecursiveMode::Recursive)?;
            }
            self.suites.insert(source.path.clone(), inputs);
        }
        Ok(())
    }

    fn watch_folder(&mut self, folder: &Path, mode: RecursiveMode) -> Result<(), Error> {
        match self.watcher.watch(folder, mode) {
            Err(error) if folder.exists() => Err(error.into()),
            _ => Ok(()),
        }
    }

    /// Waits for an edit that matters, and gives the suites that are new or that it touches.
    fn next_sources(&self, args: &TestArgs) -> Result<Vec<Source>, Error> {
        loop {
            let edited = self.next_edits()?;
            let is_touched = |inputs: &Inputs| edited.iter().any(|path| inputs.holds(path));
            let may_be_new = edited.iter().any(|path| walk::is_suite(path));
            if !may_be_new && !self.suites.values().any(is_touched) {
                continue;
            }
            let mut sources = discover::sources(args).unwrap_or_else(|error| {
                show::problem("error", &error.to_string());
                Vec::new()
            });
            sources.retain(|source| self.suites.get(&source.path).is_none_or(is_touched));
            if !sources.is_empty() {
                return Ok(sources);
            }
        }
    }

    fn next_edits(&self) -> Result<BTreeSet<PathBuf>, Error> {
        let stopped = |_| notify::Error::generic("the watcher has stopped");
        let mut edited = BTreeSet::from([self.edits.recv().map_err(stopped)?]);
        while let Ok(path) = self.edits.recv_timeout(SETTLE) {
            edited.insert(path);
        }
        Ok(edited)
    }
}
