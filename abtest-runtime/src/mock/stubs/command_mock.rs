//! Answers the calls of stubs from a test's `command` rules.

use std::io::{self, BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use abtest_suite::calls::{Op, Provider};
use abtest_suite::mocks::{CommandReply, Field};
use abtest_suite::{Value, object};

use super::protocol::{self, Invocation, Order, Stream};
use crate::host::process;
use crate::host::sync::lock;
use crate::mock::journal::Journal;
use crate::mock::listener::{Service, TestEnd};
use crate::mock::log::Call;
use crate::mock::question::Question;
use crate::mock::rule_book::{RuleBook, Shown, titled};
use crate::mock::token::random_token;
use crate::outcome::Message;
use crate::text::{cut, shell_quote};

/// What a shell gives for a program that it did not find.
const NOT_FOUND: u8 = 127;
/// bash reads a byte at a time, so from about this length `cat` prints sooner.
const LONGEST_INLINE: usize = 1024;

/// The `command` provider of one test.
pub(super) struct CommandMock {
    pub rules: Mutex<RuleBook<CommandReply>>,
    /// What each of this test's stubs greets with.
    pub token: String,
    /// Where long output is put for a stub to print.
    pub folder: PathBuf,
    pub journal: Arc<Journal>,
}

impl Service for CommandMock {
    fn serve(&self, stream: &TcpStream, _end: &TestEnd) {
        let mut input = BufReader::new(stream);
        let invocation = match Invocation::read(&mut input, &self.token) {
            Ok(Some(invocation)) => invocation,
            Ok(None) => return,
            Err(_) => {
                let text = "a stub was ended before it had reported its call";
                return self.journal.fail(Message::new(text));
            }
        };
        let reply = self.reply_to(&invocation, &mut input, stream);
        let reply = reply.unwrap_or_else(|failure| self.refuse(failure));
        match self.orders(reply) {
            // A stub that has been ended needs no answer.
            Ok(orders) => drop(protocol::send(stream, &orders)),
            Err(error) => {
                let text = format!("cannot write a stub's output: {error}");
                self.journal.fail(Message::new(text));
            }
        }
    }
}

impl CommandMock {
    fn reply_to(
        &self,
        invocation: &Invocation,
        input: &mut impl BufRead,
        output: &TcpStream,
    ) -> Result<CommandReply, Message> {
        let stdin = self.stdin_of(&invocation.program, input, output)?;
        let arg_bytes: usize = invocation.args.iter().map(String::len).sum();
        let admitted = self.journal.admit(arg_bytes + stdin.len());
        admitted.map_err(Message::new)?;
        let args = object! {
            "args" => invocation.args.iter().map(String::as_str).collect::<Value>(),
            "stdin" => stdin.as_str(),
            "cwd" => invocation.cwd.as_str(),
        };
        let call = Call::new(Provider::Command, Op::named(&invocation.program), args);
        let question = Question::with_content(&call, &stdin);
        let mut rules = lock(&self.rules);
        self.journal.record(call.clone());
        match rules.answer(&question) {
            Some(answered) => Ok(answered.reply),
            None => Err(rules.explain(&question, shown(invocation, &stdin))),
        }
    }

    /// Empty unless a rule looks at it: reading it would take it from the caller's next command.
    fn stdin_of(
        &self,
        program: &str,
        input: &mut impl BufRead,
        output: &TcpStream,
    ) -> Result<String, Message> {
        let is_wanted = lock(&self.rules)
            .rules()
            .any(|rule| rule.required(&Field::Program) == Some(program) && rule.looks_at_stdin());
        if !is_wanted {
            return Ok(String::new());
        }
        let mark = random_token();
        // If the stub is gone, reading says so.
        let _ = protocol::send(output, &[Order::SendStdin(mark.clone())]);
        match protocol::read_stdin(input, &mark) {
            Ok(bytes) => Ok(process::text(&bytes).into_owned()),
            Err(error) => Err(Message::new(format!("the stdin of `{program}` {error}"))),
        }
    }

    fn refuse(&self, failure: Message) -> CommandReply {
        let stderr = format!("abtest: {}\n", failure.text);
        self.journal.fail(failure);
        CommandReply {
            stdout: String::new(),
            stderr,
            exit_code: NOT_FOUND,
        }
    }

    fn orders(&self, reply: CommandReply) -> io::Result<Vec<Order>> {
        let mut orders = Vec::new();
        for (stream, text) in [
            (Stream::Stdout, reply.stdout),
            (Stream::Stderr, reply.stderr),
        ] {
            if !text.is_empty() {
                orders.push(self.print(stream, text)?);
            }
        }
        orders.push(Order::Exit(reply.exit_code));
        Ok(orders)
    }

    fn print(&self, stream: Stream, text: String) -> io::Result<Order> {
        // A shell variable cannot hold the first of these, and old versions of bash drop the others.
        if text.len() <= LONGEST_INLINE && !text.contains(['\0', '\x01', '\x7f']) {
            return Ok(Order::Print(stream, text));
        }
        let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
        file.write_all(text.as_bytes())?;
        Ok(Order::PrintFile(stream, file.into_temp_path().keep()?))
    }
}

fn shown(invocation: &Invocation, stdin: &str) -> Shown {
    let mut line = shell_quote(&invocation.program).into_owned();
    for arg in &invocation.args {
        line.extend([" ", &shell_quote(arg)]);
    }
    let first_line = line.lines().next().unwrap_or_default();
    let summary = cut(first_line, 200);
    let mut detail = titled("its stdin", stdin);
    if summary != line {
        detail.insert_str(0, &titled("the whole call", &line));
    }
    Shown {
        summary: format!("`{summary}`"),
        detail,
    }
}
