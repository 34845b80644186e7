//! What the macro needs to know of the package that is being compiled.

use std::path::PathBuf;

use abtest_suite::LoadOptions;
use abtest_suite::include::Settings;
use serde::Deserialize;
use serde::de::IgnoredAny;

pub(crate) struct Package {
    pub options: LoadOptions,
    /// The names of its binaries. `None` if it has some, but they are not built for this target.
    pub binaries: Option<Vec<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Manifest {
    package: PackageTable,
    bin: Vec<IgnoredAny>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct PackageTable {
    autobins: Option<bool>,
    metadata: Metadata,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Metadata {
    abtest: Settings,
}

impl Package {
    pub fn current() -> Result<Self, String> {
        let root = PathBuf::from(
            std::env::var_os("CARGO_MANIFEST_DIR")
                .ok_or("include_suite! needs Cargo: CARGO_MANIFEST_DIR is not set")?,
        );
        let text = std::fs::read_to_string(root.join("Cargo.toml")).unwrap_or_default();
        let manifest: Manifest =
            toml::from_str(&text).map_err(|error| format!("in Cargo.toml: {error}"))?;
        let options = manifest
            .package
            .metadata
            .abtest
            .options(&root)
            .map_err(|error| format!("in Cargo.toml: {error}"))?;

        let name = |(variable, _): (std::ffi::OsString, _)| {
            Some(
                variable
                    .to_str()?
                    .strip_prefix("CARGO_BIN_EXE_")?
                    .to_owned(),
            )
        };
        let mut built: Vec<String> = std::env::vars_os().filter_map(name).collect();
        built.sort();
        let is_found = || {
            ["src/main.rs", "src/bin"]
                .iter()
                .any(|path| root.join(path).exists())
        };
        let has_binaries =
            !manifest.bin.is_empty() || (manifest.package.autobins != Some(false) && is_found());
        let is_integration_test = std::env::var_os("CARGO_TARGET_TMPDIR").is_some();
        Ok(Self {
            options,
            binaries: (is_integration_test || !has_binaries).then_some(built),
        })
    }
}
