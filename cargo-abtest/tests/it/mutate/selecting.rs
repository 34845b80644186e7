//! `--list`, `--only`, `--in-diff` and `--shard`.

use super::{SUITE, results, review};

const DIFF: &str = "diff --git a/review.yaml b/review.yaml
--- a/review.yaml
+++ b/review.yaml
@@ -11,2 +11,2 @@ steps:
     op: labels.add
-    values: [big]
+    values: [large]
";

#[test]
fn a_listing_runs_nothing() {
    let red = review().with("review.tests.yaml", &SUITE.replace("size: 9", "size: 1"));
    let run = red.run(&["mutate", "--list"]);
    run.is(
        0,
        &["review.yaml:9  `label` no longer waits for `overview`\n"],
    );
    assert_eq!(run.stdout.lines().count(), 6);
    assert_eq!(
        results(&red, &["--list"])[0],
        "6 - the step `label` is dropped"
    );
}

#[test]
fn only_takes_a_part_of_a_listed_line_or_else_a_case() {
    let folder = review();
    assert_eq!(results(&folder, &["--only", "review.yaml:10"]).len(), 3);
    assert_eq!(
        results(&folder, &["--only", "always", "--only", "waits"]).len(),
        3
    );
    folder
        .run(&["mutate", "--only", "review.yaml:1"])
        .is(2, &["`--only review.yaml:1`"]);

    let more =
        "    - { name: idle, event: pr_opened, strict: false, mocks: { overview: { size: 9 } } }\n";
    folder.write("review.tests.yaml", &format!("{SUITE}{more}"));
    folder
        .run(&["mutate", "--only", "idle"])
        .is(1, &["6 mutants: 0 caught"]);
}

#[test]
fn the_shards_share_out_all_the_mutants() {
    let folder = review();
    let shards = ["0/4", "1/4", "2/4", "3/4"].map(|shard| results(&folder, &["--shard", shard]));
    assert_eq!(shards.each_ref().map(Vec::len), [2, 2, 1, 1]);
    let mut together = shards.concat();
    let mut all = results(&folder, &[]);
    together.sort();
    all.sort();
    assert_eq!(together, all);
    folder
        .run(&["mutate", "--shard", "4/4"])
        .is(2, &["K from 0 to N - 1"]);
}

#[test]
fn a_diff_selects_the_mutants_that_its_lines_touch() {
    let folder = review().with("pr.diff", DIFF);
    assert_eq!(
        results(&folder, &["--in-diff", "pr.diff"]),
        [
            "6 caught the step `label` is dropped",
            "12 caught `large` is dropped from the values of `label`"
        ]
    );
}

#[test]
fn a_diff_of_other_files_passes_but_a_stale_or_unreadable_one_does_not() {
    let run = |diff: &str| {
        review()
            .with("pr.diff", diff)
            .run(&["mutate", "--in-diff", "pr.diff"])
    };
    run("").is(0, &["no mutant is selected"]);
    run(&DIFF.replace("review.yaml", "other.yaml")).is(0, &["no mutant is selected"]);
    run(&DIFF.replace("[large]", "[huge]")).is(
        2,
        &["`review.yaml` is not as the diff leaves it, at line 12"],
    );
    run("review.yaml | 2 +-").is(2, &["not a unified diff"]);
    run(&DIFF
        .replace("diff", "\x1b[1mdiff")
        .replace("+++", "\x1b[1m+++"))
    .is(2, &["--no-color"]);
}

#[test]
fn a_file_that_git_takes_for_binary_has_changed_everywhere() {
    let folder = review().with(
        "pr.diff",
        "Binary files a/review.yaml and b/review.yaml differ\n",
    );
    assert_eq!(results(&folder, &["--in-diff", "pr.diff"]).len(), 6);
}
