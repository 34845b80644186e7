//! GitHub's author associations, as the helpers in JavaScript and Liquid rank them.

use abtest_suite::Value;

/// From the most trusted to the least.
const RANKS: [&str; 7] = [
    "OWNER",
    "MEMBER",
    "COLLABORATOR",
    "CONTRIBUTOR",
    "FIRST_TIME_CONTRIBUTOR",
    "FIRST_TIMER",
    "NONE",
];

fn rank(association: &Value) -> Option<usize> {
    let name = association.as_str()?;
    RANKS
        .iter()
        .position(|rank| rank.eq_ignore_ascii_case(name))
}

pub(super) fn has_min_permission(association: &Value, level: &Value) -> bool {
    match (rank(association), rank(level)) {
        (Some(held), Some(needed)) => held <= needed,
        _ => false,
    }
}

pub(super) fn is_first_timer(association: &Value) -> bool {
    rank(association).is_some_and(|rank| RANKS[rank].starts_with("FIRST_TIME"))
}
