//! Does what a reply says to the state, the side effects and the scratch folder.

use abtest_suite::tree::{Reply, Submit, Work, set_key};
use abtest_suite::{Lint, Span};

use super::Walk;
use crate::outcome::Message;
use crate::tree::record::{Event, Source};
use crate::tree::request::Request;

impl<'a> Walk<'_, 'a> {
    /// Does what a reply says, which was written `at`, and notes the event.
    pub(super) fn apply(
        &mut self,
        request: Request<'a>,
        reply: &Reply,
        source: Source,
        at: Span,
    ) -> Result<Submit, Message> {
        let mut event = Event {
            node: request.node,
            step: Some(request.step),
            submit: reply.submit(),
            source,
            missing_fixture: None,
        };
        if let Reply::Work(work) = reply {
            match self.missing_fixture(work, at) {
                Some(name) => {
                    event.submit = Submit::Failure;
                    event.missing_fixture = Some(name.into());
                }
                None => self.perform(work, at).map_err(|error| error.at(at))?,
            }
        }
        let submit = event.submit;
        self.record.events.push(event);
        Ok(submit)
    }

    /// A missing fixture is a way to make a step fail, so only a near miss is warned of.
    fn missing_fixture<'n>(&mut self, work: &'n Work, at: Span) -> Option<&'n str> {
        let fixtures = &self.record.suite.fixtures;
        let mut missing = work
            .side_effects
            .iter()
            .filter(|name| fixtures.get(name).is_none())
            .peekable();
        let first = *missing.peek()?;
        for name in missing {
            if let Some(near) = fixtures.meant_by(name) {
                self.record.warn(Lint::MisspeltFixture, at, || {
                    Message::new(format!(
                        "the side effect `{name}` has no fixture, so its step fails"
                    ))
                    .help(format!("did you mean `{near}`?"))
                });
            }
        }
        Some(first)
    }

    fn perform(&mut self, work: &Work, at: Span) -> Result<(), Message> {
        let mut observation = self.record.side_effects.observation(work)?;
        if let Some(doubt) = observation.doubt.take() {
            self.record.warn(Lint::DisputedSideEffect, at, || doubt);
        }
        self.record.side_effects.add(work, observation);
        for (key, value) in &work.write {
            set_key(&mut self.record.local, key, value.clone());
        }
        for path in &work.delete {
            self.folder.delete(path)?;
        }
        for (path, text) in &work.files {
            self.folder.write(path, text.as_bytes())?;
        }
        Ok(())
    }
}
