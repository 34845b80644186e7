//! Has Cargo build what suites need: a package's binaries, or a test binary.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cargo_metadata::{Artifact, Message};

use crate::discover::calls::Include;
use crate::discover::workspace::Package;
use crate::error::Error;

/// What has been built, by package and arguments.
#[derive(Default)]
pub(super) struct Builds(HashMap<(String, Vec<String>), Vec<Artifact>>);

impl Builds {
    /// The folders of the package's binaries.
    pub fn binaries(&mut self, package: &Package) -> Result<Vec<PathBuf>, Error> {
        let built = self.build(package, vec!["build".to_owned(), "--bins".to_owned()])?;
        let folder = |artifact: &Artifact| {
            artifact
                .executable
                .as_ref()?
                .as_std_path()
                .parent()
                .map(Path::to_owned)
        };
        Ok(
            indexmap::IndexSet::<PathBuf>::from_iter(built.iter().filter_map(folder))
                .into_iter()
                .collect(),
        )
    }

    pub fn test_binary(&mut self, package: &Package, include: &Include) -> Result<PathBuf, Error> {
        let built = self.build(
            package,
            [
                &["test".to_owned(), "--no-run".to_owned()],
                &include.target[..],
            ]
            .concat(),
        )?;
        let executable = built
            .iter()
            .find(|artifact| artifact.profile.test)
            .and_then(|artifact| artifact.executable.clone());
        executable.map(PathBuf::from).ok_or_else(|| {
            Error::Usage(format!(
                "Cargo built no test binary for `{}`",
                include.module
            ))
        })
    }

    fn build(&mut self, package: &Package, args: Vec<String>) -> Result<&[Artifact], Error> {
        let key = (package.id.clone(), args);
        if !self.0.contains_key(&key) {
            let mut cargo =
                Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
            cargo.args(&key.1).args([
                "--quiet",
                "--message-format=json-render-diagnostics",
                "--package",
                &package.id,
            ]);
            let output = cargo
                .current_dir(&package.root)
                .stdin(Stdio::null())
                .output()
                .map_err(Error::io("run cargo"))?;
            if !output.status.success() {
                let command = format!("cargo {} -p {}", key.1.join(" "), package.name);
                return Err(Error::Cargo {
                    command,
                    output: String::from_utf8_lossy(&output.stderr)
                        .trim_end()
                        .to_owned(),
                });
            }
            let artifacts = Message::parse_stream(&output.stdout[..])
                .flatten()
                .filter_map(|message| match message {
                    Message::CompilerArtifact(artifact)
                        if artifact.package_id.repr == package.id =>
                    {
                        Some(artifact)
                    }
                    _ => None,
                });
            self.0.insert(key.clone(), artifacts.collect());
        }
        Ok(&self.0[&key])
    }
}
