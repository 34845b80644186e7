//! Conditions that are always true, always false, or a sign away from what they were.

use abtest_suite::workflow::{Snippet, Workflow};

use super::signs;
use crate::mutation::edit::Operator;
use crate::mutation::offers::{Offer, Offers, Reach};
use crate::outcome::Touch;

/// A condition that mentions one of these may do more than give a value.
const STATEFUL: [&str; 3] = ["memory", "Math", "globalThis"];

/// What a condition is for.
#[derive(Clone, Copy)]
enum Role<'a> {
    /// `if` or `assume`, and the step.
    Gate(&'a str, &'a str),
    /// The `fail_if` of this step, or else of the workflow.
    FailIf(Option<&'a str>),
    /// The name of a failure condition, and its step.
    Named(&'a str, &'a str),
    /// The `when` of a transition of this step.
    Transition(&'a str),
}

pub(super) fn mutate(workflow: &mut Workflow, offers: &mut Offers<'_>) {
    if let Some(condition) = &mut workflow.fail_if {
        edit(condition, Role::FailIf(None), offers);
    }
    for step in &mut workflow.steps {
        let name = &*step.name.clone();
        if let Some(condition) = &mut step.condition {
            edit(condition, Role::Gate("if", name), offers);
        }
        for condition in &mut step.assume {
            edit(condition, Role::Gate("assume", name), offers);
        }
        if let Some(condition) = &mut step.fail_if {
            edit(condition, Role::FailIf(Some(name)), offers);
        }
        for named in &mut step.failure_conditions {
            edit(&mut named.condition, Role::Named(&named.name, name), offers);
        }
        for (_, block) in step.routes_mut() {
            let effective = block.effective_transitions();
            for transition in &mut block.transitions[..effective] {
                edit(&mut transition.when, Role::Transition(name), offers);
            }
        }
    }
}

fn edit(condition: &mut Snippet, role: Role<'_>, offers: &mut Offers<'_>) {
    if !offers.may_want(condition.at) {
        return;
    }
    let body = fixed(condition, role, offers).or_else(|| with_other_sign(condition, role, offers));
    if let Some(body) = body {
        *condition = Snippet::new(body, condition.at);
    }
}

fn fixed(condition: &Snippet, role: Role<'_>, offers: &mut Offers<'_>) -> Option<String> {
    for (operator, holds) in [(Operator::AlwaysTrue, true), (Operator::AlwaysFalse, false)] {
        if constant_value(condition) != Some(holds)
            && offers.accept(
                operator.on_scalar(condition.at, format!("\"{holds}\"")),
                || Offer {
                    description: format!("{} is always {holds}", role.subject()),
                    reach: evaluation_of(condition, role)
                        .affecting(unless_it_gave(condition, holds)),
                    advice: format!("make it {}, and check {}", !holds, role.effect(!holds)),
                },
            )
        {
            return Some(format!("return {holds}"));
        }
    }
    None
}

fn with_other_sign(condition: &Snippet, role: Role<'_>, offers: &mut Offers<'_>) -> Option<String> {
    // The body of such a condition is only the last piece of its text.
    if condition.ignored_syntax_error.is_some() {
        return None;
    }
    let body = &condition.body;
    for bytes in signs::find(body) {
        let sign = &body[bytes.clone()];
        let (operator, other) = match sign {
            "&&" => (Operator::SwapAndOr, "||"),
            "||" => (Operator::SwapAndOr, "&&"),
            "<" => (Operator::MoveBoundary, "<="),
            "<=" => (Operator::MoveBoundary, "<"),
            ">" => (Operator::MoveBoundary, ">="),
            ">=" => (Operator::MoveBoundary, ">"),
            _ => continue,
        };
        let setting = match operator {
            Operator::MoveBoundary => "make its two sides equal",
            _ => "make one of its sides true and the other false",
        };
        if offers.accept(operator.on_text(condition.at, body, &bytes, other), || {
            Offer {
                description: format!("{} has `{other}` for `{sign}`", role.subject()),
                reach: evaluation_of(condition, role),
                advice: format!("{setting}, and check {}", role.question()),
            }
        }) {
            return Some(format!(
                "{}{other}{}",
                &body[..bytes.start],
                &body[bytes.end..]
            ));
        }
    }
    None
}

fn constant_value(condition: &Snippet) -> Option<bool> {
    let expression = condition.body.strip_prefix("return (")?.strip_suffix(')')?;
    match expression.trim() {
        "true" | "1" | "always()" => Some(true),
        "false" | "0" => Some(false),
        _ => None,
    }
}

fn evaluation_of(condition: &Snippet, role: Role<'_>) -> Reach {
    let touches = [Touch::Held(condition.at), Touch::DidNotHold(condition.at)];
    Reach::new(format!("{} is evaluated", role.subject()), touches)
}

/// The evaluations that would go otherwise if the condition just gave `value`.
pub(super) fn unless_it_gave(condition: &Snippet, value: bool) -> Vec<Touch> {
    let held = Touch::Held(condition.at);
    let did_not_hold = Touch::DidNotHold(condition.at);
    if STATEFUL.iter().any(|name| condition.mentions(name)) {
        return vec![held, did_not_hold];
    }
    vec![if value { did_not_hold } else { held }]
}

impl Role<'_> {
    fn subject(self) -> String {
        match self {
            Self::Gate(key, step) => format!("the `{key}` of `{step}`"),
            Self::FailIf(Some(step)) => format!("the `fail_if` of `{step}`"),
            Self::FailIf(None) => "the workflow's `fail_if`".to_owned(),
            Self::Named(name, step) => format!("the failure condition `{name}` of `{step}`"),
            Self::Transition(step) => format!("a `when` of `{step}`"),
        }
    }

    /// What a case should check when the condition gives `value`.
    fn effect(self, value: bool) -> String {
        match (self, value) {
            (Self::Gate(_, step), true) => format!("that `{step}` runs, with `calls`"),
            (Self::Gate(_, step), false) => format!("that `{step}` does not run, with `no_calls`"),
            (Self::FailIf(_) | Self::Named(..), true) => "for the failure, with `fail`".to_owned(),
            (Self::Named(..), false) => {
                "that `on_fail` is not taken, or with none, deny warnings".to_owned()
            }
            (Self::FailIf(_), false) => "that nothing fails, with `status`".to_owned(),
            (Self::Transition(_), _) => self.question(),
        }
    }

    /// What a case should check, whichever value the condition gives.
    fn question(self) -> String {
        match self {
            Self::Gate(_, step) => format!("whether `{step}` runs"),
            Self::FailIf(_) => "whether it fails, with `status` or `fail`".to_owned(),
            Self::Named(..) => "whether it holds, with `fail` and warnings denied".to_owned(),
            Self::Transition(_) => "`exactly` how often its target runs".to_owned(),
        }
    }
}
