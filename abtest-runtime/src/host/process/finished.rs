//! How a process ended, and what it printed.

use std::borrow::Cow;
use std::fmt;
use std::time::Duration;

use abtest_suite::limits;

use super::{Group, signal_name};

/// The most that is kept of what a server prints.
const SERVER_OUTPUT_BYTES: usize = 32 * 1024;

/// A process that has ended.
pub struct Finished {
    pub exit: Exit,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// Whether a child that it left behind still held its output open.
    pub leaked: bool,
    /// What a setup has left running.
    pub survivors: Option<Group>,
}

/// Why a process ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Code(i32),
    Signal(i32),
    TimedOut(Duration),
    /// It wrote more than [`limits::OUTPUT_BYTES`] to one stream.
    Flooded,
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        self.exit == Exit::Code(0)
    }
}

/// Output as text. Only the bytes that are not UTF-8 are escaped.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text.into()
}

/// Drops the start of a server's output, if that has grown too long.
///
/// It drops whole lines where it can, since half a secret would not be masked.
pub fn keep_end(output: &mut Vec<u8>) {
    let excess = output.len().saturating_sub(SERVER_OUTPUT_BYTES);
    if excess > 0 {
        let line_end = output[excess..].iter().position(|byte| *byte == b'\n');
        output.drain(..excess + line_end.unwrap_or(0));
    }
}

/// What happened, to follow the name of what ran.
impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Code(code) => write!(f, "exited with code {code}"),
            Self::Signal(signal) => write!(f, "was killed by signal {}", signal_name(signal)),
            Self::TimedOut(limit) => write!(f, "timed out after {} s", limit.as_secs_f64()),
            Self::Flooded => {
                let limit = limits::mebibytes(limits::OUTPUT_BYTES);
                write!(f, "printed more than the limit of {limit}")
            }
        }
    }
}
