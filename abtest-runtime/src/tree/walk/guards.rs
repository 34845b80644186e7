//! Who decides a guard: the state, the script, or whoever answers open requests.

use abtest_suite::Lint;
use abtest_suite::tree::{Answer, Decision, Reply, SpecShape, Step, Submit};

use super::Walk;
use crate::outcome::Message;
use crate::tree::record::Source;
use crate::tree::request::Request;

impl<'a> Walk<'_, 'a> {
    pub(super) fn decide(&self, step: &Step) -> Decision<'a> {
        let suite = self.record.suite;
        match &step.guard {
            Some(guard) => guard.decide(&self.record.local, &suite.global, &suite.directives),
            None => Decision::Unknown,
        }
    }

    pub(super) fn evaluate(
        &mut self,
        request: Request<'a>,
        decision: Decision<'_>,
        scripted: Option<&Answer>,
    ) -> Result<Submit, Message> {
        let at = request.step.at;
        match (decision, scripted) {
            (Decision::Decided(holds), Some(answer)) if answer.reply.submit() != holds.into() => {
                self.contradict(request, answer, holds)?;
                self.apply(request, &answer.reply, Source::Script, answer.at)
            }
            (Decision::Decided(holds), _) => {
                self.record.warn_of_near_equality(request.step);
                self.apply(request, &Reply::Guard(holds), Source::State, at)
            }
            (_, Some(answer)) => self.apply(request, &answer.reply, Source::Script, answer.at),
            (Decision::Unknown, None) => self.ask(request),
            (Decision::FromDirective { holds, directive }, None) => {
                if let Some((reply, source)) =
                    self.answers.offered(request, self.record, self.folder)?
                {
                    return self.apply(request, &reply, source, at);
                }
                self.record.warn(Lint::DirectiveAsValue, at, || {
                    Message::new(format!(
                        "`$GLOBAL.{directive}` tells how to fetch a value, but this guard takes that sentence as the value"
                    ))
                    .help("set it under `initial.global`, or answer the guard")
                });
                self.apply(request, &Reply::Guard(holds), Source::State, at)
            }
        }
    }

    /// In a scenario the state wins, and so the case fails. In a script the entry does.
    fn contradict(
        &mut self,
        request: Request<'_>,
        answer: &Answer,
        holds: bool,
    ) -> Result<(), Message> {
        let text = format!(
            "the script says that this guard of `{}` is {}, but the state makes it {holds}",
            request.node.name, !holds
        );
        let message = Message::new(text).at(answer.at).detail(&request.step.text);
        if self.record.suite.shape == SpecShape::Scenarios {
            return Err(message);
        }
        self.record
            .warn(Lint::ContradictedGuard, answer.at, || message);
        Ok(())
    }
}
