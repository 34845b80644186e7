//! Responses, and their bytes.

use abtest_suite::Value;
use abtest_suite::mocks::Delivery;

use super::request::Head;

/// An answer to one request.
#[derive(Clone, Debug)]
pub struct Response {
    pub status: u16,
    /// None of these may hold a line break, or say how long the body is.
    pub headers: Vec<(String, String)>,
    pub body: Body,
    pub delivery: Delivery,
}

/// What follows a response's headers.
#[derive(Clone, Debug)]
pub enum Body {
    Whole(String),
    /// Pieces that are each sent as a chunk, such as server-sent events.
    Stream(Vec<String>),
}

impl Response {
    pub fn new(status: u16, content_type: &str, body: Body) -> Self {
        Self {
            status,
            headers: vec![("content-type".to_owned(), content_type.to_owned())],
            body,
            delivery: Delivery::default(),
        }
    }

    pub fn json(status: u16, value: &Value) -> Self {
        Self::new(status, "application/json", Body::Whole(value.to_json()))
    }

    pub fn with_header(mut self, name: &str, value: impl ToString) -> Self {
        self.headers.push((name.to_owned(), value.to_string()));
        self
    }

    /// Tells the vendors' SDKs not to try again, whatever they make of the status.
    pub fn without_retry(self) -> Self {
        self.with_header("x-should-retry", false)
    }

    /// Whether the connection ends with this response to `request`.
    pub fn ends_connection(&self, request: Option<&Head>) -> bool {
        self.delivery.disconnect || self.says_close() || !request.is_some_and(Head::keeps_alive)
    }

    fn says_close(&self) -> bool {
        self.headers.iter().any(|(name, value)| {
            name.eq_ignore_ascii_case("connection") && value.eq_ignore_ascii_case("close")
        })
    }

    /// All that is sent in answer to `request`, which is `None` if it could not be read.
    pub fn encode(&self, request: Option<&Head>) -> String {
        let takes_chunks = request.is_some_and(|head| !head.is_http_1_0);
        let (framing, body) = match &self.body {
            Body::Whole(_) if self.delivery.disconnect => return String::new(),
            Body::Whole(text) => (format!("content-length: {}\r\n", text.len()), text.clone()),
            Body::Stream(pieces) if takes_chunks => {
                let framing = "transfer-encoding: chunked\r\n".to_owned();
                (framing, self.chunks(pieces))
            }
            Body::Stream(pieces) => (String::new(), self.delivered(pieces).concat()),
        };
        let mut text = format!("HTTP/1.1 {} {}\r\n", self.status, reason(self.status));
        for (name, value) in &self.headers {
            text += &format!("{name}: {value}\r\n");
        }
        if !request.is_some_and(Head::keeps_alive) && !self.says_close() {
            text += "connection: close\r\n";
        }
        let may_have_body = !matches!(self.status, 204 | 304);
        if may_have_body {
            text += &framing;
        }
        text += "\r\n";
        if may_have_body && request.is_none_or(|head| head.method != "HEAD") {
            text += &body;
        }
        text
    }

    /// The pieces that arrive before the connection drops, if it does.
    fn delivered<'a>(&self, pieces: &'a [String]) -> &'a [String] {
        match pieces {
            [first, ..] if self.delivery.disconnect => std::slice::from_ref(first),
            all => all,
        }
    }

    fn chunks(&self, pieces: &[String]) -> String {
        let mut text = String::new();
        for piece in self.delivered(pieces) {
            // An empty chunk would end the body.
            if !piece.is_empty() {
                text += &format!("{:x}\r\n{piece}\r\n", piece.len());
            }
        }
        if !self.delivery.disconnect {
            text += "0\r\n\r\n";
        }
        text
    }
}

/// The words after a status, which some clients put in their errors.
fn reason(status: u16) -> &'static str {
    match status {
        200 => "OK",
        201 => "Created",
        202 => "Accepted",
        204 => "No Content",
        301 => "Moved Permanently",
        302 => "Found",
        303 => "See Other",
        304 => "Not Modified",
        307 => "Temporary Redirect",
        308 => "Permanent Redirect",
        400 => "Bad Request",
        401 => "Unauthorized",
        403 => "Forbidden",
        404 => "Not Found",
        405 => "Method Not Allowed",
        408 => "Request Timeout",
        409 => "Conflict",
        410 => "Gone",
        413 => "Content Too Large",
        422 => "Unprocessable Content",
        429 => "Too Many Requests",
        431 => "Request Header Fields Too Large",
        500 => "Internal Server Error",
        502 => "Bad Gateway",
        503 => "Service Unavailable",
        504 => "Gateway Timeout",
        _ => "Status",
    }
}

/// The server-sent events of a stream, each with the blank line that ends it.
pub fn split_events(stream: &str) -> Vec<String> {
    stream.split_inclusive("\n\n").map(str::to_owned).collect()
}
