//! A template, parsed and rendered as a prompt.

#![no_main]

use std::sync::LazyLock;

use abtest_runtime::{RunOptions, Session};
use abtest_suite::workflow::{StepKind, Template};
use abtest_suite::{LoadOptions, Shared, Span, Suite};

static LOADED: LazyLock<(Suite, tempfile::TempDir)> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let text = "version: '1.0'\nsteps: { a: { prompt: x } }\ntests: { cases: [{ name: a, event: pr_opened, strict: false }] }";
    std::fs::write(folder.path().join("a.yaml"), text).unwrap();
    let options = LoadOptions {
        root: folder.path().to_owned(),
        ..LoadOptions::default()
    };
    (
        abtest_suite::load("a.yaml".as_ref(), &options).unwrap(),
        folder,
    )
});

libfuzzer_sys::fuzz_target!(|source: &str| {
    let (suite, folder) = &*LOADED;
    let mut header = suite.header.clone();
    let Shared::Workflow(shared) = &mut header.shared else {
        unreachable!()
    };
    let StepKind::Ai(step) = &mut shared.workflows[0].steps[0].kind else {
        unreachable!()
    };
    step.prompt = Template::new(source, Span::default());
    Session::new(
        header,
        RunOptions {
            root: folder.path().to_owned(),
            ..RunOptions::default()
        },
    )
    .run(&suite.cases[0], 1);
});
