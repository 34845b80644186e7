//! A scratch Cargo project, and the commands that run in it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fs};

pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

/// The variables by which this run's own runner would steer the one inside.
const STEERING: [&str; 8] = [
    "NEXTEST",
    "INSTA_",
    "GITHUB_",
    "RUST_TEST",
    "CARGO_PKG",
    "CARGO_MANIFEST",
    "CARGO_BIN_EXE",
    "CARGO_TERM",
];

/// The folder of a fresh `cargo-abtest`. Under `cargo test --workspace` there is nothing to build.
static COMMAND_FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = without_steering(env!("CARGO"));
    cargo.args(["test", "--workspace", "--test", "it", "--no-run", "--quiet"]);
    let build = cargo.current_dir(REPOSITORY).output().unwrap();
    let errors = String::from_utf8_lossy(&build.stderr);
    assert!(build.status.success(), "{errors}");
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("debug")
});

/// A scratch workspace. All share one target folder, so each needs a name of its own.
pub struct Project {
    _folder: tempfile::TempDir,
    pub root: PathBuf,
}

/// How a command ended, with both its streams in one text.
pub struct Output {
    pub code: Option<i32>,
    pub text: String,
}

pub fn target_folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("e2e")
}

/// A package with abtest as its last dev-dependency, whose keys are `dependency`.
pub fn manifest(name: &str, dependency: &str) -> String {
    format!(
        "[package]\nname = '{name}'\nversion = '0.0.0'\nedition = '2021'\n\n\
         [dev-dependencies]\nabtest = {{ {dependency} }}\n"
    )
}

pub fn by_path() -> String {
    format!("path = '{REPOSITORY}'")
}

/// abtest without its JavaScript engine, which links much faster.
pub fn without_workflows() -> String {
    format!("{}, default-features = false", by_path())
}

fn without_steering(program: &str) -> Command {
    let mut command = Command::new(program);
    for (name, _) in env::vars() {
        if name == "CI" || STEERING.iter().any(|start| name.starts_with(start)) {
            command.env_remove(name);
        }
    }
    command
}

impl Project {
    /// A library that can include suites of every format.
    pub fn new(name: &str) -> Self {
        Self::library(name, &by_path())
    }

    /// A library that can include command suites and tree specs.
    pub fn lean(name: &str) -> Self {
        Self::library(name, &without_workflows())
    }

    fn library(name: &str, dependency: &str) -> Self {
        let manifest = manifest(name, dependency) + "\n[workspace]\n";
        Self::empty()
            .with("Cargo.toml", &manifest)
            .with("src/lib.rs", "")
    }

    /// A workspace whose one member, `name`, is a library in `crates/a`.
    pub fn workspace(name: &str, dependency: &str) -> Self {
        let root = "[workspace]\nmembers = ['crates/*']\nresolver = '2'\n";
        Self::empty()
            .with("Cargo.toml", root)
            .with("crates/a/Cargo.toml", &manifest(name, dependency))
            .with("crates/a/src/lib.rs", "")
    }

    /// With the repository's lock file, so that nothing needs the network.
    pub fn empty() -> Self {
        let folder = tempfile::TempDir::with_prefix("abtest e2e ").unwrap();
        let root = folder.path().canonicalize().unwrap();
        let lock = Path::new(REPOSITORY).join("Cargo.lock");
        fs::copy(lock, root.join("Cargo.lock")).unwrap();
        Self {
            root,
            _folder: folder,
        }
    }

    pub fn with(self, name: &str, content: &str) -> Self {
        self.write(name, content);
        self
    }

    pub fn write(&self, name: &str, content: &str) {
        let path = self.root.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.root.join(name)).unwrap()
    }

    pub fn has(&self, name: &str) -> bool {
        self.root.join(name).exists()
    }

    pub fn append(&self, name: &str, text: &str) {
        self.write(name, &(self.read(name) + text));
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "no {old:?} in:\n{text}");
        self.write(name, &text.replace(old, new));
    }

    /// Puts a script on the `PATH` of this project's commands, as `cargo install` would a program.
    pub fn install(&self, program: &str, script: &str) {
        let file = format!(".installed/{program}");
        self.write(&file, &format!("#!/bin/sh\n{script}\n"));
        self.sh(&format!("chmod +x {file}")).is(0, &[]);
    }

    pub fn command(&self, program: &str) -> Command {
        let mut folders = vec![COMMAND_FOLDER.clone(), self.root.join(".installed")];
        folders.extend(env::split_paths(&env::var_os("PATH").unwrap()));
        let mut command = without_steering(program);
        command
            .env("PATH", env::join_paths(folders).unwrap())
            .env("CARGO_TARGET_DIR", target_folder())
            .env("CARGO_NET_OFFLINE", "true")
            .env("CARGO_PROFILE_DEV_DEBUG", "0")
            .env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0")
            .env("RUST_BACKTRACE", "0")
            .current_dir(&self.root)
            .stdin(Stdio::null());
        command
    }

    pub fn sh(&self, script: &str) -> Output {
        // Cargo prefers an installed subcommand to the one on PATH.
        let script = script.replace("cargo abtest", "cargo-abtest abtest");
        let mut shell = self.command("sh");
        shell.arg("-c").arg(format!("exec 2>&1; {script}"));
        let output = shell.output().unwrap();
        Output {
            code: output.status.code(),
            text: String::from_utf8_lossy(&output.stdout).into_owned(),
        }
    }
}

impl Output {
    /// Asserts the exit code, and that each of `parts` was printed.
    #[track_caller]
    pub fn is(&self, code: i32, parts: &[&str]) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.text);
        for part in parts {
            assert!(self.text.contains(part), "no {part:?} in:\n{}", self.text);
        }
        self
    }

    #[track_caller]
    pub fn lacks(&self, part: &str) -> &Self {
        assert!(!self.text.contains(part), "{part:?} in:\n{}", self.text);
        self
    }
}
