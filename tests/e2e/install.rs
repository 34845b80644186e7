//! The two ways to get abtest: from a git URL, and as packaged crates.

use crate::project::{Project, REPOSITORY, manifest};

/// Installs the command with `source`, and runs the main job with it and with `cargo test`.
fn main_job(project: &Project, source: &str) {
    project
        .sh(&format!(
            "CARGO_NET_OFFLINE=false cargo install --debug --locked --root tools {source}"
        ))
        .is(0, &[]);
    project.sh("tools/bin/cargo-abtest abtest init && CARGO_NET_OFFLINE=false cargo test --test workflow").is(0, &["1 passed"]);
    project
        .sh("tools/bin/cargo-abtest abtest")
        .is(0, &["1 passed"]);
    project.edit("tests/workflow.tests.yaml", "exactly: 1", "exactly: 2");
    project
        .sh("cargo test --test workflow")
        .is(101, &["ran 1 time, expected exactly 2"]);
}

#[test]
#[ignore = "needs git and the registry, and takes minutes"]
fn from_a_git_url() {
    // A repository of its own, so that this tests the working tree, in a clone or not.
    let copy = tempfile::tempdir().unwrap();
    let commit = "git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm copy";
    let unpack = format!(
        "tar -C '{REPOSITORY}' --exclude=target --exclude=.git -cf - . | tar -xf - --no-same-owner"
    );
    Project::empty()
        .sh(&format!(
            "cd '{}' && {unpack} && {commit}",
            copy.path().display()
        ))
        .is(0, &[]);
    let url = format!("file://{}", copy.path().display());
    let project = Project::new("from_git").with(
        "Cargo.toml",
        &manifest("from_git", &format!("git = '{url}'")),
    );
    // Cargo takes a checkout for unchanging, so in the shared folder it would reuse an older one's build.
    main_job(
        &project,
        &format!("--git '{url}' --target-dir build cargo-abtest"),
    );
}

#[test]
#[ignore = "needs the registry, and takes minutes"]
fn from_the_packaged_crates() {
    const CRATES: [&str; 5] = [
        "abtest",
        "abtest-suite",
        "abtest-macros",
        "abtest-runtime",
        "cargo-abtest",
    ];
    let (version, project) = (env!("CARGO_PKG_VERSION"), Project::new("from_crates"));
    let packages = CRATES.map(|name| format!("-p {name} ")).concat();
    project.sh(&format!("cd '{REPOSITORY}'; CARGO_NET_OFFLINE=false cargo package --allow-dirty --no-verify {packages}")).is(0, &[]);
    let mut patches = String::from("[patch.crates-io]\n");
    for name in CRATES {
        project.sh(&format!("mkdir -p vendor; tar -C vendor -xmf \"$CARGO_TARGET_DIR/package/{name}-{version}.crate\"")).is(0, &[]);
        patches.extend(
            (name != "cargo-abtest")
                .then(|| format!("{name} = {{ path = 'vendor/{name}-{version}' }}\n")),
        );
    }
    // They stand in for the registry's, which do not exist before a release.
    project.write(".cargo/config.toml", &patches);
    project.write(
        "Cargo.toml",
        &manifest("from_crates", &format!("version = '{version}'")),
    );
    project
        .sh(&format!(
            "cd vendor/cargo-abtest-{version}; CARGO_NET_OFFLINE=false cargo update --workspace"
        ))
        .is(0, &[]);
    main_job(&project, &format!("--path vendor/cargo-abtest-{version}"));
}
