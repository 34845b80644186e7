//! Moves through a script's blanks, operators and here-documents.

/// What ends a word that is not in quotes.
pub(super) const WORD_ENDS: &[u8] = b" \t\n;&|()<>";

/// A place in a script. Each method that gives `None` has met something that it is not sure of.
pub(super) struct Scanner<'s> {
    source: &'s str,
    pub position: usize,
    /// Those whose bodies start after the next newline.
    pub here_documents: Vec<HereDocument>,
}

/// A `<<WORD` whose body has not been passed yet.
pub(super) struct HereDocument {
    delimiter: String,
    /// Whether it is `<<-`.
    strips_tabs: bool,
    is_quoted: bool,
}

impl HereDocument {
    pub fn new(word: &str, strips_tabs: bool) -> Option<Self> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
        let delimiter = word.trim_start_matches('\\').trim_matches(['\'', '"']);
        delimiter.chars().all(is_plain).then(|| Self {
            delimiter: delimiter.to_owned(),
            strips_tabs,
            is_quoted: delimiter != word,
        })
    }

    fn ends_at(&self, line: &str) -> bool {
        let stripped = line.trim_start_matches('\t');
        self.delimiter == if self.strips_tabs { stripped } else { line }
    }
}

impl<'s> Scanner<'s> {
    pub fn new(source: &'s str) -> Self {
        Self {
            source,
            position: 0,
            here_documents: Vec::new(),
        }
    }

    pub fn rest(&self) -> &'s [u8] {
        &self.source.as_bytes()[self.position..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    /// Passes one byte.
    pub fn advance(&mut self) -> Option<u8> {
        let byte = self.peek()?;
        self.position += 1;
        Some(byte)
    }

    /// The text from `start` up to here.
    pub fn since(&self, start: usize) -> &'s str {
        self.between(start, self.position)
    }

    pub fn between(&self, start: usize, end: usize) -> &'s str {
        self.source.get(start..end).unwrap_or_default()
    }

    pub fn is_at(&self, text: &str) -> bool {
        self.rest().starts_with(text.as_bytes())
    }

    /// Passes `text` if it comes next.
    pub fn take(&mut self, text: &str) -> bool {
        let is_there = self.is_at(text);
        if is_there {
            self.position += text.len();
        }
        is_there
    }

    /// Whether `word` comes next, as a whole word with no quotes.
    pub fn is_at_word(&self, word: &str) -> bool {
        let after = self.rest().get(word.len());
        self.is_at(word) && after.is_none_or(|byte| WORD_ENDS.contains(byte))
    }

    pub fn take_word(&mut self, word: &str) -> bool {
        self.is_at_word(word) && self.take(word)
    }

    /// Passes blanks and a comment, but no newline that ends a line.
    pub fn skip_blanks(&mut self) {
        while self.take(" ") || self.take("\t") || self.take("\\\n") {}
        if self.is_at("#") {
            self.take_line();
        }
    }

    /// Passes blanks, comments, newlines and the here-documents that follow those.
    pub fn skip_lines(&mut self) -> Option<()> {
        self.skip_blanks();
        while self.take("\n") {
            for document in std::mem::take(&mut self.here_documents) {
                self.skip_body(&document)?;
            }
            self.skip_blanks();
        }
        Some(())
    }

    /// Passes all up to and with `closer`. Where it `has_escapes`, a backslash hides the next byte.
    pub fn skip_past(&mut self, closer: u8, has_escapes: bool) -> Option<()> {
        loop {
            let byte = self.advance()?;
            if byte == closer {
                return Some(());
            }
            if byte == b'\\' && has_escapes {
                self.advance()?;
            }
        }
    }

    fn skip_body(&mut self, document: &HereDocument) -> Option<()> {
        loop {
            let line = self.take_line();
            let has_newline = self.take("\n");
            if document.ends_at(line) {
                return Some(());
            }
            let joins_next_line = line.ends_with('\\') && !document.is_quoted;
            if !has_newline || joins_next_line {
                return None;
            }
        }
    }

    /// Passes the rest of the line, but not its newline.
    fn take_line(&mut self) -> &'s str {
        let start = self.position;
        let rest = self.rest();
        let newline = rest.iter().position(|byte| *byte == b'\n');
        self.position += newline.unwrap_or(rest.len());
        self.since(start)
    }
}
