use std::fs::File;
use std::process::Child;

use crate::support::{Folder, eventually};

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

#[test]
fn an_edit_reruns_just_the_suites_that_it_touches() {
    let base = |word| {
        format!("version: '1.0'\nsteps: {{ a: {{ type: command, exec: echo {word} >>log }} }}")
    };
    let folder = Folder::new()
        .with("base/flow.yaml", &base("old"))
        .with("a.tests.yaml", "extends: base/flow.yaml\ntests: { cases: [{ name: a, event: manual, strict: false }] }")
        .with("b.tests.yaml", "tests: [{ name: b, command: echo other >>log }]");
    let mut command = folder.command(&["--watch", "-j1"]);
    let _running = Running(
        command
            .stdout(File::create(folder.path("out")).unwrap())
            .stderr(File::create(folder.path("err")).unwrap())
            .spawn()
            .unwrap(),
    );
    let after = |runs| {
        eventually("it waits again", || {
            folder.read("err").matches("waiting for changes").count() >= runs
        })
    };
    // As an editor saves, so that no half-written file is seen.
    let save = |name: &str, content: &str| {
        std::fs::rename(
            {
                folder.write("draft", content);
                folder.path("draft")
            },
            folder.path(name),
        )
        .unwrap()
    };
    after(1);
    save("base/flow.yaml", "steps: [");
    after(2);
    assert!(folder.read("err").contains("base/flow.yaml:"));
    save("base/flow.yaml", &base("new"));
    after(3);
    save(
        "c.tests.yaml",
        "tests: [{ name: c, command: echo added >>log }]",
    );
    after(4);
    assert_eq!(folder.read("log"), "old\nother\nnew\nadded\n");
}
