//! GitHub's author associations, as the helpers in JavaScript and Liquid rank them.

use abtest_suite::Value;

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
    RANKS.iter().position(|rank| {
        association
            .as_str()
            .is_some_and(|a| rank.eq_ignore_ascii_case(a))
    })
}

pub(super) fn has_min_permission(association: &Value, level: &Value) -> bool {
    rank(association)
        .zip(rank(level))
        .is_some_and(|(own, needed)| own <= needed)
}

pub(super) fn is_first_timer(association: &Value) -> bool {
    rank(association).is_some_and(|rank| RANKS[rank].starts_with("FIRST_TIME"))
}
