//! What a stub and its test say to each other. `stub.bash` is the other side.
//!
//! Every field ends in a NUL byte, which no argument can hold.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::path::PathBuf;

use abtest_suite::limits::{self, mebibytes};

use crate::host::process;

/// How a stub was started.
#[derive(Debug)]
pub(super) struct Invocation {
    pub program: String,
    pub cwd: String,
    pub args: Vec<String>,
}

/// One thing for a stub to do.
pub(super) enum Order {
    /// Copy stdin to the test, and then send this mark.
    SendStdin(String),
    Print(Stream, String),
    PrintFile(Stream, PathBuf),
    Exit(u8),
}

/// One of a stub's two outputs.
#[derive(Clone, Copy)]
pub(super) enum Stream {
    Stdout,
    Stderr,
}

/// Why a stub's stdin did not arrive. Each reads on from "the stdin of `x`".
#[derive(Debug, thiserror::Error)]
pub(super) enum StdinError {
    #[error("is past the limit of {}", mebibytes(limits::MOCK_BODY_BYTES))]
    TooLarge,
    #[error("never ended, and a stub with a `when.stdin` rule reads all of it")]
    Unfinished,
}

impl Invocation {
    /// `None` if the connection is not from a stub that holds `token`.
    pub fn read(input: &mut impl BufRead, token: &str) -> io::Result<Option<Self>> {
        let greeting = read_field(&mut input.take(token.len() as u64 + 1));
        if !greeting.is_ok_and(|greeting| greeting == token) {
            return Ok(None);
        }
        let input = &mut input.take(limits::MOCK_BODY_BYTES as u64);
        let program = read_field(input)?;
        let cwd = read_field(input)?;
        let count: usize = read_field(input)?.parse().map_err(io::Error::other)?;
        let args = (0..count).map(|_| read_field(input));
        Ok(Some(Self {
            program,
            cwd,
            args: args.collect::<io::Result<_>>()?,
        }))
    }
}

fn read_field(input: &mut impl BufRead) -> io::Result<String> {
    let mut bytes = Vec::new();
    input.read_until(0, &mut bytes)?;
    match bytes.split_last() {
        Some((0, field)) => Ok(process::text(field).into_owned()),
        _ => Err(ErrorKind::UnexpectedEof.into()),
    }
}

/// Reads up to `mark`, since bash cannot close just its own half of a connection.
pub(super) fn read_stdin(input: &mut impl BufRead, mark: &str) -> Result<Vec<u8>, StdinError> {
    let mut bytes = Vec::new();
    while !bytes.ends_with(mark.as_bytes()) {
        let arrived = match input.fill_buf() {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Ok([]) | Err(_) => return Err(StdinError::Unfinished),
            Ok(arrived) => arrived,
        };
        let count = arrived.len();
        bytes.extend_from_slice(arrived);
        input.consume(count);
        if bytes.len() > limits::MOCK_BODY_BYTES + mark.len() {
            return Err(StdinError::TooLarge);
        }
    }
    bytes.truncate(bytes.len() - mark.len());
    Ok(bytes)
}

pub(super) fn send(mut output: impl Write, orders: &[Order]) -> io::Result<()> {
    let mut bytes = Vec::new();
    for order in orders {
        let (letter, value) = match order {
            Order::SendStdin(mark) => (b'i', mark.clone()),
            Order::Print(Stream::Stdout, text) => (b'o', text.clone()),
            Order::Print(Stream::Stderr, text) => (b'e', text.clone()),
            Order::PrintFile(Stream::Stdout, path) => (b'O', path.display().to_string()),
            Order::PrintFile(Stream::Stderr, path) => (b'E', path.display().to_string()),
            Order::Exit(code) => (b'x', code.to_string()),
        };
        bytes.push(letter);
        bytes.extend_from_slice(value.as_bytes());
        bytes.push(0);
    }
    output.write_all(&bytes)
}
