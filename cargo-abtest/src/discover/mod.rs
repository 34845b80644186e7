//! Finds the suites to run, and the options that each is loaded with.

mod call;
mod cfg;
mod includes;
mod named;
mod scan;
pub mod walk;

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abtest_suite::LoadOptions;
pub use call::{CallSite, Include};
use includes::IncludeFinder;
use indexmap::IndexSet;
pub use scan::scan;

use crate::args::TestArgs;
use crate::cargo::{self, Package, Workspace, Workspaces};
use crate::error::Error;
use crate::show::{self, current_dir, shown};

/// A file to load. One that two calls include with different arguments is two of these.
#[derive(Clone, Default)]
pub struct Source {
    pub path: PathBuf,
    pub options: LoadOptions,
    pub package: Option<Arc<Package>>,
    pub include: Option<Include>,
    /// Each feature of the package, and whether it is on.
    pub features: BTreeMap<String, bool>,
}

/// One search for the suites that the arguments select.
struct Discovery<'a> {
    args: &'a TestArgs,
    workspaces: Workspaces,
    includes: IncludeFinder<'a>,
}

pub fn sources(args: &TestArgs) -> Result<Vec<Source>, Error> {
    let mut discovery = Discovery {
        args,
        workspaces: Workspaces::default(),
        includes: IncludeFinder::new(&args.cargo),
    };
    let mut sources = discovery.find()?;
    for source in &mut sources {
        source.apply_flags(args);
    }
    Ok(sources)
}

impl Source {
    /// Why `cargo test` would not compile its call, if it would not.
    pub fn reason_left_out(&self) -> Option<String> {
        let condition = &self.include.as_ref()?.condition;
        if condition.holds(&self.features)? {
            return None;
        }
        Some(match condition.missing_feature(&self.features) {
            Some(name) => format!("its call is compiled only with the feature `{name}`"),
            None => "a `cfg` leaves its call out of this build".to_owned(),
        })
    }

    fn apply_flags(&mut self, args: &TestArgs) {
        let compat = args.run.compat.or(self.options.compat);
        if self.options.harness && (compat != self.options.compat || !args.run.remote.is_empty()) {
            let text = "has a harness, so it runs as it was compiled: `--compat` and `--remote` do not reach it";
            show::problem("warning", &format!("`{}` {text}", shown(&self.path)));
            return;
        }
        self.options.compat = compat;
        self.options.remotes.extend(args.run.remote.iter().cloned());
    }

    /// Whether running both would tell nothing more than running one.
    fn repeats(&self, other: &Self) -> bool {
        let harness = |source: &Self| source.include.as_ref()?.harness.clone();
        self.options.compat == other.options.compat
            && self.options.lint_level == other.options.lint_level
            && harness(self) == harness(other)
    }
}

