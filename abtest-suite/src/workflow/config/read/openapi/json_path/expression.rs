//! Parses the JavaScript in a target's filters: comparisons, logic and a few methods.

use super::scanner::{PathError, Scanner};
use crate::pattern::Pattern;
use crate::{Value, limits};

/// Parsing and evaluating recurse, so an expression's size is bounded.
const MOST_OPERATORS: usize = limits::DEPTH * 4;

/// What stands in `?(…)` or `(…)`.
pub(super) enum Expression {
    Literal(Value),
    Variable(Variable),
    Member(Box<Self>, Box<Self>),
    /// `list[?(test)]`: whether any child passes the test.
    AnyChild(Box<Self>, Box<Self>),
    Call(Box<Self>, Method, Box<Self>),
    /// `text.match(/pattern/)`, as a truth.
    Matches(Box<Self>, Pattern),
    Not(Box<Self>),
    Binary(Box<Self>, Operator, Box<Self>),
}

/// `@`, and the names that start with it.
#[derive(Clone, Copy)]
pub(super) enum Variable {
    Current,
    Property,
    Parent,
    ParentProperty,
    Root,
}

#[derive(Clone, Copy)]
pub(super) enum Method {
    Includes,
    IndexOf,
    StartsWith,
    EndsWith,
    ToLowerCase,
    ToUpperCase,
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Or,
    And,
    Identical,
    NotIdentical,
    Equal,
    NotEqual,
    AtMost,
    AtLeast,
    Less,
    Greater,
    Plus,
    Minus,
    Times,
    Divide,
    Remainder,
}

/// From the loosest to the tightest. A sign comes before the shorter ones that it starts with.
const PRECEDENCE: [&[(&str, Operator)]; 6] = [
    &[("||", Operator::Or)],
    &[("&&", Operator::And)],
    &[
        ("===", Operator::Identical),
        ("!==", Operator::NotIdentical),
        ("==", Operator::Equal),
        ("!=", Operator::NotEqual),
    ],
    &[
        ("<=", Operator::AtMost),
        (">=", Operator::AtLeast),
        ("<", Operator::Less),
        (">", Operator::Greater),
    ],
    &[("+", Operator::Plus), ("-", Operator::Minus)],
    &[
        ("*", Operator::Times),
        ("/", Operator::Divide),
        ("%", Operator::Remainder),
    ],
];

type Parsed = Result<Expression, PathError>;

pub(super) fn parse(scanner: &mut Scanner<'_>) -> Parsed {
    let mut parser = Parser {
        scanner,
        operators: 0,
    };
    parser.binary(0)
}

/// Reads one expression, and counts its parts.
struct Parser<'s, 'a> {
    scanner: &'s mut Scanner<'a>,
    operators: usize,
}

