//! `--update`.

use crate::support::{Folder, output};

const SUITE: &str = "x.tests.yaml";

/// Updates `before`, which must then read as `after` and pass.
#[track_caller]
fn becomes(before: &str, after: &str) {
    let folder = Folder::new().with(SUITE, before);
    folder.run(&[SUITE, "--update"]).is(0, &["updated: "]);
    assert_eq!(folder.read(SUITE), after);
    folder.run(&[SUITE]).is(0, &[]);
}

/// Updates `suite`, which must stay as it is and fail.
#[track_caller]
fn stays(suite: &str, says: &[&str]) {
    let folder = Folder::new().with(SUITE, suite);
    folder.run(&[SUITE, "--update"]).is(1, says);
    assert_eq!(folder.read(SUITE), suite);
}

#[test]
fn a_value_keeps_its_quoting_and_its_comment() {
    let suite = |[plain, single, double, block]: [&str; 4]| {
        format!(
            "# Greetings.
tests:
  - {{ name: a, command: echo new, outputEquals: {plain} }}
  - name: b
    command: echo \"it's\" >&2
    stderrEquals:   {single}   # aligned
  - {{ name: c, command: echo new, outputEquals: {double} }}
  - name: d
    outputEquals: | # two lines
      {block}

    command: printf 'one\\n  two\\n'
"
        )
    };
    becomes(
        &suite(["old", "'old'", "\"old\"", "old"]),
        &suite(["new", "'it''s'", "\"new\"", "one\n        two"]),
    );
}

#[test]
fn many_lines_become_a_block() {
    becomes(
        "tests:\n- name: a\n  outputEquals: old # why\n  command: printf ' 1\\n2'\n",
        "tests:\n- name: a\n  outputEquals: |2- # why\n     1\n    2\n  command: printf ' 1\\n2'\n",
    );
}

#[test]
fn lines_that_are_still_there_stay_in_place() {
    let suite = |lines| {
        format!(
            "tests:\n  - name: a\n    command: printf 'a\\n3\\nc\\n'\n    outputLines:\n{lines}"
        )
    };
    becomes(
        &suite("      - c # last\n      - b\n      - 3\n"),
        &suite("      - c # last\n      - a\n      - 3\n"),
    );
    becomes(
        &suite("    - c # last\n"),
        &suite("    - c # last\n    - a\n    - \"3\"\n"),
    );
    becomes(
        &suite("    - x\n    - c\n    - y\n    - 3 # n\n    - z"),
        &suite("    - a\n    - c\n    - 3 # n"),
    );
}

#[test]
fn data_changes_only_where_it_differs() {
    let suite = |equals| {
        format!(
            "tests:\n  - name: a\n    command: echo '{{\"n\":2,\"tags\":[\"x\",\"y\"],\"new\":null}}'\n    outputJson:\n      - equals:\n{equals}"
        )
    };
    becomes(
        &suite("          tags: [x] # few\n          gone: 1\n          n: 1\n"),
        &suite("          tags: [x, \"y\"] # few\n          n: 2\n          new: null\n"),
    );
}

#[test]
fn every_step_and_file_is_reached() {
    let suite = |[one, two, file]: [&str; 3]| {
        format!(
            "tests:
  - name: a
    steps:
      - {{ command: echo one, outputEquals: {one} }}
      - {{ command: printf two | tee out, outputEquals: {two} }}
    filesAfter: {{ out: {file} }}
"
        )
    };
    becomes(&suite(["a", "b", "c"]), &suite(["one", "two", "two"]));
}

#[test]
fn counts_and_outputs_are_corrected_and_unlisted_steps_are_added() {
    let suite = |cases| {
        format!(
            "version: '1.0'\nsteps:\n  ask: {{ type: ai, prompt: hi }}\n  then: {{ type: noop, depends_on: [ask] }}\ntests:\n  cases:\n    - name: a\n      event: manual\n      mocks: {{ ask: {{ n: 2 }} }}\n{cases}"
        )
    };
    becomes(
        &suite(
            "      expect:\n        calls:\n          - { step: ask, exactly: 3 }\n        outputs: [{ step: ask, path: n, equals: 1 }]\n",
        ),
        &suite(
            "      expect:\n        calls:\n          - { step: ask, exactly: 1 }\n          - { step: then, exactly: 1 }\n        outputs: [{ step: ask, path: n, equals: 2 }]\n",
        ),
    );
    becomes(
        &suite(""),
        &suite(
            "      expect:\n        calls:\n          - { step: ask, exactly: 1 }\n          - { step: then, exactly: 1 }\n",
        ),
    );
}

