use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;

pub const REPOSITORY: &str = env!("CARGO_MANIFEST_DIR");

pub const FLOW: &str = "version: '1.0'
extends: base.yaml
tests:
  defaults: { strict: false }
  cases:
    - { name: label-flow, event: manual, expect: { outputs: [{ step: count, equals: 1 }] } }
    - { name: later, event: manual, skip: not yet }
    - name: release
      event: manual
      flow:
        - { name: opened }
        - { name: closed, expect: { outputs: [{ step: count, equals: 2 }] } }
        - { name: archived }
";
pub const BASE: &str = "steps:\n  count: { type: script, content: \"memory.increment('n')\" }\n  log: { type: command, exec: echo run >>log }\n";

/// The folder of a fresh `cargo-abtest`. Under `cargo test --workspace` there is nothing to build.
static BINARIES: LazyLock<PathBuf> = LazyLock::new(|| {
    let build = Command::new(env!("CARGO"))
        .args(["test", "--workspace", "--no-run", "--quiet"])
        .current_dir(REPOSITORY)
        .output();
    assert!(build.unwrap().status.success());
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("debug")
});

/// A scratch workspace. All share one target folder, so each needs a name of its own.
pub struct Project {
    _folder: tempfile::TempDir,
    pub root: PathBuf,
}

pub struct Output {
    pub code: Option<i32>,
    pub text: String,
}

pub fn manifest(name: &str, dependency: &str) -> String {
    format!(
        "[package]\nname = '{name}'\nversion = '0.0.0'\nedition = '2021'\n\n[dev-dependencies]\nabtest = {{ {dependency} }}\n"
    )
}

pub fn by_path() -> String {
    format!("path = '{REPOSITORY}'")
}

impl Project {
    pub fn new(name: &str) -> Self {
        Self::empty()
            .with(
                "Cargo.toml",
                &(manifest(name, &by_path()) + "\n[workspace]\n"),
            )
            .with("src/lib.rs", "")
    }

    /// With the repository's lock file, so that nothing needs the network.
    pub fn empty() -> Self {
        let folder = tempfile::Builder::new()
            .prefix("abtest e2e ")
            .tempdir()
            .unwrap();
        std::fs::copy(
            Path::new(REPOSITORY).join("Cargo.lock"),
            folder.path().join("Cargo.lock"),
        )
        .unwrap();
        Self {
            root: folder.path().canonicalize().unwrap(),
            _folder: folder,
        }
    }

    pub fn with(self, name: &str, content: &str) -> Self {
        self.write(name, content);
        self
    }

    pub fn write(&self, name: &str, content: &str) {
        std::fs::create_dir_all(self.root.join(name).parent().unwrap()).unwrap();
        std::fs::write(self.root.join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.root.join(name)).unwrap_or_default()
    }

    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old));
        self.write(name, &self.read(name).replace(old, new));
    }

    /// Without the variables by which this run's own runner would steer the one inside.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        let is_steering = |name: &str| {
            [
                "NEXTEST",
                "INSTA_",
                "GITHUB_",
                "RUST_TEST",
                "CARGO_PKG",
                "CARGO_MANIFEST",
                "CARGO_TERM",
            ]
            .iter()
            .any(|start| name.starts_with(start))
                || name == "CI"
        };
        std::env::vars()
            .filter(|(name, _)| is_steering(name))
            .for_each(|(name, _)| _ = command.env_remove(name));
        let path = std::env::join_paths(
            [BINARIES.clone()]
                .into_iter()
                .chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
        );
        command.env("PATH", path.unwrap()).env(
            "CARGO_TARGET_DIR",
            Path::new(env!("CARGO_TARGET_TMPDIR")).join("e2e"),
        );
        command.envs([
            ("CARGO_NET_OFFLINE", "true"),
            ("CARGO_PROFILE_DEV_DEBUG", "0"),
            ("RUST_BACKTRACE", "0"),
        ]);
        command.current_dir(&self.root).stdin(Stdio::null());
        command
    }

    pub fn sh(&self, script: &str) -> Output {
        // Cargo prefers an installed subcommand to the one on PATH.
        let output = self
            .command("sh")
            .arg("-c")
            .arg(format!(
                "exec 2>&1; {}",
                script.replace("cargo abtest", "cargo-abtest abtest")
            ))
            .output()
            .unwrap();
        Output {
            code: output.status.code(),
            text: String::from_utf8_lossy(&output.stdout).into_owned(),
        }
    }
}

impl Output {
    #[track_caller]
    pub fn is(&self, code: i32, parts: &[&str]) -> &Self {
        assert_eq!(self.code, Some(code), "{}", self.text);
        parts
            .iter()
            .for_each(|part| assert!(self.text.contains(part), "no {part:?} in:\n{}", self.text));
        self
    }
}
