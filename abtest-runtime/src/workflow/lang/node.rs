//! Runs the libraries that the languages are held to, for the tests that compare with them.

use std::io::Write;
use std::process::{Command, Stdio};

use abtest_suite::Value;

/// What `body`, a JavaScript function's, returns for `input`. Its dates are in UTC and in English.
pub(super) fn run(body: &str, input: &Value) -> Value {
    let script = format!(
        "const run = input => {{ {body} }};
         console.log(JSON.stringify(run(JSON.parse(require('fs').readFileSync(0)))))"
    );
    let mut node = Command::new("node")
        .args(["-e", &script])
        .envs([("TZ", "UTC"), ("LC_ALL", "en_US.UTF-8")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = node.stdin.take().unwrap();
    stdin.write_all(input.to_json().as_bytes()).unwrap();
    drop(stdin);
    let output = node.wait_with_output().unwrap();
    assert!(output.status.success());
    Value::from_json(&String::from_utf8(output.stdout).unwrap()).unwrap()
}

/// Fails with the shortest differences, if there are any.
pub(super) fn assert_none(differences: impl Iterator<Item = String>) {
    const SHOWN: usize = 40;
    let mut differences: Vec<String> = differences.collect();
    let count = differences.len();
    differences.sort_by_key(String::len);
    differences.truncate(SHOWN);
    assert!(count == 0, "{count} differ:\n{}", differences.join("\n"));
}
