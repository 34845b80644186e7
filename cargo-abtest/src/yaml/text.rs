//! Places in a file's text, whose lines may end in LF, CRLF or CR.

use std::ops::Range;

/// The text of a file, and where its lines start. Offsets count bytes.
pub struct Text<'a> {
    pub whole: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Text<'a> {
    pub fn new(whole: &'a str) -> Self {
        let mut line_starts = vec![0];
        for (offset, mark) in whole.match_indices(['\r', '\n']) {
            if mark == "\n" || !whole[offset..].starts_with("\r\n") {
                line_starts.push(offset + 1);
            }
        }
        Self { whole, line_starts }
    }

    /// `line` counts from 1, and `column` characters from 0.
    pub fn offset(&self, line: usize, column: usize) -> usize {
        let Some(&start) = self.line_starts.get(line.saturating_sub(1)) else {
            return self.whole.len();
        };
        let found = self.whole[start..].char_indices().nth(column);
        found.map_or(self.whole.len(), |(offset, _)| start + offset)
    }

    /// The number of the line that holds `offset`, from 1.
    pub fn line_number(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }

    /// The line that holds `offset`, without its line end.
    pub fn line_around(&self, offset: usize) -> Range<usize> {
        let start = self.line_starts[self.line_number(offset) - 1];
        let length = self.whole[start..].find(['\r', '\n']);
        start..length.map_or(self.whole.len(), |length| start + length)
    }

    /// The lines below the one that holds `offset`, each without its line end.
    pub fn lines_below(&self, offset: usize) -> impl Iterator<Item = Range<usize>> {
        self.line_starts[self.line_number(offset)..]
            .iter()
            .map(|start| self.line_around(*start))
    }

    /// What stands before `offset` on its line.
    pub fn before(&self, offset: usize) -> &'a str {
        &self.whole[self.line_around(offset).start..offset]
    }

    pub fn column(&self, offset: usize) -> usize {
        self.before(offset).chars().count()
    }

    /// How the line that holds `offset` ends, or if it is the last, how the first does.
    pub fn line_end(&self, offset: usize) -> &'static str {
        let end_of = |offset| {
            let rest = &self.whole[self.line_around(offset).end..];
            ["\r\n", "\r", "\n"]
                .into_iter()
                .find(|end| rest.starts_with(end))
        };
        end_of(offset).or_else(|| end_of(0)).unwrap_or("\n")
    }
}
