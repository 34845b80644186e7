//! No child outlives the run, however the run ends.

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use crate::support::{Folder, eventually};

const SUITE: &str = r#"
setup: sleep 9999 & echo $! >server
teardownEach: echo each >>log
teardown: kill -0 $(cat server) && echo all >>log
tests:
  - { name: hangs, command: 'trap "" TERM; sleep 9999 & echo $! >child; wait' }
  - { name: later, command: echo later >>log }
"#;

/// A zombie counts as gone: in a container there may be nobody to reap it.
fn is_alive(pid: &str) -> bool {
    // Without a number, `kill` would fail, and the process would count as gone.
    let pid: u32 = pid.trim().parse().unwrap();
    let script = format!("kill -0 {pid} && ! grep -q ') Z ' /proc/{pid}/stat");
    Command::new("sh")
        .args(["-c", &script])
        .output()
        .unwrap()
        .status
        .success()
}

fn signalled(signal: &str) -> (Folder, Child) {
    let folder = Folder::new().with("a.tests.yaml", SUITE);
    let run = folder.command(&[]).stdout(Stdio::null()).spawn().unwrap();
    eventually("the test has started", || {
        folder.read("child").ends_with('\n')
    });
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -s {signal} {}", run.id())])
            .status()
            .unwrap()
            .success()
    );
    for file in ["child", "server"] {
        eventually("the children are gone", || !is_alive(&folder.read(file)));
    }
    (folder, run)
}

/// TERM takes the path of Ctrl-C, which a shell makes a background job ignore.
#[test]
fn an_interrupt_ends_the_children_runs_both_teardowns_and_starts_no_more() {
    let (folder, mut run) = signalled("TERM");
    assert_eq!(run.wait().unwrap().signal(), Some(15));
    assert_eq!(folder.read("log"), "each\nall\n");
}

#[test]
fn even_a_kill_ends_the_children() {
    let (_folder, mut run) = signalled("KILL");
    assert_eq!(run.wait().unwrap().signal(), Some(9));
}

#[test]
#[cfg(target_os = "linux")]
fn a_child_that_leaves_its_group_ends_with_the_run_unless_it_drops_the_mark() {
    let suite = r#"
tests:
  - name: detaches
    command: |
      set -m
      for name in stray spared; do
        test $name = stray || unset ABTEST_RUN
        sh -c "echo \$\$ >$name; while test -e $name -a ! -e stop; do sleep 0.05; done; echo yes >$name-stopped" >/dev/null 2>&1 &
        until test -s $name; do sleep 0.01; done
      done
"#;
    let folder = Folder::new().with("a.tests.yaml", suite);
    folder.run(&[]).is(0, &[]);
    eventually("the stray is gone", || !is_alive(&folder.read("stray")));
    let folder = folder.with("stop", "");
    eventually("the other has ended by itself", || {
        !is_alive(&folder.read("spared"))
    });
    assert_eq!(folder.read("spared-stopped"), "yes\n");
}

#[test]
fn a_closed_pipe_is_no_panic_and_keeps_the_verdict() {
    let folder = Folder::new().with("a.tests.yaml", "tests: [{ name: a, command: 'false' }]");
    for args in [&[][..], &["--json"], &["--tap"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(
            crate::support::output(folder.command(args).stdout(writer))
                .is(1, &[])
                .stderr,
            ""
        );
    }
}
