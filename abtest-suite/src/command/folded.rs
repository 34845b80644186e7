//! Warns of a `command` whose lines YAML has joined, so that a check became mere arguments.

use crate::Lint;
use crate::loader::Loader;
use crate::yaml::Node;

/// After these words, the next one names a program or one of its subcommands.
const BEFORE_A_PROGRAM: &str = "if then elif else while until do time -- -exec xargs sudo git";

pub(super) fn inspect(loader: &mut Loader<'_>, command: &Node) {
    // A scalar that runs over several lines has no width.
    let (0, Some(script)) = (command.at.width, command.text()) else {
        return;
    };
    let mut spaces = script.match_indices(' ').map(|(index, _)| index);
    let swallowed = spaces.find_map(|space| {
        let rest = &script[space + 1..];
        if !starts_with_check(rest) || !takes_arguments(&script[..space]) {
            return None;
        }
        line_that_starts(loader, command, rest)
    });
    if let Some(line) = swallowed {
        let message = format!("YAML joins `{line}` to the line before it, so it does not run");
        loader
            .warn(Lint::CannotFail, command.at, message)
            .help("write `command: |`, which keeps the lines apart");
    }
}

/// `test` alone is a subcommand of many tools, so it counts only with an operator.
fn starts_with_check(script: &str) -> bool {
    const OPERATORS: &str = "! = != -eq -ne -lt -le -gt -ge -d -e -f -n -s -x -z";
    let is_operator = |word: &str| OPERATORS.split(' ').any(|operator| operator == word);
    let mut words = script.split(' ');
    match words.next() {
        Some("grep" | "[" | "[[") => true,
        Some("test") => words.take(2).any(is_operator),
        _ => false,
    }
}

/// Whether the word after `script` would be an argument of its last command.
fn takes_arguments(script: &str) -> bool {
    let line = script.rsplit('\n').next().unwrap_or_default();
    let Some(last_word) = line.split_whitespace().next_back() else {
        return false;
    };
    let is_in_quotes = ['"', '\'']
        .iter()
        .any(|&quote| line.matches(quote).count() % 2 == 1);
    !is_in_quotes
        && !last_word.ends_with(['|', '&', ';', '(', '{', '!'])
        && !BEFORE_A_PROGRAM.split(' ').any(|word| word == last_word)
}

/// The line of the file that `rest`, which is the end of `command`, starts with.
fn line_that_starts(loader: &Loader<'_>, command: &Node, rest: &str) -> Option<String> {
    let script = command.text()?;
    let later_lines = loader
        .text_of(command.at)
        .lines()
        .skip(command.at.line as usize);
    let mut own_lines = later_lines
        .map(str::trim)
        .take_while(|line| script.contains(line));
    // In a `|` block, the script has each line after a newline.
    let is_kept_apart = |line: &str| script.lines().any(|kept| kept.trim() == line);
    let line = own_lines.find(|line| starts_with_check(line) && rest.starts_with(line))?;
    (!is_kept_apart(line)).then(|| line.to_owned())
}
