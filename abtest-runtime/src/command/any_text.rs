//! Fails a pattern that its variables have made match any text, as an empty one does `.*{{env.ID}}.*`.

use abtest_suite::matcher::Matcher;
use abtest_suite::{Span, Spanned};

use crate::outcome::Message;

/// `filled` are the `written` matchers, with their variables put in.
pub(super) fn refuse_in(
    written: &[Spanned<Matcher>],
    filled: &[Spanned<Matcher>],
) -> Result<(), Message> {
    for (written, filled) in written.iter().zip(filled) {
        if let (Matcher::Matches(before), Matcher::Matches(after)) = (&written.value, &filled.value)
            && before != after
            && !after.is_empty()
            && after.matches_any_text()
            && !before.matches_any_text()
        {
            return Err(failure(&after.to_string(), filled.at));
        }
    }
    Ok(())
}

pub(super) fn failure(pattern: &str, at: Span) -> Message {
    let text = format!("with its variables, the pattern is `{pattern}`, which checks nothing");
    Message::new(text)
        .at(at)
        .help("look for a variable that is empty")
}
