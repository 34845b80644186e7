//! Reads the commands that hold other commands, and those between double brackets.

use super::Parser;
use crate::command::shell::script::outline::{CommandKind, List};

const OPENERS: [&str; 9] = [
    "{", "[[", "if", "while", "until", "for", "select", "case", "function",
];

impl<'s> Parser<'s> {
    pub(super) fn is_at_compound(&self) -> bool {
        self.scanner.is_at("(") || OPENERS.iter().any(|word| self.scanner.is_at_word(word))
    }

    pub(super) fn compound(&mut self) -> Option<CommandKind<'s>> {
        let kind = if self.scanner.take("((") {
            self.arithmetic()?;
            CommandKind::Arithmetic
        } else if self.scanner.take("(") {
            let list = self.list()?;
            self.scanner
                .take(")")
                .then_some(CommandKind::Subshell(list))?
        } else {
            let opener = *OPENERS.iter().find(|word| self.scanner.take_word(word))?;
            self.scanner.skip_blanks();
            match opener {
                "{" => CommandKind::Branches {
                    conditions: Vec::new(),
                    bodies: vec![self.list_up_to("}")?],
                },
                "[[" => self.conditional()?,
                "if" => self.branches()?,
                "while" | "until" => CommandKind::Loop {
                    condition: self.list_up_to("do")?,
                    body: self.list_up_to("done")?,
                },
                "for" | "select" => self.for_loop()?,
                "case" => self.case()?,
                _ => {
                    let name = self.word()?;
                    return self.function(name);
                }
            }
        };
        self.token_end = self.scanner.position;
        Some(kind)
    }

    /// Reads what follows a function's name.
    pub(super) fn function(&mut self, name: &'s str) -> Option<CommandKind<'s>> {
        self.scanner.skip_blanks();
        if self.scanner.take("(") {
            self.scanner.skip_blanks();
            self.scanner.take(")").then_some(())?;
        }
        self.scanner.skip_lines()?;
        self.is_at_compound().then_some(())?;
        let body = Box::new(self.command()?);
        Some(CommandKind::Function { name, body })
    }

    /// Reads at least one statement, and then the word `closer`.
    fn list_up_to(&mut self, closer: &str) -> Option<List<'s>> {
        let list = self.list()?;
        (!list.is_empty() && self.scanner.take_word(closer)).then_some(list)
    }

    fn conditional(&mut self) -> Option<CommandKind<'s>> {
        loop {
            while self.scanner.take(" ") || self.scanner.take("\t") || self.scanner.take("\\\n") {}
            if self.scanner.take_word("]]") {
                return Some(CommandKind::Conditional);
            }
            match self.scanner.peek()? {
                // In a pattern this is a character, and elsewhere a comment.
                b'#' => return None,
                b'\n' => self.scanner.skip_lines()?,
                b'(' | b')' | b'|' | b'&' | b'<' | b'>' => self.scanner.position += 1,
                _ => self.word().map(drop)?,
            }
        }
    }

    /// Reads what follows `if`.
    fn branches(&mut self) -> Option<CommandKind<'s>> {
        let mut conditions = Vec::new();
        let mut bodies = Vec::new();
        while conditions.is_empty() || self.scanner.take_word("elif") {
            conditions.push(self.list_up_to("then")?);
            bodies.push(self.list()?);
        }
        if self.scanner.take_word("else") {
            bodies.push(self.list()?);
        }
        let is_closed = self.scanner.take_word("fi");
        is_closed.then_some(CommandKind::Branches { conditions, bodies })
    }

    fn for_loop(&mut self) -> Option<CommandKind<'s>> {
        if self.scanner.take("((") {
            self.arithmetic()?;
        } else {
            self.word()?;
            self.scanner.skip_lines()?;
            if self.scanner.take_word("in") {
                self.scanner.skip_blanks();
                while self.is_at_word() {
                    self.word()?;
                    self.scanner.skip_blanks();
                }
            }
        }
        self.scanner.skip_blanks();
        self.scanner.take(";");
        self.scanner.skip_lines()?;
        self.scanner.take_word("do").then_some(())?;
        Some(CommandKind::Loop {
            condition: Vec::new(),
            body: self.list_up_to("done")?,
        })
    }

    fn case(&mut self) -> Option<CommandKind<'s>> {
        self.word()?;
        self.scanner.skip_lines()?;
        self.scanner.take_word("in").then_some(())?;
        self.scanner.skip_lines()?;
        let mut bodies = Vec::new();
        while !self.scanner.take_word("esac") {
            self.case_patterns()?;
            bodies.push(self.list()?);
            let is_ended = [";;&", ";;", ";&"].iter().any(|end| self.scanner.take(end));
            (is_ended || self.scanner.is_at_word("esac")).then_some(())?;
            self.scanner.skip_lines()?;
        }
        Some(CommandKind::Branches {
            conditions: Vec::new(),
            bodies,
        })
    }

    /// Reads `a | b)`.
    fn case_patterns(&mut self) -> Option<()> {
        self.scanner.take("(");
        loop {
            self.scanner.skip_blanks();
            self.word()?;
            self.scanner.skip_blanks();
            if !self.scanner.take("|") {
                return self.scanner.take(")").then_some(());
            }
        }
    }
}
