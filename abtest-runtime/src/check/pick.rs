//! Chooses the prompts or outputs that a check is about.

use abtest_suite::calls::Pick;
use abtest_suite::matcher::PathCheck;

use crate::outcome::Message;

/// One entry of a history that a check is about.
pub struct Picked<'h, T> {
    /// What a message calls it. Where several are checked, this tells them apart.
    pub name: String,
    /// Its place in the history.
    pub index: usize,
    pub entry: &'h T,
}

/// The entries of `history`, which is called `name`, that `wanted` picks: at least one, or an error.
pub fn pick<'h, T>(
    name: &str,
    history: &'h [T],
    wanted: &Pick,
    satisfies: impl Fn(&T, &PathCheck) -> bool,
) -> Result<Vec<Picked<'h, T>>, Message> {
    let mut entries = history.iter().enumerate();
    let found: Vec<(usize, &T)> = match wanted {
        Pick::Last => Vec::from_iter(entries.next_back()),
        Pick::Index(index) => Vec::from_iter(entries.nth(*index)),
        Pick::All => entries.collect(),
        Pick::Where(filter) => Vec::from_iter(entries.find(|(_, entry)| satisfies(entry, filter))),
    };
    if found.is_empty() {
        let problem = match (wanted, history.len()) {
            (Pick::Index(index), 1) => format!("has no index {index}, as there is 1"),
            (Pick::Index(index), count) => format!("has no index {index}, as there are {count}"),
            (Pick::Where(_), _) => "has no entry that `where` matches".to_owned(),
            (Pick::Last | Pick::All, _) => "has no entry".to_owned(),
        };
        return Err(Message::new(format!("{name} {problem}")));
    }
    let named = |(index, entry)| Picked {
        name: match wanted {
            Pick::All => format!("{name} [{index}]"),
            _ => name.to_owned(),
        },
        index,
        entry,
    };
    Ok(found.into_iter().map(named).collect())
}
