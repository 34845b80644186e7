//! Reads requests from a connection, within the limits.

use std::io::{self, BufRead, ErrorKind, Read};

use abtest_suite::limits::{self, mebibytes};

use super::target::Target;
use crate::text::cut;

/// The first byte of a TLS handshake.
const TLS_HANDSHAKE: u8 = 0x16;
const HTTP_2_PREFACE: &[u8] = b"PRI * HTTP/2";

/// A request's first line and headers.
#[derive(Clone, Debug)]
pub struct Head {
    pub method: String,
    pub target: Target,
    /// With their names in lower case.
    pub headers: Vec<(String, String)>,
    /// HTTP/1.0 has neither chunks nor, by default, a second request on a connection.
    pub is_http_1_0: bool,
}

/// A whole request.
#[derive(Clone, Debug)]
pub struct Request {
    pub head: Head,
    pub body: Vec<u8>,
}

/// Why the bytes on a connection are no request. Each reads on from "a request".
#[derive(Debug, thiserror::Error)]
pub enum BadRequest {
    #[error("is malformed: {0}")]
    Malformed(String),
    #[error("uses TLS, but the mock speaks plain HTTP: its address starts with http://")]
    Tls,
    #[error("uses HTTP/2, but the mock speaks HTTP/1.1")]
    Http2,
    #[error(
        "has headers past the limit of {} KiB, or of {} headers",
        limits::MOCK_HEAD_BYTES / 1024,
        limits::MOCK_HEADERS
    )]
    HeadTooLarge,
    #[error("has a body past the limit of {}", mebibytes(limits::MOCK_BODY_BYTES))]
    BodyTooLarge,
    #[error("is incomplete: the connection was closed before all of it was sent")]
    HalfSent,
    #[error(
        "is incomplete: nothing more came within the limit of {} s",
        limits::MOCK_STALL.as_secs()
    )]
    Stalled,
}

impl BadRequest {
    /// A status that clients do not retry.
    pub fn status(&self) -> u16 {
        match self {
            Self::HeadTooLarge => 431,
            Self::BodyTooLarge => 413,
            _ => 400,
        }
    }
}

impl From<io::Error> for BadRequest {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => Self::Stalled,
            _ => Self::HalfSent,
        }
    }
}

impl Request {
    /// About how many bytes it took to send.
    pub fn size(&self) -> usize {
        let headers = self.head.headers.iter();
        let header_bytes: usize = headers.map(|(name, value)| name.len() + value.len()).sum();
        self.head.target.raw.len() + header_bytes + self.body.len()
    }
}

impl Head {
    /// Reads up to the blank line. `None` if the input ends before a request starts.
    pub fn read(input: &mut impl BufRead) -> Result<Option<Self>, BadRequest> {
        let mut bytes = Vec::new();
        loop {
            let arrived = match input.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                // Some clients send a spare line break after a body.
                Ok([]) | Err(_) if bytes.trim_ascii().is_empty() => return Ok(None),
                Ok([]) => return Err(BadRequest::HalfSent),
                other => other?,
            };
            let earlier = bytes.len();
            bytes.extend_from_slice(arrived);
            if let Some((head, length)) = Self::parse(&bytes)? {
                input.consume(length - earlier);
                return Ok(Some(head));
            }
            input.consume(bytes.len() - earlier);
        }
    }

    /// The head at the start of `bytes` and its length, once it is all there.
    fn parse(bytes: &[u8]) -> Result<Option<(Self, usize)>, BadRequest> {
        let within_limit = &bytes[..bytes.len().min(limits::MOCK_HEAD_BYTES)];
        let mut headers = [httparse::EMPTY_HEADER; limits::MOCK_HEADERS];
        let mut parsed = httparse::Request::new(&mut headers);
        let length = match parsed.parse(within_limit) {
            Ok(httparse::Status::Complete(length)) => length,
            Ok(_) if bytes.len() < limits::MOCK_HEAD_BYTES => return Ok(None),
            Ok(_) | Err(httparse::Error::TooManyHeaders) => return Err(BadRequest::HeadTooLarge),
            Err(error) => return Err(unparsable(bytes, error)),
        };
        let header = |header: &httparse::Header<'_>| {
            let value = String::from_utf8_lossy(header.value).into_owned();
            (header.name.to_ascii_lowercase(), value)
        };
        let head = Self {
            method: parsed.method.unwrap_or_default().to_owned(),
            target: Target::parse(parsed.path.unwrap_or_default()),
            headers: parsed.headers.iter().map(header).collect(),
            is_http_1_0: parsed.version == Some(0),
        };
        Ok(Some((head, length)))
    }

    /// The value of each header called `name`, which is in lower case.
    pub fn values<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        let named = self.headers.iter().filter(move |(own, _)| own == name);
        named.map(|(_, value)| value.as_str())
    }

    fn has_word(&self, name: &str, word: &str) -> bool {
        let mut words = self.values(name).flat_map(|value| value.split(','));
        words.any(|own| own.trim().eq_ignore_ascii_case(word))
    }

    /// Whether the client waits for a go-ahead before it sends the body.
    pub fn expects_continue(&self) -> bool {
        self.has_word("expect", "100-continue")
    }

    /// Whether another request may follow on the connection.
    pub fn keeps_alive(&self) -> bool {
        !self.is_http_1_0 && !self.has_word("connection", "close")
    }

    /// Reads the body that this head announces.
    pub fn read_body(&self, input: &mut impl BufRead) -> Result<Vec<u8>, BadRequest> {
        let mut body = Vec::new();
        let encodings: Vec<&str> = self.values("transfer-encoding").collect();
        let lengths: Vec<&str> = self.values("content-length").collect();
        match (&encodings[..], &lengths[..]) {
            ([], []) => {}
            ([], [length, others @ ..]) if others.iter().all(|other| other == length) => {
                append(input, parse_size(length, 10)?, &mut body)?;
            }
            ([encoding], []) if encoding.eq_ignore_ascii_case("chunked") => {
                read_chunks(input, &mut body)?;
            }
            _ => {
                let reason = "it must have one `content-length`, or `transfer-encoding: chunked`";
                return Err(BadRequest::Malformed(reason.to_owned()));
            }
        }
        Ok(body)
    }
}

