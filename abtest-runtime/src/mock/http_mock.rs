//! Answers requests from a test's `http` rules.

use std::sync::{Arc, Mutex};

use abtest_suite::calls::{Op, Provider};
use abtest_suite::mocks::{Field, HttpBody, HttpReply, Rule};
use abtest_suite::{Value, object};

use super::http::{Body, Head, Request, Response, percent_decoded, split_events};
use super::journal::Journal;
use super::log::Call;
use super::question::{Question, json_or_text};
use super::rule_book::{RuleBook, Shown, titled};
use crate::host::process;
use crate::host::sync::lock;
use crate::outcome::Check;
use crate::text::cut;

/// The `http` provider of one test.
pub(super) struct HttpMock {
    rules: Mutex<RuleBook<HttpReply>>,
    journal: Arc<Journal>,
}

impl HttpMock {
    pub fn new(journal: Arc<Journal>) -> Self {
        Self {
            rules: Mutex::new(RuleBook::new(Provider::Http)),
            journal,
        }
    }

    pub fn set_rules(&self, rules: &[Rule<HttpReply>]) {
        lock(&self.rules).set_rules(rules);
    }

    pub fn has_rule_for(&self, path: &str) -> bool {
        let book = lock(&self.rules);
        let mut named = book.rules().filter_map(|rule| rule.required(&Field::Path));
        named.any(|named| percent_decoded(named) == path)
    }

    pub fn check_all_used(&self) -> Option<Check> {
        lock(&self.rules).check_all_used()
    }

    /// `origin` is the server's own address, as a URL.
    pub fn respond(&self, request: &Request, origin: &str) -> Response {
        let head = &request.head;
        let body = process::text(&request.body);
        let call = call(head, &body, origin);
        let question = Question::with_content(&call, &body);
        let mut rules = lock(&self.rules);
        self.journal.record(call.clone());
        if let Some(answered) = rules.answer(&question) {
            return response(answered.reply);
        }
        let shown = Shown {
            summary: format!("{} {}", head.method, cut(&head.target.raw, 200)),
            detail: titled("its body", &body),
        };
        let failure = rules.explain(&question, shown);
        let refusal = refusal(400, &failure.text);
        self.journal.fail(failure);
        refusal
    }
}

/// What the program gets for a request that has failed its test.
pub(super) fn refusal(status: u16, reason: &str) -> Response {
    let error = object! { "message" => format!("abtest: {reason}") };
    Response::json(status, &object! { "error" => error }).without_retry()
}

fn call(head: &Head, body: &str, origin: &str) -> Call {
    let mut headers = Value::empty_map();
    for (name, _) in &head.headers {
        headers.set(name, head.values(name).collect::<Vec<_>>().join(", "));
    }
    let args = object! {
        "path" => head.target.path.as_str(),
        "query" => head.target.query_map(),
        "body" => json_or_text(body),
        "headers" => headers,
        "url" => format!("{origin}{}", head.target.raw),
    };
    Call::new(Provider::Http, Op::method(&head.method), args)
}

fn response(reply: HttpReply) -> Response {
    let mut headers: Vec<(String, String)> = Vec::new();
    for header in reply.headers {
        headers.push((header.name.value, header.value.value));
    }
    let (text, usual_type) = match reply.body {
        HttpBody::Empty => (String::new(), None),
        HttpBody::Text(text) => (text, Some("text/plain; charset=utf-8")),
        HttpBody::Json(value) => (value.to_json(), Some("application/json")),
    };
    let given_type = headers
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case("content-type"));
    let body = match (given_type, usual_type) {
        (Some((_, given)), _) if given.starts_with("text/event-stream") => {
            Body::Stream(split_events(&text))
        }
        (None, Some(usual)) => {
            headers.push(("content-type".to_owned(), usual.to_owned()));
            Body::Whole(text)
        }
        _ => Body::Whole(text),
    };
    Response {
        status: reply.status,
        headers,
        body,
        delivery: reply.delivery,
    }
}
