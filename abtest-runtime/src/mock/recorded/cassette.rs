//! The recorded calls of one test, while it runs.

use std::sync::{Arc, Mutex};

use abtest_suite::pattern::Pattern;

use super::call::RecordedCall;
use super::compare::Fingerprint;
use super::forward::{carries_key, forwarded};
use super::masks::Masks;
use crate::host::ask::Model;
use crate::host::sync::lock;
use crate::mock::http::{Request, Response};
use crate::mock::token::random_token;
use crate::mock::vendor::ModelCall;
use crate::outcome::{Check, CheckKind, Message};
use crate::text::counted;

/// What becomes of a request that is not in the recording.
#[derive(Clone)]
pub(crate) enum Mode {
    /// It fails the test.
    Replay,
    /// It goes to the vendor. With `again`, every request does.
    Record { vendor: Arc<dyn Model>, again: bool },
    /// It takes the place of the nearest recorded one, and gets its reply.
    KeepReplies,
}

/// Answers a test's requests from its recording, each entry once and in any order.
pub(crate) struct Cassette {
    mode: Mode,
    /// What a request must carry to be passed on, since any local process can reach the port.
    key: String,
    /// The command that records this suite, for advice.
    record_command: String,
    state: Mutex<State>,
}

/// How far the replay or the recording has come.
#[derive(Default)]
struct State {
    stored: Vec<Stored>,
    /// This run's calls, in the order in which they were answered.
    made: Vec<RecordedCall>,
    masks: Arc<Masks>,
    ignore: Vec<Pattern>,
}

/// An entry of the file.
struct Stored {
    call: RecordedCall,
    fingerprint: Fingerprint,
    is_used: bool,
    /// Whether a failure shows it as the nearest already.
    is_reported: bool,
}

impl Cassette {
    pub fn new(calls: Vec<RecordedCall>, mode: Mode, record_command: String) -> Self {
        let stored = |call| Stored {
            call,
            fingerprint: Fingerprint::default(),
            is_used: false,
            is_reported: false,
        };
        let state = State {
            stored: calls.into_iter().map(stored).collect(),
            ..State::default()
        };
        Self {
            mode,
            key: format!("abtest-dummy-{}", random_token()),
            record_command,
            state: Mutex::new(state),
        }
    }

    /// The dummy key of this run, if requests may be passed on.
    pub fn key(&self) -> Option<&str> {
        matches!(self.mode, Mode::Record { .. }).then_some(&self.key)
    }

    /// Says what is no difference between two requests. No request matches before this is called.
    pub fn compare_without(&self, masks: Masks, ignore: Vec<Pattern>) -> Result<(), Message> {
        let mut state = lock(&self.state);
        state.masks = Arc::new(masks);
        state.ignore = ignore;
        for index in 0..state.stored.len() {
            state.stored[index].fingerprint = state.fingerprint(&state.stored[index].call)?;
        }
        Ok(())
    }

    pub fn respond(&self, request: &Request, asked: &ModelCall) -> Result<Response, Message> {
        if self
            .key()
            .is_some_and(|key| !carries_key(&request.head, key))
        {
            let text = "a request does not carry this run's dummy key, so it was not passed on";
            let help = "let the program take its key from OPENAI_API_KEY, ANTHROPIC_API_KEY or \
                        GEMINI_API_KEY";
            return Err(Message::new(text).help(help));
        }
        let mut state = lock(&self.state);
        let masks = Arc::clone(&state.masks);
        let mut call = RecordedCall::unanswered(asked, &masks);
        let fingerprint = state.fingerprint(&call)?;
        match (state.take_same(&fingerprint), &self.mode) {
            (Some(same), mode) if !matches!(mode, Mode::Record { again: true, .. }) => call = same,
            (replaced, Mode::Record { vendor, .. }) => {
                // Other requests go on meanwhile.
                drop(state);
                let answered = ask(&**vendor, request, asked, &mut call, &masks);
                state = lock(&self.state);
                if let Err(failure) = answered {
                    state.made.extend(replaced);
                    return Err(failure);
                }
            }
            (_, Mode::KeepReplies) => match state.take_nearest_reply(&call, &fingerprint) {
                Some(reply) => call.reply = reply,
                None => return Err(self.no_reply_to_keep(&call)),
            },
            (_, Mode::Replay) => return Err(self.stale(&mut state, &call, &fingerprint)),
        }
        let response = call.response(&masks);
        state.made.push(call);
        Ok(response)
    }

