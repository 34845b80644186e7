use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::macros::review;

const LISTED: &str = "#![deny(warnings)]
abtest::include_suite!(\"review.tests.yaml\", {
    label_flow,
    later,
    release {
        opened,
        closed,
        archived,
    },
});
";

#[test]
fn sync_writes_the_lists_and_touches_nothing_else() {
    let (project, file) = (review("synced"), "tests/synced.rs");
    let other = "\n// größe\nfn  odd ( ) { }\n#[test] fn own() { odd() }\nmod all {\n    abtest::include_suite! { \"*.tests.yaml\", name = each, }\n}\n";
    project.write(
        file,
        &format!("\u{feff}{}{other}", project.read(file)).replace('\n', "\r\n"),
    );
    project
        .sh("cargo abtest sync --check")
        .is(1, &["tests/synced.rs:2", "tests/synced.rs:8"]);
    project
        .sh("cargo abtest sync && cargo abtest sync --check && cargo test --test synced")
        .is(0, &["10 passed"]);
    let synced = project.read(file);
    assert!(
        synced.starts_with(
            &format!("\u{feff}{LISTED}{}", other.split("each,").next().unwrap())
                .replace('\n', "\r\n")
        ),
        "{synced}"
    );
    assert!(
        synced.contains("each, {\r\n        review {\r\n            label_flow,\r\n"),
        "{synced}"
    );

    project.edit("tests/review.tests.yaml", "name: closed", "name: merged");
    project
        .sh("cargo test --test synced")
        .is(0, &["review::release::merged ... ok"]);
    project.sh("cargo abtest sync --check").is(1, &[]);
    project.sh("cargo abtest sync").is(0, &[]);
    assert_eq!(project.read(file), synced.replace("closed", "merged"));
}

struct Server(Child, BufReader<ChildStdout>);

impl Server {
    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        write!(
            self.0.stdin.as_mut().unwrap(),
            "Content-Length: {}\r\n\r\n{text}",
            text.len()
        )
        .unwrap();
    }

    fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut head = String::new();
            while !head.ends_with("\r\n\r\n") {
                assert!(
                    self.1.read_line(&mut head).unwrap() > 0,
                    "the server has gone"
                );
            }
            let mut body = vec![
                0;
                head.trim()
                    .trim_start_matches("Content-Length: ")
                    .parse()
                    .unwrap()
            ];
            self.1.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

#[test]
#[ignore = "needs rust-analyzer"]
fn rust_analyzer_offers_each_test_on_its_own_line() {
    let project = review("edited").with("tests/edited.rs", LISTED);
    project.sh("cargo check --all-targets").is(0, &[]);
    let mut child = project
        .command("rust-analyzer")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let replies = BufReader::new(child.stdout.take().unwrap());
    let (mut server, root) = (
        Server(child, replies),
        format!("file://{}", project.root.display()).replace(' ', "%20"),
    );
    let options = json!({ "checkOnSave": false, "cachePriming": { "enable": false } });
    let capabilities = json!({ "experimental": { "serverStatusNotification": true } });
    server.send(json!({ "id": 0, "method": "initialize", "params": { "rootUri": root, "capabilities": capabilities, "initializationOptions": options } }));
    server.receive(|message| message["id"] == 0);
    server.send(json!({ "method": "initialized", "params": {} }));
    server.receive(|message| message["params"]["quiescent"] == true);
    let runnables = (1..20).find_map(|id| {
        server.send(json!({ "id": id, "method": "experimental/runnables", "params": { "textDocument": { "uri": format!("{root}/tests/edited.rs") } } }));
        // An error here means that the server was still taking in the workspace.
        server.receive(|message| message["id"] == id && message["method"].is_null())["result"].as_array().cloned()
    });
    let runnables = runnables.unwrap();
    for (name, line) in [
        ("label_flow", 2),
        ("later", 3),
        ("release::opened", 5),
        ("release::closed", 6),
        ("release::archived", 7),
    ] {
        let runnable = runnables
            .iter()
            .find(|own| own["label"] == format!("test review::{name}"))
            .unwrap_or_else(|| panic!("no {name} in {runnables:#?}"));
        assert_eq!(
            runnable["location"]["targetSelectionRange"]["start"]["line"],
            line
        );
        let words = |key: &str| {
            runnable["args"][key]
                .as_array()
                .unwrap()
                .iter()
                .map(|word| format!("'{}' ", word.as_str().unwrap()))
                .collect::<String>()
        };
        let run = project.sh(&format!(
            "cargo {} -- {}",
            words("cargoArgs"),
            words("executableArgs")
        ));
        run.is(
            0,
            &["running 1 test\n", &format!("test review::{name} ... ")],
        );
    }
}
