//! The parts of a script, each with the text that it takes.

use std::ops::Range;

/// Statements, one after another.
pub type List<'s> = Vec<Statement<'s>>;

/// Pipelines that `&&` and `||` join.
pub struct Statement<'s> {
    /// Up to the next statement, so with its here-documents.
    pub text: &'s str,
    pub pipelines: Vec<Pipeline<'s>>,
    /// Whether it ends in `&`.
    pub is_background: bool,
}

/// One command, or several that `|` joins.
pub struct Pipeline<'s> {
    /// Its bytes in the script, with any `!` or `time`.
    pub range: Range<usize>,
    pub is_negated: bool,
    pub commands: Vec<Command<'s>>,
    pub followed_by: Option<Connector>,
}

/// What joins two pipelines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connector {
    And,
    Or,
}

/// One part of a pipeline.
pub struct Command<'s> {
    pub text: &'s str,
    pub kind: CommandKind<'s>,
    pub has_redirects: bool,
    /// The scripts in its `$(...)` and `<(...)`.
    pub substitutions: Vec<List<'s>>,
}

/// The shape of a command.
pub enum CommandKind<'s> {
    /// The words as they were typed, without assignments and redirections.
    Simple(Vec<&'s str>),
    /// `[[ ... ]]`
    Conditional,
    /// `(( ... ))`
    Arithmetic,
    Subshell(List<'s>),
    /// `if`, `case` or `{ ... }`: its status is that of the body that ran.
    Branches {
        conditions: Vec<List<'s>>,
        bodies: Vec<List<'s>>,
    },
    /// A `for` has no condition.
    Loop {
        condition: List<'s>,
        body: List<'s>,
    },
    Function {
        name: &'s str,
        body: Box<Command<'s>>,
    },
}

impl<'s> Command<'s> {
    /// The words of a simple command. Any other has none.
    pub fn words(&self) -> &[&'s str] {
        match &self.kind {
            CommandKind::Simple(words) => words,
            _ => &[],
        }
    }

    /// The first word of a simple command.
    pub fn program(&self) -> Option<&'s str> {
        self.words().first().copied()
    }

    /// Every command in `list`, however deep.
    pub fn all_in<'c>(list: &'c List<'s>) -> Vec<&'c Self> {
        let mut found = Vec::new();
        Self::collect_list(list, &mut found);
        found
    }

    fn collect_list<'c>(list: &'c List<'s>, found: &mut Vec<&'c Self>) {
        let pipelines = list.iter().flat_map(|statement| &statement.pipelines);
        for command in pipelines.flat_map(|pipeline| &pipeline.commands) {
            command.collect(found);
        }
    }

    fn collect<'c>(&'c self, found: &mut Vec<&'c Self>) {
        found.push(self);
        let mut lists: Vec<&List<'s>> = self.substitutions.iter().collect();
        match &self.kind {
            CommandKind::Subshell(list) => lists.push(list),
            CommandKind::Branches { conditions, bodies } => {
                lists.extend(conditions.iter().chain(bodies));
            }
            CommandKind::Loop { condition, body } => lists.extend([condition, body]),
            CommandKind::Function { body, .. } => body.collect(found),
            CommandKind::Simple(_) | CommandKind::Conditional | CommandKind::Arithmetic => {}
        }
        for list in lists {
            Self::collect_list(list, found);
        }
    }
}
