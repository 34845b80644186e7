//! The name of a snapshot's file. Stored files have these names, so they never change.

use std::path::Path;

use abtest_suite::digest;

/// Well within what Windows allows for a whole path.
const LONGEST_NAME: usize = 100;

/// `test` is the case's name, then the row's and the stage's where it has them.
pub(super) fn file_name(suite: &Path, test: &[&str], part: &str) -> String {
    let file = suite.file_name().unwrap_or_default().to_string_lossy();
    let mut name = name_part(file.strip_suffix(".tests.yaml").unwrap_or(&file));
    for level in test {
        name += &format!("__{}", name_part(level));
    }
    if !part.is_empty() {
        name += &format!("@{}", name_part(part));
    }
    if name.len() > LONGEST_NAME {
        let suffix = format!("-{}", digest::short(&name));
        name.replace_range(LONGEST_NAME - suffix.len().., &suffix);
    }
    name
}

/// One part of a file's name. Text that had to change gets a suffix, so that no two collide, not
/// even where the file system ignores case.
fn name_part(text: &str) -> String {
    let is_safe = |c: char| c.is_ascii_lowercase() || c.is_ascii_digit() || "-_".contains(c);
    let blurs_the_separator = text.contains("__") || text.starts_with('_') || text.ends_with('_');
    if text.chars().all(is_safe) && !blurs_the_separator {
        return text.to_owned();
    }
    let lower = text.to_ascii_lowercase();
    let suffix = digest::short(text);
    let mut words: Vec<&str> = lower.split(|c: char| !c.is_ascii_alphanumeric()).collect();
    words.retain(|word| !word.is_empty());
    words.push(&suffix);
    words.join("-")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn name(case: &str) -> String {
        file_name(Path::new("tests/cli.tests.yaml"), &[case], "")
    }

    #[test]
    fn names_that_a_file_system_would_confuse_stay_apart() {
        let names = ["foo", "Foo", "test_foo", "foo?", "foo/", "a__b"].map(name);
        let distinct: std::collections::BTreeSet<_> =
            names.iter().map(|name| name.to_lowercase()).collect();
        assert_eq!(distinct.len(), names.len());
        assert_eq!(names[0], "cli__foo");
        assert_ne!(
            names[5],
            file_name(Path::new("cli.tests.yaml"), &["a", "b"], "")
        );
    }

    #[test]
    fn a_long_name_is_capped_and_keeps_its_identity() {
        let one = name(&"a".repeat(300));
        let two = name(&"a".repeat(301));
        assert_eq!(one.len(), LONGEST_NAME);
        assert_ne!(one, two);
    }
}
