//! `init`: adds a passing suite, and the line of Rust that includes it.

use std::io::Write;

use crate::args::{Format, InitArgs};
use crate::discover::workspace::{self, Workspaces};
use crate::error::{Error, Verdict};
use crate::show::{self, shown};

pub(super) fn outside_cargo() -> Error {
    Error::Usage("this needs a Cargo package, and there is no Cargo.toml here or above".to_owned())
}

pub fn init(args: &InitArgs) -> Result<Verdict, Error> {
    let workspace = Workspaces::default()
        .around(show::current_dir())?
        .ok_or_else(outside_cargo)?;
    let packages = workspace::choose(Some(&workspace), args.package.as_slice())?;
    let here = packages
        .iter()
        .filter(|package| args.package.is_some() || show::current_dir().starts_with(&package.root));
    let package = here.max_by_key(|package| package.root.as_os_str().len());
    let package = package.ok_or_else(|| {
        Error::Usage("name the package to add the suite to, with `-p`".to_owned())
    })?;

    let (default, suite) = match args.format {
        Format::Workflow => ("workflow", include_str!("templates/workflow.txt")),
        Format::Command => ("command", include_str!("templates/command.txt")),
        Format::Tree => ("tree", include_str!("templates/tree.txt")),
    };
    let name = args.name.as_deref().unwrap_or(default);
    if !name.starts_with(|c: char| c.is_ascii_alphabetic())
        || !name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c))
    {
        return Err(Error::Usage(format!(
            "`{name}` cannot name a test file: use letters, digits, `-` and `_`"
        )));
    }
    let mut files = vec![
        (format!("{name}.tests.yaml"), suite.replace("NAME", name)),
        (
            format!("{name}.rs"),
            format!("abtest::include_suite!(\"tests/{name}.tests.yaml\");\n"),
        ),
    ];
    files.extend((args.format == Format::Tree).then(|| {
        (
            format!("{name}.tree.yaml"),
            include_str!("templates/tree-file.txt").to_owned(),
        )
    }));

    let folder = package.root.join("tests");
    let wanted = files
        .iter()
        .map(|(file, _)| folder.join(file))
        .chain([folder.join(name).join("main.rs")]);
    if let Some(taken) = wanted
        .into_iter()
        .find(|path| path.symlink_metadata().is_ok())
    {
        return Err(Error::Usage(format!(
            "`{}` exists already\nhelp: choose another name with `--name`",
            shown(&taken)
        )));
    }
    for (file, content) in files {
        let path = folder.join(file);
        let written = std::fs::create_dir_all(&folder)
            .and_then(|()| std::fs::File::create_new(&path)?.write_all(content.as_bytes()));
        written.map_err(Error::io(format!("write `{}`", shown(&path))))?;
        show::print(&format!("created {}\n", shown(&path)));
    }
    show::print(match package.uses_abtest {
        true => "run it with `cargo test` or `cargo abtest`\n",
        false => {
            "`cargo abtest` runs it now; for `cargo test`, add abtest to [dev-dependencies] in Cargo.toml\n"
        }
    });
    Ok(Verdict::Passed)
}