#[test]
fn a_json_suite_stays_json() {
    let suite = |lines| {
        format!(
            r#"{{"tests": [{{"name": "a", "command": "echo x; echo z", "outputLines": {lines}}}]}}"#
        )
    };
    becomes(&suite(r#"["x"]"#), &suite(r#"["x", "z"]"#));
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    let suite = |value: &str| {
        format!(
            "\u{feff}# é\r\ntests:\r\n  - name: a\r\n    command: printf '1\\n2'\r\n    outputEquals: {value}\r\n"
        )
    };
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| text.into(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for encode in encodings {
        let folder = Folder::new();
        std::fs::write(folder.path(SUITE), encode(&suite("old"))).unwrap();
        folder.run(&[SUITE, "--update"]).is(0, &[]);
        assert_eq!(
            std::fs::read(folder.path(SUITE)).unwrap(),
            encode(&suite("|-\r\n      1\r\n      2"))
        );
    }
}

#[test]
fn checks_that_are_not_exact_are_never_changed() {
    for check in [
        "exitCode: 3",
        "outputMatches: ^x$",
        "outputLike: x[..]",
        "outputNotContains: hi",
        "outputContains: x",
    ] {
        stays(
            &format!("tests:\n  - name: a\n    command: echo hi\n    {check}\n"),
            &["1 failed"],
        );
    }
}

#[test]
fn a_shared_value_is_left_with_a_note() {
    let test = |rest| format!("tests:\n  - {{ name: a, command: echo new, {rest} }}\n");
    stays(
        &(test("$ref: '#/fragments/f'") + "fragments: { f: { outputEquals: old } }"),
        &["x.tests.yaml:3 is left", "fragment"],
    );
    stays(
        &(test("outputEquals: '{{v}}'") + "variables: { v: old }"),
        &["x.tests.yaml:2 is left", "variable"],
    );
    stays(
        &("x-base: &base { outputEquals: old }\n".to_owned() + &test("<<: *base")),
        &["anchor"],
    );
    stays(&test("outputEquals: &old old"), &["anchor"]);
    stays(
        &("x-text: &old old\n".to_owned() + &test("outputEquals: *old")),
        &["x.tests.yaml:1 is left", "anchor"],
    );
    stays(
        &test("outputEquals: '{{v}}', each: { one: { v: old } }"),
        &["table"],
    );
    stays(
        "version: '1.0'\nsteps: { a: { type: noop } }\ntests:\n  defaults: { macros: { m: { calls: [{ step: a, exactly: 2 }] } } }\n  cases: [{ name: a, event: manual, expect: { use: [m] } }]",
        &["macro"],
    );
}

#[test]
fn no_secret_and_no_scratch_path_is_written() {
    stays(
        "tests: [{ name: a, env: { API_TOKEN: hunter2hunter2 }, command: echo $API_TOKEN, outputEquals: x }]",
        &["holds a secret"],
    );
    stays(
        "tests: [{ name: a, command: echo $TEST_TEMP_DIR/f, outputLines: [x] }]",
        &["scratch folder"],
    );
}

#[test]
fn the_address_of_a_mock_is_not_written() {
    stays(
        "tests: [{ name: a, mocks: { http: [] }, command: echo $ABTEST_MOCK_URL, outputEquals: x }]",
        &["write `{{env.ABTEST_MOCK_URL}}`"],
    );
}

#[test]
fn the_output_of_a_run_that_broke_is_not_written() {
    stays(
        "tests: [{ name: a, command: mytoool | sort, outputEquals: x }]",
        &["x.tests.yaml:1 is left", "could not run"],
    );
    stays(
        "tests: [{ name: a, command: git b || true, outputEquals: x,
                   mocks: { command: [{ when: { program: git, args: [a] }, stdout: x }] } }]",
        &["x.tests.yaml:1 is left", "mocks failed"],
    );
}

#[test]
fn a_suite_behind_a_link_keeps_the_link_and_its_mode_and_is_replaced_whole() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let suite = |text| format!("tests: [{{ name: a, command: echo new, outputEquals: {text} }}]");
    let folder = Folder::new().with("real", &suite("old"));
    let path = |name| folder.path(name);
    symlink("real", path(SUITE)).unwrap();
    std::fs::set_permissions(path("real"), PermissionsExt::from_mode(0o640)).unwrap();
    let reader = std::fs::File::open(path("real")).unwrap();

    folder.run(&[SUITE, "--update"]).is(0, &["updated: "]);
    assert_eq!(folder.read("real"), suite("new"));
    assert!(path(SUITE).is_symlink());
    let mode = path("real").metadata().unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o640);
    // A file that was written in place would show its new text to this reader.
    assert_eq!(std::io::read_to_string(reader).unwrap(), suite("old"));
}

