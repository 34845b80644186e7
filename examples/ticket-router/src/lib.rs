//! Sends a support ticket to a team, by the words in it.

use serde::Serialize;

/// Who takes a ticket, and whether it can wait.
#[derive(Debug, Serialize)]
pub struct Route {
    pub team: &'static str,
    pub urgent: bool,
}

/// Billing takes what is about money, and the product team all else.
pub fn route(ticket: &str) -> Route {
    let ticket = ticket.to_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| ticket.contains(word));
    let team = if has(&["invoice", "refund"]) {
        "billing"
    } else {
        "product"
    };
    Route {
        team,
        urgent: has(&["crash", "data loss"]),
    }
}
