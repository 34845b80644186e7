use super::parse;

fn json(text: &str) -> String {
    let (node, faults) = parse(text, 0);
    assert!(faults.is_empty(), "{faults:?}");
    node.unwrap().to_value().to_json()
}

fn fault(text: &str) -> String {
    let fault = parse(text, 0).1.remove(0);
    format!(
        "{}: {} ({})",
        fault.at.line,
        fault.message,
        fault.help.unwrap_or_default()
    )
}

#[test]
fn scalars_follow_the_core_schema() {
    assert_eq!(
        json("on: [yes, no, true, ~, 1.10, 0x1f, '7', 2.4.1, inf, !!str 3, -2e3, 12e999]"),
        r#"{"on":["yes","no",true,null,1.1,31,"7","2.4.1","inf","3",-2000,"12e999"]}"#
    );
}

#[test]
fn chained_merge_keys_are_resolved_and_may_be_overridden() {
    assert_eq!(
        json("- &a {x: 1, y: 1}\n- &b {<<: *a, y: 2}\n- {<<: [*b, {x: 9, z: 3}]}"),
        r#"[{"x":1,"y":1},{"x":1,"y":2},{"x":1,"y":2,"z":3}]"#
    );
}

#[test]
fn document_markers_change_nothing() {
    assert_eq!(json("---\na: 1\n...\n---\n"), r#"{"a":1}"#);
    assert!(fault("a: 1\n---\nb: 2").starts_with("3: a second YAML document"));
}

#[test]
fn a_duplicate_key_shows_both_places() {
    assert_eq!(
        fault("a: 1\nb: 2\na: 3"),
        "3: duplicate key `a` (it is first given on line 1; keep one)"
    );
}

#[test]
fn usual_slips_are_explained() {
    for text in [
        "run: {{APP}} --help",
        "run: {{APP}}",
        "name: note: this",
        "if: !done",
        "run: ! ls",
    ] {
        assert!(fault(text).contains("in quotes"), "{}", fault(text));
    }
    assert!(fault("a:\n\tb: 1").contains("replace the tab"));
}

#[test]
fn limits_are_named() {
    assert!(fault(&"[".repeat(5000)).contains("100 levels"));
    assert!(fault(&"- ".repeat(5000)).contains("100 levels"));
    let doubling = |seed: &str, levels: usize| {
        let lines = (1..levels).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}]\n", n - 1));
        format!("a0: &a0 {seed}\n{}", lines.collect::<String>())
    };
    assert!(fault(&doubling("x", 40)).contains("2 million YAML nodes"));
    assert!(fault(&doubling(&"x".repeat(100_000), 14)).contains("64 MiB of text"));
    let chain: String = (1..200)
        .map(|n| format!("a{n}: &a{n} [*a{}]\n", n - 1))
        .collect();
    assert!(fault(&format!("a0: &a0 x\n{chain}")).contains("100 levels"));
}

#[test]
fn a_slip_is_named_on_its_own_line() {
    for (text, line, cause) in [
        ("- name:first\n  command: x\n", 1, "space after its colon"),
        ("a: 1\nb:2\n\n# note\nc: 3\n", 2, "space after its colon"),
        ("a:\n  b: 1\n\tc: 2\n", 3, "replace the tab"),
        ("a: 1\nb:\u{a0}2\nc: 3\n", 2, "no-break space"),
        (
            "a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> other\n",
            2,
            "merge conflict",
        ),
        (
            "{\n  \"a\": \"http://x\" // why\n  \"b\": 2\n}\n",
            2,
            "JSON has no comments",
        ),
    ] {
        let found = fault(text);
        assert!(
            found.starts_with(&format!("{line}: ")) && found.contains(cause),
            "{text}: {found}"
        );
    }
}

#[test]
fn whole_numbers_keep_every_digit() {
    assert_eq!(
        json("[9007199254740993, +007, -123456789012345678901234567890, 0xffffffffffffffff]"),
        "[9007199254740993,7,-123456789012345678901234567890,18446744073709551615]"
    );
}
