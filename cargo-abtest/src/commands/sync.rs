//! `sync`: writes the name list of each `include_suite!` call, and touches no other code.

use std::collections::BTreeMap;
use std::path::Path;

use abtest_runtime::host::store::write_atomically;

use crate::args::SyncArgs;
use crate::discover::Source;
use crate::discover::calls::Site;
use crate::discover::workspace::{self, Package, Workspaces};
use crate::error::{Error, Verdict};
use crate::plan::Plan;
use crate::show::{self, shown};

pub fn sync(args: &SyncArgs) -> Result<Verdict, Error> {
    let workspace = Workspaces::default().around(show::current_dir())?;
    let packages = workspace::choose(
        Some(&*workspace.ok_or_else(super::init::outside_cargo)?),
        &args.package,
    )?;
    let mut verdict = Verdict::Passed;
    // By file and place, since two targets may share a module.
    let mut edits: BTreeMap<&Path, BTreeMap<usize, (&Site, Vec<String>)>> = BTreeMap::new();
    for package in &packages {
        for problem in package.problems() {
            show::problem("error", problem);
            verdict = Verdict::Refused;
        }
        for site in &package.scan().sites {
            match names(package, site)? {
                Some(names) if names == site.listed => {}
                Some(names) => {
                    _ = edits
                        .entry(&site.source)
                        .or_default()
                        .insert(site.list.start, (site, names))
                }
                None => verdict = Verdict::Refused,
            }
        }
    }
    for (path, sites) in edits {
        if args.check {
            for (site, _) in sites.values() {
                show::problem(
                    "error",
                    &format!(
                        "{}:{}: the name list is missing or out of date\nhelp: run `cargo abtest sync`",
                        shown(path),
                        site.line
                    ),
                );
            }
            verdict = verdict.max(Verdict::Failed);
            continue;
        }
        let mut text =
            std::fs::read_to_string(path).map_err(Error::io(format!("read `{}`", shown(path))))?;
        sites
            .values()
            .rev()
            .for_each(|(site, names)| rewrite(&mut text, site, names));
        write_atomically(path, text.as_bytes())
            .map_err(Error::io(format!("write `{}`", shown(path))))?;
        show::print(&format!("updated {}\n", shown(path)));
    }
    Ok(verdict)
}

/// The paths that the call's list should hold. `None` if a suite is invalid.
fn names(package: &Package, site: &Site) -> Result<Option<Vec<String>>, Error> {
    let mut names = Vec::new();
    for include in &package.includes()[site.includes.clone()] {
        let options = include.options(&package.options()?);
        let plan = Plan::load(vec![Source {
            path: include.file.clone(),
            options,
            package: None,
            include: Some(include.clone()),
        }]);
        let Some(planned) = plan.suites.first() else {
            return Ok(None);
        };
        let outside = include.module.split("::").count() - usize::from(site.is_glob);
        names.extend(planned.rust_names().concat().iter().map(|name| {
            name.split("::")
                .skip(outside)
                .collect::<Vec<_>>()
                .join("::")
        }));
    }
    Ok(Some(names))
}

fn rewrite(text: &mut String, site: &Site, names: &[String]) {
    let line = text
        .lines()
        .nth(site.line.saturating_sub(1))
        .unwrap_or_default();
    let indent: String = line.chars().take_while(|c| c.is_whitespace()).collect();
    let paths: Vec<Vec<&str>> = names
        .iter()
        .map(|name| name.split("::").collect())
        .collect();
    let lead = if site.needs_comma {
        ", "
    } else if site.list.is_empty() {
        " "
    } else {
        ""
    };
    let list = lead.to_owned() + &braces(&paths, 0, &indent);
    let list = if text.contains("\r\n") {
        list.replace('\n', "\r\n")
    } else {
        list
    };
    text.replace_range(site.list.clone(), &list);
}

/// One name on each line, so that each gets a run button of its own.
fn braces(paths: &[Vec<&str>], depth: usize, indent: &str) -> String {
    let inner = format!("{indent}    ");
    let entry = |group: &[Vec<&str>]| match group[0].len() > depth + 1 {
        true => format!(
            "{inner}{} {},\n",
            group[0][depth],
            braces(group, depth + 1, &inner)
        ),
        false => format!("{inner}{},\n", group[0][depth]),
    };
    format!(
        "{{\n{}{indent}}}",
        paths
            .chunk_by(|a, b| a[depth] == b[depth])
            .map(entry)
            .collect::<String>()
    )
}
