//! JavaScript in a config, turned into function bodies that are known to parse.

use rquickjs::{Context, Runtime};
use serde::{Deserialize, Serialize};

use crate::Span;

/// Places from the end of a script at which its final statement is looked for.
const SPLITS_TRIED: usize = 400;
/// Little enough for a test's thread, where the macro's tests and the loader's run.
const PARSER_STACK: usize = 1024 * 1024;

/// Parts of the words with which code catches an error, leaves strict mode, or asks about freezing.
const NOTICES_FREEZING: [&str; 14] = [
    "catch",
    "finally",
    "sync",
    "await",
    "Promise",
    "eval",
    "Function",
    "constructor",
    "freeze",
    "seal",
    "Frozen",
    "Sealed",
    "Extensi",
    "Descriptor",
];

/// A piece of JavaScript, as the body of a function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Snippet {
    /// A function body.
    pub body: String,
    /// The names that it may use, so that only those need to be handed to JavaScript.
    pub mentions: Vec<Mention>,
    /// Why a condition does not parse as a whole, where `body` is its last piece alone.
    pub ignored_syntax_error: Option<String>,
    /// Whether it could get past an object that is frozen without an error, or see that one is.
    pub may_notice_freezing: bool,
    pub at: Span,
}

/// A variable that a snippet may read, and so must be given.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mention {
    pub name: String,
    /// The properties that are read, if every use is of the form `name.key` or `name['key']`.
    pub keys: Option<Vec<String>>,
}

/// How a snippet gives its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Statements with a `return`.
    Body,
    /// An expression, or statements that end in one or have a `return`.
    Value,
    /// As `Value`; failing that, the last line or statement alone.
    Condition,
}

/// QuickJS's parser, started when the first snippet needs it.
#[derive(Default)]
pub struct Parser(Option<Context>);

impl Snippet {
    pub fn new(body: String, at: Span) -> Self {
        Self {
            mentions: mentions(&body),
            may_notice_freezing: NOTICES_FREEZING.iter().any(|word| body.contains(word)),
            body,
            ignored_syntax_error: None,
            at,
        }
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.mentions.iter().any(|mention| mention.name == name)
    }
}

impl Parser {
    /// The snippet that `source` is, and its syntax error. One that has an error is kept, and
    /// raises it when it runs.
    pub fn snippet(&mut self, source: &str, form: Form, at: Span) -> (Snippet, Option<String>) {
        let error = match self.body(source, form) {
            Ok(body) => return (Snippet::new(body, at), None),
            Err(error) => error,
        };
        let last_piece = returning(last_piece(without_tail(source)));
        let snippet = if form == Form::Condition && self.check(&last_piece).is_ok() {
            Snippet {
                ignored_syntax_error: Some(error.clone()),
                ..Snippet::new(last_piece, at)
            }
        } else {
            Snippet::new(source.to_owned(), at)
        };
        (snippet, Some(error))
    }

    /// `source` as a function body, or the syntax error.
    fn body(&mut self, source: &str, form: Form) -> Result<String, String> {
        if form == Form::Body {
            return self.check(source).map(|()| source.to_owned());
        }
        let code = without_tail(source);
        if self.check(&returning(code)).is_ok() {
            return Ok(returning(code));
        }
        self.check(source)?;
        Ok(self.return_last(code).unwrap_or_else(|| source.to_owned()))
    }

    /// `code` with a `return` before its final statement, if that is an expression.
    fn return_last(&mut self, code: &str) -> Option<String> {
        for (index, _) in code.rmatch_indices([';', '\n', '}']).take(SPLITS_TRIED) {
            let (before, last) = code.split_at(index + 1);
            let last = last.trim_start();
            let first_word = last.split(|c| !is_word(c)).next().unwrap_or_default();
            if first_word == "return" && self.check(before).is_ok() {
                return None;
            }
            // These go on with the statement before, if that ends in an expression as `.x` needs.
            let continues = last.starts_with(['(', '[', '`', '+', '-', '/'])
                && self.check(&format!("{before}\n.x")).is_ok();
            if continues || ["function", "class", "async"].contains(&first_word) {
                continue;
            }
            let whole = format!("{before};{}", returning(last));
            if [&returning(last), before, &whole]
                .iter()
                .all(|part| self.check(part).is_ok())
            {
                return Some(whole);
            }
        }
        None
    }

