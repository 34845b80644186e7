//! Has Cargo build what suites need: binaries, or a test binary.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::rc::Rc;

use cargo_metadata::{Artifact, BuildScript, DependencyKind, Message, Target};

use super::flags::CargoFlags;
use super::workspace::{Package, cargo_command};
use super::{config, features};
use crate::error::Error;

/// The first words of the lines by which Cargo says that it has work to do, or must wait.
const PROGRESS: [&str; 4] = ["Compiling", "Blocking", "Downloading", "Updating"];

/// Runs builds, and each only once.
pub struct Builder<'a> {
    flags: &'a CargoFlags,
    /// By the workspace's root and Cargo's arguments.
    done: HashMap<(PathBuf, Vec<String>), Rc<Built>>,
}

/// What one run of Cargo built, or found fresh.
#[derive(Default)]
pub struct Built {
    artifacts: Vec<Artifact>,
    pub(super) scripts: Vec<BuildScript>,
}

/// The arguments that select one target for `cargo test`, such as `--test cli`.
#[derive(Clone, PartialEq, Eq)]
pub struct TargetName(Vec<String>);

impl TargetName {
    /// `None` for a build script, which has no tests.
    pub fn of(target: &Target) -> Option<Self> {
        let flag = if target.is_test() {
            "--test"
        } else if target.is_bin() {
            "--bin"
        } else if target.is_example() {
            "--example"
        } else if target.is_bench() {
            "--bench"
        } else if target.is_custom_build() {
            return None;
        } else {
            return Some(Self(vec!["--lib".to_owned()]));
        };
        Some(Self(vec![flag.to_owned(), target.name.clone()]))
    }
}

impl<'a> Builder<'a> {
    pub fn new(flags: &'a CargoFlags) -> Self {
        Self {
            flags,
            done: HashMap::new(),
        }
    }

    /// Builds all the binaries whose features are on, as `cargo test` would build them.
    pub fn own_binaries(&mut self, package: &Package) -> Result<Rc<Built>, Error> {
        let mut arguments = vec!["build", "--bins"];
        if self.flags.profile().is_none() {
            arguments.push("--profile=test");
        }
        if should_ask_for_examples(package) {
            arguments.push("--examples");
        }
        self.build(package, &arguments)
    }

    /// Builds one binary of a package that is not the suite's own.
    pub fn sibling_binary(&mut self, package: &Package, name: &str) -> Result<Rc<Built>, Error> {
        self.build(package, &["build", "--bin", name])
    }

    /// Builds a target's tests, and gives the path of their binary too.
    pub fn test_binary(
        &mut self,
        package: &Package,
        target: &TargetName,
    ) -> Result<(PathBuf, Rc<Built>), Error> {
        let mut arguments = vec!["test", "--no-run"];
        arguments.extend(target.0.iter().map(String::as_str));
        let built = self.build(package, &arguments)?;
        let mut tests = built.of(package).filter(|artifact| artifact.profile.test);
        let Some(path) = tests.find_map(|artifact| artifact.executable.clone()) else {
            let text = format!("Cargo built no test binary for `{}`", target.0.join(" "));
            return Err(Error::Usage(text));
        };
        Ok((path.into(), Rc::clone(&built)))
    }

    fn build(&mut self, package: &Package, start: &[&str]) -> Result<Rc<Built>, Error> {
        let mut arguments: Vec<String> = start.iter().map(|word| word.to_string()).collect();
        let features = if self.flags.workspace {
            arguments.push("--workspace".to_owned());
            self.flags.features().collect()
        } else {
            // A dependency may have the same name, but not the same id.
            arguments.push(format!("--package={}", package.manifest().id));
            features::requested(package.manifest(), self.flags)
        };
        arguments.extend(self.flags.for_build(&features));

        let key = (package.workspace_root.clone(), arguments.clone());
        if let Some(built) = self.done.get(&key) {
            return Ok(Rc::clone(built));
        }
        let mut cargo = cargo_command();
        cargo
            .args(&arguments)
            .args(["--color=never", "--message-format=json-render-diagnostics"])
            .arg("--manifest-path")
            .arg(package.root.join("Cargo.toml"))
            .current_dir(config::working_folder(package, self.flags));
        let built = run(cargo).map_err(Error::io("run cargo"))?;
        let built = Rc::new(built.map_err(|output| {
            Error::Cargo {
                command: format!("cargo {}", arguments.join(" "))
                    .replace(&package.manifest().id.repr, &package.name),
                output,
            }
        })?);
        self.done.insert(key, Rc::clone(&built));
        Ok(built)
    }
}

