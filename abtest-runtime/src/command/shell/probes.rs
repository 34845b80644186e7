//! Puts probes into a script, which note the failures that it does not look at.
//!
//! A probe follows a pipeline on the same line, and keeps `$?` and `$_`. A trap could not do this:
//! it cannot see into the middle of a pipe, and it keeps bash from replacing itself with its last
//! program. So that program gets no probe, and a script that looks at its own code gets none.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::builtins::is_builtin;
use super::script::{Command, CommandKind, Connector, List, Pipeline, Statement};
use super::startup::quoted;

/// What every probe calls.
pub(super) const FUNCTION: &str = "__abtest_note";

/// Linux takes an argument of 128 KiB, and probes must not push a script past that.
const LONGEST_SCRIPT: usize = 120 * 1024;

/// What becomes of a pipeline's status.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fate {
    /// The next statement overwrites it.
    Lost,
    /// The next round of a loop overwrites it, and that of the last round is the exit code.
    LostUnlessLast,
    /// It is the exit code of the script.
    ExitCode,
    /// It is the exit code of a subshell.
    SubshellExit,
    /// It ends a substitution in a command's words, so only its output is used.
    Dropped,
    /// The script reads it, or passes it on.
    Read,
    /// It stands before `&&` in a statement whose status is lost, so a failure only skips the rest.
    Guard,
    /// It is the condition of an `if`, so any failure is taken for a "no".
    Asked,
    /// The script is ready for any failure, as with `||` or in the condition of a loop.
    Tested,
}

impl Fate {
    /// Whether a failure is one of two expected answers.
    pub fn is_condition(self) -> bool {
        matches!(self, Self::Asked | Self::Tested)
    }
}

/// A pipeline that is watched.
pub(super) struct Probe<'a> {
    pub pipeline: &'a Pipeline<'a>,
    pub fate: Fate,
    /// A loop may be waiting for a file that is not there yet.
    pub is_in_loop: bool,
}

/// A script's probes. Each is known by its index.
pub(super) struct Probes<'a> {
    source: &'a str,
    pub all: Vec<Probe<'a>>,
    /// Whether a pipe's status speaks for all its parts.
    pub has_pipefail: bool,
    /// The text of each function that the script defines, by its name.
    functions: FxHashMap<&'a str, &'a str>,
    /// How many loops lie around the command that is being visited.
    open_loops: usize,
}

impl<'a> Probes<'a> {
    /// `None` if the script needs no probe, or could notice one.
    pub fn place(source: &'a str, script: &'a List<'a>) -> Option<Self> {
        let commands = Command::all_in(script);
        let sees_probes = ["PIPESTATUS", "BASH_COMMAND", "BASH_EXECUTION_STRING"];
        if sees_probes.iter().any(|name| source.contains(name))
            || commands
                .iter()
                .any(|command| inspects_shell(command.words()))
        {
            return None;
        }
        let mut probes = Self {
            source,
            all: Vec::new(),
            has_pipefail: source.contains("pipefail"),
            functions: commands.into_iter().filter_map(definition).collect(),
            open_loops: 0,
        };
        probes.visit_list(script, Fate::ExitCode);
        let fits = !probes.all.is_empty() && probes.script().len() <= LONGEST_SCRIPT;
        fits.then_some(probes)
    }

