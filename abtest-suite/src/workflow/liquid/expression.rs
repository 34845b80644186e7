//! Parses what stands inside an output or a tag.

use super::{Expr, Filter, Filtered, Operator, SyntaxError};
use crate::{Value, limits};

type Parsed<T> = Result<T, SyntaxError>;

const COMPARISONS: [(&str, Operator); 7] = [
    ("==", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("<", Operator::Less),
    (">", Operator::Greater),
    ("contains", Operator::Contains),
];

pub(super) struct Cursor<'a> {
    source: &'a str,
    rest: &'a str,
    depth: usize,
}

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-?".contains(c) || (!c.is_ascii() && !c.is_whitespace())
}

impl<'a> Cursor<'a> {
    pub fn new(source: &'a str) -> Self {
        Self {
            source,
            rest: source,
            depth: 0,
        }
    }

    fn error<T>(&self, wanted: &str) -> Parsed<T> {
        let source: String = self.source.chars().take(120).collect();
        Err(SyntaxError(format!("expected {wanted} in `{source}`")))
    }

    /// Consumes `token` if it is next. A word must not be the start of a longer one.
    pub fn eat(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        let rest = rest.filter(|rest| !(token.starts_with(is_word) && rest.starts_with(is_word)));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    pub fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.eat(token) {
            Ok(())
        } else {
            self.error(&format!("`{token}`"))
        }
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let word;
        (word, self.rest) = text.split_at(text.find(|c| !is_word(c)).unwrap_or(text.len()));
        word
    }

    pub fn name(&mut self) -> Parsed<String> {
        match self.word() {
            "" => self.error("a name"),
            name => Ok(name.to_owned()),
        }
    }

    /// `name` or `name: value`.
    pub fn option(&mut self) -> Parsed<Option<(String, Option<Expr>)>> {
        self.eat(",");
        let Ok(name) = self.name() else {
            return Ok(None);
        };
        Ok(Some((
            name,
            if self.eat(":") { self.operand()? } else { None },
        )))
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
        // liquidjs reads further operands, and then drops them.
        while self.operand()?.is_some() {}
        let mut filters = Vec::new();
        while self.eat("|") {
            if !self.rest.trim().is_empty() {
                filters.push(self.filter()?);
            }
        }
        if self.rest.trim().is_empty() {
            Ok(Filtered { input, filters })
        } else {
            self.error("`|` before a filter, or the end,")
        }
    }

    fn filter(&mut self) -> Parsed<Filter> {
        let mut filter = Filter {
            name: self.name()?,
            args: Vec::new(),
            options: Vec::new(),
        };
        let mut more = self.eat(":");
        while more {
            let start = self.rest;
            match self.word() {
                name if !name.is_empty() && self.eat(":") => {
                    filter.options.push((name.to_owned(), self.value()?));
                }
                _ => {
                    self.rest = start;
                    filter.args.extend(self.operand()?);
                }
            }
            more = self.eat(",");
        }
        Ok(filter)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::DEPTH {
            return self.error(&format!(
                "no more than the limit of {} levels",
                limits::DEPTH
            ));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// `and` and `or` bind alike, and group from the right.
    fn logic(&mut self) -> Parsed<Expr> {
        let left = self.negation()?;
        match [("and", Operator::And), ("or", Operator::Or)]
            .iter()
            .find(|(w, _)| self.eat(w))
        {
            Some((_, op)) => Ok(Expr::Binary(
                left.into(),
                *op,
                self.nested(Self::logic)?.into(),
            )),
            None => Ok(left),
        }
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
        match COMPARISONS.iter().find(|(sign, _)| self.eat(sign)) {
            Some((_, op)) => Ok(Expr::Binary(
                left.into(),
                *op,
                self.nested(Self::comparison)?.into(),
            )),
            None => Ok(left),
        }
    }

    pub fn value(&mut self) -> Parsed<Expr> {
        self.operand()?.map_or_else(|| self.error("a value"), Ok)
    }

    fn operand(&mut self) -> Parsed<Option<Expr>> {
        self.rest = self.rest.trim_start();
        if let Some(literal) = self.literal()? {
            let keys = self.keys(Vec::new())?;
            return Ok(Some(if keys.is_empty() {
                literal
            } else {
                Expr::Property(literal.into(), keys)
            }));
        }
        let name = Some(self.word()).filter(|name| !name.is_empty());
        let keys = self.keys(
            name.map(|name| Expr::Literal(name.into()))
                .into_iter()
                .collect(),
        )?;
        Ok((!keys.is_empty()).then_some(Expr::Variable(keys)))
    }

    fn keys(&mut self, mut keys: Vec<Expr>) -> Parsed<Vec<Expr>> {
        loop {
            if let Some(rest) = self.rest.strip_prefix('[') {
                self.rest = rest;
                keys.push(
                    self.nested(Self::operand)?
                        .unwrap_or(Expr::Literal("".into())),
                );
                self.expect("]")?;
            } else if let Some(rest) = self.rest.strip_prefix('.').filter(|r| !r.starts_with('.')) {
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
        let words = [
            ("true", Expr::Literal(true.into())),
            ("false", Expr::Literal(false.into())),
            ("nil", Expr::Nil),
            ("null", Expr::Nil),
            ("empty", Expr::Empty),
            ("blank", Expr::Blank),
        ];
        if let Some((_, word)) = words.into_iter().find(|(word, _)| self.eat(word)) {
            return Ok(Some(word));
        }
        if self.eat("(") {
            let from = self.nested(Self::value)?;
            if !self.eat("..") {
                return self.error("a range, the only use of parentheses,");
            }
            let to = self.nested(Self::value)?;
            self.expect(")")?;
            return Ok(Some(Expr::Range(from.into(), to.into())));
        }
        Ok(self.string().or_else(|| self.number()).map(Expr::Literal))
    }

    fn number(&mut self) -> Option<Value> {
        let digits = |text: &'a str| text.trim_start_matches(|c: char| c.is_ascii_digit());
        let unsigned = self.rest.strip_prefix(['-', '+']).unwrap_or(self.rest);
        let mut after = digits(unsigned);
        if after.len() == unsigned.len() {
            return None;
        }
        if let Some(fraction) = after
            .strip_prefix('.')
            .filter(|rest| !rest.starts_with('.'))
        {
            after = digits(fraction);
        }
        let number: f64 = self.rest[..self.rest.len() - after.len()].parse().ok()?;
        (!after.starts_with(is_word)).then(|| {
            self.rest = after;
            number.into()
        })
    }

    fn string(&mut self) -> Option<Value> {
        let mut chars = self.rest.chars();
        let quote = chars.next().filter(|c| matches!(c, '\'' | '"'))?;
        let mut text = String::new();
        while let Some(c) = chars.next().filter(|c| *c != quote) {
            text.push(match if c == '\\' { chars.next() } else { None } {
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('u') => {
                    let code: String = chars.by_ref().take(4).collect();
                    let code = u32::from_str_radix(&code, 16).ok();
                    code.and_then(char::from_u32)
                        .unwrap_or(char::REPLACEMENT_CHARACTER)
                }
                other => other.unwrap_or(c),
            });
        }
        self.rest = chars.as_str();
        Some(text.into())
    }
}
