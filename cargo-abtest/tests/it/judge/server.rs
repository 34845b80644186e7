//! A server that gives scripted replies, and keeps the requests.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use serde_json::Value;

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

#[derive(Clone)]
pub struct Request {
    /// The request line and the headers, in lower case.
    pub head: String,
    pub body: Value,
}

#[derive(Clone)]
pub enum Reply {
    /// `headers` are whole lines.
    Http {
        status: u16,
        headers: &'static str,
        body: String,
    },
    /// Keeps the connection open until the client gives up.
    Silence,
    HangUp,
}

impl Reply {
    pub fn json(body: Value) -> Self {
        Self::status(200, &body.to_string())
    }

    pub fn status(status: u16, body: &str) -> Self {
        Self::Http {
            status,
            headers: "retry-after: 0\r\n",
            body: body.to_owned(),
        }
    }
}

impl Server {
    /// Gives its replies in order, one to a connection.
    pub fn start(replies: impl Into<Vec<Reply>>) -> Self {
        let mut replies = replies.into().into_iter();
        Self::answering(move || replies.next().unwrap_or(Reply::HangUp))
    }

    /// Makes each reply once its request has come.
    pub fn answering(mut reply: impl FnMut() -> Reply + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            requests: Arc::default(),
        };
        let requests = Arc::clone(&server.requests);
        // It outlives its script, so that its port is never another's.
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                let mut stream = stream.unwrap();
                let request = read_request(&stream);
                requests.lock().unwrap().push(request);
                answer(&mut stream, reply());
            }
        });
        server
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }
}

fn read_request(stream: &TcpStream) -> Request {
    let mut stream = BufReader::new(stream);
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") && stream.read_line(&mut head).unwrap() > 0 {}
    let head = head.to_lowercase();
    let length = head
        .lines()
        .find_map(|line| line.strip_prefix("content-length: "));
    let mut body = vec![0; length.unwrap().parse().unwrap()];
    stream.read_exact(&mut body).unwrap();
    Request {
        head,
        body: serde_json::from_slice(&body).unwrap(),
    }
}

fn answer(stream: &mut TcpStream, reply: Reply) {
    match reply {
        Reply::Http {
            status,
            headers,
            body,
        } => {
            let length = body.len();
            let head = format!("HTTP/1.1 {status} X\r\nconnection: close\r\n{headers}");
            write!(stream, "{head}content-length: {length}\r\n\r\n{body}").unwrap();
        }
        Reply::Silence => drop(stream.read(&mut [0])),
        Reply::HangUp => {}
    }
}
