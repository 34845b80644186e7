//! Finds the end of a word, through its quotes and expansions.

use super::Parser;
use crate::command::shell::script::scanner::WORD_ENDS;

impl<'s> Parser<'s> {
    pub(super) fn is_at_word(&self) -> bool {
        let is_in_word = |byte| !WORD_ENDS.contains(&byte);
        self.scanner.peek().is_some_and(is_in_word) || self.is_at_process_substitution()
    }

    /// Reads a word, which must come next.
    pub(super) fn word(&mut self) -> Option<&'s str> {
        let start = self.scanner.position;
        loop {
            let so_far = self.scanner.since(start);
            if self.is_at_process_substitution() {
                self.scanner.position += "<(".len();
                self.nested(Self::substitution)?;
            } else if so_far.ends_with(['?', '*', '+', '@', '!']) && self.scanner.take("(") {
                self.enclosed(b')', false)?;
            } else if so_far.ends_with('=') && is_assignment(so_far) && self.scanner.take("(") {
                self.nested(Self::array)?;
            } else if self.is_at_word() {
                self.piece(false)?;
            } else {
                self.token_end = self.scanner.position;
                return (!so_far.is_empty()).then_some(so_far);
            }
        }
    }

    /// Reads what follows `((`.
    pub(super) fn arithmetic(&mut self) -> Option<()> {
        self.enclosed(b')', false)?;
        self.scanner.take(")").then_some(())
    }

    fn is_at_process_substitution(&self) -> bool {
        self.scanner.is_at("<(") || self.scanner.is_at(">(")
    }

    /// Passes one byte, or all of the escape, quote or expansion that it starts.
    fn piece(&mut self, is_in_quotes: bool) -> Option<()> {
        match self.scanner.advance()? {
            b'\\' => self.scanner.advance().map(drop),
            b'`' => self.scanner.skip_past(b'`', true),
            b'$' => self.expansion(is_in_quotes),
            b'"' => self.nested(Self::double_quoted),
            b'\'' if !is_in_quotes => self.scanner.skip_past(b'\'', false),
            _ => Some(()),
        }
    }

    fn double_quoted(&mut self) -> Option<()> {
        while !self.scanner.take("\"") {
            self.piece(true)?;
        }
        Some(())
    }

    /// Reads what follows a `$`.
    fn expansion(&mut self, is_in_quotes: bool) -> Option<()> {
        if self.scanner.take("((") {
            self.arithmetic()
        } else if self.scanner.take("(") {
            self.nested(Self::substitution)
        } else if self.scanner.take("{") {
            self.enclosed(b'}', is_in_quotes)
        } else if self.scanner.take("[") {
            None
        } else if !is_in_quotes && self.scanner.take("'") {
            self.scanner.skip_past(b'\'', true)
        } else {
            self.scanner.take("$");
            Some(())
        }
    }

    /// Passes all up to and with `closer`. What is inside is left exactly as it is.
    fn enclosed(&mut self, closer: u8, is_in_quotes: bool) -> Option<()> {
        let known_substitutions = self.substitutions.len();
        self.nested(|parser| {
            loop {
                match parser.scanner.peek()? {
                    byte if byte == closer => return parser.scanner.advance().map(drop),
                    // Bash's versions disagree on whether this is a quote.
                    b'\'' if is_in_quotes => return None,
                    b'(' if closer == b')' => {
                        parser.scanner.advance();
                        parser.enclosed(closer, is_in_quotes)?;
                    }
                    _ => parser.piece(is_in_quotes)?,
                }
            }
        })?;
        self.substitutions.truncate(known_substitutions);
        Some(())
    }

    /// Reads what follows `$(`.
    fn substitution(&mut self) -> Option<()> {
        let start = self.scanner.position;
        let outer_documents = std::mem::take(&mut self.scanner.here_documents);
        let list = self.list()?;
        let text = self.scanner.since(start);
        let is_entangled = !self.scanner.here_documents.is_empty()
            || (!outer_documents.is_empty() && text.contains('\n'));
        if is_entangled || !self.scanner.take(")") {
            return None;
        }
        self.scanner.here_documents = outer_documents;
        // Bash 5.2 prints such a script and reads it again, and is apt to misplace the document.
        if !text.contains("<<") {
            self.substitutions.push(list);
        }
        Some(())
    }

    /// Reads what follows `name=(`.
    fn array(&mut self) -> Option<()> {
        self.scanner.skip_lines()?;
        while !self.scanner.take(")") {
            self.word()?;
            self.scanner.skip_lines()?;
        }
        Some(())
    }
}

/// Whether a word before a command's name sets a variable.
pub(super) fn is_assignment(word: &str) -> bool {
    after_name(word).is_some_and(|rest| {
        rest.starts_with('=')
            || rest.starts_with("+=")
            || (rest.starts_with('[') && rest.contains('='))
    })
}

/// Whether a word is `name[` with no `]`.
pub(super) fn opens_subscript(word: &str) -> bool {
    after_name(word).is_some_and(|rest| rest.starts_with('[') && !rest.contains(']'))
}

/// What follows the variable's name that `word` starts with.
fn after_name(word: &str) -> Option<&str> {
    let rest = word.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    (rest.len() < word.len()).then_some(rest)
}