fn unparsable(bytes: &[u8], error: httparse::Error) -> BadRequest {
    if bytes.first() == Some(&TLS_HANDSHAKE) {
        return BadRequest::Tls;
    }
    if bytes.starts_with(HTTP_2_PREFACE) {
        return BadRequest::Http2;
    }
    let text = String::from_utf8_lossy(bytes);
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    BadRequest::Malformed(format!("{error}; it starts with {:?}", cut(first_line, 60)))
}

fn parse_size(digits: &str, radix: u32) -> Result<usize, BadRequest> {
    let digits = digits.trim();
    if digits.is_empty() || !digits.chars().all(|c| c.is_digit(radix)) {
        let reason = format!("{:?} is not a length", cut(digits, 60));
        return Err(BadRequest::Malformed(reason));
    }
    usize::from_str_radix(digits, radix).map_err(|_| BadRequest::BodyTooLarge)
}

/// Adds exactly `count` bytes to `body`.
fn append(input: &mut impl BufRead, count: usize, body: &mut Vec<u8>) -> Result<(), BadRequest> {
    if count > limits::MOCK_BODY_BYTES - body.len() {
        return Err(BadRequest::BodyTooLarge);
    }
    if input.take(count as u64).read_to_end(body)? < count {
        return Err(BadRequest::HalfSent);
    }
    Ok(())
}

fn read_chunks(input: &mut impl BufRead, body: &mut Vec<u8>) -> Result<(), BadRequest> {
    loop {
        let line = read_line(input)?;
        let (size, _extensions) = line.split_once(';').unwrap_or((&line, ""));
        match parse_size(size, 16)? {
            0 => return skip_trailers(input),
            size => append(input, size, body)?,
        }
        if !read_line(input)?.is_empty() {
            let reason = "a chunk is longer than its size says";
            return Err(BadRequest::Malformed(reason.to_owned()));
        }
    }
}

fn skip_trailers(input: &mut impl BufRead) -> Result<(), BadRequest> {
    for _ in 0..=limits::MOCK_HEADERS {
        if read_line(input)?.is_empty() {
            return Ok(());
        }
    }
    Err(BadRequest::HeadTooLarge)
}

/// One line, without its end.
fn read_line(input: &mut impl BufRead) -> Result<String, BadRequest> {
    let mut line = Vec::new();
    let mut limited = input.take(limits::MOCK_HEAD_BYTES as u64);
    limited.read_until(b'\n', &mut line)?;
    match line.strip_suffix(b"\n") {
        Some(line) => {
            let line = line.strip_suffix(b"\r").unwrap_or(line);
            Ok(String::from_utf8_lossy(line).into_owned())
        }
        None if line.len() < limits::MOCK_HEAD_BYTES => Err(BadRequest::HalfSent),
        None => Err(BadRequest::HeadTooLarge),
    }
}
