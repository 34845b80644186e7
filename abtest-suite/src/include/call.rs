//! The arguments of `include_suite!`.

use std::fmt::Display;
use std::str::FromStr;

use super::settings::CallSettings;
use super::token::Token;
use crate::suggest;

const KEYS: [&str; 4] = ["name", "compat", "harness", "warnings"];

/// One call of the macro. `S` is the type of its tokens' spans.
pub struct Call<S> {
    /// A file or a glob.
    pub path: String,
    pub path_span: S,
    /// The module's name, where the call gives one.
    pub name: Option<String>,
    pub settings: CallSettings,
    /// The segments of the function's path; the first is empty if it starts with `::`.
    pub harness: Option<Vec<(String, S)>>,
    /// The name list, and the span of its braces.
    pub list: Option<(Vec<Listed<S>>, S)>,
}

/// An entry of a name list: a test, or a module with the entries inside it.
pub struct Listed<S> {
    pub name: String,
    pub span: S,
    pub children: Vec<Listed<S>>,
}

/// What is wrong with a call. An empty call has no token to point at.
pub struct CallError<S> {
    pub message: String,
    pub span: Option<S>,
}

impl<S: Copy> CallError<S> {
    fn at(token: &Token<S>, message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            span: Some(token.span),
        }
    }
}

impl<S: Copy> Call<S> {
    pub fn parse(tokens: &[Token<S>]) -> Result<Self, CallError<S>> {
        let mut arguments = split_at_commas(tokens);
        let path = arguments.next().and_then(only);
        let Some((path, path_span)) = path.and_then(|token| Some((token.text()?, token.span)))
        else {
            return Err(CallError {
                message: r#"expected a path, as in include_suite!("tests/review.tests.yaml")"#
                    .to_owned(),
                span: tokens.first().map(|token| token.span),
            });
        };
        let mut call = Self {
            path: path.to_owned(),
            path_span,
            name: None,
            settings: CallSettings::default(),
            harness: None,
            list: None,
        };
        for argument in arguments {
            call.read_argument(argument)?;
        }
        call.settings.has_harness = call.harness.is_some();
        Ok(call)
    }

    /// The entries of the name list, if there is one.
    pub fn listed(&self) -> &[Listed<S>] {
        self.list.as_ref().map_or(&[], |(entries, _)| entries)
    }

    fn read_argument(&mut self, argument: &[Token<S>]) -> Result<(), CallError<S>> {
        let [first, rest @ ..] = argument else {
            return Ok(());
        };
        match (first.in_braces(), rest) {
            (Some(names), []) => set_once(&mut self.list, first, (read_list(names)?, first.span)),
            (_, [equals, value @ ..]) if equals.is_punctuation('=') => self.read_key(first, value),
            _ => Err(CallError::at(
                first,
                "expected `name = …`, `compat = …`, `harness = …`, `warnings = …` or a `{ name list }`",
            )),
        }
    }

    fn read_key(&mut self, key: &Token<S>, value: &[Token<S>]) -> Result<(), CallError<S>> {
        let wrong = |message: &str| CallError::at(key, message);
        match key.identifier() {
            Some("name") => {
                let name = only(value).and_then(Token::identifier);
                let name =
                    name.ok_or_else(|| wrong("`name` takes an identifier, as in `name = review`"))?;
                set_once(&mut self.name, key, name.to_owned())
            }
            Some("compat") => {
                let usage = r#"`compat` takes a string, as in `compat = "visor"`"#;
                let compat = read_word(value).ok_or_else(|| wrong(usage))??;
                set_once(&mut self.settings.compat, key, compat)
            }
            Some("warnings") => {
                let usage = r#"`warnings` takes a string, as in `warnings = "deny"`"#;
                let level = read_word(value).ok_or_else(|| wrong(usage))??;
                set_once(&mut self.settings.lint_level, key, level)
            }
            Some("harness") => {
                let usage = "`harness` takes the path of a `fn() -> abtest::Harness`";
                let path = read_path(value).ok_or_else(|| wrong(usage))?;
                set_once(&mut self.harness, key, path)
            }
            Some(unknown) => {
                let help = suggest::help(unknown, KEYS);
                Err(wrong(&format!("unknown argument `{unknown}`: {help}")))
            }
            None => Err(wrong("expected the name of an argument")),
        }
    }
}

fn split_at_commas<S>(tokens: &[Token<S>]) -> impl Iterator<Item = &[Token<S>]> {
    let parts = tokens.split(|token| token.is_punctuation(','));
    parts.filter(|part| !part.is_empty())
}

fn only<T>(items: &[T]) -> Option<&T> {
    match items {
        [item] => Some(item),
        _ => None,
    }
}

fn set_once<T, S: Copy>(
    slot: &mut Option<T>,
    argument: &Token<S>,
    value: T,
) -> Result<(), CallError<S>> {
    match slot.replace(value) {
        Some(_) => Err(CallError::at(argument, "this argument is given twice")),
        None => Ok(()),
    }
}

/// Parses a value that is one string. `None` if it is anything else.
fn read_word<T, S>(value: &[Token<S>]) -> Option<Result<T, CallError<S>>>
where
    T: FromStr<Err: Display>,
    S: Copy,
{
    let token = only(value)?;
    let parsed = token.text()?.parse::<T>();
    Some(parsed.map_err(|error| CallError::at(token, error.to_string())))
}

fn read_path<S: Copy>(value: &[Token<S>]) -> Option<Vec<(String, S)>> {
    let mut segments = Vec::new();
    let first = value.first()?;
    if first.is_punctuation(':') {
        segments.push((String::new(), first.span));
    }
    for token in value.iter().filter(|token| !token.is_punctuation(':')) {
        segments.push((token.identifier()?.to_owned(), token.span));
    }
    Some(segments)
}

fn read_list<S: Copy>(tokens: &[Token<S>]) -> Result<Vec<Listed<S>>, CallError<S>> {
    let mut entries = Vec::new();
    for (first, rest) in split_at_commas(tokens).filter_map(<[_]>::split_first) {
        let children = match rest {
            [] => Some(rest),
            _ => only(rest).and_then(Token::in_braces),
        };
        let (Some(name), Some(children)) = (first.identifier(), children) else {
            let message = "expected `name` or `name { … }`; `cargo abtest sync` writes this list";
            return Err(CallError::at(first, message));
        };
        entries.push(Listed {
            name: name.to_owned(),
            span: first.span,
            children: read_list(children)?,
        });
    }
    Ok(entries)
}
