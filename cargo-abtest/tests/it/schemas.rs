use std::process::Command;

use crate::support::{Folder, output, repository};

#[test]
fn the_checked_in_schemas_are_current() {
    for format in ["workflow", "command", "tree"] {
        let stored = std::fs::read_to_string(repository().join(format!("schemas/{format}.json")))
            .unwrap_or_default();
        let is_current = Folder::new().run(&["schema", format]).is(0, &[]).stdout == stored;
        assert!(
            is_current,
            "run `cargo run -p cargo-abtest -- schema {format} >schemas/{format}.json`"
        );
    }
}

#[test]
#[ignore = "needs node and npm's ajv"]
fn a_real_validator_takes_the_examples_and_refuses_a_misspelt_key() {
    const SCRIPT: &str = "const [schema, text] = process.argv.slice(1), fits = new (require('ajv'))({ strict: false }).compile(require(schema));
        console.log(fits(JSON.parse(text)) || JSON.stringify(fits.errors))";
    let folder = Folder::new();
    folder.write("schema.json", &folder.run(&["schema"]).stdout);
    let all = folder.path("schema.json").display().to_string();
    for (file, key) in [
        ("review-bot/tests/review", "exactly"),
        ("wordfreq/tests/cli", "stdin"),
        ("release-notes/tests/release", "background"),
    ] {
        let text =
            std::fs::read_to_string(repository().join(format!("examples/{file}.tests.yaml")))
                .unwrap();
        let check = |text: &str| {
            let json = abtest_suite::yaml::parse(text, 0)
                .0
                .unwrap()
                .to_value()
                .to_json();
            output(Command::new("node").args(["-e", SCRIPT, &all, &json]))
        };
        assert_eq!(check(&text).stdout, "true\n");
        check(&text.replace(key, "mispelt")).is(0, &["mispelt"]);
    }
}