    /// The script, with its probes.
    pub fn script(&self) -> String {
        let mut insertions = Vec::new();
        for (index, Probe { pipeline, .. }) in self.all.iter().enumerate() {
            // In a list, a failing call trips neither `set -e` nor a trap. The redirection hides it
            // from `set -x`.
            let call = format!(r#"{FUNCTION} {index} "$?" "${{PIPESTATUS[@]}}" "$_""#);
            let closing = format!("; {{ {call} && ((1)); }} 2>/dev/null; }}");
            insertions.push((pipeline.range.start, "{ ".to_owned()));
            insertions.push((pipeline.range.end, closing));
        }
        insertions.sort_by_key(|(position, _)| *position);
        let mut script = String::new();
        let mut copied = 0;
        for (position, text) in insertions {
            script.push_str(&self.source[copied..position]);
            script.push_str(&text);
            copied = position;
        }
        script + &self.source[copied..]
    }

    /// The probes' function. It notes a failure as the name of an empty file in `folder`: the
    /// probe's index, `$?`, and the status of each part.
    pub fn function(folder: &Path) -> String {
        format!(
            r#"{FUNCTION}() {{
  builtin local IFS=' '
  [[ "${{*:2:$#-2}}" != *[123456789]* ]] || >>{}/"${{*:1:$#-1}}"
  builtin return "$2"
}}"#,
            quoted(folder)
        )
    }

    /// Whether `command` calls a function of the script, whose own pipelines are watched.
    pub fn calls_function(&self, command: &Command<'_>) -> bool {
        command
            .program()
            .is_some_and(|name| self.functions.contains_key(name))
    }

    /// The text of a pipeline.
    pub fn text_of(&self, pipeline: &Pipeline<'_>) -> &'a str {
        &self.source[pipeline.range.clone()]
    }

    /// `fate` is that of the list's last statement.
    fn visit_list(&mut self, list: &'a List<'a>, fate: Fate) {
        for (index, statement) in list.iter().enumerate() {
            let fate = match list.get(index + 1) {
                None => fate,
                Some(next) if self.reads_status(next) => Fate::Read,
                Some(_) => Fate::Lost,
            };
            if statement.is_background {
                continue;
            }
            for (index, pipeline) in statement.pipelines.iter().enumerate() {
                let fate = fate_of_first(&statement.pipelines[index..], fate);
                self.visit_pipeline(pipeline, fate);
            }
        }
    }

    fn visit_pipeline(&mut self, pipeline: &'a Pipeline<'a>, fate: Fate) {
        if needs_probe(pipeline, fate) {
            self.all.push(Probe {
                pipeline,
                fate,
                is_in_loop: self.open_loops > 0,
            });
        }
        for (index, command) in pipeline.commands.iter().enumerate() {
            let is_last = index + 1 == pipeline.commands.len();
            let fate = match fate {
                _ if pipeline.is_negated => Fate::Tested,
                _ if is_last => fate,
                Fate::Asked | Fate::Tested => Fate::Tested,
                _ if self.has_pipefail => Fate::Read,
                _ => Fate::Lost,
            };
            self.visit_command(command, fate);
        }
    }

    fn visit_command(&mut self, command: &'a Command<'a>, fate: Fate) {
        let of_substitution = match &command.kind {
            // A bare assignment has the status of its substitution.
            CommandKind::Simple(words) if words.is_empty() => Fate::SubshellExit,
            _ => Fate::Dropped,
        };
        for script in &command.substitutions {
            self.visit_list(script, of_substitution);
        }
        match &command.kind {
            CommandKind::Subshell(list) => self.visit_list(list, Fate::SubshellExit),
            CommandKind::Branches { conditions, bodies } => {
                let mut first_statements = bodies.iter().filter_map(|body| body.first());
                let of_condition = if first_statements.any(|first| self.reads_status(first)) {
                    Fate::Tested
                } else {
                    Fate::Asked
                };
                for condition in conditions {
                    self.visit_list(condition, of_condition);
                }
                for body in bodies {
                    self.visit_list(body, fate);
                }
            }
            CommandKind::Loop { condition, body } => {
                self.open_loops += 1;
                self.visit_list(condition, Fate::Tested);
                let mut next_round = condition.iter().chain(body.first());
                let fate = match fate {
                    _ if next_round.any(|next| self.reads_status(next)) => Fate::Read,
                    Fate::ExitCode => Fate::LostUnlessLast,
                    fate => fate,
                };
                self.visit_list(body, fate);
                self.open_loops -= 1;
            }
            CommandKind::Function { body, .. } => self.visit_command(body, Fate::Read),
            CommandKind::Simple(_) | CommandKind::Conditional | CommandKind::Arithmetic => {}
        }
    }

    /// Whether `statement` uses the status of the one before it.
    fn reads_status(&self, statement: &Statement<'_>) -> bool {
        let first = statement.pipelines.first();
        let words = first.and_then(|pipeline| pipeline.commands.first());
        match words.map_or(&[][..], Command::words) {
            ["exit" | "return"] => true,
            [name, ..]
                if self
                    .functions
                    .get(name)
                    .is_some_and(|body| mentions_status(body)) =>
            {
                true
            }
            _ => mentions_status(statement.text),
        }
    }
}