impl<'a> Parser<'_, 'a> {
    /// Consumes `sign` if it is next, and counts it.
    fn operator(&mut self, sign: &str) -> Result<bool, PathError> {
        let is_next = self.scanner.eat(sign);
        self.operators += usize::from(is_next);
        if self.operators > MOST_OPERATORS {
            return Err(PathError::TooLong(MOST_OPERATORS));
        }
        Ok(is_next)
    }

    fn word(&mut self) -> &'a str {
        self.scanner
            .take_while(|c| c.is_alphanumeric() || c == '_' || c == '$')
    }

    /// An expression, and the sign that closes it.
    fn until(&mut self, close: &str) -> Parsed {
        let inner = self.binary(0)?;
        self.scanner.expect(close)?;
        Ok(inner)
    }

    /// Reads the operators of this level of [`PRECEDENCE`], and tighter ones.
    fn binary(&mut self, level: usize) -> Parsed {
        let mut left = self.unary()?;
        while let Some((found, operator)) = self.binary_operator(level)? {
            let right = self.binary(found + 1)?;
            left = Expression::Binary(left.into(), operator, right.into());
        }
        Ok(left)
    }

    fn binary_operator(&mut self, loosest: usize) -> Result<Option<(usize, Operator)>, PathError> {
        for (level, operators) in PRECEDENCE.iter().enumerate().skip(loosest) {
            for (sign, operator) in *operators {
                if self.operator(sign)? {
                    return Ok(Some((level, *operator)));
                }
            }
        }
        Ok(None)
    }

    fn unary(&mut self) -> Parsed {
        if self.operator("!")? {
            return Ok(Expression::Not(self.unary()?.into()));
        }
        if self.operator("-")? {
            let zero = Expression::Literal(0.into());
            return Ok(Expression::Binary(
                zero.into(),
                Operator::Minus,
                self.unary()?.into(),
            ));
        }
        let mut value = self.operand()?;
        loop {
            value = if self.operator(".")? {
                self.after_dot(value)?
            } else if self.operator("[?")? {
                Expression::AnyChild(value.into(), self.until("]")?.into())
            } else if self.operator("[")? {
                Expression::Member(value.into(), self.until("]")?.into())
            } else {
                return Ok(value);
            };
        }
    }

    fn operand(&mut self) -> Parsed {
        if self.operator("(")? {
            return self.until(")");
        }
        if let Some(text) = self.scanner.quoted()? {
            return Ok(Expression::Literal(text.into()));
        }
        if self.scanner.eat("@") {
            return self.variable().map(Expression::Variable);
        }
        self.scanner.skip_spaces();
        if self.scanner.rest.starts_with(|c: char| c.is_ascii_digit()) {
            let digits = self.scanner.take_while(|c| c.is_ascii_digit() || c == '.');
            let number: f64 = digits
                .parse()
                .map_err(|_| self.scanner.expected("a number"))?;
            return Ok(Expression::Literal(number.into()));
        }
        Ok(Expression::Literal(match self.word() {
            "true" => true.into(),
            "false" => false.into(),
            "null" => Value::Null,
            "undefined" => Value::Undefined,
            "" => return Err(self.scanner.expected("a value")),
            word => return Err(PathError::Unsupported(format!("the bare word `{word}`"))),
        }))
    }

    fn variable(&mut self) -> Result<Variable, PathError> {
        Ok(match self.word() {
            "" => Variable::Current,
            "property" => Variable::Property,
            "parent" => Variable::Parent,
            "parentProperty" => Variable::ParentProperty,
            "root" => Variable::Root,
            other => return Err(PathError::Unsupported(format!("`@{other}`"))),
        })
    }

    /// A field of `owner`, or a call of one of its methods.
    fn after_dot(&mut self, owner: Expression) -> Parsed {
        let name = self.word();
        if name.is_empty() {
            return Err(self.scanner.expected("a name"));
        }
        if !self.operator("(")? {
            let name = Expression::Literal(name.into());
            return Ok(Expression::Member(owner.into(), name.into()));
        }
        let method = match name {
            "includes" => Method::Includes,
            "indexOf" => Method::IndexOf,
            "startsWith" => Method::StartsWith,
            "endsWith" => Method::EndsWith,
            "toLowerCase" => Method::ToLowerCase,
            "toUpperCase" => Method::ToUpperCase,
            "match" => return Ok(Expression::Matches(owner.into(), self.pattern()?)),
            other => return Err(PathError::Unsupported(format!("the method `{other}`"))),
        };
        let argument = if self.scanner.eat(")") {
            Expression::Literal(Value::Undefined)
        } else {
            self.until(")")?
        };
        Ok(Expression::Call(owner.into(), method, argument.into()))
    }

    /// `/source/flags`, and the `)` after it.
    fn pattern(&mut self) -> Result<Pattern, PathError> {
        self.scanner.expect("/")?;
        let source = self.scanner.take_until('/')?;
        let flags = self.word();
        self.scanner.expect(")")?;
        Pattern::new(&format!("(?g{flags}){source}"))
            .map_err(|error| PathError::Pattern(error.to_string()))
    }
}
