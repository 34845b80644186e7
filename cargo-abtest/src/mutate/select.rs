//! Picks the mutants that `--only`, `--in-diff` and `--shard` ask for.

use super::catalogue::{Catalogue, Entry};
use super::diff::Diff;
use crate::args::{MutateArgs, Shard};
use crate::error::Error;

/// Leaves only the selected mutants. Gives each `--only` that names none, and so must name a case.
pub fn select(catalogue: &mut Catalogue, args: &MutateArgs) -> Result<Vec<String>, Error> {
    let entries = &mut catalogue.entries;
    let names_a_mutant = |text: &String| entries.iter().any(|entry| is_named(entry, text));
    let (texts, cases): (Vec<String>, _) = args.only.iter().cloned().partition(names_a_mutant);
    if !texts.is_empty() {
        entries.retain(|entry| texts.iter().any(|text| is_named(entry, text)));
    }
    if let Some(path) = &args.in_diff {
        let changes = Diff::read(path)?.changes_in(&catalogue.files)?;
        entries.retain(|entry| {
            let lines = changes.get(&entry.path);
            lines.is_some_and(|lines| lines.range(entry.site.lines.clone()).next().is_some())
        });
    }
    if let Some(Shard { index, count }) = args.shard {
        let all = std::mem::take(entries);
        entries.extend(all.into_iter().skip(index).step_by(count));
    }
    Ok(cases)
}

/// `review.yaml:1` does not name line 19.
fn is_named(entry: &Entry, text: &str) -> bool {
    let title = entry.title();
    let is_digit = |character: char| character.is_ascii_digit();
    title.match_indices(text).any(|(start, _)| {
        let rest = &title[start + text.len()..];
        !(text.ends_with(is_digit) && rest.starts_with(is_digit))
    })
}
