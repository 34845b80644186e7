//! JSON, Stryker's format and GitHub's annotations.

use std::process::Command;

use serde_json::{Value, json};

use super::review;
use crate::support::output;

#[test]
fn json_has_the_counts_and_each_mutant() {
    let run = review().run(&["mutate", "--json"]);
    let report: Value = serde_json::from_str(&run.is(1, &[]).stdout).unwrap();
    assert_eq!(report["version"], 1);
    assert_eq!(
        report["summary"],
        json!({ "caught": 3, "missed": 3, "unreached": 0, "unjudged": 0, "skipped": 0 })
    );
    assert_eq!(
        report["mutants"][0],
        json!({
            "file": "review.yaml", "line": 6, "column": 3,
            "operator": "drop_step", "description": "the step `label` is dropped",
            "status": "caught", "suite": "review.tests.yaml", "test": "large",
            "reason": "in `large` of review.tests.yaml: it names `label`, which is gone", "help": null,
        })
    );
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let folder = review();
    let json = |threads| folder.run(&["mutate", "-j", threads, "--json"]).stdout;
    assert_eq!(json("1"), json("8"));
}

#[test]
fn on_github_a_miss_annotates_its_line() {
    let run = output(review().command(&["mutate"]).env("GITHUB_ACTIONS", "true"));
    run.is(1, &["\n::warning file=review.yaml,line=9,col=18,title=missed mutant::`label` no longer waits for `overview`%0Ahelp: "]);
    assert_eq!(run.stdout.matches("::warning ").count(), 3);
}

#[test]
#[ignore = "needs node, and npm's ajv, ajv-formats and mutation-testing-report-schema"]
fn the_stryker_report_fits_its_schema() {
    const SCRIPT: &str = "const ajv = new (require('ajv'))({ strict: false });
        require('ajv-formats')(ajv);
        const file = process.env.NODE_PATH + '/mutation-testing-report-schema/dist/src/mutation-testing-report-schema.json';
        const fits = ajv.compile(require(file));
        console.log(fits(JSON.parse(process.argv[1])) || JSON.stringify(fits.errors))";
    let report = review().run(&["mutate", "--report", "stryker:-"]).stdout;
    let check = |report: &str| output(Command::new("node").args(["-e", SCRIPT, report]));
    assert_eq!(check(&report).is(0, &[]).stdout, "true\n");
    check(&report.replace("Survived", "Missed")).is(0, &["allowedValues"]);
}
