//! Finds the suites to run, and the options that each is loaded with.

pub mod calls;
mod walk;
pub mod workspace;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use abtest_suite::source::normalize;
use abtest_suite::{LoadOptions, include};
use calls::Include;
use workspace::{Package, Workspaces};

use crate::args::TestArgs;
use crate::error::Error;
use crate::show::{self, shown};

/// A file to load. One that two calls include with different arguments is two of these.
#[derive(Clone)]
pub struct Source {
    pub path: PathBuf,
    pub options: LoadOptions,
    pub package: Option<Arc<Package>>,
    pub include: Option<Include>,
}

pub fn sources(args: &TestArgs) -> Result<Vec<Source>, Error> {
    let (select, cwd) = (&args.select, show::current_dir());
    let mut workspaces = Workspaces::default();
    let named: Vec<&PathBuf> = select.paths.iter().chain(&select.config).collect();
    let mut files = Vec::new();
    for path in &named {
        files.extend(expand(path, cwd, &mut workspaces)?);
    }
    let workspace = if named.is_empty() || !select.package.is_empty() {
        workspaces.around(cwd)?
    } else {
        None
    };
    let chosen = workspace::choose(workspace.as_deref(), &select.package)?;
    if named.is_empty() {
        files = walk::suites(
            workspace.as_ref().map_or(cwd, |workspace| &workspace.root),
            workspace.as_deref(),
        );
        for package in &chosen {
            files.extend(
                package
                    .includes()
                    .iter()
                    .map(|include| include.file.clone()),
            );
            package
                .problems()
                .iter()
                .for_each(|problem| show::problem("warning", problem));
        }
        files.sort();
    }
    let mut sources: Vec<Source> = Vec::new();
    for path in indexmap::IndexSet::<PathBuf>::from_iter(files) {
        let near = workspaces
            .around(path.parent().unwrap_or(&path))
            .unwrap_or_else(|error| {
                show::problem(
                    "warning",
                    &format!(
                        "{error}\nso `{}` runs without its package's settings",
                        shown(&path)
                    ),
                );
                None
            });
        let packages = workspace
            .iter()
            .chain(&near)
            .flat_map(|workspace| &workspace.packages);
        let mut own = for_file(&path, packages, cwd)?;
        own.retain(|source| {
            select.package.is_empty()
                || chosen
                    .iter()
                    .any(|p| Some(&p.id) == source.package.as_ref().map(|own| &own.id))
        });
        if named.is_empty()
            && workspace.is_some()
            && own.iter().any(|source| source.include.is_none())
        {
            show::problem(
                "warning",
                &format!(
                    "no `include_suite!` call names `{}`, so `cargo test` does not run it",
                    shown(&path)
                ),
            );
        }
        sources.extend(own);
    }
    for Source { path, options, .. } in &mut sources {
        if options.harness
            && (args
                .run
                .compat
                .is_some_and(|compat| options.compat != Some(compat))
                || !args.run.remote.is_empty())
        {
            let text = "has a harness, so it runs as it was compiled: `--compat` and `--remote` do not reach it";
            show::problem("warning", &format!("`{}` {text}", shown(path)));
            continue;
        }
        options.compat = args.run.compat.or(options.compat);
        options.remotes.extend(args.run.remote.iter().cloned());
    }
    if sources.is_empty() {
        let place = named
            .iter()
            .map(|path| format!("`{}`", path.display()))
            .collect::<Vec<_>>()
            .join(", ");
        let place = if named.is_empty() {
            format!("`{}`", cwd.display())
        } else {
            place
        };
        return Err(Error::NothingSelected(format!(
            "no suites in {place}\nhelp: `cargo abtest init` adds one"
        )));
    }
    Ok(sources)
}

/// The files that one argument stands for.
fn expand(path: &Path, cwd: &Path, workspaces: &mut Workspaces) -> Result<Vec<PathBuf>, Error> {
    let (full, text) = (normalize(&cwd.join(path)), path.to_string_lossy());
    let files = if full.is_dir() {
        walk::suites(&full, None)
    } else if full.exists() {
        vec![full]
    } else if include::is_glob(&text) {
        let matches =
            include::glob_in(cwd, &text).map_err(|error| Error::Usage(error.to_string()))?;
        matches
            .into_iter()
            .filter(|file| walk::is_suite(file))
            .collect()
    } else {
        // A native test's rerun command has the path from its package, wherever it is pasted.
        let workspace = workspaces.around(cwd).ok().flatten();
        let packages = workspace.iter().flat_map(|workspace| &workspace.packages);
        let found: Vec<_> = packages
            .map(|package| normalize(&package.root.join(path)))
            .filter(|file| file.is_file())
            .collect();
        if found.is_empty() {
            return Err(Error::Usage(format!("there is no file or folder `{text}`")));
        }
        found
    };
    if files.is_empty() {
        Err(Error::NothingSelected(format!("no suites in `{text}`")))
    } else {
        Ok(files)
    }
}

/// One source for each way in which the file is included; else one with its package's settings.
fn for_file<'p>(
    path: &Path,
    packages: impl Iterator<Item = &'p Arc<Package>> + Clone,
    cwd: &Path,
) -> Result<Vec<Source>, Error> {
    let mut sources: Vec<Source> = Vec::new();
    let owner = packages
        .clone()
        .filter(|package| path.starts_with(&package.root))
        .max_by_key(|package| package.root.as_os_str().len());
    // Reading a package's Rust takes time, so the others are asked only if its owner has no call.
    for package in owner.into_iter().chain(packages) {
        for include in package
            .includes()
            .iter()
            .filter(|include| include.file == path)
        {
            let options = include.options(&package.options()?);
            let is_same = |source: &Source| {
                source.options.compat == options.compat
                    && source
                        .include
                        .as_ref()
                        .is_some_and(|own| own.harness == include.harness)
            };
            if !sources.iter().any(is_same) {
                sources.push(Source {
                    path: path.to_owned(),
                    options,
                    package: Some(package.clone()),
                    include: Some(include.clone()),
                });
            }
        }
        if !sources.is_empty() {
            return Ok(sources);
        }
    }
    let outside = || {
        Ok(LoadOptions {
            root: cwd.to_owned(),
            ..LoadOptions::default()
        })
    };
    let options = owner.map_or_else(outside, |package| package.options())?;
    Ok(vec![Source {
        path: path.to_owned(),
        options,
        package: owner.cloned(),
        include: None,
    }])
}
