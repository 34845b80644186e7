//! The faults of rules that depend on their texts, which variables may supply only at run time.

use super::rules::{Condition, Field, Header, HttpBody, HttpReply, Mocks, Rule};
use crate::Span;
use crate::fault::Fault;
use crate::matcher::Matcher;

/// The words that bash or `sh` handle themselves, and so never look for on `PATH`.
const SHELL_WORDS: &str = ". : [ [[ ]] { } ! alias bg bind break builtin caller case cd chdir \
    command compgen complete compopt continue coproc declare dirs disown do done echo elif else \
    enable esac eval exec exit export false fc fg fi for function getopts hash help history if in \
    jobs kill let local logout mapfile popd printf pushd pwd read readarray readonly return select \
    set shift shopt source suspend test then time times trap true type typeset ulimit umask \
    unalias unset until wait while";

/// Headers that say where a reply ends, which only the server can know.
const FRAMING_HEADERS: [&str; 2] = ["content-length", "transfer-encoding"];
const LONGEST_FILE_NAME: usize = 255;

impl Mocks {
    /// What is wrong with the rules, once their variables are filled in.
    pub fn faults(&self) -> Vec<Fault> {
        let model = self.model_rules().iter().flat_map(|rule| &rule.when);
        let http = self.http_rules().iter().flat_map(|rule| &rule.when);
        let command = self.command.iter().flat_map(|rule| &rule.when);
        let conditions = model.chain(http).chain(command);
        let mut faults: Vec<Fault> = conditions.filter_map(condition_fault).collect();
        for rule in self.http_rules() {
            faults.extend(rule.reply.headers.iter().filter_map(header_fault));
            faults.extend(body_fault(rule));
        }
        faults
    }
}

fn condition_fault(condition: &Condition) -> Option<Fault> {
    let at = condition.matcher.at;
    let is_empty = match &condition.matcher.value {
        Matcher::Contains(text) | Matcher::NotContains(text) => text.is_empty(),
        Matcher::Matches(pattern) => pattern.is_empty(),
        _ => false,
    };
    if is_empty {
        return Some(Fault::error(at, "this is empty, so it checks nothing"));
    }
    let text = condition.exact_text()?;
    match condition.field {
        Field::Program => stub_fault(text, at),
        Field::Path => path_fault(text, at),
        Field::Method if !is_token(text) => {
            Some(Fault::error(at, format!("{text:?} is not an HTTP method")))
        }
        _ => None,
    }
}

fn path_fault(path: &str, at: Span) -> Option<Fault> {
    let help = if !path.starts_with('/') {
        "a path starts with `/`, and has no host"
    } else if path.contains('?') {
        "put the parameters under `query`"
    } else {
        return None;
    };
    Some(Fault::error(at, format!("no request has the path {path:?}")).with_help(help))
}

/// Why no stub can stand in for `program`, if none can.
pub fn stub_fault(program: &str, at: Span) -> Option<Fault> {
    let help = if SHELL_WORDS.split(' ').any(|word| word == program) {
        "the shell has it built in, and never looks for it on PATH"
    } else if program.contains('/') {
        "only a name that is looked up on PATH can be stubbed, and a path is not"
    } else if program.contains(char::is_whitespace) {
        "give the program's name alone, and its arguments under `args`"
    } else if matches!(program, "" | "..")
        || program.len() > LONGEST_FILE_NAME
        || program.contains(char::is_control)
    {
        "no file can have this name"
    } else {
        return None;
    };
    let text = format!("`{}` cannot be stubbed", program.escape_debug());
    Some(Fault::error(at, text).with_help(help))
}

fn header_fault(Header { name, value }: &Header) -> Option<Fault> {
    if !is_token(&name.value) {
        let text = format!("{:?} cannot name a header", name.value);
        return Some(Fault::error(name.at, text));
    }
    if FRAMING_HEADERS.contains(&&*name.value.to_ascii_lowercase()) {
        let text = format!("the server sets `{}` itself", name.value);
        let help = "for a reply that breaks off, use `disconnect: true`";
        return Some(Fault::error(name.at, text).with_help(help));
    }
    if value.value.contains(|c: char| c.is_control() && c != '\t') {
        let text = format!(
            "the header `{}` cannot hold a line break or a control character",
            name.value
        );
        return Some(Fault::error(value.at, text));
    }
    None
}

fn body_fault(rule: &Rule<HttpReply>) -> Option<Fault> {
    let status = rule.reply.status;
    let has_body = match &rule.reply.body {
        HttpBody::Empty => false,
        HttpBody::Text(text) => !text.is_empty(),
        HttpBody::Json(_) => true,
    };
    if has_body && matches!(status, 204 | 304) {
        let text = format!("a reply with status {status} cannot have a body");
        return Some(Fault::error(rule.at, text));
    }
    None
}

/// Whether HTTP allows `text` as a method or a header's name.
fn is_token(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
    !text.is_empty() && text.chars().all(is_allowed)
}
