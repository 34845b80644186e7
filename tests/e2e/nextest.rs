use crate::project::{Project, REPOSITORY, by_path};

/// `mkdir` fails if two setups overlap.
const HOOKED: &str = "setup: mkdir busy; echo up >>log\nteardown: echo down >>log; rmdir busy\n\
    tests: [{ name: a, command: sleep 0.2 }, { name: b, command: sleep 0.2 }, { name: c, command: 'true' }]";
const ORDERED: &str = "parallel: false\nsetup: rm -f list\n\
    tests: [{ name: z, command: echo z >>list }, { name: a, command: echo a >>list }, { name: m, command: cat list, outputEquals: \"z\\na\" }]";

#[test]
#[ignore = "needs cargo-nextest"]
fn each_test_has_its_own_setup_and_no_two_overlap() {
    let project = Project::new("hooked")
        .with(
            "tests/hooked.rs",
            "abtest::include_suite!(\"*.tests.yaml\");",
        )
        .with("tests/hooked.tests.yaml", HOOKED)
        .with("tests/ordered.tests.yaml", ORDERED);
    project.sh("cargo nextest run -j 6").is(0, &["7 passed"]);
    assert_eq!(project.read("log"), "up\ndown\n".repeat(3));
}

#[test]
#[ignore = "needs cargo-nextest"]
fn the_examples_pass_in_partitions_from_an_archive_in_another_folder() {
    let (built, elsewhere) = (
        Project::empty().with(
            "Cargo.toml",
            "[workspace]\nmembers = ['examples/*']\nresolver = '2'",
        ),
        Project::empty(),
    );
    built
        .sh(&format!("cp -R '{REPOSITORY}/examples' ."))
        .is(0, &[]);
    for example in built.root.join("examples").read_dir().unwrap() {
        built.edit(
            &format!(
                "examples/{}/Cargo.toml",
                example.unwrap().file_name().display()
            ),
            "path = \"../..\"",
            &by_path(),
        );
    }
    built
        .sh(&format!(
            "cargo nextest archive --archive-file tests.tar.zst && cp -R . '{}'",
            elsewhere.root.display()
        ))
        .is(0, &[]);
    drop(built);
    let passed = [1, 2].map(|part| {
        let run = elsewhere.sh(&format!("cargo nextest run --archive-file tests.tar.zst --workspace-remap . --partition hash:{part}/2"));
        run.is(0, &[]).text.matches(" PASS ").count()
    });
    assert_eq!(
        passed.iter().sum::<usize>(),
        elsewhere
            .sh("cargo abtest --list")
            .is(0, &[])
            .text
            .lines()
            .count()
    );
}
