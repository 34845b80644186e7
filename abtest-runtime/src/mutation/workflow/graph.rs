//! Steps, dependencies and events that are dropped, and flags that are flipped.

use abtest_suite::workflow::{Event, Fanout, Rules, Step, StepId, StepKind, Workflow};
use abtest_suite::{Span, Spanned};

use super::run_of;
use crate::mutation::edit::{Operator, Part};
use crate::mutation::offers::{Offer, Offers, Reach};
use crate::outcome::Touch;

pub(super) fn mutate(workflow: &mut Workflow, rules: &Rules, offers: &mut Offers<'_>) {
    // These pick steps by way of others that never get a turn, so any run may be affected.
    let picks_from_afar = rules.starts_only_listed_steps || has_goto_event(workflow);
    let any_run = picks_from_afar.then_some(Touch::Started(workflow.at));
    for id in 0..workflow.steps.len() {
        drop_dependency(workflow, id, any_run, offers);
        let step = &mut workflow.steps[id];
        drop_event(step, workflow.at, any_run, offers);
        flip_continue_on_failure(step, offers);
        flip_fanout(step, offers);
    }
    drop_step(workflow, offers);
}

fn has_goto_event(workflow: &mut Workflow) -> bool {
    let mut blocks = workflow.steps.iter_mut().flat_map(Step::routes_mut);
    blocks.any(|(_, block)| {
        let mut transitions = block.transitions.iter();
        block.goto_event.is_some() || transitions.any(|transition| transition.goto_event.is_some())
    })
}

/// A workflow does not load with no steps, or without one that another step names.
fn drop_step(workflow: &mut Workflow, offers: &mut Offers<'_>) {
    let mut is_needed = vec![workflow.steps.len() == 1; workflow.steps.len()];
    for (id, step) in workflow.steps.iter_mut().enumerate() {
        is_needed[id] |= step.is_inherited || !step.dependents.is_empty();
        for &mut target in step.routes_mut().flat_map(|(_, block)| block.targets_mut()) {
            is_needed[target] |= target != id;
        }
    }
    for id in (0..workflow.steps.len()).filter(|&id| !is_needed[id]) {
        let step = &workflow.steps[id];
        if offers.accept(Operator::DropStep.on(step.at, Part::Entry), || Offer {
            description: format!("the step `{}` is dropped", step.name),
            reach: run_of(step).affecting([Touch::Ran(step.at), Touch::Visited(step.at)]),
            advice: format!("list `{}` in `calls`", step.name),
        }) {
            return workflow.remove_step(id);
        }
    }
}

fn drop_dependency(
    workflow: &mut Workflow,
    id: StepId,
    any_run: Option<Touch>,
    offers: &mut Offers<'_>,
) {
    let steps = &workflow.steps;
    let step = &steps[id];
    let dropped = step.needs.iter().position(|group| {
        !is_implied(steps, step, &group.value)
            && offers.accept(Operator::DropDependency.on(group.at, Part::Item), || {
                let members: Vec<&Step> =
                    group.value.iter().map(|&member| &steps[member]).collect();
                lost_dependency(step, &members, any_run)
            })
    });
    if let Some(place) = dropped {
        workflow.steps[id].needs.remove(place);
        workflow.link();
    }
}

/// Whether the step would wait for `group` just the same, through another of its dependencies.
fn is_implied(steps: &[Step], step: &Step, group: &[StepId]) -> bool {
    let &[needed] = group else { return false };
    let runs_once = |any: &Step| any.on_fail.is_none() && any.on_success.is_none() && !any.for_each;
    // Such a step has its turn whenever `step` has, and passes a failure on.
    let passes_on = |between: &Step| {
        let fits_as_well =
            |events: &Vec<Spanned<Event>>| events.iter().all(|event| between.fits(event.value));
        let has_turn = between.on.is_none()
            || step
                .on
                .as_ref()
                .is_some_and(|events| !events.is_empty() && fits_as_well(events));
        has_turn && between.tags.is_empty() && !between.continue_on_failure
    };
    let mut others = step.plain_dependencies().map(|other| &steps[other]);
    others.any(|between| passes_on(between) && between.plain_dependencies().any(|id| id == needed))
        && steps.iter().all(runs_once)
}

