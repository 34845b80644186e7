//! Names the usual causes of a fault in YAML, which the parser's own words do not.

pub(super) const QUOTE_BRACES: &str =
    "a value that starts with `{{` reads as a YAML map: put the whole text in quotes";
const TAB: &str = "YAML is indented with spaces: replace the tab";
const NO_BREAK_SPACE: &str =
    "a no-break space stands where YAML needs a plain one: type the space again";
const NO_SPACE: &str = "a key needs a space after its colon: write `key: value`";
const JSON_COMMENT: &str = "JSON has no comments: remove this one, or write the file as YAML";
const MERGE_MARKER: &str = "this is a merge conflict marker: resolve the conflict";

/// Lines with content that are searched. The parser often notices a fault only after it.
const LINES_BACK: usize = 3;

/// What is likely wrong, and the line (from 1) that it is on.
pub(super) struct Cause {
    pub line: u32,
    pub advice: &'static str,
}

/// The cause of a syntax error that the parser reported on `line`.
pub(super) fn cause(text: &str, line: u32) -> Option<Cause> {
    let numbered: Vec<(u32, &str)> = (1..).zip(text.lines()).collect();
    if let Some(&(line, _)) = numbered.iter().find(|(_, text)| is_merge_marker(text)) {
        return Some(Cause {
            line,
            advice: MERGE_MARKER,
        });
    }
    let has_content = |text: &str| !text.trim().is_empty() && !text.trim_start().starts_with('#');
    let up_to_fault = numbered.iter().take(line as usize).rev();
    let near: Vec<_> = up_to_fault
        .filter(|(_, text)| has_content(text))
        .take(LINES_BACK)
        .collect();
    let is_json = text.trim_start().starts_with(['{', '[', '/']);
    let find = |advise: &dyn Fn(&str) -> Option<&'static str>| {
        near.iter().find_map(|&&(line, text)| {
            Some(Cause {
                line,
                advice: advise(text)?,
            })
        })
    };
    if is_json {
        return find(&|text| has_comment(text).then_some(JSON_COMMENT))
            .or_else(|| find(&wrong_space));
    }
    // A tab is reported where the text before it starts.
    let on_next_line = || {
        let mut after_fault = numbered.iter().skip(line as usize);
        let &(line, text) = after_fault.find(|(_, text)| has_content(text))?;
        Some(Cause {
            line,
            advice: wrong_space(text).filter(|advice| *advice == TAB)?,
        })
    };
    find(&wrong_space)
        .or_else(|| find(&wrong_value))
        .or_else(on_next_line)
}

/// Advice for a key or a value that parsed, but is not what its place wants.
pub fn advice_for_text(text: &str) -> Option<&'static str> {
    if text.starts_with("//") || text.starts_with("/*") {
        Some(JSON_COMMENT)
    } else if text.contains('\u{a0}') {
        Some(NO_BREAK_SPACE)
    } else {
        lacks_space_after_key(text).then_some(NO_SPACE)
    }
}

fn is_merge_marker(line: &str) -> bool {
    line.starts_with("<<<<<<<") || line.starts_with(">>>>>>>") || line.trim_end() == "======="
}

/// Whether `//` or `/*` stands outside the line's quoted texts.
fn has_comment(line: &str) -> bool {
    let unescaped = line.replace("\\\\", "").replace("\\\"", "");
    let mut outside_quotes = unescaped.split('"').step_by(2);
    outside_quotes.any(|part| part.contains("//") || part.contains("/*"))
}

fn lacks_space_after_key(text: &str) -> bool {
    let Some((key, rest)) = text.split_once(':') else {
        return false;
    };
    let is_key = !key.is_empty()
        && key
            .chars()
            .all(|c| c.is_alphanumeric() || "_-$.".contains(c));
    let is_url = rest.starts_with("//");
    is_key && !is_url && rest.starts_with(|c: char| !c.is_whitespace())
}

/// A space that is missing, or of the wrong kind.
fn wrong_space(line: &str) -> Option<&'static str> {
    let content = line.trim_start();
    let indent = &line[..line.len() - content.len()];
    if indent.contains('\t') {
        Some(TAB)
    } else if indent.contains('\u{a0}') || line.contains(":\u{a0}") || line.contains("-\u{a0}") {
        Some(NO_BREAK_SPACE)
    } else {
        let is_whole_entry = !content.contains(": ") && !content.ends_with(':');
        let entry = content.trim_start_matches("- ");
        (is_whole_entry && lacks_space_after_key(entry)).then_some(NO_SPACE)
    }
}

/// Text that needs quotes, or other quotes.
fn wrong_value(line: &str) -> Option<&'static str> {
    let content = line.trim_start();
    if content.starts_with("```") {
        return Some("this is a Markdown fence, which is not part of the YAML: remove it");
    }
    let entry = content.trim_start_matches("- ");
    let value = entry
        .split_once(": ")
        .map_or(entry, |(_, value)| value)
        .trim();
    if lacks_space_after_key(entry) {
        Some(NO_SPACE)
    } else if value.starts_with("{{") || value.starts_with("{%") {
        Some(QUOTE_BRACES)
    } else if value.starts_with('"') && value.contains('\\') {
        Some("a backslash starts an escape in double quotes: double it, or use single quotes")
    } else if value.starts_with(['"', '\'', '{', '[', '#']) {
        None
    } else if value.contains(": ") || (value != entry && value.ends_with(':')) {
        Some("`: ` in unquoted text starts a map: put the whole text in quotes")
    } else if value.starts_with(['@', '`', '%', '*']) {
        Some("unquoted text cannot start with this character: put the whole text in quotes")
    } else {
        None
    }
}
