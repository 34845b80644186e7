//! Checks that would hold whatever the command did, and right ones that look alike.

use super::{loads_quietly, script, warns_at_load};
use crate::support::Project;

#[test]
fn a_pattern_that_a_variable_makes_match_anything_fails() {
    for check in [
        "outputMatches: '.*{{env.V}}.*'",
        "outputLike: '[..]{{env.V}}[..]'",
        "filesAfter: { f: { matches: '.*{{env.V}}.*' } }",
    ] {
        let with = |value| {
            script(
                "echo abc | tee f",
                &format!("env: {{ V: '{value}' }}, {check}"),
            )
        };
        with("b").run().passes();
        with("").run().fails(&["which checks nothing"]);
    }
    let suite = "variables: { V: '' }
tests: [{ name: a, command: echo abc, outputLike: '[..]{{V}}[..]' }]";
    warns_at_load(&Project::new(suite), "all wildcards");
}

#[test]
fn the_environment_brings_no_wildcards() {
    for value in ["[..]", "..."] {
        let keys = format!("env: {{ V: '{value}' }}, outputLike: '{{{{env.V}}}}'");
        script("echo abc", &keys)
            .run()
            .fails(&[&format!("text like \"{value}\"")]);
        script("echo \"$V\"", &keys).run().passes();
    }
}

#[test]
fn a_name_that_is_absent_by_a_slip_warns() {
    let absent = |name: &str| {
        Project::new(&format!(
            "variables: {{ OUT: a }}
tests:
  - name: a
    files: {{ cache.db: x, 12.txt: x }}
    command: 'true'
    filesAfter: {{ '{name}': null }}"
        ))
    };
    warns_at_load(&absent("{{OTU}}.tmp"), "did you mean `{{OUT}}`");
    warns_at_load(&absent("cahce.db"), "did you mean `cache.db`");
    for glob in ["?.tmp", "[a].tmp", "log[0-9]", "{a,b}.tmp"] {
        warns_at_load(&absent(glob), "letter for letter");
    }
    for name in [
        "{{OUT}}.tmp",
        "{{project}}",
        "[id].tsx",
        "cache2.db",
        "21.txt",
    ] {
        loads_quietly(&absent(name));
    }
}

#[test]
fn the_syntax_of_another_kind_of_pattern_warns() {
    let posix = script("true", "filesAfter: { f: { matches: '[[:digit:]]' } }");
    warns_at_load(&posix, "JavaScript");
    warns_at_load(
        &script("true", "outputNotContains: 'at [..]'"),
        "no wildcard",
    );
}

#[test]
fn a_forbidden_piece_of_json_is_found_however_it_is_spaced() {
    let keys = r#"outputJson: [{ not_contains: '"ok": "a b"' }]"#;
    script(r#"echo '{"ok": "a b"}'"#, keys)
        .run()
        .fails(&["must not contain"]);
    script(r#"echo '{"ok": "ab"}'"#, keys).run().passes();
}

#[test]
fn a_check_that_yaml_joins_to_the_line_before_warns() {
    let command = |text: &str| {
        let indented = text.replace('\n', "\n      ");
        Project::new(&format!("tests:\n  - name: a\n    command: {indented}\n"))
    };
    for joined in [
        "\necho a\ngrep -q b c",
        ">\necho a\ntest 1 = 2",
        "echo a\n[ -f b ]",
    ] {
        warns_at_load(&command(joined), "does not run");
    }
    for meant in [
        "|\necho test -f a\ntest -f a",
        ">\necho a |\ngrep a &&\ntest -f b",
        ">\ncargo\ntest --all",
        ">\nls | xargs\ngrep a",
        ">\nsh -c 'cd a;\ngrep b c'",
    ] {
        loads_quietly(&command(meant));
    }
}
