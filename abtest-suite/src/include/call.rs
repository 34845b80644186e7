//! The arguments of `include_suite!`, read from tokens whose spans are of any type.

use crate::{Compat, LintLevel, LoadOptions, suggest};

#[derive(Clone)]
pub struct Token<S> {
    pub kind: TokenKind<S>,
    pub span: S,
}

#[derive(Clone)]
pub enum TokenKind<S> {
    /// The value of a string literal.
    Text(String),
    Name(String),
    Mark(char),
    Braces(Vec<Token<S>>),
    Other,
}

pub struct Call<S> {
    pub path: String,
    pub path_span: S,
    pub name: Option<String>,
    pub compat: Option<Compat>,
    pub lint_level: Option<LintLevel>,
    /// The segments of the function's path; the first is empty if it starts with `::`.
    pub harness: Option<Vec<(String, S)>>,
    /// The name list, and the span of its braces.
    pub list: Option<(Vec<Listed<S>>, S)>,
}

pub struct Listed<S> {
    pub name: String,
    pub span: S,
    pub children: Vec<Listed<S>>,
}

pub struct CallError<S> {
    pub message: String,
    pub span: Option<S>,
}

fn error<T, S: Copy>(token: &Token<S>, message: impl Into<String>) -> Result<T, CallError<S>> {
    Err(CallError {
        message: message.into(),
        span: Some(token.span),
    })
}

fn arguments<S>(tokens: &[Token<S>]) -> impl Iterator<Item = &[Token<S>]> {
    tokens
        .split(|token| matches!(token.kind, TokenKind::Mark(',')))
        .filter(|tokens| !tokens.is_empty())
}

impl<S: Copy> Call<S> {
    pub fn parse(tokens: &[Token<S>]) -> Result<Self, CallError<S>> {
        let mut arguments = arguments(tokens);
        let Some(
            [
                Token {
                    kind: TokenKind::Text(path),
                    span,
                },
            ],
        ) = arguments.next()
        else {
            let message =
                r#"expected a path, as in include_suite!("tests/review.tests.yaml")"#.to_owned();
            return Err(CallError {
                message,
                span: tokens.first().map(|token| token.span),
            });
        };
        let mut call = Self {
            path: path.clone(),
            path_span: *span,
            name: None,
            compat: None,
            lint_level: None,
            harness: None,
            list: None,
        };
        for argument in arguments {
            let is_repeated = match argument {
                [
                    Token {
                        kind: TokenKind::Braces(names),
                        span,
                    },
                ] => call.list.replace((list(names)?, *span)).is_some(),
                [
                    key,
                    Token {
                        kind: TokenKind::Mark('='),
                        ..
                    },
                    value @ ..,
                ] => call.set(key, value)?,
                _ => {
                    return error(
                        &argument[0],
                        "expected `name = …`, `compat = …`, `harness = …`, `warnings = …` or a `{ name list }`",
                    );
                }
            };
            if is_repeated {
                return error(&argument[0], "this argument is given twice");
            }
        }
        Ok(call)
    }

    /// A package's options, with this call's laid over them.
    pub fn options(&self, package: &LoadOptions) -> LoadOptions {
        LoadOptions {
            compat: self.compat.or(package.compat),
            harness: self.harness.is_some(),
            lint_level: self.lint_level.unwrap_or(package.lint_level),
            ..package.clone()
        }
    }

    /// Whether the argument was already set.
    fn set(&mut self, key: &Token<S>, value: &[Token<S>]) -> Result<bool, CallError<S>> {
        let TokenKind::Name(word) = &key.kind else {
            return error(key, "expected the name of an argument");
        };
        match (word.as_str(), value) {
            (
                "name",
                [
                    Token {
                        kind: TokenKind::Name(name),
                        ..
                    },
                ],
            ) => Ok(self.name.replace(name.clone()).is_some()),
            ("name", _) => error(key, "`name` takes an identifier, as in `name = review`"),
            (
                "compat",
                [
                    token @ Token {
                        kind: TokenKind::Text(profile),
                        ..
                    },
                ],
            ) => match profile.parse() {
                Ok(compat) => Ok(self.compat.replace(compat).is_some()),
                Err(unknown) => error(token, format!("{unknown}")),
            },
            ("compat", _) => error(key, r#"`compat` takes a string, as in `compat = "visor"`"#),
            (
                "warnings",
                [
                    token @ Token {
                        kind: TokenKind::Text(level),
                        ..
                    },
                ],
            ) => match level.parse() {
                Ok(level) => Ok(self.lint_level.replace(level).is_some()),
                Err(unknown) => error(token, format!("{unknown}")),
            },
            ("warnings", _) => error(
                key,
                r#"`warnings` takes a string, as in `warnings = "deny"`"#,
            ),
            ("harness", [first, ..])
                if value.iter().all(|token| {
                    matches!(token.kind, TokenKind::Name(_) | TokenKind::Mark(':'))
                }) =>
            {
                let root =
                    matches!(first.kind, TokenKind::Mark(_)).then(|| (String::new(), first.span));
                let segment = |token: &Token<S>| {
                    if let TokenKind::Name(name) = &token.kind {
                        Some((name.clone(), token.span))
                    } else {
                        None
                    }
                };
                Ok(self
                    .harness
                    .replace(
                        root.into_iter()
                            .chain(value.iter().filter_map(segment))
                            .collect(),
                    )
                    .is_some())
            }
            ("harness", _) => error(
                key,
                "`harness` takes the path of a `fn() -> abtest::Harness`",
            ),
            _ => error(
                key,
                format!(
                    "unknown argument `{word}`: {}",
                    suggest::help(word, ["name", "compat", "harness", "warnings"])
                ),
            ),
        }
    }
}

fn list<S: Copy>(tokens: &[Token<S>]) -> Result<Vec<Listed<S>>, CallError<S>> {
    let entry = |tokens: &[Token<S>]| match tokens {
        [
            Token {
                kind: TokenKind::Name(name),
                span,
            },
        ] => Ok(Listed {
            name: name.clone(),
            span: *span,
            children: Vec::new(),
        }),
        [
            Token {
                kind: TokenKind::Name(name),
                span,
            },
            Token {
                kind: TokenKind::Braces(inner),
                ..
            },
        ] => Ok(Listed {
            name: name.clone(),
            span: *span,
            children: list(inner)?,
        }),
        _ => error(
            &tokens[0],
            "expected `name` or `name { … }`; `cargo abtest sync` writes this list",
        ),
    };
    arguments(tokens).map(entry).collect()
}
