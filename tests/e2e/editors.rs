//! Name lists, and the run buttons that they place.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::fixtures::review;
use crate::project::Project;

const LISTED: &str = r#"#![deny(warnings)]
abtest::include_suite!("review.tests.yaml", {
    label_flow,
    later,
    release {
        opened,
        closed,
        archived,
    },
});
"#;

/// Code that `sync` must leave as it is, up to the place of a second call's list.
const BEFORE_SECOND_LIST: &str = r#"
// größe
fn  odd ( ) { }
#[test] fn own() { odd() }
mod all {
    abtest::include_suite! { "*.tests.yaml", name = each,"#;

/// With a byte-order mark and CRLF.
fn as_on_windows(text: &str) -> String {
    format!("\u{feff}{}", text.replace('\n', "\r\n"))
}

#[test]
fn sync_writes_the_lists_and_touches_nothing_else() {
    let project = review("synced");
    let file = "tests/synced.rs";
    let code = project.read(file) + BEFORE_SECOND_LIST + " }\n}\n";
    project.write(file, &as_on_windows(&code));
    let check = || project.sh("cargo abtest sync --check");
    let test = || project.sh("cargo test --test synced");
    check().is(1, &["tests/synced.rs:2", "tests/synced.rs:8"]);

    project.sh("cargo abtest sync").is(0, &["updated"]);
    check().is(0, &[]);
    test().is(0, &["10 passed"]);
    let synced = project.read(file);
    let second_list = " {\n        review {\n            label_flow,\n";
    let start = as_on_windows(&[LISTED, BEFORE_SECOND_LIST, second_list].concat());
    assert!(synced.starts_with(&start), "{synced}");

    project.edit("tests/review.tests.yaml", "name: closed", "name: merged");
    test().is(0, &["review::release::merged ... ok"]);
    check().is(1, &["out of date"]);
    project.sh("cargo abtest sync").is(0, &["updated"]);
    assert_eq!(project.read(file), synced.replace("closed", "merged"));
}

/// A running rust-analyzer.
struct Server {
    process: Child,
    replies: BufReader<ChildStdout>,
}

impl Server {
    /// Returns once it has taken in the workspace at `root`, which is a URL.
    fn start(project: &Project, root: &str) -> Self {
        let mut command = project.command("rust-analyzer");
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.stderr(Stdio::null()).spawn().unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        let mut server = Self { process, replies };
        let parameters = json!({
            "rootUri": root,
            "capabilities": { "experimental": { "serverStatusNotification": true } },
            "initializationOptions": { "checkOnSave": false, "cachePriming": { "enable": false } },
        });
        server.request(0, "initialize", parameters);
        server.send(json!({ "method": "initialized", "params": {} }));
        while server.receive()["params"]["quiescent"] != true {}
        server
    }

    /// The result, which is null after an error.
    fn request(&mut self, id: u32, method: &str, parameters: Value) -> Value {
        self.send(json!({ "id": id, "method": method, "params": parameters }));
        loop {
            let mut message = self.receive();
            if message["id"] == id && message["method"].is_null() {
                return message["result"].take();
            }
        }
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let text = message.to_string();
        let stdin = self.process.stdin.as_mut().unwrap();
        write!(stdin, "Content-Length: {}\r\n\r\n{text}", text.len()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            let length = self.replies.read_line(&mut head).unwrap();
            assert!(length > 0, "the server has gone");
        }
        let length = head.trim().trim_start_matches("Content-Length: ");
        let mut body = vec![0; length.parse().unwrap()];
        self.replies.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

/// The command behind a run button.
fn command_of(runnable: &Value) -> String {
    let words = |key: &str| -> String {
        let words = runnable["args"][key].as_array().unwrap().iter();
        words
            .map(|word| format!(" '{}'", word.as_str().unwrap()))
            .collect()
    };
    format!("cargo{} --{}", words("cargoArgs"), words("executableArgs"))
}

#[test]
#[ignore = "needs rust-analyzer"]
fn rust_analyzer_offers_each_test_on_its_own_line() {
    let project = review("edited").with("tests/edited.rs", LISTED);
    project.sh("cargo check --all-targets").is(0, &[]);
    let root = format!("file://{}", project.root.display()).replace(' ', "%20");
    let mut server = Server::start(&project, &root);
    let file = json!({ "textDocument": { "uri": format!("{root}/tests/edited.rs") } });
    // An error means that the server was still taking in the workspace.
    let mut ask = |id| server.request(id, "experimental/runnables", file.clone());
    let runnables = (1..20).find_map(|id| ask(id).as_array().cloned()).unwrap();

    let lines = [
        ("label_flow", 2),
        ("later", 3),
        ("release::opened", 5),
        ("release::closed", 6),
        ("release::archived", 7),
    ];
    for (name, line) in lines {
        let label = format!("test review::{name}");
        let runnable = runnables.iter().find(|it| it["label"] == label);
        let runnable = runnable.unwrap_or_else(|| panic!("no {name} in {runnables:#?}"));
        let start = &runnable["location"]["targetSelectionRange"]["start"];
        assert_eq!(start["line"], line);
        let run = project.sh(&command_of(runnable));
        run.is(0, &["running 1 test\n", &format!("{label} ... ")]);
    }
}
