//! Commands that misbehave. A test that would hang here sleeps for far longer than a run may take.

use crate::commands::test;
use crate::support::Project;

/// A zombie counts as gone: in a container there may be nobody to reap it.
fn is_alive(pid: &str) -> bool {
    let script = format!(
        "kill -0 {pid} && ! grep -q ') Z ' /proc/{pid}/stat",
        pid = pid.trim()
    );
    std::process::Command::new("sh")
        .args(["-c", &script])
        .output()
        .unwrap()
        .status
        .success()
}

/// Waits, since a process that has been killed takes a moment to go.
#[track_caller]
fn is_gone(project: &Project, pid_file: &str) {
    let pid = project.read(pid_file);
    assert!(!pid.is_empty() && is_alive(&std::process::id().to_string()));
    for _ in (0..1000).take_while(|_| is_alive(&pid)) {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    assert!(!is_alive(&pid), "{pid} is alive");
}

#[test]
fn a_background_child_neither_hangs_the_test_nor_outlives_it() {
    let project = test(
        "command: 'sleep 9999 & echo $! >held; sleep 9999 >/dev/null 2>&1 & echo $! >quiet; echo done', outputEquals: done",
    );
    project.run().passes().says(&["left a process running"]);
    is_gone(&project, "held");
    is_gone(&project, "quiet");
}

#[test]
fn a_server_lives_from_setup_to_teardown_however_much_it_logs() {
    let suite = "setup: (head -c 1000000 /dev/zero; touch logged; exec sleep 9999) & echo $! >pid\nteardown: kill -0 $(cat pid) && touch alive\n\
        tests: [{ name: a, command: 'until test -e logged; do sleep 0.01; done; kill -0 $(cat pid)' }]";
    let project = Project::new(suite);
    project.run().passes();
    assert!(project.path("alive").exists());
    is_gone(&project, "pid");
}

#[test]
fn a_timeout_ends_a_grandchild_that_ignores_term_and_shows_the_output_so_far() {
    let project = test(
        r#"timeout: 2, command: 'printf so-%s far; bash -c "trap \"\" TERM; echo \$\$ >pid; sleep 9999" & wait'"#,
    );
    project.run().fails(&["timed out after 2 s", "so-far"]);
    is_gone(&project, "pid");
}

#[test]
fn a_timeout_sends_term_first() {
    test("timeout: 2, command: 'trap \"printf clean-%s up; exit\" TERM; sleep 9999 & wait'")
        .run()
        .fails(&["clean-up"]);
}

#[test]
fn stdin_is_empty_unless_given_and_may_go_unread() {
    test("command: cat; echo end, outputEquals: end")
        .run()
        .passes();
    let input = "x".repeat(1 << 20);
    test(&format!("stdin: {input}, command: 'true'"))
        .run()
        .passes();
    test(&format!(
        "stdin: {input}, command: tee /dev/stderr | wc -c, outputContains: '1048576'"
    ))
    .run()
    .passes();
}

#[test]
fn megabytes_on_both_streams_are_drained() {
    test("command: 'yes a | head -c 4000000 >&2; yes b | head -c 4000000; echo end', outputContains: end").run().passes();
}

#[test]
fn a_flood_is_refused_at_the_limit() {
    test("command: cat /dev/zero")
        .run()
        .fails(&["printed more than the limit of 64 MiB"]);
}

#[test]
fn bytes_that_are_not_text_break_no_check_and_no_report() {
    let command = r#"command: "printf '\\xff\\0größe\\033[1m'""#;
    test(&format!(
        "{command}, outputContains: größe, outputMatches: 'ö.e'"
    ))
    .run()
    .passes();
    test(&format!(r"{command}, outputContains: '\xff'"))
        .run()
        .fails(&[r"\xff\0größe\u{1b}[1m"]);
}

#[test]
fn death_by_a_signal_is_named_and_is_no_exit_code() {
    test("command: kill -SEGV $$, exitCode: 139")
        .run()
        .fails(&["killed by signal SIGSEGV"]);
}
