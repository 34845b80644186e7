//! Finds what each test's handlers printed, in the output of a test binary.
//!
//! libtest keeps what is printed by thread, and one thread may run several tests: the stages of a
//! flow, or the earlier cases of an ordered suite. So each test's part is put between marks.

use std::collections::HashMap;

/// Starts a mark. The test's name follows as JSON, or `null` where a case ends.
const MARK: &str = "\u{1}abtest:";

/// What is printed from now on belongs to `test`, or to none.
pub(super) fn mark(test: Option<&str>) {
    println!("{MARK}{}", serde_json::Value::from(test));
}

/// What each test printed, by its name.
pub fn by_test(output: &str) -> HashMap<String, String> {
    let mut printed: HashMap<String, String> = HashMap::new();
    for part in output.split(MARK).skip(1) {
        if let Some((name, text)) = part.split_once('\n')
            && let Ok(Some(test)) = serde_json::from_str(name)
        {
            printed.entry(test).or_default().push_str(text);
        }
    }
    printed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_belongs_to_the_mark_before_it() {
        let output = format!(
            "running 2 tests\n{MARK}\"flow#a\"\nno newline{MARK}\"flow#b\"\ntwo\n{MARK}null\nok\n"
        );
        let printed = by_test(&output);
        assert_eq!(printed.len(), 2);
        assert_eq!(printed["flow#a"], "no newline");
        assert_eq!(printed["flow#b"], "two\n");
    }
}
