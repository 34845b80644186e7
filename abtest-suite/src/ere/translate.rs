//! Rewrites a POSIX pattern in the syntax of `regex_lite`.

use std::collections::BTreeSet;
use std::iter::Peekable;
use std::str::Chars;

/// Whether a character beyond ASCII, where the engine's classes end, is in a class.
type IsMember = fn(char) -> bool;

const CLASSES: [(&str, IsMember); 12] = [
    ("alnum", char::is_alphabetic),
    ("alpha", char::is_alphabetic),
    ("blank", char::is_whitespace),
    ("cntrl", char::is_control),
    ("digit", |_| false),
    ("graph", is_graphic),
    ("lower", char::is_lowercase),
    ("print", |c| !c.is_control()),
    ("punct", |c| is_graphic(c) && !c.is_alphabetic()),
    ("space", char::is_whitespace),
    ("upper", char::is_uppercase),
    ("xdigit", |_| false),
];

fn is_graphic(c: char) -> bool {
    !c.is_control() && !c.is_whitespace()
}

/// Why a pattern cannot be translated.
#[derive(Debug, thiserror::Error)]
pub(super) enum SyntaxError {
    #[error("it has an unknown character class")]
    UnknownClass,
    #[error("a repeat has nothing before it")]
    NothingToRepeat,
    #[error("a `{{` must start a count such as {{2,3}}; write `\\{{` for the character")]
    BadCount,
    #[error("it ends in a backslash")]
    TrailingBackslash,
    #[error("back-references are not supported")]
    BackReference,
    #[error("a `(` is never closed")]
    UnclosedGroup,
    #[error("a `[` is never closed")]
    UnclosedBracket,
}

/// A pattern in the engine's syntax.
pub(super) struct Translation {
    pub source: String,
    /// The letter of the first escape that has no meaning in this dialect.
    pub plain_escape: Option<char>,
}

/// The classes of the result hold ASCII, and their members among `non_ascii`.
pub(super) fn translate(
    pattern: &str,
    non_ascii: &BTreeSet<char>,
) -> Result<Translation, SyntaxError> {
    let mut translator = Translator {
        input: pattern.chars().peekable(),
        non_ascii,
        // In POSIX, `.` matches a newline too.
        output: String::from("(?s)"),
        last_atom: None,
        open_groups: Vec::new(),
        plain_escape: None,
    };
    while let Some(next) = translator.input.next() {
        translator.element(next)?;
    }
    if !translator.open_groups.is_empty() {
        return Err(SyntaxError::UnclosedGroup);
    }
    Ok(Translation {
        source: translator.output,
        plain_escape: translator.plain_escape,
    })
}

/// A translation on its way.
struct Translator<'a> {
    input: Peekable<Chars<'a>>,
    non_ascii: &'a BTreeSet<char>,
    output: String,
    /// Where in `output` the part starts that a repeat would apply to.
    last_atom: Option<usize>,
    /// Where in `output` each open group starts.
    open_groups: Vec<usize>,
    plain_escape: Option<char>,
}

impl Translator<'_> {
    /// Translates the element of the pattern that starts with `first`.
    fn element(&mut self, first: char) -> Result<(), SyntaxError> {
        match first {
            '*' | '+' | '?' | '{' => self.repeat(first)?,
            '(' => {
                self.open_groups.push(self.output.len());
                self.output.push_str("(?:");
                self.last_atom = None;
            }
            ')' if !self.open_groups.is_empty() => {
                self.output.push(')');
                self.last_atom = self.open_groups.pop();
            }
            '|' | '^' => {
                self.output.push(first);
                self.last_atom = None;
            }
            _ => {
                let atom = self.atom(first)?;
                self.last_atom = Some(self.output.len());
                self.output.push_str(&atom);
            }
        }
        Ok(())
    }

    fn atom(&mut self, first: char) -> Result<String, SyntaxError> {
        match first {
            '$' | '.' => Ok(first.to_string()),
            '[' => self.bracket(),
            '\\' => self.escape(),
            _ => Ok(literal(first)),
        }
    }

    /// Puts the last atom in a group, since `a+?` is `(a+)?` here and never a lazy `a+`.
    fn repeat(&mut self, operator: char) -> Result<(), SyntaxError> {
        let start = self.last_atom.ok_or(SyntaxError::NothingToRepeat)?;
        let repeat = match operator {
            '{' => self.count()?,
            _ => operator.to_string(),
        };
        self.output.insert_str(start, "(?:");
        self.output.push(')');
        self.output.push_str(&repeat);
        Ok(())
    }

    /// The rest of `{2}`, `{2,3}`, `{2,}` or `{,3}`.
    fn count(&mut self) -> Result<String, SyntaxError> {
        let mut bounds = String::new();
        while let Some(next) = self.input.next_if(|c| c.is_ascii_digit() || *c == ',') {
            bounds.push(next);
        }
        if bounds.is_empty() || self.input.next() != Some('}') {
            return Err(SyntaxError::BadCount);
        }
        if bounds.starts_with(',') {
            bounds.insert(0, '0');
        }
        Ok(format!("{{{bounds}}}"))
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<String, SyntaxError> {
        let escaped = self.input.next().ok_or(SyntaxError::TrailingBackslash)?;
        Ok(match escaped {
            'w' => format!("[_{}]", self.class("alnum")?),
            'W' => format!("[^_{}]", self.class("alnum")?),
            's' => format!("[{}]", self.class("space")?),
            'S' => format!("[^{}]", self.class("space")?),
            'b' | 'B' | '<' | '>' => format!("\\{escaped}"),
            '1'..='9' => return Err(SyntaxError::BackReference),
            _ => {
                if escaped.is_ascii_alphabetic() {
                    self.plain_escape.get_or_insert(escaped);
                }
                literal(escaped)
            }
        })
    }

    /// The rest of a `[…]`. In there a backslash is itself, and so is a `]` that comes first.
    fn bracket(&mut self) -> Result<String, SyntaxError> {
        let negation = self.input.next_if_eq(&'^').map_or("", |_| "^");
        let mut members = String::new();
        loop {
            let next = self.input.next().ok_or(SyntaxError::UnclosedBracket)?;
            let is_first = members.is_empty();
            let after = self.input.peek().copied();
            match (next, after) {
                (']', _) if !is_first => return Ok(format!("[{negation}{members}]")),
                ('[', Some(mark @ (':' | '.' | '='))) => members += &self.named_members(mark)?,
                ('-', _) if !is_first && after != Some(']') => members.push('-'),
                _ => members += &literal(next),
            }
        }
    }

    /// The rest of `[:alpha:]`, `[.a.]` or `[=a=]`, whose `mark` is next.
    fn named_members(&mut self, mark: char) -> Result<String, SyntaxError> {
        let inside = self.input.by_ref().skip(1);
        let name: String = inside.take_while(|c| *c != mark).collect();
        if self.input.next() != Some(']') {
            return Err(SyntaxError::UnclosedBracket);
        }
        match mark {
            ':' => self.class(&name),
            _ => Ok(name.chars().map(literal).collect()),
        }
    }

    /// The class, as it stands between brackets.
    fn class(&self, name: &str) -> Result<String, SyntaxError> {
        let known = CLASSES.iter().find(|(known, _)| *known == name);
        let (_, is_member) = known.ok_or(SyntaxError::UnknownClass)?;
        let more: String = self.non_ascii.iter().filter(|c| is_member(**c)).collect();
        Ok(format!("[:{name}:]{more}"))
    }
}

/// An escape that stands for the character, whichever it is.
fn literal(character: char) -> String {
    format!("\\x{{{:x}}}", u32::from(character))
}
