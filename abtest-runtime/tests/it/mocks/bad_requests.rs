//! What a broken program sends fails its own test, and hangs nothing.

use std::io::{Read, Write};
use std::net::TcpStream;

use abtest_runtime::{Session, Status};

use super::{one_test, project, run};

const CONNECT: &str = r#"trap '' PIPE; exec 3<>"/dev/tcp/127.0.0.1/${ABTEST_MOCK_URL##*:}""#;
/// It would pass, were it not for the bad request.
const LENIENT: &str = "mocks: { http: [{ times: any }] }\nallow: [ignored_failure]";

/// Runs `script` with descriptor 3 connected to the server.
#[track_caller]
fn fails(script: &str, parts: &[&str]) {
    let command = format!("post / ''\n{CONNECT}\n{{ {script}; }} 2>/dev/null\ntrue");
    run(&command, LENIENT).fails(parts);
}

#[test]
fn a_malformed_request_is_named() {
    for (bytes, reason) in [
        (r"hello\r\n\r\n", r#"it starts with "hello""#),
        (
            r"GET / HTTP/1.1\r\nBad Name: 1\r\n\r\n",
            "invalid header name",
        ),
        (r"\026\003\001", "uses TLS"),
        (r"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", "uses HTTP/2"),
        (
            r"PUT /a HTTP/1.1\r\nContent-Length: -1\r\n\r\n",
            r#"PUT /a is malformed: "-1" is not a length"#,
        ),
        (
            r"PUT / HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab",
            "one `content-length`",
        ),
        (
            r"PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n",
            "is not a length",
        ),
        (
            r"PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nab\r\n",
            "longer than its size",
        ),
    ] {
        fails(&format!("printf '{bytes}' >&3; cat <&3"), &[reason]);
    }
}

#[test]
fn a_huge_request_is_refused_before_it_is_read() {
    for length in ["33554433", "99999999999999999999999"] {
        let script =
            format!(r"printf 'PUT / HTTP/1.1\r\nContent-Length: {length}\r\n\r\n' >&3; cat <&3");
        fails(&script, &["past the limit of 32 MiB", "HTTP/1.1 413"]);
    }
}

#[test]
fn an_endless_request_ends_at_a_limit() {
    let start = r"printf 'PUT / HTTP/1.1\r\n' >&3";
    fails(
        &format!("{start}; yes 'A: b' >&3"),
        &["has headers past the limit"],
    );
    fails(
        r"printf 'GET /' >&3; tr '\0' a </dev/zero >&3",
        &["has headers past the limit"],
    );
    let chunk = r#"$'4000\r\n'"$(printf '%16384s' '')"$'\r'"#;
    let chunks =
        format!(r"{start}; printf 'Transfer-Encoding: chunked\r\n\r\n' >&3; yes {chunk} >&3");
    fails(&chunks, &["has a body past the limit of 32 MiB"]);
}

#[test]
fn endless_requests_end_at_a_limit() {
    let script = r"cat <&3 >/dev/null & yes $'GET / HTTP/1.1\r\n\r' >&3; wait";
    fails(script, &["more than the limit of 10000 requests"]);
}

#[test]
fn a_half_sent_request_fails() {
    for bytes in [
        "GET /a HT",
        r"PUT /a HTTP/1.1\r\nContent-Length: 9\r\n\r\nhalf",
    ] {
        fails(&format!("printf '{bytes}' >&3"), &["is incomplete"]);
    }
}

#[test]
fn a_client_that_waits_in_the_middle_of_its_request_is_told_so() {
    let script = r"printf 'PUT / HTTP/1.1\r\nContent-Length: 9\r\n\r\nhalf' >&3; cat <&3";
    fails(script, &["nothing more came within the limit of 10 s"]);
}

#[test]
fn a_connection_that_sends_nothing_is_no_request() {
    run(CONNECT, "mocks: { http: [] }").passes();
}

#[test]
fn the_end_of_a_test_closes_its_connections() {
    let command = "echo \"${ABTEST_MOCK_URL#http://}\" >address; cat sent";
    let project = one_test(command, "mocks: { http: [{ body: hi }] }");
    let [address, sent] = ["address", "sent"].map(|name| project.path(name));
    let made = std::process::Command::new("mkfifo")
        .args([&address, &sent])
        .status();
    assert!(made.unwrap().success());
    let client = std::thread::spawn(move || {
        let address = std::fs::read_to_string(address).unwrap();
        let mut stream = TcpStream::connect(address.trim()).unwrap();
        stream.write_all(b"GET / HTTP/1.1\r\n\r\n").unwrap();
        stream.peek(&mut [0]).unwrap();
        std::fs::write(sent, "").unwrap();
        let mut all = String::new();
        stream.read_to_string(&mut all).unwrap();
        all
    });
    project.run().passes();
    assert!(client.join().unwrap().ends_with("hi"));
}

#[test]
fn two_hundred_tests_at_once_never_see_each_others_requests() {
    let test = |n| {
        format!(
            "  - name: t{n}\n    command: ask 'from {n}.' >/dev/null && post /{n} '' && tool {n}\n    \
             outputEquals: \"h{n}\\nc{n}\"\n    mocks:\n      \
             model: [{{ when: {{ contains: from {n}. }} }}]\n      \
             http: [{{ when: {{ path: /{n} }}, body: h{n} }}]\n      \
             command: [{{ when: {{ program: tool, args: [{n}] }}, stdout: c{n} }}]\n"
        )
    };
    let project = project(&format!(
        "tests:\n{}",
        (0..200).map(test).collect::<String>()
    ));
    let suite = project.load().unwrap();
    let session = Session::new(suite.header, project.options.clone());
    // Few enough that their sockets and pipes fit in the 256 descriptors that macOS allows.
    let at_once = if cfg!(target_os = "linux") { 50 } else { 10 };
    std::thread::scope(|scope| {
        for cases in suite.cases.chunks(200 / at_once) {
            let session = &session;
            scope.spawn(move || {
                for case in cases {
                    let outcome = session.run(case, 1).remove(0);
                    assert_eq!(outcome.status(), Status::Passed, "{outcome:?}");
                }
            });
        }
    });
}
