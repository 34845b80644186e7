//! Routes that are dropped, and retries that end one sooner.

use std::sync::Arc;

use abtest_suite::Span;
use abtest_suite::workflow::{Routing, StepId, Workflow};

use super::conditions::unless_it_gave;
use crate::mutation::edit::{Operator, Part};
use crate::mutation::offers::{Offer, Offers, Reach};
use crate::outcome::Touch;

/// A routing block, as its mutants speak of it.
struct Block<'a> {
    /// Such as "the `on_fail` of `audit`".
    title: String,
    /// The name of each step of the workflow.
    names: &'a [Arc<str>],
    consulted: Touch,
}

pub(super) fn mutate(workflow: &mut Workflow, offers: &mut Offers<'_>) {
    let names: Vec<Arc<str>> = workflow
        .steps
        .iter()
        .map(|step| step.name.clone())
        .collect();
    for (step, name) in workflow.steps.iter_mut().zip(&names) {
        for (key, routing) in step.routes_mut() {
            let block = Block {
                title: format!("the `{key}` of `{name}`"),
                names: &names,
                consulted: Touch::Routed(routing.at),
            };
            block.drop_run(routing, offers);
            block.drop_transition(routing, offers);
            block.drop_goto(routing, offers);
            if key == "on_fail" {
                block.retry_less(name, routing, offers);
            }
        }
    }
}

impl Block<'_> {
    fn reach(&self) -> Reach {
        Reach::new(format!("{} is taken", self.title), [self.consulted])
    }

    fn count_advice(&self, target: StepId) -> String {
        format!("check `exactly` how often `{}` runs", self.names[target])
    }

    fn drop_run(&self, routing: &mut Routing, offers: &mut Offers<'_>) {
        routing.run.retain(|entry| {
            !offers.accept(Operator::DropRun.on(entry.at, Part::Item), || Offer {
                description: format!("{} no longer runs `{}`", self.title, self.names[entry.step]),
                reach: self.reach(),
                advice: self.count_advice(entry.step),
            })
        });
    }

    fn drop_transition(&self, routing: &mut Routing, offers: &mut Offers<'_>) {
        let idle = &routing.transitions[routing.effective_transitions()..];
        let idle: Vec<Span> = idle.iter().map(|transition| transition.at).collect();
        routing.transitions.retain(|transition| {
            if idle.contains(&transition.at) {
                return true;
            }
            !offers.accept(
                Operator::DropTransition.on(transition.at, Part::Item),
                || {
                    let (what, check) = match transition.to {
                        Some(target) => (
                            format!("to `{}`", self.names[target]),
                            self.count_advice(target),
                        ),
                        None => (
                            "that stays".to_owned(),
                            "check that no other route is taken".to_owned(),
                        ),
                    };
                    Offer {
                        description: format!("{} loses its transition {what}", self.title),
                        reach: self
                            .reach()
                            .affecting(unless_it_gave(&transition.when, false)),
                        advice: format!("make its `when` true, and {check}"),
                    }
                },
            )
        });
    }

    fn drop_goto(&self, routing: &mut Routing, offers: &mut Offers<'_>) {
        routing.goto.take_if(|target| {
            offers.accept(Operator::DropGoto.on(target.at, Part::Entry), || Offer {
                description: format!(
                    "{} no longer goes to `{}`",
                    self.title, self.names[target.value]
                ),
                reach: self.reach(),
                advice: self.count_advice(target.value),
            })
        });
    }

    fn retry_less(&self, step: &str, routing: &mut Routing, offers: &mut Offers<'_>) {
        let most = routing.retries.value;
        let Some(fewer) = most.checked_sub(1) else {
            return;
        };
        if offers.accept(
            Operator::FewerRetries.on_scalar(routing.retries.at, fewer),
            || Offer {
                description: format!("`{step}` has `retry.max: {fewer}`, not {most}"),
                reach: self.reach(),
                advice: format!(
                    "make `{step}` fail until its last retry, and check that it runs `exactly: {}`",
                    most + 1
                ),
            },
        ) {
            routing.retries.value = fewer;
        }
    }
}
