//! Seeded properties of what the server parses.

use std::io::BufReader;

use abtest_runtime::mock::http::{BadRequest, Head};
use abtest_runtime::mock::vendor::{Answer, Endpoint};
use abtest_suite::mocks::ModelReply;
use abtest_suite::{Map, Value};
use fastrand::Rng;

/// Reads the bodies of all requests in `bytes`, which arrive `at_once` at a time.
fn bodies(bytes: &[u8], at_once: usize) -> Result<Vec<Vec<u8>>, BadRequest> {
    let mut input = BufReader::with_capacity(at_once, bytes);
    let mut bodies = Vec::new();
    while let Some(head) = Head::read(&mut input)? {
        bodies.push(head.read_body(&mut input)?);
    }
    Ok(bodies)
}

fn random_body(rng: &mut Rng) -> Vec<u8> {
    let length = rng.usize(..40);
    (0..length)
        .map(|_| *rng.choice(b"ab0\r\n\0\xff").unwrap())
        .collect()
}

fn encoded(body: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = b"POST /a?b=%20 HTTP/1.1\r\nA: b\r\n".to_vec();
    if rng.bool() {
        bytes.extend(format!("Content-Length: {}\r\n\r\n", body.len()).bytes());
        bytes.extend(body);
        return bytes;
    }
    bytes.extend(b"Transfer-Encoding: chunked\r\n\r\n");
    for chunk in body.chunks(rng.usize(1..20)) {
        bytes.extend([format!("{:X}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat());
    }
    bytes.extend(b"0\r\n\r\n");
    bytes
}

#[test]
fn requests_are_read_back_however_their_bytes_arrive() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let sent: Vec<Vec<u8>> = (0..3).map(|_| random_body(&mut rng)).collect();
        let bytes: Vec<u8> = sent
            .iter()
            .flat_map(|body| encoded(body, &mut rng))
            .collect();
        assert_eq!(bodies(&bytes, rng.usize(1..100)).unwrap(), sent);
    }
}

#[test]
fn no_part_of_a_request_is_taken_for_a_whole_one() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..50 {
        let bytes = encoded(&random_body(&mut rng), &mut rng);
        for end in 1..bytes.len() {
            let read = bodies(&bytes[..end], 16);
            assert!(matches!(read, Err(BadRequest::HalfSent)), "{read:?}");
        }
    }
}

#[test]
fn a_damaged_request_gets_the_same_verdict_however_its_bytes_arrive() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..2000 {
        let mut bytes = encoded(&random_body(&mut rng), &mut rng);
        let place = rng.usize(..bytes.len());
        bytes[place] = rng.u8(..);
        assert_eq!(bodies(&bytes, 1).ok(), bodies(&bytes, 4096).ok());
    }
}

fn random_value(rng: &mut Rng, depth: usize) -> Value {
    const WORDS: &str = "role content parts text type tool_calls function name arguments tool \
        tool_use tool_result input output function_call functionCall functionResponse response";
    let words: Vec<&str> = WORDS.split(' ').collect();
    let word = |rng: &mut Rng| words[rng.usize(..words.len())];
    match rng.usize(..if depth == 0 { 3 } else { 7 }) {
        0 => Value::Null,
        1 => rng.i32(..).into(),
        2 => word(rng).into(),
        3 => (0..rng.usize(..3))
            .map(|_| random_value(rng, depth - 1))
            .collect(),
        _ => {
            let entries = (0..5).map(|_| (word(rng).into(), random_value(rng, depth - 1)));
            entries.collect::<Map>().into()
        }
    }
}

#[test]
fn a_body_of_any_shape_is_refused_or_answered_with_json() {
    let mut rng = Rng::with_seed(4);
    let mut answered = 0;
    for path in [
        "chat/completions",
        "responses",
        "messages",
        "m:generateContent",
    ] {
        let head = format!("POST /{path} HTTP/1.1\r\n\r\n");
        let head = Head::read(&mut head.as_bytes()).unwrap().unwrap();
        for _ in 0..200 {
            let mut body = Value::empty_map();
            for key in ["messages", "input", "contents", "tools", "system", "model"] {
                body.set(key, vec![random_value(&mut rng, 3)]);
            }
            let Ok(call) = Endpoint::of(&head).unwrap().read(body.to_json().as_bytes()) else {
                continue;
            };
            call.prompt(&[]);
            call.tool_names();
            let reply = call.reply(&Answer::new(&ModelReply::default(), "1".to_owned()));
            let bytes = reply.encode(Some(&head));
            Value::from_json(bytes.split_once("\r\n\r\n").unwrap().1).unwrap();
            answered += 1;
        }
    }
    assert!(answered > 200, "only {answered} were answered");
}
