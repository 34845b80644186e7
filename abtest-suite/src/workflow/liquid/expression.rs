//! Parses what stands inside an output or a tag.

use super::literal::{self, is_word};
use super::tree::{Expr, Filter, Filtered, Keyword, Operator};
use super::{Parsed, SyntaxError};
use crate::limits;

const COMPARISONS: [(&str, Operator); 7] = [
    ("==", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("<", Operator::Less),
    (">", Operator::Greater),
    ("contains", Operator::Contains),
];

const CONNECTIVES: [(&str, Operator); 2] = [("and", Operator::And), ("or", Operator::Or)];

const KEYWORDS: [(&str, Keyword); 4] = [
    ("nil", Keyword::Nil),
    ("null", Keyword::Nil),
    ("empty", Keyword::Empty),
    ("blank", Keyword::Blank),
];

/// A place in the text of one output or tag.
pub(super) struct Cursor<'a> {
    source: &'a str,
    pub rest: &'a str,
    depth: usize,
    /// What was read and then dropped, as liquidjs drops the `in list` of `if x in list`.
    pub dropped: &'a str,
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str) -> Self {
        Self {
            source,
            rest: source,
            depth: 0,
            dropped: "",
        }
    }

    /// The whole text, cut to fit in a message.
    pub fn shown(&self) -> String {
        const SHOWN: usize = 120;
        self.source.chars().take(SHOWN).collect()
    }

    fn expected(&self, wanted: &str) -> SyntaxError {
        SyntaxError(format!("expected {wanted} in `{}`", self.shown()))
    }

    /// The text that has been read since `rest` was `start`.
    pub fn read_since(&self, start: &'a str) -> &'a str {
        start.strip_suffix(self.rest).unwrap_or_default().trim()
    }

    /// Consumes `token` if it is next. A word must not be the start of a longer one.
    pub fn eat(&mut self, token: &str) -> bool {
        match self.rest.trim_start().strip_prefix(token) {
            Some(rest) if !(token.starts_with(is_word) && rest.starts_with(is_word)) => {
                self.rest = rest;
                true
            }
            _ => false,
        }
    }

    /// Consumes the first of the tokens that is next, and gives its meaning.
    fn eat_any<T: Copy>(&mut self, table: &[(&str, T)]) -> Option<T> {
        let found = table.iter().find(|(token, _)| self.eat(token));
        found.map(|(_, meaning)| *meaning)
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{token}`")))
        }
    }

    /// Empty if no word is next.
    pub fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let (word, rest) = text.split_at(text.find(|c| !is_word(c)).unwrap_or(text.len()));
        self.rest = rest;
        word
    }

    pub fn name(&mut self) -> Parsed<String> {
        match self.word() {
            "" => Err(self.expected("a name")),
            name => Ok(name.to_owned()),
        }
    }

    /// Values with `,` or `or` between them.
    pub fn values(&mut self) -> Parsed<Vec<Expr>> {
        let mut values = vec![self.value()?];
        while self.eat(",") || self.eat("or") {
            values.push(self.value()?);
        }
        Ok(values)
    }

    /// Reads to the end.
    pub fn filtered(&mut self) -> Parsed<Filtered> {
        let input = self.logic()?;
        let after_input = self.rest;
        while self.operand()?.is_some() {}
        self.dropped = self.read_since(after_input);
        let mut filters = Vec::new();
        while self.eat("|") {
            if !self.rest.trim().is_empty() {
                filters.push(self.filter()?);
            }
        }
        if !self.rest.trim().is_empty() {
            return Err(self.expected("`|` before a filter, or the end,"));
        }
        Ok(Filtered { input, filters })
    }

    fn filter(&mut self) -> Parsed<Filter> {
        let mut filter = Filter {
            name: self.name()?,
            args: Vec::new(),
            options: Vec::new(),
        };
        let mut has_more = self.eat(":");
        while has_more {
            let start = self.rest;
            let name = self.word();
            if !name.is_empty() && self.eat(":") {
                filter.options.push((name.to_owned(), self.value()?));
            } else {
                self.rest = start;
                filter.args.extend(self.operand()?);
            }
            has_more = self.eat(",");
        }
        Ok(filter)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::DEPTH {
            let wanted = format!("no more than the limit of {} levels", limits::DEPTH);
            return Err(self.expected(&wanted));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// `and` and `or` bind alike, and group from the right.
    fn logic(&mut self) -> Parsed<Expr> {
        let left = self.negation()?;
        let Some(operator) = self.eat_any(&CONNECTIVES) else {
            return Ok(left);
        };
        let right = self.nested(Self::logic)?;
        Ok(Expr::Binary(left.into(), operator, right.into()))
    }

    fn negation(&mut self) -> Parsed<Expr> {
        if self.eat("not") {
            Ok(Expr::Not(self.nested(Self::negation)?.into()))
        } else {
            self.comparison()
        }
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let left = self.value()?;
        let Some(operator) = self.eat_any(&COMPARISONS) else {
            return Ok(left);
        };
        let right = self.nested(Self::comparison)?;
        Ok(Expr::Binary(left.into(), operator, right.into()))
    }

    pub fn value(&mut self) -> Parsed<Expr> {
        self.operand()?.ok_or_else(|| self.expected("a value"))
    }

    /// A value, if one is next.
    pub fn operand(&mut self) -> Parsed<Option<Expr>> {
        self.rest = self.rest.trim_start();
        let Some(literal) = self.literal()? else {
            let path = self.path()?;
            return Ok((!path.is_empty()).then_some(Expr::Variable(path)));
        };
        let keys = self.keys()?;
        if keys.is_empty() {
            return Ok(Some(literal));
        }
        Ok(Some(Expr::Property(literal.into(), keys)))
    }

    /// A name and its properties. Empty if none is next.
    pub fn path(&mut self) -> Parsed<Vec<Expr>> {
        let mut path = match self.word() {
            "" => Vec::new(),
            name => vec![Expr::Literal(name.into())],
        };
        path.extend(self.keys()?);
        Ok(path)
    }

    /// Any number of `.name` and `[value]`.
    fn keys(&mut self) -> Parsed<Vec<Expr>> {
        let mut keys = Vec::new();
        loop {
            if let Some(rest) = self.rest.strip_prefix('[') {
                self.rest = rest;
                let key = self.nested(Self::operand)?;
                keys.push(key.unwrap_or(Expr::Literal("".into())));
                self.expect("]")?;
            } else if let Some(rest) = self.rest.strip_prefix('.')
                && !rest.starts_with('.')
            {
                self.rest = rest;
                match self.word() {
                    "" => return Ok(keys),
                    key => keys.push(Expr::Literal(key.into())),
                }
            } else {
                return Ok(keys);
            }
        }
    }

    fn literal(&mut self) -> Parsed<Option<Expr>> {
        let literal = if let Some(truth) = self.eat_any(&[("true", true), ("false", false)]) {
            Expr::Literal(truth.into())
        } else if let Some(keyword) = self.eat_any(&KEYWORDS) {
            Expr::Keyword(keyword)
        } else if self.eat("(") {
            self.range()?
        } else if let Some((text, rest)) = literal::quoted(self.rest) {
            self.rest = rest;
            Expr::Literal(text.into())
        } else if let Some((number, rest)) = literal::number(self.rest) {
            self.rest = rest;
            Expr::Literal(number.into())
        } else {
            return Ok(None);
        };
        Ok(Some(literal))
    }

    fn range(&mut self) -> Parsed<Expr> {
        let from = self.nested(Self::value)?;
        if !self.eat("..") {
            return Err(self.expected("a range, the only use of parentheses,"));
        }
        let to = self.nested(Self::value)?;
        self.expect(")")?;
        Ok(Expr::Range(from.into(), to.into()))
    }
}
