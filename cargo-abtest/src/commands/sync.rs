//! `sync`: writes the name list of each `include_suite!` call, and touches no other code.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use abtest_runtime::host::store::write_atomically;

use crate::args::SyncArgs;
use crate::cargo::{self, Package, Workspaces};
use crate::discover::{self, CallSite, Source};
use crate::error::{Error, Verdict};
use crate::plan::Plan;
use crate::show::{self, shown};

const INDENT: &str = "    ";

/// A call whose list is missing or out of date.
struct Edit {
    site: CallSite,
    /// The paths that the list should hold.
    names: Vec<String>,
}

/// The edits of one file, by where they start, since two targets may share a module.
type Edits = BTreeMap<usize, Edit>;

pub fn sync(args: &SyncArgs) -> Result<Verdict, Error> {
    let workspace = Workspaces::default().required_around(show::current_dir())?;
    let mut verdict = Verdict::Passed;
    let mut files: BTreeMap<PathBuf, Edits> = BTreeMap::new();
    for package in cargo::choose(Some(&workspace), &args.package)? {
        let scan = discover::scan(&package);
        for problem in &scan.problems {
            show::problem("error", problem);
            verdict = Verdict::Refused;
        }
        for site in scan.sites {
            let Some(names) = names(&package, &site)? else {
                verdict = Verdict::Refused;
                continue;
            };
            if names != site.listed {
                let edits = files.entry(site.source.clone()).or_default();
                edits.insert(site.list.start, Edit { site, names });
            }
        }
    }
    for (path, edits) in &files {
        if args.check {
            complain(path, edits);
            verdict = verdict.max(Verdict::Failed);
        } else {
            write(path, edits)?;
        }
    }
    Ok(verdict)
}

/// The paths that the call's list should hold. `None` if a suite is invalid.
fn names(package: &Package, site: &CallSite) -> Result<Option<Vec<String>>, Error> {
    let mut names = Vec::new();
    for include in &site.includes {
        let mut include = include.clone();
        // A glob's list has a level for each file's module, and no list has those around it.
        let file_module = include.module.rsplit("::").next().unwrap_or_default();
        let file_module = file_module.to_owned();
        include.module = file_module.clone();
        let plan = Plan::load(vec![Source {
            path: include.file.clone(),
            options: include.settings.over(&package.options()?),
            include: Some(include),
            ..Source::default()
        }]);
        let Some(planned) = plan.suites.first() else {
            return Ok(None);
        };
        let prefix = if site.is_glob {
            String::new()
        } else {
            format!("{file_module}::")
        };
        for name in planned.rust_names().concat() {
            names.push(name.strip_prefix(&prefix).unwrap_or(&name).to_owned());
        }
    }
    Ok(Some(names))
}

fn complain(path: &Path, edits: &Edits) {
    for edit in edits.values() {
        let text = format!(
            "{}:{}: the name list is missing or out of date\nhelp: run `cargo abtest sync`",
            shown(path),
            edit.site.line
        );
        show::problem("error", &text);
    }
}

fn write(path: &Path, edits: &Edits) -> Result<(), Error> {
    let file = shown(path);
    let mut text = std::fs::read_to_string(path).map_err(Error::io(format!("read `{file}`")))?;
    // From the end, so that no edit moves those that are still to come.
    for edit in edits.values().rev() {
        edit.apply(&mut text);
    }
    write_atomically(path, text.as_bytes()).map_err(Error::io(format!("write `{file}`")))?;
    show::print(&format!("updated {file}\n"));
    Ok(())
}

impl Edit {
    fn apply(&self, text: &mut String) {
        let site = &self.site;
        let line = text.lines().nth(site.line.saturating_sub(1));
        let line = line.unwrap_or_default();
        let indent = line.strip_suffix(line.trim_start()).unwrap_or_default();
        let separator = if site.needs_comma {
            ", "
        } else if site.list.is_empty() {
            " "
        } else {
            ""
        };
        let paths: Vec<&str> = self.names.iter().map(String::as_str).collect();
        let mut list = format!("{separator}{}", braces(&paths, indent));
        if text.contains("\r\n") {
            list = list.replace('\n', "\r\n");
        }
        text.replace_range(site.list.clone(), &list);
    }
}

/// One name on each line, so that each gets a run button of its own.
fn braces(paths: &[&str], indent: &str) -> String {
    let inner = format!("{indent}{INDENT}");
    let split = paths
        .iter()
        .map(|path| path.split_once("::").unwrap_or((path, "")));
    let split: Vec<(&str, &str)> = split.collect();
    let mut text = String::from("{\n");
    for group in split.chunk_by(|(one, _), (other, _)| one == other) {
        let (names, rests): (Vec<&str>, Vec<&str>) = group.iter().copied().unzip();
        text += &inner;
        text += names[0];
        if rests != [""] {
            text += &format!(" {}", braces(&rests, &inner));
        }
        text += ",\n";
    }
    text + indent + "}"
}
