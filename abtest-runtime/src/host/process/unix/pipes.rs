//! Feeds a process and collects its output, sleeping in `poll` until something happens.

use std::io::{self, PipeReader, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::process::ChildStdin;
use std::time::Instant;

use abtest_suite::limits;

use super::retrying;

/// What a pipe holds on Linux, so that one read empties it.
const CHUNK: usize = 64 * 1024;

/// On a busy machine a deadline can pass while data and its end are both waiting to be read.
const LATE_ROUNDS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Event {
    Done,
    Deadline,
    Flood,
}

pub(super) struct Pipes {
    /// `None` once at its end.
    streams: [Option<PipeReader>; 2],
    captured: [Vec<u8>; 2],
    input: Option<(ChildStdin, Vec<u8>)>,
    written: usize,
    /// Reaches its end when the process exits, and is `None` from then on.
    exit_notice: Option<PipeReader>,
}

impl Pipes {
    pub fn new(
        streams: [Option<PipeReader>; 2],
        input: Option<(ChildStdin, Vec<u8>)>,
        exit_notice: PipeReader,
    ) -> io::Result<Self> {
        if let Some((stdin, _)) = &input {
            // SAFETY: the descriptor is open. A write must not block while output waits to be read.
            retrying(|| unsafe {
                libc::fcntl(stdin.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK)
            })?;
        }
        let (captured, exit_notice) = (Default::default(), Some(exit_notice));
        Ok(Self {
            streams,
            captured,
            input,
            written: 0,
            exit_notice,
        })
    }

    pub fn pump_until_exit(&mut self, deadline: Instant) -> io::Result<Event> {
        self.pump(deadline, |pipes| pipes.exit_notice.is_none())
    }

    /// Reads both streams to their end. What is there already is read even after the deadline.
    pub fn drain(&mut self, deadline: Instant) -> io::Result<Event> {
        self.pump(deadline, |pipes| pipes.streams.iter().all(Option::is_none))
    }

    /// The output, and the streams that something still holds open.
    pub fn finish(self) -> ([Vec<u8>; 2], Vec<PipeReader>) {
        (self.captured, self.streams.into_iter().flatten().collect())
    }

    fn pump(&mut self, deadline: Instant, done: fn(&Self) -> bool) -> io::Result<Event> {
        let mut late_rounds = 0;
        while !done(self) {
            let [stdout, stderr, stdin, exited] = self.wait(deadline)?;
            for (index, _) in [stdout, stderr]
                .into_iter()
                .enumerate()
                .filter(|(_, ready)| *ready)
            {
                if !self.read(index)? {
                    return Ok(Event::Flood);
                }
            }
            if stdin {
                self.write();
            }
            if exited {
                self.exit_notice = None;
            }
            late_rounds += usize::from(Instant::now() >= deadline);
            if !done(self) && late_rounds == LATE_ROUNDS {
                return Ok(Event::Deadline);
            }
        }
        Ok(Event::Done)
    }

    fn wait(&self, deadline: Instant) -> io::Result<[bool; 4]> {
        // `poll` passes over a negative descriptor.
        let watch = |fd: Option<RawFd>, events| libc::pollfd {
            fd: fd.unwrap_or(-1),
            events,
            revents: 0,
        };
        let readable =
            |pipe: &Option<PipeReader>| watch(pipe.as_ref().map(AsRawFd::as_raw_fd), libc::POLLIN);
        let mut fds = [
            readable(&self.streams[0]),
            readable(&self.streams[1]),
            watch(
                self.input.as_ref().map(|(stdin, _)| stdin.as_raw_fd()),
                libc::POLLOUT,
            ),
            readable(&self.exit_notice),
        ];
        retrying(|| {
            let left = deadline
                .saturating_duration_since(Instant::now())
                .as_micros()
                .div_ceil(1000);
            // SAFETY: the pointer and the length are those of `fds`.
            unsafe {
                libc::poll(
                    fds.as_mut_ptr(),
                    fds.len() as _,
                    left.try_into().unwrap_or(i32::MAX),
                )
            }
        })?;
        Ok(fds.map(|fd| fd.revents != 0))
    }

    /// False if the stream has passed the limit.
    fn read(&mut self, index: usize) -> io::Result<bool> {
        let Some(stream) = &mut self.streams[index] else {
            return Ok(true);
        };
        let mut chunk = [0; CHUNK];
        let length = match stream.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(true),
            read => read?,
        };
        let fits = self.captured[index].len() + length <= limits::OUTPUT_BYTES;
        if length == 0 || !fits {
            self.streams[index] = None;
        } else {
            self.captured[index].extend_from_slice(&chunk[..length]);
        }
        Ok(fits)
    }

    fn write(&mut self) {
        let Some((stdin, bytes)) = &mut self.input else {
            return;
        };
        match stdin.write(&bytes[self.written..]) {
            Ok(length) if self.written + length < bytes.len() => self.written += length,
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            // All is written, or the process has closed its input, as it may.
            _ => self.input = None,
        }
    }
}
