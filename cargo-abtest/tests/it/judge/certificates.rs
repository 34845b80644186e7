//! Which servers are trusted.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::{Question, SUITE, YES};
use crate::support::{Folder, output};

/// Prints its port, and ends when its stdin does.
const HTTPS_SERVER: &str = "
    const read = require('fs').readFileSync, content = process.argv[1];
    const answer = (_, reply) => reply.end(JSON.stringify({ choices: [{ message: { content } }] }));
    const server = require('https').createServer({ key: read('key.pem'), cert: read('certs/own.pem') }, answer);
    server.listen(0, '127.0.0.1', () => console.log(server.address().port));
    process.stdin.on('end', () => process.exit()).resume()";

const MAKE_CERTIFICATE: &str = "req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out certs/own.pem \
    -subj /CN=own -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";

#[test]
#[ignore = "needs node and openssl"]
fn a_private_certificate_is_trusted_only_once_the_machine_names_it() {
    let folder = Folder::new().with("certs/own.pem", "");
    let mut openssl = Command::new("openssl");
    output(
        openssl
            .args(MAKE_CERTIFICATE.split_whitespace())
            .current_dir(folder.path("")),
    )
    .is(0, &[]);
    let mut server = Command::new("node")
        .args(["-e", HTTPS_SERVER, YES])
        .current_dir(folder.path(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(server.stdout.take().unwrap()).lines();
    let question = Question {
        base_url: &format!("https://127.0.0.1:{}", lines.next().unwrap().unwrap()),
        ..Question::default()
    };
    folder.write(SUITE, &question.suite());
    let live = |variable: &str, path: &str| {
        output(folder.command(&["--live"]).env(variable, folder.path(path)))
    };

    folder
        .run(&["--live"])
        .is(1, &["certificate", "on attempt 1"]);
    live("SSL_CERT_FILE", "certs/own.pem").is(0, &[]);
    live("SSL_CERT_FILE", "key.pem").is(1, &["which SSL_CERT_FILE names"]);
    if cfg!(target_os = "linux") {
        live("SSL_CERT_DIR", "certs").is(0, &[]);
        // A system with no certificates falls back on those that are built in.
        live("SSL_CERT_DIR", "nothing").is(1, &["invalid peer certificate"]);
    }
    server.wait().unwrap();
}