/// The fate of the first of the `pipelines` that end a statement, whose own fate is `of_statement`.
fn fate_of_first(pipelines: &[Pipeline<'_>], of_statement: Fate) -> Fate {
    let mut connectors = pipelines.iter().filter_map(|pipeline| pipeline.followed_by);
    match connectors.next() {
        None => of_statement,
        Some(Connector::Or) => Fate::Tested,
        Some(Connector::And) => {
            let is_handled = connectors.any(|connector| connector == Connector::Or);
            match of_statement {
                Fate::Asked if !is_handled => Fate::Asked,
                Fate::Asked | Fate::Tested => Fate::Tested,
                Fate::Lost if !is_handled => Fate::Guard,
                _ => Fate::Read,
            }
        }
    }
}

fn needs_probe(pipeline: &Pipeline<'_>, fate: Fate) -> bool {
    let [command] = &pipeline.commands[..] else {
        return true;
    };
    let may_be_missing = command.program().is_some_and(|name| !is_builtin(name));
    match fate {
        Fate::Lost | Fate::LostUnlessLast => {
            fails_by_its_status(command) || is_redirected_block(command)
        }
        Fate::Guard | Fate::Asked => may_be_missing || answers_yes_or_no(command),
        _ if pipeline.is_negated => may_be_missing || answers_yes_or_no(command),
        Fate::Dropped | Fate::Read | Fate::Tested => may_be_missing,
        // Bash may become this program. If it is missing, stderr tells, unless that is redirected.
        Fate::SubshellExit => may_be_missing && command.has_redirects,
        Fate::ExitCode => false,
    }
}

/// Whether a status other than 0 means that `command` failed.
///
/// A block has the status of its last statement, which has a probe of its own.
pub(super) fn fails_by_its_status(command: &Command<'_>) -> bool {
    // These answer a question, race with another process, or never come back.
    const OTHERS: &[&str] = &[
        "read", "let", "wait", "kill", "exit", "return", "exec", "break", "continue",
    ];
    match &command.kind {
        CommandKind::Simple(_) => command.program().is_none_or(|name| !OTHERS.contains(&name)),
        CommandKind::Conditional | CommandKind::Subshell(_) => true,
        // `((count++))` gives 1 whenever the count was 0.
        CommandKind::Arithmetic => {
            let comparisons = ["==", "!=", "<", ">"];
            comparisons.iter().any(|sign| command.text.contains(sign)) && !command.has_redirects
        }
        _ => false,
    }
}

/// Whether `command` is a block that does not run at all if its file cannot be opened.
pub(super) fn is_redirected_block(command: &Command<'_>) -> bool {
    let is_block = matches!(
        command.kind,
        CommandKind::Branches { .. } | CommandKind::Loop { .. }
    );
    is_block && command.has_redirects
}

/// Whether `command` gives 1 for "no", and more than that only if it could not find out.
pub(super) fn answers_yes_or_no(command: &Command<'_>) -> bool {
    matches!(
        command.program(),
        Some("test" | "[" | "grep" | "diff" | "cmp")
    )
}

fn mentions_status(text: &str) -> bool {
    text.contains("$?") || text.contains("${?")
}

/// The name and the text of the function that `command` defines.
fn definition<'s>(command: &Command<'s>) -> Option<(&'s str, &'s str)> {
    match &command.kind {
        CommandKind::Function { name, body } => Some((name, body.text)),
        _ => None,
    }
}

/// Whether a command shows, exports or rewrites the script's own code, or watches it as probes do.
fn inspects_shell(words: &[&str]) -> bool {
    let has_flag = |arguments: &[&str], letters: &[char]| {
        let mut flags = arguments.iter().filter_map(|word| word.strip_prefix('-'));
        flags.any(|flag| flag.contains(letters))
    };
    let has_word =
        |arguments: &[&str], wanted: &[&str]| arguments.iter().any(|word| wanted.contains(word));
    match words {
        ["builtin" | "command", rest @ ..] => inspects_shell(rest),
        ["alias" | "compgen" | "type", ..] | ["set" | "declare" | "typeset"] => true,
        ["declare" | "typeset" | "export", rest @ ..] => has_flag(rest, &['f', 'F']),
        ["set", rest @ ..] => {
            has_flag(rest, &['a', 'v']) || has_word(rest, &["allexport", "verbose"])
        }
        ["trap", rest @ ..] => has_word(rest, &["ERR", "DEBUG", "RETURN"]),
        _ => false,
    }
}
