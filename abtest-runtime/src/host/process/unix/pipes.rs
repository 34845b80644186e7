//! Feeds a process and collects its output, sleeping in `poll` until something happens.

use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::time::Instant;

use abtest_suite::limits;

use super::retrying;

/// What a pipe holds on Linux, so that one read empties it.
pub(super) const CHUNK: usize = 64 * 1024;
/// Most commands print less than this, and need no larger buffer.
const FIRST_CHUNK: usize = 4 * 1024;

/// On a busy machine a deadline can pass while data and its end are both waiting to be read.
const LATE_ROUNDS: usize = 3;

/// Why pumping stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Done,
    Deadline,
    /// A stream has passed [`limits::OUTPUT_BYTES`].
    Flood,
}

/// Our ends of a running process's streams.
pub(super) struct Pipes {
    /// Stdout and stderr.
    outputs: [Output; 2],
    /// `None` once all is written.
    input: Option<Input>,
    /// Becomes readable when the process exits, and is `None` from then on.
    exit_notice: Option<OwnedFd>,
    buffer: Vec<u8>,
}

/// A stream that the process writes to.
struct Output {
    /// `None` once at its end.
    pipe: Option<PipeReader>,
    captured: Vec<u8>,
}

/// The process's stdin, and how far it has been written.
struct Input {
    pipe: PipeWriter,
    bytes: Vec<u8>,
    written: usize,
}

impl Pipes {
    pub fn new(
        outputs: [Option<PipeReader>; 2],
        input: Option<(PipeWriter, Vec<u8>)>,
        exit_notice: OwnedFd,
    ) -> io::Result<Self> {
        if let Some((pipe, _)) = &input {
            // A write must not block while output waits to be read.
            set_nonblocking(pipe)?;
        }
        Ok(Self {
            outputs: outputs.map(|pipe| Output {
                pipe,
                captured: Vec::new(),
            }),
            input: input.map(|(pipe, bytes)| Input {
                pipe,
                bytes,
                written: 0,
            }),
            exit_notice: Some(exit_notice),
            buffer: vec![0; FIRST_CHUNK],
        })
    }

    pub fn pump_until_exit(&mut self, deadline: Instant) -> io::Result<Event> {
        self.pump(deadline, |pipes| pipes.exit_notice.is_none())
    }

    /// Reads both streams to their end. What is there already is read even after the deadline.
    pub fn drain(&mut self, deadline: Instant) -> io::Result<Event> {
        self.pump(deadline, |pipes| {
            pipes.outputs.iter().all(|output| output.pipe.is_none())
        })
    }

    /// Stdout and stderr, and the streams that something still holds open.
    pub fn finish(self) -> ([Vec<u8>; 2], Vec<PipeReader>) {
        let [stdout, stderr] = self.outputs;
        let still_open = [stdout.pipe, stderr.pipe].into_iter().flatten().collect();
        ([stdout.captured, stderr.captured], still_open)
    }

    fn pump(&mut self, deadline: Instant, is_done: fn(&Self) -> bool) -> io::Result<Event> {
        let mut late_rounds = 0;
        while !is_done(self) {
            if late_rounds == LATE_ROUNDS {
                return Ok(Event::Deadline);
            }
            let [stdout, stderr, stdin, exit] = self.wait(deadline)?;
            for (output, events) in self.outputs.iter_mut().zip([stdout, stderr]) {
                if events == libc::POLLHUP && cfg!(target_os = "linux") {
                    // Closed and empty, which a read would only say again.
                    output.pipe = None;
                } else if events != 0 && !output.read(&mut self.buffer)? {
                    return Ok(Event::Flood);
                }
            }
            if stdin != 0 {
                self.input = self.input.take().and_then(Input::write);
            }
            if exit != 0 {
                self.exit_notice = None;
            }
            if Instant::now() >= deadline {
                late_rounds += 1;
            }
        }
        Ok(Event::Done)
    }

    /// What has happened to stdout, stderr, stdin and the exit notice.
    fn wait(&self, deadline: Instant) -> io::Result<[libc::c_short; 4]> {
        let [stdout, stderr] = &self.outputs;
        let mut watched = [
            watch(stdout.pipe.as_ref(), libc::POLLIN),
            watch(stderr.pipe.as_ref(), libc::POLLIN),
            watch(self.input.as_ref().map(|input| &input.pipe), libc::POLLOUT),
            watch(self.exit_notice.as_ref(), libc::POLLIN),
        ];
        retrying(|| {
            let left = deadline.saturating_duration_since(Instant::now());
            let milliseconds = left.as_micros().div_ceil(1000);
            let timeout = milliseconds.try_into().unwrap_or(i32::MAX);
            // SAFETY: the pointer and the length are those of `watched`.
            unsafe { libc::poll(watched.as_mut_ptr(), watched.len() as _, timeout) }
        })?;
        Ok(watched.map(|entry| entry.revents))
    }
}

impl Output {
    /// Takes in what is there. False if the stream has passed the limit.
    fn read(&mut self, buffer: &mut Vec<u8>) -> io::Result<bool> {
        let Some(pipe) = &mut self.pipe else {
            return Ok(true);
        };
        let length = match pipe.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(true),
            read => read?,
        };
        let fits = self.captured.len() + length <= limits::OUTPUT_BYTES;
        if length == 0 || !fits {
            self.pipe = None;
        } else {
            self.captured.extend_from_slice(&buffer[..length]);
        }
        if length == buffer.len() && length < CHUNK {
            *buffer = vec![0; CHUNK];
        }
        Ok(fits)
    }
}

impl Input {
    /// Writes what fits, and gives back the input if there is more.
    fn write(mut self) -> Option<Self> {
        match self.pipe.write(&self.bytes[self.written..]) {
            Ok(length) => self.written += length,
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            // The process has closed its input, as it may.
            Err(_) => return None,
        }
        (self.written < self.bytes.len()).then_some(self)
    }
}

fn watch(descriptor: Option<&impl AsRawFd>, events: libc::c_short) -> libc::pollfd {
    libc::pollfd {
        // `poll` passes over a negative descriptor.
        fd: descriptor.map_or(-1, AsRawFd::as_raw_fd),
        events,
        revents: 0,
    }
}

pub(super) fn set_nonblocking(pipe: &impl AsRawFd) -> io::Result<()> {
    // SAFETY: the descriptor is open, and the call takes no pointers.
    retrying(|| unsafe { libc::fcntl(pipe.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) }).map(drop)
}
