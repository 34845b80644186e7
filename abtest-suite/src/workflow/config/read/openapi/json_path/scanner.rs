//! Reads the text of a target piece by piece.

/// Why a target cannot be followed.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum PathError {
    #[error("expected {wanted} at the end")]
    CutShort { wanted: String },
    #[error("expected {wanted} before `{rest}`")]
    Unexpected { wanted: String, rest: String },
    #[error("{0} is not supported")]
    Unsupported(String),
    #[error("{0}")]
    Pattern(String),
    #[error("it is past the limit of {0} operators in one filter")]
    TooLong(usize),
}

/// The text that is still to be read.
pub(super) struct Scanner<'a> {
    pub rest: &'a str,
}

impl<'a> Scanner<'a> {
    pub fn skip_spaces(&mut self) {
        self.rest = self.rest.trim_start();
    }

    /// Consumes `token` if it is next, after any spaces.
    pub fn eat(&mut self, token: &str) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(token) else {
            return false;
        };
        self.rest = rest;
        true
    }

    pub fn expect(&mut self, token: &str) -> Result<(), PathError> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    pub fn expected(&self, wanted: &str) -> PathError {
        let wanted = wanted.to_owned();
        match self.rest.trim() {
            "" => PathError::CutShort { wanted },
            rest => PathError::Unexpected {
                wanted,
                rest: rest.to_owned(),
            },
        }
    }

    pub fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> &'a str {
        let end = self.rest.find(|c| !accepts(c)).unwrap_or(self.rest.len());
        let (taken, rest) = self.rest.split_at(end);
        self.rest = rest;
        taken
    }

    /// The text up to the next `end` that has no backslash before it, which is consumed too.
    pub fn take_until(&mut self, end: char) -> Result<&'a str, PathError> {
        let mut chars = self.rest.char_indices();
        while let Some((index, c)) = chars.next() {
            if c == end {
                let taken = &self.rest[..index];
                self.rest = chars.as_str();
                return Ok(taken);
            }
            if c == '\\' {
                chars.next();
            }
        }
        Err(PathError::CutShort {
            wanted: format!("a closing `{end}`"),
        })
    }

    /// A text in either kind of quotes, if one is next.
    pub fn quoted(&mut self) -> Result<Option<String>, PathError> {
        let quote = if self.eat("'") {
            '\''
        } else if self.eat("\"") {
            '"'
        } else {
            return Ok(None);
        };
        let mut text = String::new();
        let mut chars = self.take_until(quote)?.chars();
        while let Some(c) = chars.next() {
            let escaped = if c == '\\' { chars.next() } else { None };
            text.push(match escaped {
                None => c,
                Some('n') => '\n',
                Some('t') => '\t',
                Some(plain) if !plain.is_alphanumeric() => plain,
                Some(other) => {
                    return Err(PathError::Unsupported(format!("the escape `\\{other}`")));
                }
            });
        }
        Ok(Some(text))
    }
}
