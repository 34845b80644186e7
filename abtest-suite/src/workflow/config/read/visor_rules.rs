//! Warns of what Visor would refuse, in keys that change nothing under test.

use super::{ConfigReader, StepNames};
use crate::yaml::Node;
use crate::{Lint, Span, suggest};

/// The least and the greatest number of each field of a cron expression, from the seconds on.
const CRON_FIELDS: [(&str, u32, u32); 6] = [
    ("second", 0, 59),
    ("minute", 0, 59),
    ("hour", 0, 23),
    ("day", 1, 31),
    ("month", 1, 12),
    ("weekday", 0, 7),
];

impl ConfigReader<'_, '_> {
    pub(super) fn warn_of_refused_config(&mut self, config: &Node) {
        if let Some(filter) = config.get("tag_filter") {
            self.check_tags(filter.items_of("include"));
            self.check_tags(filter.items_of("exclude"));
        }
        if let Some(scheduler) = config.get("scheduler") {
            for job in scheduler.entries_of("cron") {
                self.check_schedule(&job.value);
            }
        }
    }

    pub(super) fn warn_of_refused_step(&mut self, step: &Node, names: &StepNames<'_>) {
        self.check_session(step, names);
        self.check_schedule(step);
        self.check_tags(step.items_of("tags"));
    }

    fn check_session(&mut self, step: &Node, names: &StepNames<'_>) {
        let Some(reuse) = step.get("reuse_ai_session") else {
            return;
        };
        match (reuse.as_bool(), reuse.text()) {
            (Some(true), _) if step.items_of("depends_on").is_empty() => {
                let text = "`reuse_ai_session: true` needs a step in `depends_on`";
                self.refused(
                    reuse.at,
                    text,
                    "add one, or name the step whose session to use",
                );
            }
            (None, Some(name)) if name != "self" && !names.contains(name) => {
                let help = suggest::help(name, names.iter().copied().chain(["self"]));
                let text = format!("`reuse_ai_session` names `{name}`, which is no step");
                self.refused(reuse.at, &text, &help);
            }
            _ => {}
        }
    }

    fn check_schedule(&mut self, holder: &Node) {
        if let Some(schedule) = holder.get("schedule")
            && let Some(fault) = schedule.text().and_then(cron_fault)
        {
            let text = format!("`schedule` is not a cron expression: {fault}");
            self.refused(schedule.at, &text, "`0 9 * * 1-5` is 9:00 on weekdays");
        }
    }

    fn check_tags(&mut self, tags: &[Node]) {
        for node in tags {
            if let Some(tag) = node.text()
                && !is_tag(tag)
            {
                let help =
                    "a tag has letters, digits, `-` and `_`, and starts with a letter or a digit";
                self.refused(node.at, &format!("`{tag}` is not a tag"), help);
            }
        }
    }

    fn refused(&mut self, at: Span, text: &str, help: &str) {
        let text = format!("{text}, so Visor would refuse this config");
        self.loader.warn(Lint::InvalidConfig, at, text).help(help);
    }
}

fn is_tag(text: &str) -> bool {
    let is_allowed =
        |character: char| character.is_ascii_alphanumeric() || "-_".contains(character);
    text.starts_with(|first: char| first.is_ascii_alphanumeric()) && text.chars().all(is_allowed)
}

/// What is plainly wrong with a cron expression. Names, such as `MON`, are let pass in the last two fields.
fn cron_fault(expression: &str) -> Option<String> {
    let fields: Vec<&str> = expression.split_whitespace().collect();
    if !matches!(fields.len(), 5 | 6) {
        return Some(format!("it needs 5 or 6 fields, and has {}", fields.len()));
    }
    for (field, &(name, least, most)) in fields.iter().rev().zip(CRON_FIELDS.iter().rev()) {
        let has_names = matches!(name, "month" | "weekday");
        let fits = |bound: &str| match bound.parse::<u32>() {
            Ok(number) => (least..=most).contains(&number),
            Err(_) => matches!(bound, "*" | "?" | "L") || (has_names && bound.len() >= 3),
        };
        let ranges = field
            .split(',')
            .map(|part| part.split('/').next().unwrap_or(part));
        if !ranges.flat_map(|range| range.split('-')).all(fits) {
            return Some(format!("`{field}` is no {name}"));
        }
    }
    None
}
