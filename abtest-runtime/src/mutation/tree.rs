//! The mutants of a behaviour tree.

use std::ops::Range;

use abtest_suite::tree::{Answer, Guard, NodeId, NodeKind, Step, Target, Tree, TreeNode};
use abtest_suite::{Body, Case};

use super::edit::{Operator, Part};
use super::offers::{Offer, Offers, Reach, quoted};
use crate::outcome::Touch;

/// The words of a guard that have a near neighbour, each longer phrase before those that start it.
const NEIGHBOURS: [(&str, &str, Operator); 14] = [
    (
        "greater than or equal to",
        "greater than",
        Operator::MoveBoundary,
    ),
    ("less than or equal to", "less than", Operator::MoveBoundary),
    (
        "greater than",
        "greater than or equal to",
        Operator::MoveBoundary,
    ),
    ("less than", "less than or equal to", Operator::MoveBoundary),
    (">", ">=", Operator::MoveBoundary),
    (">=", ">", Operator::MoveBoundary),
    ("≥", ">", Operator::MoveBoundary),
    ("<", "<=", Operator::MoveBoundary),
    ("<=", "<", Operator::MoveBoundary),
    ("≤", "<", Operator::MoveBoundary),
    ("and", "or", Operator::SwapAndOr),
    ("or", "and", Operator::SwapAndOr),
    ("&&", "||", Operator::SwapAndOr),
    ("||", "&&", Operator::SwapAndOr),
];

pub(super) fn mutate(tree: &mut Tree, offers: &mut Offers<'_>) {
    // Nodes may share their steps, which must be edited only once.
    let mut is_edited = vec![false; tree.actions.len()];
    for id in 0..tree.nodes.len() {
        drop_child(tree, id, offers);
        let node = &mut tree.nodes[id];
        swap_kind(node, offers);
        retry_less(node, offers);
        if let NodeKind::Action(action) = node.kind
            && !is_edited[action]
        {
            for step in &mut tree.actions[action] {
                is_edited[action] |= edit_guard(node, step, offers);
            }
        }
    }
}

fn visit_of(node: &TreeNode) -> Reach {
    let words = format!("`{}` is visited", node.name);
    Reach::new(words, [Touch::Visited(node.places.entry)])
}

/// The node stays in the tree's list, so that the ids in a spec still fit.
fn drop_child(tree: &mut Tree, parent: NodeId, offers: &mut Offers<'_>) {
    // A node with no children does not load.
    if tree.nodes[parent].children.len() < 2 {
        return;
    }
    let mut children = std::mem::take(&mut tree.nodes[parent].children);
    children.retain(|&child| {
        let child = &tree.nodes[child];
        let edit = Operator::DropChild.on(child.places.entry, Part::Item);
        !offers.accept(edit, || Offer {
            description: format!(
                "`{}` is dropped from `{}`",
                child.name, tree.nodes[parent].name
            ),
            reach: visit_of(child),
            advice: "check the `path`, or what it leaves in `local`".to_owned(),
        })
    });
    tree.nodes[parent].children = children;
}

fn swap_kind(node: &mut TreeNode, offers: &mut Offers<'_>) {
    let other = match node.kind {
        _ if node.children.len() < 2 => return,
        NodeKind::Sequence => NodeKind::Selector,
        NodeKind::Selector => NodeKind::Sequence,
        _ => return,
    };
    let edit = Operator::SwapSequenceSelector.on_scalar(node.places.kind, format!("\"{other}\""));
    if offers.accept(edit, || Offer {
        description: format!("`{}` is a {other}, not a {}", node.name, node.kind),
        reach: visit_of(node),
        advice: "check the `path`".to_owned(),
    }) {
        node.kind = other;
    }
}

fn retry_less(node: &mut TreeNode, offers: &mut Offers<'_>) {
    let Some(fewer) = node.retries.checked_sub(1) else {
        return;
    };
    let at = node.places.entry;
    if offers.accept(
        Operator::FewerRetries.on_scalar(node.places.retries, fewer),
        || Offer {
            description: format!(
                "`{}` has `retries: {fewer}`, not {}",
                node.name, node.retries
            ),
            reach: Reach::new(format!("`{}` is retried", node.name), [Touch::Failed(at)])
                .affecting([Touch::Exhausted(at)]),
            advice: "make it fail until its last retry, and check `runtime.retry_count`".to_owned(),
        },
    ) {
        node.retries = fewer;
    }
}

/// A script's entries are shared out among all the guards of a node, even those that are not asked.
fn asking_of(node: &TreeNode, guard: &Step) -> Reach {
    let words = format!("this guard of `{}` is asked", node.name);
    Reach::new(words, [Touch::Visited(guard.at)]).affecting([Touch::Visited(node.places.entry)])
}