/// `cargo test` builds binaries with the features that dev-dependencies turn on, and `cargo build`
/// does so only when it is asked for examples too. That is free unless there are some, and then it
/// is worth their build only if a dev-dependency adds features to something in the binaries.
fn should_ask_for_examples(package: &Package) -> bool {
    let manifest = package.manifest();
    let of_kind = |kind| {
        manifest
            .dependencies
            .iter()
            .filter(move |it| it.kind == kind)
    };
    let is_in_binaries = |name: &String| {
        *name == package.name || of_kind(DependencyKind::Normal).any(|it| it.name == *name)
    };
    !manifest.targets.iter().any(Target::is_example)
        || of_kind(DependencyKind::Development).any(|it| is_in_binaries(&it.name))
}

/// The inner error is what a failed build printed.
fn run(mut cargo: Command) -> io::Result<Result<Built, String>> {
    let mut child = cargo
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()?;
    let stderr = child.stderr.take();
    let (output, printed) = std::thread::scope(|scope| {
        let relay = scope.spawn(|| stderr.map(relay_progress));
        (child.wait_with_output(), relay.join())
    });
    let output = output?;
    if !output.status.success() {
        return Ok(Err(printed.ok().flatten().unwrap_or_default()));
    }
    let mut built = Built::default();
    for message in Message::parse_stream(&output.stdout[..]) {
        match message? {
            Message::CompilerArtifact(artifact) => built.artifacts.push(artifact),
            Message::BuildScriptExecuted(script) => built.scripts.push(script),
            _ => {}
        }
    }
    Ok(Ok(built))
}

/// Shows Cargo's progress as it comes, and gives the rest, which matters only if the build fails.
fn relay_progress(stderr: impl Read) -> String {
    let mut rest = String::new();
    for line in BufReader::new(stderr).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&line);
        let first_word = line.split_whitespace().next().unwrap_or_default();
        if line.starts_with(' ') && PROGRESS.contains(&first_word) {
            // With stderr closed there is nobody to tell.
            let _ = writeln!(io::stderr(), "{line}");
        } else {
            rest += &line;
            rest.push('\n');
        }
    }
    rest.trim_end().to_owned()
}

impl Built {
    /// The path of the package's binary with this name, if this build has it.
    pub fn binary(&self, package: &Package, name: &str) -> Option<PathBuf> {
        let mut programs = self
            .of(package)
            .filter(|it| it.target.is_bin() && !it.profile.test);
        let program = programs.find(|it| it.target.name == name)?;
        program.executable.clone().map(PathBuf::from)
    }

    /// The folders of the shared libraries that this build made, which its binaries may load.
    pub(super) fn library_folders(&self) -> Vec<PathBuf> {
        let mut folders: Vec<PathBuf> = Vec::new();
        for script in &self.scripts {
            let paths = script.linked_paths.iter().map(|path| path.as_str());
            let paths = paths.map(|path| path.split_once('=').map_or(path, |(_kind, path)| path));
            let made_here = paths.filter(|path| Path::new(path).starts_with(&script.out_dir));
            folders.extend(made_here.map(PathBuf::from));
        }
        for library in self.artifacts.iter().filter(|it| it.target.is_dylib()) {
            let files = library.filenames.iter();
            folders.extend(files.filter_map(|file| Some(file.parent()?.into())));
        }
        folders
    }

    fn of<'a>(&'a self, package: &Package) -> impl Iterator<Item = &'a Artifact> + use<'a> {
        let id = package.manifest().id.clone();
        self.artifacts.iter().filter(move |it| it.package_id == id)
    }
}
