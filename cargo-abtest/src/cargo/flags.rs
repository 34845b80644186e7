//! The flags that mean what they do to `cargo test`.

use std::path::{Path, PathBuf};

use clap::Args;

/// How binaries and test binaries are built.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Cargo", about = None, long_about = None)]
pub struct CargoFlags {
    /// Features to turn on, with commas or spaces between them
    #[arg(short = 'F', long, value_name = "FEATURES")]
    features: Vec<String>,
    /// Turn on every feature
    #[arg(long)]
    pub all_features: bool,
    /// Leave the `default` feature off
    #[arg(long)]
    pub no_default_features: bool,
    /// Build with the `release` profile
    #[arg(short, long, conflicts_with = "profile")]
    release: bool,
    /// Build with this profile
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Build all members together, so that their features are joined as by `cargo test --workspace`
    #[arg(long)]
    pub workspace: bool,
    /// The Cargo.toml of the package or workspace to run
    #[arg(long, value_name = "PATH", value_parser = manifest)]
    pub manifest_path: Option<PathBuf>,
    /// The folder to build in
    #[arg(long, value_name = "DIRECTORY", value_parser = absolute)]
    pub target_dir: Option<PathBuf>,
    /// Fail if Cargo.lock would change
    #[arg(long)]
    locked: bool,
    /// Keep Cargo off the network
    #[arg(long)]
    offline: bool,
}

impl CargoFlags {
    /// Each name that `--features` gives.
    pub fn features(&self) -> impl Iterator<Item = &str> {
        let names = self.features.iter().flat_map(|list| list.split([',', ' ']));
        names.filter(|name| !name.is_empty())
    }

    pub fn profile(&self) -> Option<&str> {
        if self.release {
            Some("release")
        } else {
            self.profile.as_deref()
        }
    }

    /// The profile's folder, within the target folder.
    pub fn profile_folder(&self) -> &str {
        match self.profile() {
            None | Some("dev" | "test") => "debug",
            Some("bench") => "release",
            Some(custom) => custom,
        }
    }

    /// Those that decide where a build goes.
    pub fn for_output(&self) -> Vec<String> {
        let mut flags = Vec::new();
        match self.profile() {
            Some("release") => flags.push("--release".to_owned()),
            Some(profile) => flags.push(format!("--profile={profile}")),
            None => {}
        }
        if let Some(folder) = &self.target_dir {
            flags.push(format!("--target-dir={}", folder.display()));
        }
        flags
    }

    /// Those for a build in which `features` are the ones to ask for.
    pub fn for_build(&self, features: &[&str]) -> Vec<String> {
        let mut flags = self.for_output();
        if !features.is_empty() {
            flags.push(format!("--features={}", features.join(",")));
        }
        let switches = [
            ("--all-features", self.all_features),
            ("--no-default-features", self.no_default_features),
            ("--locked", self.locked),
            ("--offline", self.offline),
        ];
        for (flag, is_given) in switches {
            if is_given {
                flags.push(flag.to_owned());
            }
        }
        flags
    }

    /// Those that another run of the command needs in order to build the same.
    pub fn for_rerun(&self) -> Vec<String> {
        let mut flags = self.for_build(&self.features().collect::<Vec<_>>());
        if self.workspace {
            flags.push("--workspace".to_owned());
        }
        flags
    }

    /// The folder of `--manifest-path`.
    pub fn manifest_folder(&self) -> Option<&Path> {
        self.manifest_path.as_deref()?.parent()
    }
}

fn absolute(text: &str) -> Result<PathBuf, String> {
    let path = std::path::absolute(text).map_err(|error| error.to_string())?;
    Ok(abtest_suite::source::normalize(&path))
}

fn manifest(text: &str) -> Result<PathBuf, String> {
    let path = absolute(text)?;
    if !path.ends_with("Cargo.toml") {
        return Err("expected the path of a Cargo.toml".to_owned());
    }
    if !path.is_file() {
        return Err("there is no such file".to_owned());
    }
    Ok(path)
}