/// Whether it was edited.
fn edit_guard(node: &TreeNode, step: &mut Step, offers: &mut Offers<'_>) -> bool {
    if step.guard.is_none() || !offers.may_want(step.at) {
        return false;
    }
    let Some(text) = fixed(node, step, offers).or_else(|| reworded(node, step, offers)) else {
        return false;
    };
    step.guard = Some(Guard::parse(&text));
    step.text = text;
    true
}

fn fixed(node: &TreeNode, step: &Step, offers: &mut Offers<'_>) -> Option<String> {
    for (operator, holds) in [(Operator::AlwaysTrue, true), (Operator::AlwaysFalse, false)] {
        let text = format!("true is {holds}");
        if !step.reads(&text)
            && offers.accept(operator.on_scalar(step.at, format!("\"{text}\"")), || {
                Offer {
                    description: format!(
                        "the guard {} of `{}` is always {holds}",
                        quoted(&step.text),
                        node.name
                    ),
                    reach: asking_of(node, step),
                    advice: format!(
                        "make the guard {}, and check the `path` and the `status`",
                        !holds
                    ),
                }
            })
        {
            return Some(text);
        }
    }
    None
}

/// Only what the state decides is reworded: nothing but an agent could tell prose from other prose.
fn reworded(node: &TreeNode, step: &Step, offers: &mut Offers<'_>) -> Option<String> {
    for (bytes, replacement, operator) in neighbours(&step.text) {
        let mut text = step.text.clone();
        text.replace_range(bytes.clone(), replacement);
        let guard = Guard::parse(&text);
        if guard.is_prose() || Some(guard) == step.guard {
            continue;
        }
        if offers.accept(
            operator.on_text(step.at, &step.text, &bytes, replacement),
            || Offer {
                description: format!(
                    "a guard of `{}` has `{replacement}` for {}",
                    node.name,
                    quoted(&step.text[bytes.clone()])
                ),
                reach: asking_of(node, step),
                advice: match operator {
                    Operator::MoveBoundary => "make the two values equal, and check the `path`",
                    _ => "make one side true and the other false, and check the `path`",
                }
                .to_owned(),
            },
        ) {
            return Some(text);
        }
    }
    None
}

/// Each phrase of [`NEIGHBOURS`] in a guard, with what it becomes.
fn neighbours(text: &str) -> Vec<(Range<usize>, &'static str, Operator)> {
    let tokens = Guard::tokens(text);
    let mut found = Vec::new();
    let mut rest = &tokens[..];
    while let Some(first) = rest.first() {
        let starts_here = |phrase: &str| {
            let mut words = rest.iter().map(|token| &text[token.clone()]);
            phrase.split(' ').all(|wanted| {
                words
                    .next()
                    .is_some_and(|word| word.eq_ignore_ascii_case(wanted))
            })
        };
        let mut length = 1;
        if let Some(&(phrase, replacement, operator)) =
            NEIGHBOURS.iter().find(|(phrase, ..)| starts_here(phrase))
        {
            length = phrase.split(' ').count();
            found.push((first.start..rest[length - 1].end, replacement, operator));
        }
        rest = &rest[length..];
    }
    found
}

/// The first case that names a node or a guard which the mutated tree does not have, and that name.
pub(super) fn lost_name<'c>(tree: &Tree, cases: &[&'c Case]) -> Option<(&'c Case, String)> {
    // Parents come first, so one pass finds all that hangs from the root.
    let mut is_attached = vec![false; tree.nodes.len()];
    is_attached[0] = true;
    for (id, node) in tree.nodes.iter().enumerate() {
        for &child in &node.children {
            is_attached[child] = is_attached[id];
        }
    }
    let steps_of = |id: NodeId| match tree.nodes[id].kind {
        NodeKind::Action(action) if is_attached[id] => &tree.actions[action][..],
        _ => &[],
    };
    let can_be_asked = |answer: &Answer| {
        let is_of_kind = |step: &Step| step.kind() == answer.reply.kind();
        let mut all_steps = (0..tree.nodes.len()).flat_map(steps_of);
        tree.named(&answer.target)
            .flat_map(steps_of)
            .any(is_of_kind)
            || all_steps.any(|step| is_of_kind(step) && step.reads(&answer.target))
    };
    cases.iter().find_map(|&case| {
        let Body::Tree(body) = &case.body else {
            return None;
        };
        if let Some(answer) = body.script.iter().find(|answer| !can_be_asked(answer)) {
            return Some((case, answer.target.clone()));
        }
        body.then
            .iter()
            .find_map(|assertion| match assertion.target {
                Target::RetryCount(id) if !is_attached[id] => {
                    Some((case, tree.nodes[id].name.to_string()))
                }
                _ => None,
            })
    })
}
