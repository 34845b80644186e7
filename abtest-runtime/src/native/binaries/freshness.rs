//! Judges whether a binary that this run did not build is what its sources make now.
//!
//! It is if it is newer than all its inputs. Where it is not, Cargo may still see no need to build
//! it, as after an edit to a comment in a manifest. Then no build would cure a refusal, so Cargo
//! is asked, with a compiler that refuses to compile.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};
use std::{env, fs, io};

use abtest_suite::digest;
use abtest_suite::include::{DeclaredBinary, Member};
use abtest_suite::source::normalize;

use super::{Checkout, inputs};
use crate::host::binaries::{Refusal, write_script};
use crate::host::process::Process;
use crate::text::shell_quote;

/// Cargo may have to wait for another build's lock.
const CARGO_TIMEOUT: Duration = Duration::from_secs(300);

/// Stands before rustc. Only Cargo's own compiles ask for JSON, so its queries and the probes of
/// build scripts go through.
const REFUSING_WRAPPER: &str =
    "#!/bin/sh\ncase \"$*\" in *--error-format=json*) exit 1 ;; esac\nexec \"$@\"\n";

/// A binary that is to be judged.
pub(super) struct Subject {
    pub checkout: Arc<Checkout>,
    pub member: Member,
    pub declared: DeclaredBinary,
}

impl Subject {
    pub fn path(&self) -> PathBuf {
        let file = format!("{}{}", self.declared.name, env::consts::EXE_SUFFIX);
        self.checkout.output.folder.join(file)
    }

    /// Why it may not run, unless it is up to date.
    pub fn check(&self) -> Option<Refusal> {
        let is_archive = self.checkout.output.is_archive;
        match modified(&self.path()) {
            Some(_) if is_archive => None,
            Some(built) => self.check_inputs(built),
            None if is_archive => Some(Refusal {
                reason: format!("{} is not in the archive", self.description()),
                help: format!(
                    "nextest archives the binaries of packages that have integration tests: give `{}` one, and archive with `--workspace`",
                    self.member.name
                ),
            }),
            None => Some(self.refusal("is not built")),
        }
    }

    fn check_inputs(&self, built: SystemTime) -> Option<Refusal> {
        let root = &self.checkout.root;
        let is_newer = |file: &&PathBuf| modified(file).is_some_and(|time| time > built);
        let older_than = |file: &Path| {
            let file = file.strip_prefix(root).unwrap_or(file);
            self.refusal(&format!("is older than `{}`", file.display()))
        };

        let listed = inputs::in_dep_info(&self.path().with_extension("d"), root);
        if let Some(source) = listed.iter().find(is_newer) {
            return Some(older_than(source));
        }
        // A shared target folder may hold another project's binary of this name.
        let main = normalize(&root.join(&self.declared.source));
        let is_listed_whole = listed.iter().all(|file| file.exists());
        let is_ours = listed.is_empty() || (listed.contains(&main) && is_listed_whole);
        let inputs = inputs::of(&self.checkout, &self.member, &self.declared);
        let Some(mut inputs) = inputs.filter(|_| is_ours) else {
            return (!self.cargo_finds_it_fresh()).then(|| self.refusal("is out of date"));
        };
        for folder in listed.iter().filter(|path| path.is_dir()) {
            inputs::add_folder(folder, &mut inputs);
        }

        let newer: Vec<&PathBuf> = inputs.iter().filter(is_newer).collect();
        let first = newer.first()?;
        (!self.is_fresh_despite(built, &newer)).then(|| older_than(first))
    }

    /// Asks Cargo once for each state of the binary and of the files that are newer than it.
    fn is_fresh_despite(&self, built: SystemTime, newer: &[&PathBuf]) -> bool {
        let times: Vec<_> = newer.iter().map(|file| (file, modified(file))).collect();
        let state = digest::digest(&[&format!("{built:?} {times:?}")]);
        let name = format!(".abtest-fresh-{}", self.declared.name);
        let stamp = self.checkout.output.folder.join(name);
        if fs::read_to_string(&stamp).is_ok_and(|stored| stored == state) {
            return true;
        }
        let is_fresh = self.cargo_finds_it_fresh();
        if is_fresh {
            // Without the stamp, the next run only asks again.
            let _ = fs::write(stamp, state);
        }
        is_fresh
    }

    fn cargo_finds_it_fresh(&self) -> bool {
        self.build_without_compiler().unwrap_or(false)
    }

    /// Whether the build succeeds, which it does only if there is nothing to compile.
    fn build_without_compiler(&self) -> io::Result<bool> {
        let mut folder = tempfile::Builder::new();
        let folder = folder.prefix(".abtest-");
        let folder = folder.tempdir_in(&self.checkout.output.folder)?;
        let wrapper = folder.path().join("rustc-wrapper");
        write_script(&wrapper, REFUSING_WRAPPER)?;
        let setting = serde_json::to_string(&wrapper)?;

        let cargo = env::var_os("CARGO").unwrap_or_else(|| "cargo".into());
        let mut process = Process::program(Path::new(&cargo), &self.checkout.root, CARGO_TIMEOUT);
        let command = &mut process.command;
        command.args(self.build_arguments()).arg("--offline");
        command.arg(format!("--config=build.rustc-wrapper={setting}"));
        command.env("CARGO_CACHE_RUSTC_INFO", "0");
        for (name, _) in env::vars_os() {
            if disturbs_cargo(&name.to_string_lossy()) {
                command.env_remove(name);
            }
        }
        Ok(process.run()?.succeeded())
    }

    fn build_arguments(&self) -> Vec<String> {
        let arguments = [
            "build",
            "-p",
            &self.member.name,
            "--bin",
            &self.declared.name,
        ];
        let mut arguments = arguments.map(str::to_owned).to_vec();
        let features = &self.declared.required_features;
        if !features.is_empty() {
            arguments.extend(["--features".to_owned(), features.join(",")]);
        }
        arguments.extend_from_slice(&self.checkout.output.flags);
        arguments
    }

    fn description(&self) -> String {
        let name = &self.declared.name;
        format!("the binary `{name}` of the package `{}`", self.member.name)
    }

    fn refusal(&self, state: &str) -> Refusal {
        let arguments = self.build_arguments();
        let words: Vec<_> = arguments.iter().map(|word| shell_quote(word)).collect();
        Refusal {
            reason: format!("{} {state}", self.description()),
            help: format!("run `cargo {}`", words.join(" ")),
        }
    }
}

/// Whether this variable would replace the wrapper, or is one that Cargo sets for a test and that
/// build scripts are rerun for.
fn disturbs_cargo(name: &str) -> bool {
    let prefixes = ["CARGO_PKG_", "CARGO_MANIFEST_", "CARGO_BIN_EXE_"];
    ["RUSTC_WRAPPER", "OUT_DIR"].contains(&name)
        || prefixes.iter().any(|prefix| name.starts_with(prefix))
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}