impl Discovery<'_> {
    fn find(&mut self) -> Result<Vec<Source>, Error> {
        let select = &self.args.select;
        let named: Vec<&PathBuf> = select.paths.iter().chain(&select.config).collect();
        let home = self.args.cargo.manifest_folder().unwrap_or(current_dir());
        let mut files = IndexSet::new();
        for path in &named {
            files.extend(named::expand(path, home, &mut self.workspaces)?);
        }
        let mut workspace = None;
        if named.is_empty() || !select.package.is_empty() || home != current_dir() {
            workspace = self.workspaces.around(home)?;
        }
        let wanted = self.wanted_packages(workspace.as_deref(), home);
        let packages = cargo::choose(workspace.as_deref(), &wanted)?;
        if named.is_empty() {
            files = self.all_files(home, workspace.as_deref(), &packages)?;
        }

        let mut sources = Vec::new();
        for path in files {
            sources.extend(self.sources_of(&path, workspace.as_ref())?);
        }
        if !wanted.is_empty() {
            let is_wanted = |package: &Arc<Package>| wanted.contains(&package.name);
            sources.retain(|source| source.package.as_ref().is_some_and(is_wanted));
        }
        if named.is_empty() && workspace.is_some() {
            warn_of_suites_without_call(&sources);
        }
        if sources.is_empty() {
            return Err(no_suites(&named, home));
        }
        Ok(sources)
    }

    /// Those that `-p` names, or the member that `--manifest-path` does. Empty for all.
    fn wanted_packages(&self, workspace: Option<&Workspace>, home: &Path) -> Vec<String> {
        let flags = &self.args.cargo;
        let mut wanted = self.args.select.package.clone();
        if wanted.is_empty()
            && flags.manifest_path.is_some()
            && !flags.workspace
            && let Some(workspace) = workspace.filter(|workspace| workspace.root != home)
        {
            wanted.extend(workspace.owner_of(home).map(|package| package.name.clone()));
        }
        wanted
    }

    /// Every file that a call of `packages` includes, and every other suite, in order.
    fn all_files(
        &mut self,
        home: &Path,
        workspace: Option<&Workspace>,
        packages: &[Arc<Package>],
    ) -> Result<IndexSet<PathBuf>, Error> {
        let mut files = IndexSet::new();
        for package in packages {
            let includes = self.includes.of(package)?;
            files.extend(includes.all.iter().map(|include| include.file.clone()));
            for problem in &includes.problems {
                show::problem("warning", problem);
            }
        }
        let included: HashSet<PathBuf> = files.iter().map(|file| walk::identity(file)).collect();
        let root = workspace.map_or(home, |workspace| &workspace.root);
        let others = walk::suites(root, workspace).into_iter();
        files.extend(others.filter(|file| !included.contains(&walk::identity(file))));
        files.sort();
        Ok(files)
    }

    /// One source for each way in which the file is included; else one with its package's settings.
    fn sources_of(
        &mut self,
        path: &Path,
        current: Option<&Arc<Workspace>>,
    ) -> Result<Vec<Source>, Error> {
        let nearest = self.workspace_of(path);
        let workspaces = || nearest.iter().chain(current);
        let owner = workspaces().find_map(|workspace| workspace.owner_of(path));
        let members = workspaces().flat_map(|workspace| &workspace.packages);
        // Reading a package's Rust takes time, so the others are asked only if its owner has no call.
        for package in owner.into_iter().chain(members) {
            let sources = self.included_by(package, path)?;
            if !sources.is_empty() {
                return Ok(sources);
            }
        }
        let mut source = match owner {
            Some(package) => self.in_package(package)?,
            None => outside_packages(),
        };
        source.path = path.to_owned();
        Ok(vec![source])
    }

    fn workspace_of(&mut self, path: &Path) -> Option<Arc<Workspace>> {
        let found = self.workspaces.around(path.parent().unwrap_or(path));
        found.unwrap_or_else(|error| {
            let file = shown(path);
            let text = format!("{error}\nso `{file}` runs without its package's settings");
            show::problem("warning", &text);
            None
        })
    }

    fn included_by(&mut self, package: &Arc<Package>, path: &Path) -> Result<Vec<Source>, Error> {
        let includes = self.includes.of(package)?;
        let all = || includes.all.iter();
        let mut matches: Vec<&Include> = all().filter(|it| it.file == path).collect();
        if matches.is_empty() {
            let same_name = all().filter(|it| it.file.file_name() == path.file_name());
            matches.extend(same_name.filter(|it| walk::identity(&it.file) == walk::identity(path)));
        }
        let mut candidates = Vec::new();
        for include in matches {
            let mut source = self.in_package(package)?;
            source.path = include.file.clone();
            source.options = include.settings.over(&source.options);
            source.include = Some(include.clone());
            candidates.push(source);
        }
        if candidates.iter().any(|it| it.reason_left_out().is_none()) {
            candidates.retain(|it| it.reason_left_out().is_none());
        }
        let mut sources: Vec<Source> = Vec::new();
        for candidate in candidates {
            if !sources.iter().any(|source| source.repeats(&candidate)) {
                sources.push(candidate);
            }
        }
        Ok(sources)
    }

    fn in_package(&self, package: &Arc<Package>) -> Result<Source, Error> {
        Ok(Source {
            options: package.options()?,
            features: cargo::features(package, &self.args.cargo)?,
            package: Some(Arc::clone(package)),
            ..Source::default()
        })
    }
}

fn outside_packages() -> Source {
    let mut source = Source::default();
    source.options.root = current_dir().to_owned();
    source
}

fn warn_of_suites_without_call(sources: &[Source]) {
    for source in sources.iter().filter(|source| source.include.is_none()) {
        let file = shown(&source.path);
        let text =
            format!("no `include_suite!` call names `{file}`, so `cargo test` does not run it");
        show::problem("warning", &text);
    }
}

fn no_suites(named: &[&PathBuf], home: &Path) -> Error {
    let quote = |path: &Path| format!("`{}`", path.display());
    let mut places: Vec<String> = named.iter().map(|path| quote(path)).collect();
    if places.is_empty() {
        places.push(quote(home));
    }
    let places = places.join(", ");
    Error::NothingSelected(format!(
        "no suites in {places}\nhelp: `cargo abtest init` adds one"
    ))
}
