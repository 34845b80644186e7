//! The scratch folder that the measured files lie in, and the commands that work on them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::Result;

/// A release build of the command, and a folder to run it in.
pub struct Workbench {
    pub repository: &'static Path,
    /// This program, which is its own helper.
    pub helper: PathBuf,
    folder: tempfile::TempDir,
}

impl Workbench {
    pub fn new() -> Result<Self> {
        let repository = Path::new(env!("CARGO_MANIFEST_DIR"))
            .parent()
            .ok_or("no repository")?;
        let mut build = Command::new(env!("CARGO"));
        build.args(["build", "--release", "-p", "cargo-abtest"]);
        crate::measure::once(build.current_dir(repository))?;
        Ok(Self {
            repository,
            helper: env::current_exe()?,
            folder: tempfile::tempdir()?,
        })
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: &str) -> Result<PathBuf> {
        let path = self.path(name);
        fs::create_dir_all(path.parent().ok_or("no folder")?)?;
        fs::write(&path, content)?;
        Ok(path)
    }

    /// `cargo abtest`, with no arguments yet.
    pub fn command(&self) -> Command {
        let mut command = Command::new(self.helper.with_file_name("cargo-abtest"));
        command.current_dir(self.folder.path());
        command
    }

    /// Writes a suite, and gives the command that runs it.
    pub fn abtest(&self, name: &str, suite: &str) -> Result<Command> {
        let mut command = self.command();
        command.arg(self.write(&format!("{name}.tests.yaml"), suite)?);
        Ok(command)
    }

    /// The line of a manifest that depends on this checkout.
    pub fn dependency(&self, with_workflow: bool) -> String {
        let path = self.repository.display();
        format!("abtest = {{ path = '{path}', default-features = {with_workflow} }}")
    }

    /// Writes a package with one small binary, `greet`, and fetches what it depends on.
    pub fn package(&self, name: &str, dev_dependency: &str) -> Result<()> {
        let manifest = format!(
            "[package]\nname = 'greet'\nedition = '2024'\n[dev-dependencies]\n{dev_dependency}\n"
        );
        let manifest = self.write(&format!("{name}/Cargo.toml"), &manifest)?;
        let main = r#"fn main() { println!("Hello, {}!", std::env::args().nth(1).unwrap()); }"#;
        self.write(&format!("{name}/src/main.rs"), main)?;
        fs::copy(
            self.repository.join("Cargo.lock"),
            manifest.with_file_name("Cargo.lock"),
        )?;
        let mut fetch = Command::new(env!("CARGO"));
        crate::measure::once(fetch.arg("fetch").current_dir(self.path(name)))?;
        Ok(())
    }

    /// `cargo test`, in one of those packages.
    pub fn cargo_test(&self, package: &str, target: &Path) -> Command {
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["test", "--offline"])
            .current_dir(self.path(package))
            .env("CARGO_TARGET_DIR", target);
        cargo
    }
}
