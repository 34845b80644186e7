//! Answers requests to a model, from a test's rules or from its recording.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use abtest_suite::calls::{Op, Provider};
use abtest_suite::mocks::{ModelReply, Rule};
use abtest_suite::{Value, object};

use super::http::{Body, Request, Response};
use super::journal::Journal;
use super::log::Call;
use super::question::{PromptMatcher, Question};
use super::recorded::Cassette;
use super::rule_book::{Answered, RuleBook, Shown, titled};
use super::vendor::{Answer, Api, Endpoint, ModelCall, NotAModelCall};
use crate::host::process;
use crate::host::sync::lock;
use crate::outcome::{Check, Message};
use crate::text::cut;

/// The `model` provider of one test.
pub(super) struct ModelMock {
    rules: Mutex<RuleBook<ModelReply>>,
    /// With `model: recorded`, this answers in place of the rules.
    cassette: Option<Arc<Cassette>>,
    prompt_matcher: Box<PromptMatcher>,
    /// What Responses would remember for `previous_response_id`, by the id of each response.
    conversations: Mutex<HashMap<String, Vec<Value>>>,
    journal: Arc<Journal>,
}

impl ModelMock {
    pub fn new(
        cassette: Option<Arc<Cassette>>,
        prompt_matcher: Box<PromptMatcher>,
        journal: Arc<Journal>,
    ) -> Self {
        Self {
            rules: Mutex::new(RuleBook::new(Provider::Model)),
            cassette,
            prompt_matcher,
            conversations: Mutex::default(),
            journal,
        }
    }

    pub fn set_rules(&self, rules: &[Rule<ModelReply>]) {
        lock(&self.rules).set_rules(rules);
    }

    pub fn check_all_used(&self) -> Option<Check> {
        lock(&self.rules).check_all_used()
    }

    pub fn respond(&self, request: &Request, asked: &ModelCall) -> Response {
        let earlier = self.conversation_before(asked);
        let args = object! {
            "model" => asked.model.as_str(),
            "prompt" => asked.prompt(&earlier),
            "tools" => Value::from_iter(asked.tool_names()),
            "stream" => asked.stream,
            "body" => &asked.body,
        };
        let call = Call::new(Provider::Model, Op::CHAT, args);
        let answered = match &self.cassette {
            Some(cassette) => {
                self.journal.record(call);
                cassette.respond(request, asked)
            }
            None => self.respond_by_rule(&call, asked),
        };
        match answered {
            Ok(response) => {
                self.remember(asked, earlier, &response);
                response
            }
            Err(failure) => self.refuse(&asked.endpoint, failure),
        }
    }

    /// Fails the test over a request to a model's path that no vendor would take.
    pub fn refuse_body(
        &self,
        request: &Request,
        endpoint: &Endpoint,
        reason: &NotAModelCall,
    ) -> Response {
        let path = cut(&request.head.target.path, 200);
        let mut failure = Message::new(format!("the request to {path} is malformed: {reason}"))
            .detail(titled("its body", &process::text(&request.body)));
        if let Some(encoding) = request.head.values("content-encoding").next() {
            failure = failure.help(format!(
                "the mock cannot unpack {encoding}: send plain JSON"
            ));
        }
        self.refuse(endpoint, failure)
    }

    fn refuse(&self, endpoint: &Endpoint, failure: Message) -> Response {
        let reason = format!("abtest: {}", failure.text);
        self.journal.fail(failure);
        endpoint.error(400, &reason, None).without_retry()
    }

    fn respond_by_rule(&self, call: &Call, asked: &ModelCall) -> Result<Response, Message> {
        let question = Question {
            call,
            content: "",
            prompt_matcher: &*self.prompt_matcher,
        };
        let mut rules = lock(&self.rules);
        self.journal.record(call.clone());
        if let Some(answered) = rules.answer(&question) {
            return Ok(response(asked, answered));
        }
        let shown = Shown {
            summary: format!("a request to `{}`", cut(&asked.model, 80)),
            detail: titled("its prompt", &call.args.get("prompt").text()),
        };
        Err(rules.explain(&question, shown))
    }

    fn conversation_before(&self, asked: &ModelCall) -> Vec<Value> {
        let id = asked.body.get("previous_response_id").as_str();
        let earlier = id.and_then(|id| lock(&self.conversations).get(id).cloned());
        earlier.unwrap_or_default()
    }

    fn remember(&self, asked: &ModelCall, mut items: Vec<Value>, response: &Response) {
        if asked.endpoint.api != Api::OpenaiResponses {
            return;
        }
        let finished = finished_response(&response.body).unwrap_or_default();
        if let Some(id) = finished.get("id").as_str() {
            items.extend_from_slice(asked.input_items());
            items.extend_from_slice(finished.get("output").items());
            lock(&self.conversations).insert(id.to_owned(), items);
        }
    }
}

fn response(asked: &ModelCall, Answered { reply, serial }: Answered<ModelReply>) -> Response {
    let response = match reply.error {
        Some(error) => {
            let message = match &reply.content {
                Some(_) => reply.text(),
                None => format!("mock error {}", error.status),
            };
            let endpoint = &asked.endpoint;
            endpoint.error(error.status, &message, error.retry_after)
        }
        None => asked.reply(&Answer::new(&reply, serial)),
    };
    Response {
        delivery: reply.delivery,
        ..response
    }
}

/// The object that a reply from Responses is, or that the last event of its stream holds.
fn finished_response(body: &Body) -> Option<Value> {
    match body {
        Body::Whole(text) => Value::from_json(text).ok(),
        Body::Stream(events) => events.iter().rev().find_map(|event| {
            let data = event.lines().find_map(|line| line.strip_prefix("data:"))?;
            Value::from_json(data)
                .ok()?
                .get("response")
                .defined()
                .cloned()
        }),
    }
}