    fn stale(&self, state: &mut State, call: &RecordedCall, sent: &Fingerprint) -> Message {
        let record = &self.record_command;
        let request = format!("a request to `{}`", call.model);
        let entries = (1..).zip(&mut state.stored);
        let waiting = entries.filter(|(_, stored)| !stored.is_used);
        let nearest = waiting.min_by_key(|(_, stored)| stored.fingerprint.distance(sent));
        let Some((number, nearest)) = nearest else {
            let text = match state.stored.len() {
                0 => format!("{request} has no recording"),
                all => {
                    let calls = counted(all, "call");
                    format!("{request} is one more than the {calls} recorded")
                }
            };
            let failure = Message::new(text).help(format!("run `{record}`"));
            return match state
                .stored
                .iter()
                .min_by_key(|s| s.fingerprint.distance(sent))
            {
                Some(used) if used.fingerprint != *sent => {
                    failure.diff(used.fingerprint.diff(sent))
                }
                Some(_) => failure.detail("it repeats an earlier request"),
                None => failure,
            };
        };
        nearest.is_reported = true;
        Message::new(format!(
            "{request} differs from recorded call {number}, the nearest"
        ))
        .diff(nearest.fingerprint.diff(sent))
        .help(format!(
            "if the change is meant, run `{record}`; `--keep-replies` keeps the old replies"
        ))
    }

    fn no_reply_to_keep(&self, call: &RecordedCall) -> Message {
        let text = format!(
            "no recorded reply of `{}` in this format is left to keep",
            call.model
        );
        let record = &self.record_command;
        Message::new(text).help(format!("run `{record}` without `--keep-replies`"))
    }

    /// The check that a replay made every recorded call.
    pub fn check_all_used(&self) -> Option<Check> {
        let state = lock(&self.state);
        let total = state.stored.len();
        let used = state.stored.iter().filter(|stored| stored.is_used).count();
        let check = Check::new(
            CheckKind::Mocks,
            "recorded calls made",
            total.to_string(),
            used.to_string(),
        );
        let mut entries = (1..).zip(&state.stored);
        match entries.find(|(_, stored)| !stored.is_used && !stored.is_reported) {
            _ if !matches!(self.mode, Mode::Replay) => None,
            // After a request that differs, the later ones are not expected.
            _ if state.stored.iter().any(|stored| stored.is_reported) => None,
            None => Some(check),
            Some((number, unused)) => Some(check.unless(false, || {
                let model = &unused.call.model;
                let record = &self.record_command;
                Message::new(format!(
                    "recorded call {number} of {total}, to `{model}`, was never made"
                ))
                .help(format!("if it is no longer wanted, run `{record}`"))
            })),
        }
    }

    /// What the file should hold now, unless it is right already. The calls that were not made
    /// are dropped only if the test `ran_to_its_end`, since replies cost money.
    pub fn calls_to_store(&self, ran_to_its_end: bool) -> Option<Vec<RecordedCall>> {
        if matches!(self.mode, Mode::Replay) {
            return None;
        }
        let state = lock(&self.state);
        let mut calls = state.made.clone();
        if !ran_to_its_end {
            let unused = state.stored.iter().filter(|stored| !stored.is_used);
            calls.extend(unused.map(|stored| stored.call.clone()));
        }
        // Concurrent requests come in a new order each time, which is no reason to rewrite.
        let is_stored = |call: &RecordedCall| state.stored.iter().any(|old| old.call == *call);
        let is_kept = |old: &Stored| calls.contains(&old.call);
        let is_unchanged = calls.len() == state.stored.len()
            && calls.iter().all(is_stored)
            && state.stored.iter().all(is_kept);
        (!is_unchanged).then_some(calls)
    }
}

impl State {
    fn fingerprint(&self, call: &RecordedCall) -> Result<Fingerprint, Message> {
        Fingerprint::of(call, &self.masks, &self.ignore)
            .map_err(|error| Message::new(format!("cannot apply `ignore`: {error}")))
    }

    fn unused(&mut self) -> impl Iterator<Item = &mut Stored> {
        self.stored.iter_mut().filter(|stored| !stored.is_used)
    }

    fn take_same(&mut self, sent: &Fingerprint) -> Option<RecordedCall> {
        let same = self.unused().find(|stored| stored.fingerprint == *sent)?;
        same.is_used = true;
        Some(same.call.clone())
    }

    /// Another model's reply would be stored under the wrong name, and another format's is of no use.
    fn take_nearest_reply(&mut self, call: &RecordedCall, sent: &Fingerprint) -> Option<String> {
        let is_alike = |old: &RecordedCall| {
            old.api == call.api && old.model == call.model && old.reply_as == call.reply_as
        };
        let alike = self.unused().filter(|stored| is_alike(&stored.call));
        let nearest = alike.min_by_key(|stored| stored.fingerprint.distance(sent))?;
        nearest.is_used = true;
        Some(nearest.call.reply.clone())
    }
}

/// Passes the request on, and puts the reply in `call`.
fn ask(
    vendor: &dyn Model,
    request: &Request,
    asked: &ModelCall,
    call: &mut RecordedCall,
    masks: &Masks,
) -> Result<(), Message> {
    let model = &asked.model;
    let failure = |reason: &dyn std::fmt::Display| {
        Message::new(format!("cannot record a request to `{model}`: {reason}"))
    };
    call.check_depth().map_err(|error| failure(&error))?;
    let reply = vendor.forward(&forwarded(request, asked)?);
    let reply = reply.map_err(|error| failure(&error))?;
    call.set_reply(&reply, masks)
        .map_err(|error| failure(&error))
}
