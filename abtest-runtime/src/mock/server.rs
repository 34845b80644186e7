//! A test's HTTP server: it reads each request, and hands it to the `model` or the `http` mock.

use std::io::{BufRead, BufReader, ErrorKind, Write};
use std::net::TcpStream;
use std::sync::Arc;

use abtest_suite::limits;

use super::http::{BadRequest, Head, Request, Response};
use super::http_mock::{HttpMock, refusal};
use super::journal::Journal;
use super::listener::{Service, TestEnd};
use super::model_mock::ModelMock;
use super::vendor::Endpoint;
use crate::outcome::Message;
use crate::text::cut;

/// The providers behind one port.
pub(super) struct Server {
    /// Without it, `http` rules serve the models' paths too.
    pub model: Option<ModelMock>,
    pub http: HttpMock,
    pub journal: Arc<Journal>,
}

/// A request that could not be read, with its head if it got that far.
struct Unreadable {
    reason: BadRequest,
    head: Option<Box<Head>>,
}

impl Service for Server {
    fn serve(&self, mut stream: &TcpStream, end: &TestEnd) {
        let Ok(address) = stream.local_addr() else {
            return;
        };
        let origin = format!("http://{address}");
        let mut input = BufReader::new(stream);
        loop {
            let request = match read_request(&mut input) {
                Ok(Some(request)) => request,
                Ok(None) => return,
                Err(unreadable) => return self.reject(stream, unreadable),
            };
            let response = self.respond(&request, &origin);
            end.sleep(response.delivery.delay);
            let head = Some(&request.head);
            // A client may give up on its reply, yet have sent more requests, which count too.
            let _ = stream.write_all(response.encode(head).as_bytes());
            if response.ends_connection(head) {
                return;
            }
        }
    }
}

impl Server {
    fn respond(&self, request: &Request, origin: &str) -> Response {
        if let Err(limit) = self.journal.admit(request.size()) {
            return refusal(400, &limit).with_header("connection", "close");
        }
        let (Some(model), Some(endpoint)) = (&self.model, Endpoint::of(&request.head)) else {
            return self.http.respond(request, origin);
        };
        match endpoint.read(&request.body) {
            Ok(asked) => model.respond(request, &asked),
            // Other services have paths that end in `/messages` too.
            Err(_) if self.http.has_rule_for(&request.head.target.path) => {
                self.http.respond(request, origin)
            }
            Err(reason) => model.refuse_body(request, &endpoint, &reason),
        }
    }

    fn reject(&self, mut stream: &TcpStream, Unreadable { reason, head }: Unreadable) {
        let text = match head {
            Some(head) => {
                let target = cut(&head.target.raw, 200);
                format!("the request {} {target} {reason}", head.method)
            }
            None => format!("a request to the mock server {reason}"),
        };
        let response = refusal(reason.status(), &text);
        self.journal.fail(Message::new(text));
        // The client may be gone, and the test has failed either way.
        let _ = stream.write_all(response.encode(None).as_bytes());
    }
}

/// `None` once the client, or the end of the test, has closed the connection.
fn read_request(input: &mut BufReader<&TcpStream>) -> Result<Option<Request>, Unreadable> {
    let mut stream = *input.get_ref();
    // A connection may rest between requests for as long as it likes, but not within one.
    // Setting a limit fails only on a closed connection, which reading finds.
    let _ = stream.set_read_timeout(None);
    while let Err(error) = input.fill_buf() {
        if error.kind() != ErrorKind::Interrupted {
            return Ok(None);
        }
    }
    let _ = stream.set_read_timeout(Some(limits::MOCK_STALL));
    let read = Head::read(input).map_err(|reason| Unreadable { reason, head: None });
    let Some(head) = read? else {
        return Ok(None);
    };
    if head.expects_continue() {
        let _ = stream.write_all(b"HTTP/1.1 100 Continue\r\n\r\n");
    }
    match head.read_body(input) {
        Ok(body) => Ok(Some(Request { head, body })),
        Err(reason) => Err(Unreadable {
            reason,
            head: Some(Box::new(head)),
        }),
    }
}
