//! The mutants that a person should look at, and the counts.

use std::time::Duration;

use abtest_runtime::outcome::{Screen, Tone};
use abtest_runtime::text::{counted, one_line};

use super::words;
use crate::args::MutateArgs;
use crate::mutate::catalogue::{Catalogue, Entry};
use crate::mutate::status::Status;
use crate::show::{self, GREEN, RED};

pub(super) fn render(catalogue: &Catalogue, args: &MutateArgs, duration: Duration) -> String {
    let mut screen = show::screen("");
    for entry in &catalogue.entries {
        if args.verbose || !entry.status.is_final() {
            screen.gap();
            describe(&mut screen, entry);
        }
    }
    screen.gap();
    let summary = summary(catalogue, args.min_score, duration);
    show::painted(&screen, "") + &show::wrapped(&summary, 2) + "\n"
}

fn describe(screen: &mut Screen, entry: &Entry) {
    let tone = match entry.status {
        Status::Missed { .. } | Status::Unreached => Tone::Error,
        Status::Unjudged(..) => Tone::Warning,
        Status::Caught(_) | Status::Skipped(_) => Tone::Hint,
    };
    screen.prose(
        tone,
        entry.status.name(),
        &format!("  {}", one_line(&entry.title())),
    );
    if !entry.status.is_final() {
        screen.excerpt(tone, &entry.site.location);
    }
    if let Some(help) = words::help(entry) {
        screen.labelled(Tone::Hint, "help", &help);
    }
    if let Some(reason) = words::reason(entry) {
        screen.labelled(Tone::Hint, "note", &reason);
    }
}

fn summary(catalogue: &Catalogue, min_score: Option<f64>, duration: Duration) -> String {
    if catalogue.entries.is_empty() {
        return "no mutant is selected".to_owned();
    }
    let tally = catalogue.tally();
    let mut parts = vec![format!("{} caught", tally.caught)];
    let others = [
        (tally.missed, "missed"),
        (tally.unreached, "not reached"),
        (tally.unjudged, "not judged"),
        (tally.skipped, "skipped"),
    ];
    for (count, words) in others {
        if count > 0 {
            parts.push(format!("{count} {words}"));
        }
    }
    parts.push(format!("in {}", show::duration(duration)));
    let style = if tally.passes(min_score) { GREEN } else { RED };
    let total = counted(catalogue.entries.len(), "mutant");
    let mut text = format!("{style}{total}{style:#}: {}", parts.join(", "));
    if let Some(least) = min_score {
        // Rounded down, so that a score that fails is never shown as the one that is asked for.
        let score = (tally.score() * 100.0).floor() / 100.0;
        text += &format!("; the score is {score}%, and {least}% is needed");
    }
    text
}
