//! `init`: adds a passing suite, and the line of Rust that includes it.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abtest_runtime::host::store::write_atomically;

use crate::args::{Format, InitArgs};
use crate::cargo::{self, Package, Workspace, Workspaces};
use crate::discover::{self, walk};
use crate::error::{Error, Verdict};
use crate::show::{self, current_dir, shown};

const SETTINGS_TABLE: &str = "[package.metadata.abtest]";
const DENY_WARNINGS: &str = r#"warnings = "deny""#;

pub fn init(args: &InitArgs) -> Result<Verdict, Error> {
    let workspace = Workspaces::default().required_around(current_dir())?;
    let package = choose_package(&workspace, args)?;
    let folder = package.root.join("tests");
    let name = args.name.as_deref().unwrap_or(default_name(args.format));
    refuse_bad_name(name)?;
    let files = files(args.format, name, &folder);

    // Cargo would take `NAME/main.rs` for the same test as `NAME.rs`.
    let same_target = folder.join(name).join("main.rs");
    let mut wanted = files.iter().map(|(path, _)| path).chain([&same_target]);
    if let Some(taken) = wanted.find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::Usage(format!(
            "`{}` exists already\nhelp: choose another name with `--name`",
            shown(taken)
        )));
    }

    let is_first_suite = !has_suites(&package);
    for (path, content) in &files {
        let write = || {
            fs::create_dir_all(&folder)?;
            File::create_new(path)?.write_all(content.as_bytes())
        };
        write().map_err(Error::io(format!("write `{}`", shown(path))))?;
        show::print(&format!("created {}\n", shown(path)));
    }
    if is_first_suite {
        deny_warnings(&package)?;
    }
    show::print(if package.uses_abtest() {
        "run it with `cargo test` or `cargo abtest`\n"
    } else {
        "`cargo abtest` runs it now; for `cargo test`, add abtest to [dev-dependencies] in Cargo.toml\n"
    });
    Ok(Verdict::Passed)
}

fn choose_package(workspace: &Workspace, args: &InitArgs) -> Result<Arc<Package>, Error> {
    let package = match &args.package {
        Some(_) => cargo::choose(Some(workspace), args.package.as_slice())?.pop(),
        None => workspace.owner_of(current_dir()).cloned(),
    };
    let usage = "name the package to add the suite to, with `-p`";
    package.ok_or_else(|| Error::Usage(usage.to_owned()))
}

fn default_name(format: Format) -> &'static str {
    match format {
        Format::Workflow => "workflow",
        Format::Command => "command",
        Format::Tree => "tree",
    }
}

fn refuse_bad_name(name: &str) -> Result<(), Error> {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(is_allowed) {
        return Ok(());
    }
    Err(Error::Usage(format!(
        "`{name}` cannot name a test file: use letters, digits, `-` and `_`"
    )))
}

/// The path and content of each file to add.
fn files(format: Format, name: &str, folder: &Path) -> Vec<(PathBuf, String)> {
    let suite = match format {
        Format::Workflow => include_str!("templates/workflow.txt"),
        Format::Command => include_str!("templates/command.txt"),
        Format::Tree => include_str!("templates/tree.txt"),
    };
    let path = |ending: &str| folder.join(format!("{name}.{ending}"));
    let call = format!("abtest::include_suite!(\"tests/{name}.tests.yaml\");\n");
    let mut files = vec![
        (path("tests.yaml"), suite.replace("NAME", name)),
        (path("rs"), call),
    ];
    if format == Format::Tree {
        let tree = include_str!("templates/tree-file.txt");
        files.push((path("tree.yaml"), tree.to_owned()));
    }
    files
}

fn has_suites(package: &Package) -> bool {
    let scan = discover::scan(package);
    let mut files = walk::files_of_package(&package.root, &package.root);
    !scan.sites.is_empty() || !scan.hiding_calls.is_empty() || files.any(|it| walk::is_suite(&it))
}

/// Sets `warnings = "deny"`, unless the package has made its choice.
fn deny_warnings(package: &Package) -> Result<(), Error> {
    let path = package.root.join("Cargo.toml");
    let file = shown(&path);
    let manifest = fs::read_to_string(&path).map_err(Error::io(format!("read `{file}`")))?;
    if sets_warnings(&manifest) {
        return Ok(());
    }
    let edited = with_denied_warnings(&manifest);
    // Settings that are written as an inline table or as dotted keys take no new header.
    if !sets_warnings(&edited) {
        show::print(&format!(
            "to make each warning fail its test, add `{DENY_WARNINGS}` to abtest's settings in {file}\n"
        ));
        return Ok(());
    }
    write_atomically(&path, edited.as_bytes()).map_err(Error::io(format!("write `{file}`")))?;
    show::print(&format!("set `{DENY_WARNINGS}` in {file}\n"));
    Ok(())
}

fn sets_warnings(manifest: &str) -> bool {
    let setting = |table: toml::Table| {
        let settings = table.get("package")?.get("metadata")?.get("abtest")?;
        settings.get("warnings").cloned()
    };
    manifest.parse().ok().and_then(setting).is_some()
}

/// Adds the line below the table's header, which is added at the end if there is none.
fn with_denied_warnings(manifest: &str) -> String {
    let newline = if manifest.contains("\r\n") {
        "\r\n"
    } else {
        "\n"
    };
    let mut text = manifest.to_owned();
    if !text.ends_with('\n') {
        text += newline;
    }
    let is_header = |line: &str| line.trim_start().starts_with(SETTINGS_TABLE);
    if !text.lines().any(is_header) {
        text += &format!("{newline}{SETTINGS_TABLE}{newline}");
    }
    let mut edited = String::new();
    for line in text.split_inclusive('\n') {
        edited += line;
        if is_header(line) {
            edited += &format!("{DENY_WARNINGS}{newline}");
        }
    }
    edited
}