#[test]
fn a_comment_is_never_dropped_with_the_value_around_it() {
    stays(
        "tests:\n  - name: a\n    command: echo 1\n    outputJson:\n      - equals:\n          a: 1 # why\n          b: 2\n",
        &["losing a comment"],
    );
}

#[test]
fn an_output_that_never_settles_is_written_once() {
    let folder = Folder::new().with(
        SUITE,
        "tests: [{ name: a, command: printf x >>log; cat log, outputEquals: old }]",
    );
    folder.run(&[SUITE, "--update"]).is(
        1,
        &["was rewritten, and fails again", "differs from run to run"],
    );
    assert_eq!(folder.read("log"), "xx");
}

#[test]
fn a_file_that_changed_during_the_run_is_left_alone() {
    let suite = "tests: [{ name: a, command: \"echo '# mine' >>x.tests.yaml; echo new\", outputEquals: old }]\n";
    let folder = Folder::new().with(SUITE, suite);
    folder
        .run(&[SUITE, "--update"])
        .is(1, &["changed during the run"]);
    assert_eq!(folder.read(SUITE), format!("{suite}# mine\n"));
}

#[test]
fn it_is_refused_in_ci() {
    let suite = "tests: [{ name: a, command: echo new, outputEquals: old }]";
    let folder = Folder::new().with(SUITE, suite);
    output(folder.command(&[SUITE, "--update"]).env("CI", "true")).is(2, &["`CI` is set"]);
    assert_eq!(folder.read(SUITE), suite);
}

/// A way to write an expectation: what stands before its value, the value, and what follows it.
const STYLES: [[&str; 3]; 13] = [
    [
        "  - name: NAME\n    outputEquals: ",
        "old",
        "\n    command: cat NAME\n",
    ],
    [
        "  - name: NAME\n    outputEquals:   ",
        "'old'",
        "\n# a comment\n\n    command: cat NAME\n",
    ],
    [
        "  - name: NAME\n    outputEquals: ",
        "\"old\\nlines\"",
        "\n    command: cat NAME\n",
    ],
    [
        "  - name: NAME\n    outputEquals:\n        ",
        "old and\n        folded",
        "\n    command: cat NAME\n",
    ],
    [
        "  - name: NAME\n    command: cat NAME\n    outputEquals: ",
        "|\n      old\n\n      # text",
        "\n\n  # next\n",
    ],
    [
        "  - name: NAME\n    command: cat NAME\n    outputEquals: ",
        ">-\n          old\n          text",
        "\n",
    ],
    [
        "  - outputEquals: ",
        "|+\n      old",
        "\n\n    name: NAME\n    command: cat NAME\n",
    ],
    [
        "  - name: NAME\n    command: cat NAME\n    outputEquals: ",
        "|1\n       old",
        "\n",
    ],
    [
        "  - { name: NAME, outputEquals: ",
        "old",
        ", command: cat NAME } # é\n",
    ],
    [
        "  - { description: é日, name: NAME, command: cat NAME, outputEquals: ",
        "'o''ld'",
        "}\n",
    ],
    [
        "  - { name: NAME, command: cat NAME, outputLines: ",
        "[old, \"x\"]",
        " }\n",
    ],
    [
        "  - name: NAME\n    outputLines:\n",
        "    - old\n    - 'x'",
        "\n    command: cat NAME\n",
    ],
    [
        "  - name: NAME\n    command: ls\n    files: { f: { from: NAME } }\n    filesAfter:\n      f: ",
        "old",
        "\n",
    ],
];

