//! Warnings, as a new user meets them.

use crate::fixtures::CALL;
use crate::project::Project;

const MISSPELT: &str = "
version: '1.0'
steps:
  count: { type: script, content: 'return 1', fail_fi: 'output == 1' }
tests:
  cases:
    - { name: counts, event: manual, expect: { calls: [{ step: count, exactly: 1 }] } }
";

#[test]
fn a_misspelt_key_is_a_visible_warning_until_the_package_or_the_call_denies_it() {
    let project = Project::new("misspelt")
        .with("tests/misspelt.rs", CALL)
        .with("tests/cli.tests.yaml", MISSPELT);
    let warning = ["unknown_key", "`fail_fi`", "did you mean `fail_if`?"];
    let both_end = |test_code, command_code| {
        project
            .sh("cargo test --test misspelt")
            .is(test_code, &warning);
        project.sh("cargo abtest").is(command_code, &warning);
    };
    both_end(0, 0);

    project.edit("tests/misspelt.rs", "\");", "\", warnings = \"deny\");");
    both_end(101, 1);

    project.write("tests/misspelt.rs", CALL);
    project.append(
        "Cargo.toml",
        "[package.metadata.abtest]\nwarnings = 'deny'\n",
    );
    both_end(101, 1);
}
