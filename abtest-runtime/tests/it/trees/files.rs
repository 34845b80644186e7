use super::{one_step, passes_with_no_warning};
use crate::support::Project;

const ANSWER: &str = r#"write: { note: plans/a.md, review: { at: plans/b.md, all: [plans/a.md], gone: null, any: plans/*.md } },
      files: { plans/a.md: "---\nby: { name: me }\n---\nHello 1.1", plans/b.md: "---\nby: 1\nby: 2\n---\nHello", "[id].js": "" },
      delete: removed.txt"#;

fn checking(files: &str) -> Project {
    one_step(ANSWER, &format!("files: {{ {files} }}"))
        .with("old.txt", "old")
        .with("removed.txt", "old")
        .with("plans/old.md", "old")
}

#[test]
fn each_check_of_a_file_can_pass_and_can_fail() {
    for (right, wrong, message) in [
        (
            "note: { exists: true }",
            "other.md: { exists: true }",
            "is false",
        ),
        (
            "note: { frontmatter: { by.name: me } }",
            "note: { frontmatter: { to: non-empty } }",
            "is missing",
        ),
        (
            "note: { frontmatter.by.name: me }",
            "plans/b.md: { frontmatter.by: 1 }",
            "valid YAML",
        ),
        (
            "old.txt: { contains: ol, bytes: 3 }",
            "note: { contains: [Hello, Bye] }",
            r#"does not contain "Bye""#,
        ),
        (
            "note: { contains: 1.1 }",
            "note: { contains: 1.10 }",
            r#"does not contain "1.10""#,
        ),
        (
            "note: { contains: matches H.llo }",
            "note: { contains: null }",
            "checks nothing",
        ),
        (
            "note: { bytes: non-empty }",
            "'[id].js': { bytes: non-empty }",
            "expected a number > 0",
        ),
        (
            "note: { modified_during_run: true }",
            "old.txt: { modified_during_run: true }",
            "is false",
        ),
        (
            "note: { path: plans/a.md }",
            "gone.md: { path: gone.md }",
            "there is no file",
        ),
        (
            "plans: { exists: true }",
            "plans: { bytes: 0 }",
            "not a plain file",
        ),
        (
            "gone.md: { exists: false, x-why: tidy }",
            "note: { is_tidy: true }",
            "not captured",
        ),
        (
            "removed.txt: { exists: false }",
            "removed.txt: { modified_during_run: false }",
            "is true",
        ),
    ] {
        passes_with_no_warning(checking(right));
        checking(wrong).run().fails(&[message]);
    }
}

#[test]
fn a_key_may_name_the_state_or_be_a_glob() {
    for (right, wrong, message) in [
        (
            "review.any: { contains: Hello }",
            "review.any: { exists: false }",
            "is true",
        ),
        (
            "$LOCAL.note: { exists: true }",
            "$LOCAL.note: { exists: false }",
            "is true",
        ),
        (
            "$LOCAL.review.at: { contains: Hello }",
            "review.at: { exists: false }",
            "is true",
        ),
        (
            "'$LOCAL.review.all[0]': { exists: true }",
            "$LOCAL.review.all: { exists: false }",
            "holds a list",
        ),
        (
            "$LOCAL.review.gone: { exists: false }",
            "review: { exists: false }",
            "holds a map",
        ),
        (
            "'plans/*.md': { contains: Hello }",
            "'plans/*.md': { contains: '1.1' }",
            "(plans/b.md)",
        ),
        (
            "'*.md': { exists: false }",
            "'**/*.md': { exists: false }",
            "is true",
        ),
        (
            "'o?d.txt': { exists: true }",
            "'plans/**': { exists: false }",
            "is true",
        ),
        (
            "'*.txt': { contains: old }",
            "'*.rs': { contains: fn }",
            "no file matches",
        ),
        (
            "'old.*': { modified_during_run: false }",
            "'plans/*': { modified_during_run: false }",
            "is true",
        ),
        (
            "'[id].js': { exists: true }",
            "'plans/**.md': { exists: false }",
            "not a valid glob",
        ),
    ] {
        passes_with_no_warning(checking(right));
        checking(wrong).run().fails(&[message]);
    }
}

#[test]
fn a_slip_in_a_key_does_not_pass_for_an_absent_file() {
    for (key, help) in [
        ("nite", "did you mean `note`?"),
        ("$LOCAL.nite", "did you mean `note`?"),
        ("review.gne", "did you mean `review.gone`?"),
        ("local.note", "`$LOCAL.key`"),
        ("$local.note", "`$LOCAL.key`"),
        ("plans/$LOCAL.note", "`$LOCAL.key`"),
        ("plans/<name>.md", "use a glob"),
        ("plans/{a,b}.md", "use a glob"),
        (r"plans\a.md", "written with `/`"),
        ("../x", "outside the scratch folder"),
        ("~/x", "outside the scratch folder"),
    ] {
        checking(&format!("'{key}': {{ exists: false }}"))
            .run()
            .fails(&[help]);
    }
    passes_with_no_warning(checking("./nite: { exists: false }"));
}
