//! Markdown in which a user's text stays text.

use abtest_runtime::text::{cut, printable};

const CELL_CHARS: usize = 2000;

/// Whether the run of marks at `index` has a letter or digit on each side, where it is no markup.
pub(super) fn is_within_word(chars: &[char], index: usize) -> bool {
    let differs = |c: &&char| **c != chars[index];
    let sides = [
        chars[..index].iter().rfind(differs),
        chars[index..].iter().find(differs),
    ];
    sides
        .iter()
        .all(|side| side.is_some_and(|c| c.is_alphanumeric()))
}

/// Text that stays text, on one line, in a table too.
pub(super) fn inline(text: &str) -> String {
    let mut out = String::new();
    let chars: Vec<char> = printable(&cut(text, CELL_CHARS)).chars().collect();
    for (index, &c) in chars.iter().enumerate() {
        match c {
            '\n' => out.push_str("<br>"),
            '<' => out.push_str("&lt;"),
            '&' => out.push_str("&amp;"),
            '_' if is_within_word(&chars, index) => out.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out
}

/// In a fence that is longer than any run of backticks inside it.
pub(super) fn fenced(language: &str, text: &str) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!(
        "{fence}{language}\n{}\n{fence}\n\n",
        printable(text).trim_end()
    )
}

pub(super) fn table(header: &[impl AsRef<str>], rows: &[Vec<String>]) -> String {
    let mut text = table_row(header);
    text += &table_row(&vec!["---"; header.len()]);
    for row in rows {
        text += &table_row(row);
    }
    text + "\n"
}

fn table_row(cells: &[impl AsRef<str>]) -> String {
    let cells: Vec<String> = cells.iter().map(|cell| inline(cell.as_ref())).collect();
    format!("| {} |\n", cells.join(" | "))
}
