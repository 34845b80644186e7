//! What each status means, and the exit code that follows.

use super::{SUITE, WORKFLOW, inline, results, review};
use crate::support::Folder;

const SMALL: &str = "    - name: small
      event: pr_opened
      mocks: { overview: { size: 3 } }
      expect: { calls: [{ step: overview, exactly: 1 }], no_calls: [step: label] }
";

#[test]
fn a_miss_shows_its_line_its_edit_and_the_check_that_would_catch_it() {
    let run = review().run(&["mutate"]);
    run.is(1, &[]);
    let (screen, _time) = run.stdout.rsplit_once(", in ").unwrap();
    assert_eq!(screen, "\
missed  review.yaml:9  `label` no longer waits for `overview`
  |
9 |     depends_on: [overview]
  |                  ^^^^^^^^
help: `label` has its turn in 1 case, and no check notices: where both run, check `order: [overview, label]`, and deny warnings

missed  review.yaml:10  the `assume` of `label` is always true
   |
10 |     assume: outputs.overview.size > 3
   |             ^^^^^^^^^^^^^^^^^^^^^^^^^
help: the `assume` of `label` is evaluated in 1 case, and no check notices: make it false, and check that `label` does not run, with `no_calls`

missed  review.yaml:10  the `assume` of `label` has `>=` for `>`
   |
10 |     assume: outputs.overview.size > 3
   |                                   ^
help: the `assume` of `label` is evaluated in 1 case, and no check notices: make its two sides equal, and check whether `label` runs

6 mutants: 3 caught, 3 missed");
}

#[test]
fn a_file_is_judged_by_all_the_suites_that_use_it() {
    let other = SUITE
        .split_once("    - name")
        .unwrap()
        .0
        .replace("review.yaml", "../review.yaml")
        + SMALL;
    let folder = review().with("more/small.tests.yaml", &other);
    let boundary = |status| format!("10 {status} the `assume` of `label` has `>=` for `>`");
    let alone = results(&folder, &["review.tests.yaml"]);
    let together = results(&folder, &[]);
    assert!(alone.contains(&boundary("missed")), "{alone:#?}");
    assert!(together.contains(&boundary("caught")), "{together:#?}");
    assert_eq!(alone.len(), together.len());
}

#[test]
fn what_no_case_gets_to_is_unreached() {
    let folder = inline(
        "  a: { type: noop, on: [pr_opened] }\n  b: { type: noop, on: [pr_closed], fail_if: output.bad }",
        "    - { name: one, event: pr_opened, expect: { calls: [{ step: a, exactly: 1 }] } }",
    );
    let help = "help: add a case in which the `fail_if` of `b` is evaluated";
    folder
        .run(&["mutate"])
        .is(1, &[help, "6 mutants: 2 caught, 4 not reached"]);
}

#[test]
fn a_denied_warning_is_a_catch() {
    let folder = inline(
        "  a: { type: ai, prompt: Go, if: env.CI !== 'no' }\n  b: { type: noop, on: [pr_closed] }",
        "    - { name: one, event: manual, strict: false, mocks: { a: ok }, expect: { no_calls: [step: b] } }",
    );
    let never = |status| format!("3 {status} the `if` of `a` is always false");
    assert!(results(&folder, &[]).contains(&never("missed")));
    assert!(results(&folder, &["--deny-warnings"]).contains(&never("caught")));
}

#[test]
fn an_unscripted_request_is_no_catch() {
    let tree = "name: t
version: 1.0.0
state: { local: { n: 1 } }
tree:
  type: action
  name: Go
  steps: [evaluate: $LOCAL.n is 2, instruct: Go.]
";
    let suite =
        "feature: f\ntree: TREE.yaml\nscenarios: [{ name: stays, then: { status: failure } }]";
    let folder = Folder::new()
        .with("TREE.yaml", tree)
        .with("a.tests.yaml", suite);
    let found = results(&folder, &[]);
    assert_eq!(
        found[0],
        "7 unjudged the guard `$LOCAL.n is 2` of `Go` is always true"
    );
}

#[test]
fn a_keep_comment_skips_its_line_or_its_step() {
    let folder = review();
    let skipped_with = |old: &str, new: &str| {
        folder.write("review.yaml", &WORKFLOW.replace(old, new));
        let all = results(&folder, &[]);
        all.iter().filter(|line| line.contains(" skipped ")).count()
    };
    assert_eq!(skipped_with("> 3", "> 3 # abtest: keep it is a guess"), 3);
    assert_eq!(
        skipped_with(
            "    assume",
            "    # abtest: keep it is a guess\n    # truly\n    assume"
        ),
        3
    );
    assert_eq!(
        skipped_with("  label:", "  # abtest: keep it is new\n  label:"),
        6
    );
    assert_eq!(
        skipped_with("  label:", "  label: # abtest: keep it is new"),
        6
    );
    folder
        .run(&["mutate", "-v"])
        .is(0, &["note: it is new", "0 caught, 6 skipped"]);
}

#[test]
fn a_keep_comment_that_skips_nothing_is_a_warning() {
    let folder = review();
    let run_with = |old: &str, new: &str, flags: &[&str]| {
        folder.write("review.yaml", &WORKFLOW.replace(old, new));
        folder.run(&[&["mutate", "--min-score", "0"], flags].concat())
    };
    let idle = "type: ai # abtest: keep why";
    run_with("type: ai", idle, &[]).is(
        0,
        &[
            "warning[unused_keep]: this `keep` skips no mutant",
            "review.yaml:4:14",
        ],
    );
    run_with("type: ai", idle, &["--deny-warnings"]).is(1, &["unused_keep"]);
    run_with("> 3", "> 3 # abtest: keep", &[]).is(0, &["gives no reason", "3 missed"]);
    let in_text = run_with(
        "Describe it",
        "'Describe # abtest: keep it'",
        &["--deny-warnings"],
    );
    assert_eq!(in_text.is(0, &[]).stderr, "");
}

#[test]
fn the_score_decides_if_one_is_asked_for() {
    let folder = review();
    folder
        .run(&["mutate", "--min-score", "50"])
        .is(0, &["the score is 50%"]);
    folder
        .run(&["mutate", "--min-score", "50.1"])
        .is(1, &["50.1% is needed"]);
    folder
        .run(&["mutate", "--min-score", "101"])
        .is(2, &["from 0 to 100"]);
}

#[test]
fn a_suite_that_is_red_or_invalid_or_has_no_mutants_is_refused() {
    let red = review().with("review.tests.yaml", &SUITE.replace("size: 9", "size: 1"));
    red.run(&["mutate"]).is(
        2,
        &["FAIL large", "`review.tests.yaml` fails with no mutant"],
    );

    let invalid = review().with("b.tests.yaml", "tests: [{ name: a, comand: b }]");
    invalid.run(&["mutate"]).is(2, &["b.tests.yaml:1"]);

    let commands = Folder::new().with(
        "b.tests.yaml",
        "tests: [{ name: a, command: 'true', exitCode: 0 }]",
    );
    commands.run(&["mutate"]).is(2, &["nothing to mutate"]);
}

#[test]
fn a_skipped_case_catches_nothing() {
    let suite = SUITE.replace("event: pr_opened", "event: pr_opened\n      skip: true");
    let run = review().with("review.tests.yaml", &suite).run(&["mutate"]);
    run.is(1, &["0 caught, 6 not reached"]);
}