    fn check(&mut self, body: &str) -> Result<(), String> {
        let context = match &mut self.0 {
            Some(context) => context,
            empty => {
                let runtime = Runtime::new().map_err(|error| error.to_string())?;
                runtime.set_max_stack_size(PARSER_STACK);
                empty.insert(Context::full(&runtime).map_err(|error| error.to_string())?)
            }
        };
        context.with(|js| {
            // The `throw` comes first, so nothing runs, whatever braces the body closes.
            let program = format!("throw 0;(async function(){{{{{body}\n}}}})");
            match js.eval::<(), _>(program) {
                Err(rquickjs::Error::Exception) => match js.catch().into_exception() {
                    Some(exception) => Err(exception.message().unwrap_or_default()),
                    None => Ok(()),
                },
                other => other.map_err(|error| error.to_string()),
            }
        })
    }
}

/// The last line or statement, without its `return`.
fn last_piece(code: &str) -> &str {
    let last = code.rsplit(['\n', ';']).next().unwrap_or(code).trim();
    last.strip_prefix("return ").unwrap_or(last)
}

fn returning(expression: &str) -> String {
    format!("return ({expression}\n)")
}

/// `source` without the comment lines and semicolons at its end.
fn without_tail(source: &str) -> &str {
    let mut code = source.trim_end();
    while let Some((rest, _)) = code
        .rsplit_once('\n')
        .filter(|(_, last)| last.trim_start().starts_with("//"))
    {
        code = rest.trim_end();
    }
    let commented = code.rsplit_once("//").filter(|(before, comment)| {
        before.trim_end().ends_with(';') && !comment.contains(['\n', '\'', '"', '`'])
    });
    commented
        .map_or(code, |(before, _)| before.trim_end())
        .trim_end_matches(';')
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// Words in strings and comments count too: a name too many only costs time.
fn mentions(body: &str) -> Vec<Mention> {
    let mut found: indexmap::IndexMap<&str, Option<Vec<String>>> = indexmap::IndexMap::new();
    let mut rest = body;
    while let Some(start) = rest.find(is_word) {
        let (before, from) = rest.split_at(start);
        let (word, after) = from.split_at(from.find(|c| !is_word(c)).unwrap_or(from.len()));
        rest = after;
        if before.ends_with('.') && !before.ends_with("...") {
            continue;
        }
        let keys = found.entry(word).or_insert_with(|| Some(Vec::new()));
        match (property(after), keys.as_mut()) {
            (Some(key), Some(keys)) => keys.push(key.to_owned()),
            _ => *keys = None,
        }
    }
    found
        .into_iter()
        .map(|(name, keys)| Mention {
            name: name.to_owned(),
            keys,
        })
        .collect()
}

/// The key of the `.key` or `['key']` that `text` starts with, unless it is a method that is called.
fn property(text: &str) -> Option<&str> {
    let text = text
        .strip_prefix('?')
        .filter(|rest| rest.starts_with('.'))
        .unwrap_or(text);
    if let Some(inside) = text.strip_prefix('[').or_else(|| text.strip_prefix(".[")) {
        let quote = inside.chars().next().filter(|c| matches!(c, '\'' | '"'))?;
        let (key, rest) = inside[1..].split_once(quote)?;
        return (rest.starts_with(']') && !key.contains('\\')).then_some(key);
    }
    let text = text.strip_prefix('.')?;
    let (key, rest) = text.split_at(text.find(|c| !is_word(c)).unwrap_or(text.len()));
    (!key.is_empty() && !rest.trim_start().trim_start_matches("?.").starts_with('(')).then_some(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn body(source: &str) -> String {
        Parser::default().body(source, Form::Value).unwrap()
    }

    #[test]
    fn a_final_expression_is_returned() {
        assert_eq!(
            body("const a = 1;\n({ a }); // done"),
            "const a = 1;\n;return (({ a })\n)"
        );
    }

    #[test]
    fn the_body_of_a_loop_or_a_comment_is_not_taken_for_one() {
        for source in [
            "for (const a of [1])\n  log(a)",
            "let a = 1 // then; a",
            "let a = {}\n[0]",
        ] {
            assert_eq!(body(source), source);
        }
    }

    #[test]
    fn keys_are_known_only_when_every_use_names_one() {
        let keys = |source| mentions(source).remove(0).keys;
        assert_eq!(
            keys("outputs['a-b'].x + outputs?.c"),
            Some(vec!["a-b".into(), "c".into()])
        );
        assert_eq!(keys("outputs.a + outputs[name]"), None);
        assert_eq!(keys("outputs.hasOwnProperty('a')"), None);
    }
}
