//! What keeps a test from running: `requires` and `skip`.

use abtest_runtime::Status::{Failed, Skipped};

use super::{loads_quietly, script};
use crate::support::{Project, mentions};

#[test]
fn a_requirement_that_no_machine_meets_warns_and_skips_nothing() {
    for (requires, advice) in [
        ("'jq, curl'", "an item of its own"),
        ("jq curl", "an item of its own"),
        ("['']", "name a program"),
        ("'feature:x'", "{ feature: name }"),
        ("[linux, darwin]", "one system at most"),
        ("linxu", "did you mean `linux`"),
        ("macos", "did you mean `darwin`"),
        ("'{{env.TOOL}}'", "are filled in"),
    ] {
        let ran = script("false", &format!("requires: {requires}")).run();
        mentions(&ran.is(&[Failed]).load_warnings[0].to_string(), &[advice]);
    }
    loads_quietly(&script(
        "true",
        "requires: [linux, links, linux32, /My Apps/x]",
    ));
}

#[test]
fn a_requirement_takes_variables() {
    let suite = "variables: { TOOL: bash }
tests: [{ name: a, requires: '{{TOOL}}', command: 'true' }]";
    loads_quietly(&Project::new(suite));
    Project::new(suite).run().passes();
    Project::new(&suite.replace("bash", "no-such-tool"))
        .run()
        .is(&[Skipped]);
}

#[test]
fn a_required_path_is_from_the_project_root() {
    let project = script("true", "requires: ./tool");
    project.run().is(&[Skipped]);
    std::os::unix::fs::symlink("/bin/sh", project.path("tool")).unwrap();
    project.run().passes();
}

#[test]
fn a_row_with_no_reason_to_skip_runs() {
    let keys = "skip: '{{why}}', each: { a: { why: '' }, b: { why: broken } }";
    let cases = script("true", keys).load().unwrap().cases;
    assert_eq!(cases[0].skip, None);
    assert_eq!(cases[1].skip.as_deref(), Some("broken"));
}
