//! Files as people save them, and files that are too much.

use crate::support::{Project, SUITE};

const CLEAN: &str = "tests:\n  - name: größe\n    command: |\n      echo größe\n      echo two\n    outputEquals: \"größe\\ntwo\"\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(bytes)
        .collect()
}

#[test]
fn each_way_of_saving_a_file_gives_the_same_result() {
    let merged = "fragments:\n  a: &a { command: echo größe }\n  b: &b { <<: *a, outputEquals: wrong }\ntests:\n  - { <<: *b, name: größe, outputEquals: größe }";
    for bytes in [
        format!("\u{feff}{CLEAN}").into_bytes(),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        format!("---\n{CLEAN}...\n").into_bytes(),
        utf16(&CLEAN.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        merged.into(),
br#"{"tests": [{"name": "gr\u00f6\u00dfe", "command": "echo '\ud83d\ude42' '\\ud83d'", "outputMatches": "^. .ud83d$"}]}"#.to_vec(),
    ] {
        let project = Project::new("").with(SUITE, bytes);
        assert_eq!(project.load().unwrap().cases[0].name, "größe");
        project.run().passes();
    }
}

#[test]
fn a_file_that_cannot_be_read_names_the_cause() {
    let latin1: Vec<u8> = CLEAN.chars().map(|c| c as u8).collect();
    Project::new("")
        .with(SUITE, latin1)
        .is_refused(&["Latin-1", "x.tests.yaml:2:13"]);
    Project::new(&CLEAN.replace("  - ", "\t- ")).is_refused(&["tab", "x.tests.yaml:2:"]);
    Project::new("").is_refused(&["the file is empty"]);
    Project::new(&CLEAN.replace("name: ", "name:\u{a0}")).is_refused(&["no-break space"]);
    Project::new(&format!("```yaml\n{CLEAN}```")).is_refused(&["Markdown fence"]);
    Project::new(&CLEAN.replace("echo größe", "echo gro\u{308}ße"))
        .run()
        .fails(&["combining accents"]);
    Project::new("tests:\n  - name: a\n    command: {{APP}} --help")
        .is_refused(&["quot", "x.tests.yaml:3:"]);
    Project::new(&format!("{CLEAN}    outputEquals: again")).is_refused(&[
        "duplicate",
        "x.tests.yaml:7:",
        "line 6",
    ]);
}

#[test]
fn a_file_past_a_limit_is_refused() {
    Project::new(&format!("tests: {}", "[".repeat(5000))).is_refused(&["limit of 100"]);
    let aliases: String = (1..30)
        .map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1))
        .collect();
    Project::new(&format!("a0: &a0 x\n{aliases}")).is_refused(&["limit of 2"]);
    let wide = format!(
        "fragments: {{ a: {{ command: x, outputJson: [{{ equals: [{}] }}] }} }}",
        "1,".repeat(100_000)
    );
    let tests: String = (0..30)
        .map(|n| format!("  - {{ name: t{n}, $ref: '#/fragments/a' }}\n"))
        .collect();
    Project::new(&format!("{wide}\ntests:\n{tests}")).is_refused(&["limit of 2000000 nodes"]);
    let huge = Project::new("");
    std::fs::File::create(huge.path(SUITE))
        .unwrap()
        .set_len(33 << 20)
        .unwrap();
    huge.is_refused(&["limit of 32 MiB"]);
}
