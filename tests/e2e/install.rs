//! The two ways to get abtest: from a git URL, and as packaged crates.

use crate::project::{Project, REPOSITORY, manifest};

const LIBRARIES: [&str; 4] = ["abtest", "abtest-suite", "abtest-macros", "abtest-runtime"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Runs a script that must succeed, and in which Cargo may use the registry.
#[track_caller]
fn online(project: &Project, script: &str, parts: &[&str]) {
    let script = format!("set -e; export CARGO_NET_OFFLINE=false; {script}");
    project.sh(&script).is(0, parts);
}

/// Installs the command with `source`, and runs the main job with it and with `cargo test`.
fn main_job(project: &Project, source: &str) {
    let install = format!("cargo install --debug --locked --root tools {source}");
    let command = "tools/bin/cargo-abtest abtest";
    let test = "cargo test --test workflow";
    online(project, &install, &[]);
    online(project, &format!("{command} init; {test}"), &["1 passed"]);
    project.sh(command).is(0, &["1 passed"]);

    project.edit("tests/workflow.tests.yaml", "exactly: 1", "exactly: 2");
    project
        .sh(test)
        .is(101, &["ran 1 time, expected exactly 2"]);
}

#[test]
#[ignore = "needs git and the registry, and takes minutes"]
fn from_a_git_url() {
    // A repository of its own, so that this tests the working tree, in a clone or not.
    let copy = Project::empty();
    let commit = format!(
        "set -e
         tar -C '{REPOSITORY}' --exclude=target --exclude=.git -cf tree.tar .
         tar -xf tree.tar --no-same-owner
         rm tree.tar
         git init -q
         git add -A
         git -c user.name=test -c user.email=test@example.com commit -qm copy"
    );
    copy.sh(&commit).is(0, &[]);
    let url = format!("file://{}", copy.root.display()).replace(' ', "%20");
    let manifest = manifest("from_git", &format!("git = '{url}'"));
    let project = Project::new("from_git").with("Cargo.toml", &manifest);
    // Cargo takes a checkout for unchanging, so in the shared folder it would reuse an older one's build.
    let source = format!("--git '{url}' --target-dir build cargo-abtest");
    main_job(&project, &source);
}

#[test]
#[ignore = "needs the registry, and takes minutes"]
fn from_the_packaged_crates() {
    let project = Project::new("from_crates");
    let crates = || LIBRARIES.into_iter().chain(["cargo-abtest"]);
    let packages: String = crates().map(|name| format!(" -p {name}")).collect();
    let package = format!("cd '{REPOSITORY}'; cargo package --allow-dirty --no-verify{packages}");
    online(&project, &package, &[]);
    for name in crates() {
        let file = format!("$CARGO_TARGET_DIR/package/{name}-{VERSION}.crate");
        let unpack = format!("mkdir -p vendor && tar -C vendor -xmf \"{file}\"");
        project.sh(&unpack).is(0, &[]);
    }

    // They stand in for the registry's, which do not exist before a release.
    let patches =
        LIBRARIES.map(|name| format!("{name} = {{ path = 'vendor/{name}-{VERSION}' }}\n"));
    let config = format!("[patch.crates-io]\n{}", patches.concat());
    project.write(".cargo/config.toml", &config);
    let manifest = manifest("from_crates", &format!("version = '{VERSION}'"));
    project.write("Cargo.toml", &manifest);
    let command = format!("vendor/cargo-abtest-{VERSION}");
    online(
        &project,
        &format!("cd {command}; cargo update --workspace"),
        &[],
    );
    main_job(&project, &format!("--path {command}"));
}
