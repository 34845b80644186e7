//! A port on loopback with a thread for each connection. Dropping it ends them all.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread::{self, JoinHandle, Scope};
use std::time::Duration;

use abtest_suite::limits;

use super::journal::Journal;
use crate::host::sync::lock;
use crate::outcome::Message;

/// What talks to the clients of a [`Listener`].
pub(super) trait Service: Send + Sync + 'static {
    /// Serves one connection. When the test ends, its reads and writes fail and `end` wakes.
    fn serve(&self, stream: &TcpStream, end: &TestEnd);
}

/// Tells the threads that the test is over.
#[derive(Default)]
pub(super) struct TestEnd {
    has_come: Mutex<bool>,
    changed: Condvar,
}

/// A port that is being served.
pub(super) struct Listener {
    address: SocketAddr,
    end: Arc<TestEnd>,
    journal: Arc<Journal>,
    thread: Option<JoinHandle<()>>,
}

/// What the accepting thread holds.
struct Acceptor<S> {
    socket: TcpListener,
    service: Arc<S>,
    end: Arc<TestEnd>,
    journal: Arc<Journal>,
    /// By their order of arrival, so that the end of the test can close them.
    open: Mutex<HashMap<usize, Arc<TcpStream>>>,
}

impl TestEnd {
    /// Waits for `delay`, or less if the test ends first.
    pub fn sleep(&self, delay: Duration) {
        if !delay.is_zero() {
            let has_come = lock(&self.has_come);
            let waited = self.changed.wait_timeout_while(has_come, delay, |is| !*is);
            drop(waited.unwrap_or_else(PoisonError::into_inner));
        }
    }

    fn has_come(&self) -> bool {
        *lock(&self.has_come)
    }

    fn announce(&self) {
        *lock(&self.has_come) = true;
        self.changed.notify_all();
    }
}

impl Listener {
    /// Serves on a free port. What goes wrong from then on is noted in `journal`.
    pub fn start(service: Arc<impl Service>, journal: Arc<Journal>) -> io::Result<Self> {
        let socket = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let address = socket.local_addr()?;
        let end = Arc::new(TestEnd::default());
        let acceptor = Acceptor {
            socket,
            service,
            end: Arc::clone(&end),
            journal: Arc::clone(&journal),
            open: Mutex::default(),
        };
        let thread = named_thread().spawn(move || acceptor.run())?;
        Ok(Self {
            address,
            end,
            journal,
            thread: Some(thread),
        })
    }

    pub fn port(&self) -> u16 {
        self.address.port()
    }
}

/// Returns once all that clients have sent is in the journal, and every thread has ended.
impl Drop for Listener {
    fn drop(&mut self) {
        self.end.announce();
        let Some(thread) = self.thread.take() else {
            return;
        };
        // Only a connection wakes a thread that is waiting for one.
        let is_awake = thread.is_finished() || TcpStream::connect(self.address).is_ok();
        if (is_awake || thread.is_finished()) && thread.join().is_err() {
            self.journal.fail(Message::new("the mock server panicked"));
        }
    }
}

impl<S: Service> Acceptor<S> {
    fn run(&self) {
        thread::scope(|scope| {
            if let Err(error) = self.accept_until_the_end(scope) {
                let text = format!("the mock server cannot take a connection: {error}");
                self.journal.fail(Message::new(text));
            }
            for stream in lock(&self.open).values() {
                // It fails only for a connection that is closed already.
                let _ = stream.shutdown(Shutdown::Both);
            }
        });
    }

    fn accept_until_the_end<'s>(&'s self, scope: &'s Scope<'s, '_>) -> io::Result<()> {
        let mut accepted = 0;
        loop {
            if self.end.has_come() {
                // A program that did not wait for its reply may be in the queue still.
                self.socket.set_nonblocking(true)?;
            }
            match self.socket.accept() {
                Ok((stream, _)) => self.start_serving(scope, accepted, stream)?,
                Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(()),
                Err(error) if error.kind() == ErrorKind::ConnectionAborted => {}
                Err(error) => return Err(error),
            }
            accepted += 1;
        }
    }

    fn start_serving<'s>(
        &'s self,
        scope: &'s Scope<'s, '_>,
        number: usize,
        stream: TcpStream,
    ) -> io::Result<()> {
        let mut open = lock(&self.open);
        if open.len() >= limits::MOCK_CONNECTIONS && !self.end.has_come() {
            self.journal.fail(Message::new(format!(
                "the program has more connections open than the limit of {}",
                limits::MOCK_CONNECTIONS
            )));
            return Ok(());
        }
        // These fail only for a connection that is closed already, which reading will find.
        let _ = stream.set_nonblocking(false);
        let _ = stream.set_nodelay(true);
        let stream = Arc::new(stream);
        open.insert(number, Arc::clone(&stream));
        let serve = move || {
            let _entry = OpenEntry {
                acceptor: self,
                number,
            };
            self.service.serve(&stream, &self.end);
        };
        named_thread().spawn_scoped(scope, serve).map(drop)
    }
}

/// Closes a connection when its thread ends, even by a panic, so that the client waits no longer.
struct OpenEntry<'a, S> {
    acceptor: &'a Acceptor<S>,
    number: usize,
}

impl<S> Drop for OpenEntry<'_, S> {
    fn drop(&mut self) {
        lock(&self.acceptor.open).remove(&self.number);
    }
}

fn named_thread() -> thread::Builder {
    thread::Builder::new().name("abtest-mock".to_owned())
}
