//! Names the usual causes of a syntax error, which the parser's own words do not.

pub(super) const QUOTE_BRACES: &str =
    "a value that starts with `{{` reads as a YAML map: put the whole text in quotes";

/// Advice for a syntax error on `line` (from 1).
pub(super) fn advice(text: &str, line: u32) -> Option<&'static str> {
    // The parser often notices a fault only on the line after it.
    let first = line.saturating_sub(2) as usize;
    let near: Vec<&str> = text
        .lines()
        .skip(first)
        .take(line as usize - first)
        .collect();
    near.into_iter().rev().find_map(advice_for_line)
}

fn advice_for_line(line: &str) -> Option<&'static str> {
    let content = line.trim_start();
    if line[..line.len() - content.len()].contains('\t') {
        return Some("YAML is indented with spaces: replace the tab");
    }
    if line.contains(":\u{a0}")
        || line.contains("-\u{a0}")
        || line[..line.len() - content.len()].contains('\u{a0}')
    {
        return Some("a no-break space stands where YAML needs a plain one: type the space again");
    }
    if content.starts_with("```") {
        return Some("this is a Markdown fence, which is not part of the YAML: remove it");
    }
    let content = content.trim_start_matches("- ");
    let value = content
        .split_once(": ")
        .map_or(content, |(_, value)| value)
        .trim();
    if value.starts_with("{{") || value.starts_with("{%") {
        Some(QUOTE_BRACES)
    } else if value.starts_with(['"', '\'', '{', '[', '#']) {
        (value.starts_with('"') && value.contains('\\')).then_some(
            "a backslash starts an escape in double quotes: double it, or use single quotes",
        )
    } else if value.contains(": ") || (value != content && value.ends_with(':')) {
        Some("`: ` in unquoted text starts a map: put the whole text in quotes")
    } else if value.starts_with(['@', '`', '%', '*']) {
        Some("unquoted text cannot start with this character: put the whole text in quotes")
    } else {
        None
    }
}
