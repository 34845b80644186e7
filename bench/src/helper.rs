//! The small jobs that the benchmark starts itself for, as a baseline or as a program under test.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::{env, fs};

use crate::Result;

/// `None` if the arguments name no such job.
pub fn serve(args: &[String]) -> Option<Result<()>> {
    match args {
        [job, file] if job == "parse" => Some(parse(file)),
        [job] if job == "ask-model" => Some(ask_model()),
        [job] if job == "do-nothing" => Some(Ok(())),
        _ => None,
    }
}

fn parse(file: &str) -> Result<()> {
    let document: serde_yaml::Value = serde_yaml::from_str(&fs::read_to_string(file)?)?;
    // Like the command that it is compared with, it need not free what it has read.
    std::mem::forget(document);
    Ok(())
}

/// The least that a client can do, so that the time is the mock's.
fn ask_model() -> Result<()> {
    const BODY: &str = r#"{"model":"m","messages":[{"role":"user","content":"Hello"}]}"#;
    let url = env::var("ABTEST_MOCK_URL")?;
    let mut server = TcpStream::connect(url.trim_start_matches("http://"))?;
    let head = "POST /v1/chat/completions HTTP/1.1\r\nhost: mock\r\nconnection: close";
    server
        .write_all(format!("{head}\r\ncontent-length: {}\r\n\r\n{BODY}", BODY.len()).as_bytes())?;
    server.read_to_end(&mut Vec::new())?;
    Ok(())
}
