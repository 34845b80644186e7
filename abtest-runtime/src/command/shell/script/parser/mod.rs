//! Reads lists, pipelines and simple commands.

mod compound;
mod words;

use abtest_suite::limits;

use super::outline::{Command, CommandKind, Connector, List, Pipeline, Statement};
use super::scanner::{HereDocument, Scanner};

/// The words that end a list, where a command would start.
const LIST_ENDS: [&str; 8] = ["then", "elif", "else", "fi", "do", "done", "esac", "}"];

/// Each comes before those that it starts with.
const REDIRECTIONS: [&str; 12] = [
    "<<<", "<<-", "<<", "<&", "<>", "<", "&>>", "&>", ">>", ">|", ">&", ">",
];

/// The outline of `source`, unless it has a syntax error or a form that is not known here.
pub fn parse(source: &str) -> Option<List<'_>> {
    let mut parser = Parser {
        scanner: Scanner::new(source),
        substitutions: Vec::new(),
        token_end: 0,
        depth: 0,
    };
    let list = parser.list()?;
    let scanner = parser.scanner;
    (scanner.peek().is_none() && scanner.here_documents.is_empty()).then_some(list)
}

/// A script that is being read. Each method gives `None` to give up on the whole.
struct Parser<'s> {
    scanner: Scanner<'s>,
    /// Those of the command that is being read.
    substitutions: Vec<List<'s>>,
    /// Where the last command, word or redirection ended, before any blanks.
    token_end: usize,
    depth: usize,
}

impl<'s> Parser<'s> {
    /// Calls `read` one level deeper, so that no script can exhaust the stack.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.depth == limits::DEPTH {
            return None;
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn list(&mut self) -> Option<List<'s>> {
        let mut list = Vec::new();
        self.scanner.skip_lines()?;
        while !self.is_at_list_end() {
            list.push(self.statement()?);
        }
        Some(list)
    }

    fn is_at_list_end(&self) -> bool {
        let scanner = &self.scanner;
        matches!(scanner.peek(), None | Some(b')'))
            || scanner.is_at(";;")
            || scanner.is_at(";&")
            || LIST_ENDS.iter().any(|word| scanner.is_at_word(word))
    }

    fn statement(&mut self) -> Option<Statement<'s>> {
        let start = self.scanner.position;
        let mut pipelines = Vec::new();
        loop {
            let pipeline = self.pipeline()?;
            let is_last = pipeline.followed_by.is_none();
            pipelines.push(pipeline);
            if is_last {
                break;
            }
            self.scanner.skip_lines()?;
        }
        let is_background = self.scanner.take("&");
        let is_ended = is_background
            || self.is_at_list_end()
            || self.scanner.is_at("\n")
            || self.scanner.take(";");
        self.scanner.skip_lines()?;
        is_ended.then(|| Statement {
            text: self.scanner.since(start),
            pipelines,
            is_background,
        })
    }

    fn pipeline(&mut self) -> Option<Pipeline<'s>> {
        let start = self.scanner.position;
        let is_negated = self.pipeline_prefixes()?;
        let mut commands = vec![self.command()?];
        while !self.scanner.is_at("||") && (self.scanner.take("|&") || self.scanner.take("|")) {
            self.scanner.skip_lines()?;
            commands.push(self.command()?);
        }
        let followed_by = if self.scanner.take("&&") {
            Some(Connector::And)
        } else if self.scanner.take("||") {
            Some(Connector::Or)
        } else {
            None
        };
        Some(Pipeline {
            range: start..self.token_end,
            is_negated,
            commands,
            followed_by,
        })
    }

    /// Passes `!` and `time`, and says whether they negate the pipeline.
    fn pipeline_prefixes(&mut self) -> Option<bool> {
        let mut is_negated = false;
        loop {
            // What this means depends on `extglob`.
            if self.scanner.is_at("!(") {
                return None;
            }
            if self.scanner.take_word("!") {
                is_negated = !is_negated;
            } else if self.scanner.take_word("time") {
                self.scanner.skip_blanks();
                self.scanner.take_word("-p");
            } else {
                return Some(is_negated);
            }
            self.scanner.skip_blanks();
        }
    }

    /// Reads a command, and the blanks after it.
    fn command(&mut self) -> Option<Command<'s>> {
        if self.is_at_list_end() || self.scanner.is_at_word("coproc") {
            return None;
        }
        let start = self.scanner.position;
        let outer_substitutions = std::mem::take(&mut self.substitutions);
        let mut has_redirects = false;
        let kind = if self.is_at_compound() {
            self.nested(Self::compound)?
        } else {
            self.simple(&mut has_redirects)?
        };
        self.scanner.skip_blanks();
        while self.is_at_redirection() {
            self.redirection()?;
            has_redirects = true;
        }
        Some(Command {
            text: self.scanner.between(start, self.token_end),
            kind,
            has_redirects,
            substitutions: std::mem::replace(&mut self.substitutions, outer_substitutions),
        })
    }

    /// Reads a simple command, or the definition of a function that starts like one.
    fn simple(&mut self, has_redirects: &mut bool) -> Option<CommandKind<'s>> {
        let start = self.scanner.position;
        let mut words = Vec::new();
        loop {
            if self.is_at_redirection() {
                self.redirection()?;
                *has_redirects = true;
            } else if self.is_at_word() {
                let word = self.word()?;
                // Blanks and operators between the brackets of `a[i + 1]=x` end no word.
                if words.is_empty() && words::opens_subscript(word) {
                    return None;
                }
                if !words.is_empty() || !words::is_assignment(word) {
                    words.push(word);
                }
                self.scanner.skip_blanks();
            } else {
                break;
            }
        }
        match words[..] {
            [name] if self.scanner.is_at("(") => self.nested(|parser| parser.function(name)),
            _ => (self.scanner.position > start).then_some(CommandKind::Simple(words)),
        }
    }

    fn is_at_redirection(&self) -> bool {
        let rest = self.scanner.rest();
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        match rest[digits..] {
            [b'<' | b'>', b'(', ..] => false,
            [b'<' | b'>', ..] => true,
            _ => self.scanner.is_at("&>"),
        }
    }

    /// Reads a redirection, and the blanks after it.
    fn redirection(&mut self) -> Option<()> {
        while self.scanner.peek()?.is_ascii_digit() {
            self.scanner.advance();
        }
        let operator = *REDIRECTIONS.iter().find(|text| self.scanner.take(text))?;
        self.scanner.skip_blanks();
        let target = self.word()?;
        if matches!(operator, "<<" | "<<-") {
            let document = HereDocument::new(target, operator == "<<-")?;
            self.scanner.here_documents.push(document);
        }
        self.scanner.skip_blanks();
        Some(())
    }
}
