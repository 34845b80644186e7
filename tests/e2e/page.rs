//! The parts of a page of the manual that can be tried out.
//!
//! A fenced block is a file if its first line is a comment with the file's name, or with `add to`
//! and the name. A `console` block holds commands, each after `$ `, and what they print.

/// The endings by which a comment is known to name a file.
const EXTENSIONS: [&str; 4] = [".yaml", ".yml", ".rs", ".toml"];

/// In what a page shows, this line stands for any number of lines.
const GAP: &str = "...";

/// One thing that a reader does.
pub enum Action<'a> {
    Write { file: &'a str, text: &'a str },
    Append { file: &'a str, text: &'a str },
    Run(Transcript<'a>),
}

/// A command, and what the page shows of its output.
pub struct Transcript<'a> {
    pub command: &'a str,
    pub shown: Vec<&'a str>,
}

/// In the order of the page.
pub fn actions(page: &str) -> Vec<Action<'_>> {
    let mut actions = Vec::new();
    for block in page.split("\n```").skip(1).step_by(2) {
        match block.split_once('\n') {
            Some(("console", text)) => actions.extend(transcripts(text).map(Action::Run)),
            Some((_, text)) => actions.extend(file(text)),
            None => {}
        }
    }
    actions
}

fn file(text: &str) -> Option<Action<'_>> {
    let (mark, comment) = text.lines().next()?.split_once(' ')?;
    let names_file = EXTENSIONS.iter().any(|ending| comment.ends_with(ending));
    if !["#", "//"].contains(&mark) || !names_file {
        return None;
    }
    Some(match comment.strip_prefix("add to ") {
        Some(file) => Action::Append { file, text },
        None => Action::Write {
            file: comment,
            text,
        },
    })
}

fn transcripts(text: &str) -> impl Iterator<Item = Transcript<'_>> {
    let parts = text.trim_start_matches("$ ").split("\n$ ");
    parts.filter_map(|part| {
        let mut lines = part.lines();
        Some(Transcript {
            command: lines.next()?,
            shown: lines.collect(),
        })
    })
}

impl Transcript<'_> {
    /// Asserts that the command printed what is shown, but for blank lines and times.
    /// One whose output is not shown must have succeeded.
    #[track_caller]
    pub fn confirm(&self, code: Option<i32>, printed: &str) {
        let is_true = if self.shown.is_empty() {
            code == Some(0)
        } else {
            fits(
                &steady(self.shown.iter().copied()),
                &steady(printed.lines()),
            )
        };
        assert!(
            is_true,
            "the page shows:\n$ {}\n{}\n\nbut it printed:\n{printed}",
            self.command,
            self.shown.join("\n")
        );
    }
}

/// The lines, without what changes from run to run.
fn steady<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    lines
        .map(|line| without_time(line.trim_end()))
        .filter(|line| !line.is_empty() && !line.starts_with("slowest:"))
        .collect()
}

fn without_time(line: &str) -> &str {
    for label in ["finished in", "\"duration_ms\""] {
        if let Some((before, _)) = line.split_once(label) {
            return before;
        }
    }
    let units = [" ms", " s", " ms)", " s)"];
    match units.iter().find_map(|unit| line.strip_suffix(unit)) {
        Some(rest) => rest.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.'),
        None => line,
    }
}

fn fits(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        [GAP, rest @ ..] => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        [line, rest @ ..] => printed.first() == Some(line) && fits(rest, &printed[1..]),
    }
}

#[test]
fn a_page_may_leave_lines_out_but_not_change_them() {
    let printed = steady("one (3.5 ms)\n\ntwo\nthree".lines());
    let shows = |shown: &str| fits(&steady(shown.lines()), &printed);
    assert!(shows("one (2 s)\n...\nthree"));
    assert!(!shows("one (2 s)\nthree"));
    assert!(!shows("...\ntwo"));
    assert!(!shows("...\nfour\n..."));
}
