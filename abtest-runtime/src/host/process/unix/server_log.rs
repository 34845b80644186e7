//! Reads what a server prints, so that it neither blocks on a full pipe nor dies on a closed one.

use std::io::{self, PipeReader, Read};
use std::os::fd::AsRawFd;
use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

use super::pipes::{CHUNK, set_nonblocking};
use super::retrying;
use crate::host::process::keep_end;
use crate::host::sync::lock;

/// The end of the output of a group that outlives its leader.
pub(super) struct ServerLog {
    streams: Vec<Arc<PipeReader>>,
    shared: Arc<Shared>,
}

/// What the threads that read the streams add to.
#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    stream_ended: Condvar,
}

/// What has been read so far.
#[derive(Default)]
struct State {
    output: Vec<u8>,
    ended_streams: usize,
}

impl ServerLog {
    /// Reads each stream on a thread of its own, to its end.
    pub fn follow(streams: Vec<PipeReader>) -> io::Result<Self> {
        let log = Self {
            streams: streams.into_iter().map(Arc::new).collect(),
            shared: Arc::default(),
        };
        for stream in &log.streams {
            set_nonblocking(&**stream)?;
            let stream = Arc::clone(stream);
            let shared = Arc::clone(&log.shared);
            thread::Builder::new().spawn(move || {
                while wait_for_data(&stream).is_ok() && lock(&shared.state).take_in(&stream) {}
                lock(&shared.state).ended_streams += 1;
                shared.stream_ended.notify_all();
            })?;
        }
        Ok(log)
    }

    /// All up to now, even what the threads have not got to.
    pub fn read(&self) -> Vec<u8> {
        let mut state = lock(&self.shared.state);
        for stream in &self.streams {
            state.take_in(stream);
        }
        state.output.clone()
    }

    /// Waits until nothing holds the streams open.
    pub fn wait_for_end(&self, patience: Duration) {
        let is_open = |state: &mut State| state.ended_streams < self.streams.len();
        let Shared {
            state,
            stream_ended,
        } = &*self.shared;
        drop(stream_ended.wait_timeout_while(lock(state), patience, is_open));
    }
}

impl State {
    /// Adds what is in the pipe. False at its end.
    fn take_in(&mut self, mut stream: &PipeReader) -> bool {
        let mut chunk = [0; CHUNK];
        match stream.read(&mut chunk) {
            Ok(length) => {
                self.output.extend_from_slice(&chunk[..length]);
                keep_end(&mut self.output);
                length > 0
            }
            Err(error) => matches!(
                error.kind(),
                io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted
            ),
        }
    }
}

fn wait_for_data(stream: &PipeReader) -> io::Result<()> {
    let mut watched = libc::pollfd {
        fd: stream.as_raw_fd(),
        events: libc::POLLIN,
        revents: 0,
    };
    // SAFETY: the pointer is to one entry, which outlives the call.
    retrying(|| unsafe { libc::poll(&raw mut watched, 1, -1) }).map(drop)
}