const PIECES: [&str; 34] = [
    "a",
    "word",
    " ",
    "  ",
    "\n",
    "\n",
    "\n\n",
    "\t",
    "\r",
    "\r\n",
    ": ",
    " #",
    "- ",
    "'",
    "\"",
    "\\",
    "{{x}}",
    "\\{{x}}",
    "${{ x }}",
    "[",
    "}",
    ",",
    "|",
    "&a",
    "*a",
    "null",
    "1.10",
    "---",
    "é日😀",
    "\u{85}",
    "\u{2028}",
    "\u{feff}",
    "\u{1b}[1m",
    "\0",
];

#[test]
fn any_output_in_any_style_passes_once_updated_and_moves_no_other_byte() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let line_end = if seed % 2 == 0 { "\n" } else { "\r\n" };
        let folder = Folder::new();
        let mut suite = "tests:\n".to_owned();
        // What must stay, with the place of one value between each two.
        let mut kept = vec![suite.clone()];
        for number in 0..65 {
            let name = format!("t{number}");
            let printed: String = (0..random.usize(0..8))
                .map(|_| PIECES[random.usize(..PIECES.len())])
                .collect();
            folder.write(&name, &printed);
            let [before, value, after] =
                STYLES[number % STYLES.len()].map(|part| part.replace("NAME", &name));
            suite += &format!("{before}{value}{after}");
            *kept.last_mut().unwrap() += &before;
            kept.push(after);
        }
        folder.write(SUITE, &suite.replace('\n', line_end));

        folder.run(&[SUITE, "--update"]).is(0, &["65 passed"]);

        let updated = folder.read(SUITE);
        let mut rest = updated.as_str();
        for (index, part) in kept.iter().enumerate() {
            let part = part.replace('\n', line_end);
            let (value, after) = rest
                .split_once(&part)
                .unwrap_or_else(|| panic!("seed {seed}: {part:?} is gone from\n{updated}"));
            assert!(
                index > 0 || value.is_empty(),
                "seed {seed}: the start has changed"
            );
            rest = after;
        }
        assert_eq!(rest, "", "seed {seed}");
        assert!(
            updated.contains("|-") || updated.contains("|2"),
            "seed {seed}: no block is left"
        );
    }
}

#[test]
fn a_wanted_call_never_becomes_a_forbidden_one() {
    stays(
        "tests:
  - name: a
    command: git pull
    mocks: { command: [{ when: { program: git } }] }
    expect: { calls: [{ provider: command, exactly: 1, args: { equals: { args: [push] } } }] }",
        &["x.tests.yaml:5 is left", "`exactly: 0`"],
    );
}

#[test]
fn the_output_of_a_program_that_broke_is_not_written() {
    stays(
        "tests: [{ name: a, command: exit 101, outputEquals: good }]",
        &["is left", "exit code is wrong"],
    );
    stays(
        "tests: [{ name: a, command: cat nowhere | sort, outputEquals: good }]",
        &["is left", "failed unseen"],
    );
}

#[test]
fn calls_are_counted_only_once_every_step_has_run() {
    let suite = |check: &str| {
        format!(
            "tests:
  - name: a
    steps: [{{ command: git pull, {check} }}, {{ command: git push }}]
    mocks: {{ command: [{{ when: {{ program: git }}, times: any, stdout: new }}] }}
    expect: {{ calls: [{{ provider: command, exactly: 2 }}] }}"
        )
    };
    stays(&suite("outputContains: old"), &["ended at a failed step"]);
    becomes(&suite("outputEquals: old"), &suite("outputEquals: new"));
}