fn lost_dependency(step: &Step, members: &[&Step], any_run: Option<Touch>) -> Offer {
    let name = &step.name;
    let names: Vec<&str> = members.iter().map(|member| &*member.name).collect();
    let needed = names.join("|");
    let turn = Touch::Visited(step.at);
    // A `forEach` step finishes sooner once nothing maps over it.
    let lists = members.iter().filter(|member| member.for_each);
    let mut affected_by: Vec<Touch> = lists.map(|list| Touch::Visited(list.at)).collect();
    affected_by.push(turn);
    affected_by.extend(any_run);
    let advice = if !step.assume.is_empty()
        || members.iter().any(|member| member.continue_on_failure)
    {
        // A failure would show nothing: it is let pass, or `assume` may stop the step all the same.
        format!(
            "where both run, check `order: [{}, {name}]`, and deny warnings",
            names[0]
        )
    } else {
        let failing = names.join("` and `");
        format!(
            "mock `{failing}` with `$error`, expect a `fail`, and check that `{name}` does not run"
        )
    };
    Offer {
        description: format!("`{name}` no longer waits for `{needed}`"),
        reach: Reach::new(format!("`{name}` has its turn"), [turn]).affecting(affected_by),
        advice,
    }
}

fn drop_event(step: &mut Step, workflow: Span, any_run: Option<Touch>, offers: &mut Offers<'_>) {
    let Step { name, at, on, .. } = step;
    let Some(events) = on else { return };
    events.retain(|listed| {
        let event = listed.value.name();
        // The `manual` that an extending config implies is written nowhere.
        listed.at == *at
            || !offers.accept(Operator::DropEvent.on(listed.at, Part::Item), || Offer {
                description: format!("`{name}` no longer starts on `{event}`"),
                reach: Reach::new(
                    format!("`{name}` runs on `{event}`"),
                    [Touch::RanOn(*at, event)],
                )
                .affecting([any_run.unwrap_or(Touch::Fired(workflow, event))]),
                advice: format!("list `{name}` in the `calls` of a case with `event: {event}`"),
            })
    });
}

fn flip_continue_on_failure(step: &mut Step, offers: &mut Offers<'_>) {
    let Some(at) = step.continue_on_failure_at else {
        return;
    };
    let flipped = !step.continue_on_failure;
    if offers.accept(
        Operator::FlipContinueOnFailure.on_scalar(at, flipped),
        || {
            let mut affected_by = vec![Touch::Failed(step.at), Touch::Skipped(step.at)];
            // It also covers the failures within a workflow that the step calls, and those of items.
            if matches!(step.kind, StepKind::Workflow(_)) || step.on_init.is_some() || step.for_each
            {
                affected_by.push(Touch::Visited(step.at));
            }
            Offer {
                description: format!("`{}` has `continue_on_failure: {flipped}`", step.name),
                reach: run_of(step).affecting(affected_by),
                advice: format!(
                    "mock `{}` with `$error`, and check what runs after it",
                    step.name
                ),
            }
        },
    ) {
        step.continue_on_failure = flipped;
    }
}

fn flip_fanout(step: &mut Step, offers: &mut Offers<'_>) {
    let Some(at) = step.fanout_at else { return };
    let (flipped, word, how_often) = match step.fanout {
        Some(Fanout::Map) => (Fanout::Reduce, "\"reduce\"", "once for all items"),
        _ => (Fanout::Map, "\"map\"", "once for each item"),
    };
    if offers.accept(Operator::FlipFanout.on_scalar(at, word), || Offer {
        description: format!("`{}` runs {how_often}", step.name),
        reach: run_of(step).affecting([Touch::Visited(step.at)]),
        advice: "let two items or more lead to it, and check `exactly` how often it runs"
            .to_owned(),
    }) {
        step.fanout = Some(flipped);
    }
}
