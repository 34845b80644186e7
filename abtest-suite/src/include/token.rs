//! Rust tokens as plain data, since the macro and `cargo abtest` get them from different lexers.

/// A token, with the span (`S`) of whichever lexer read it.
#[derive(Clone)]
pub struct Token<S> {
    pub kind: TokenKind<S>,
    pub span: S,
}

/// The tokens that a call's arguments are made of.
#[derive(Clone)]
pub enum TokenKind<S> {
    /// The value of a string literal.
    Text(String),
    Identifier(String),
    Punctuation(char),
    Braces(Vec<Token<S>>),
    Other,
}

impl<S> Token<S> {
    pub fn is_punctuation(&self, wanted: char) -> bool {
        matches!(self.kind, TokenKind::Punctuation(mark) if mark == wanted)
    }

    pub(super) fn text(&self) -> Option<&str> {
        match &self.kind {
            TokenKind::Text(text) => Some(text),
            _ => None,
        }
    }

    pub(super) fn identifier(&self) -> Option<&str> {
        match &self.kind {
            TokenKind::Identifier(name) => Some(name),
            _ => None,
        }
    }

    pub(super) fn in_braces(&self) -> Option<&[Self]> {
        match &self.kind {
            TokenKind::Braces(tokens) => Some(tokens),
            _ => None,
        }
    }
}
