//! The rules of one provider, and how often each has answered.

use abtest_suite::calls::Provider;
use abtest_suite::mocks::{Condition, Field, Rule, Times};

use super::question::Question;
use crate::outcome::{Check, CheckKind, Message};
use crate::text::counted;

/// Answers each request with the first rule that fits and is not used up.
pub(super) struct RuleBook<R> {
    provider: Provider,
    entries: Vec<Entry<R>>,
}

/// A rule and its use so far.
struct Entry<R> {
    rule: Rule<R>,
    uses: u64,
    /// Whether a failure shows it as the nearest already, which says more than that it is unused.
    is_reported: bool,
}

/// A rule's reply to one request.
pub(super) struct Answered<R> {
    pub reply: R,
    /// Unique in the test, and the same in every run, whatever the order of requests.
    pub serial: String,
}

/// How a failure shows a request.
pub(super) struct Shown {
    /// A few words, such as "GET /forecast".
    pub summary: String,
    /// The rest of it, on any number of lines.
    pub detail: String,
}

impl<R: Clone> RuleBook<R> {
    pub fn new(provider: Provider) -> Self {
        Self {
            provider,
            entries: Vec::new(),
        }
    }

    /// Takes the test's rules. Given them again, with later values of variables, it keeps count.
    pub fn set_rules(&mut self, rules: &[Rule<R>]) {
        let mut earlier = std::mem::take(&mut self.entries).into_iter();
        for rule in rules {
            self.entries.push(Entry {
                rule: rule.clone(),
                uses: earlier.next().map_or(0, |entry| entry.uses),
                is_reported: false,
            });
        }
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule<R>> {
        self.entries.iter().map(|entry| &entry.rule)
    }

    pub fn answer(&mut self, question: &Question<'_>) -> Option<Answered<R>> {
        let (number, entry) = (1..)
            .zip(&mut self.entries)
            .find(|(_, entry)| !entry.is_used_up() && entry.fits(question))?;
        entry.uses += 1;
        Some(Answered {
            reply: entry.rule.reply.clone(),
            serial: format!("{number}_{}", entry.uses),
        })
    }

    /// The failure for a request that got no answer, with how it differs from the nearest rule.
    pub fn explain(&mut self, question: &Question<'_>, shown: Shown) -> Message {
        let provider = self.provider;
        let mut failure = Message::new(format!("no `{provider}` rule answers {}", shown.summary));
        let mut fitting = self.entries.iter().filter(|entry| entry.fits(question));
        let used_up = fitting.next_back().map(|entry| (entry.rule.at, entry.uses));
        let mut lines = Vec::new();
        if let Some(nearest) = self.nearest(question, used_up.is_some()) {
            nearest.is_reported = true;
            let line = nearest.rule.at.line;
            let differences = nearest.differences(question);
            lines.push(format!("it differs from the nearest rule, on line {line}:"));
            lines.extend(differences.iter().map(indented));
            failure.at = differences.first().and_then(|first| first.at);
        } else if let Some((at, _)) = used_up {
            let help = "if the request is right, add a rule for it, or raise `times`";
            failure = failure.at(at).help(help);
        } else {
            let help = format!("if the request is right, add a rule under `mocks.{provider}`");
            failure = failure.help(help);
        }
        if let Some((at, uses)) = used_up {
            lines.push(format!(
                "the rule on line {} fits, but is used up after {}",
                at.line,
                counted(uses as usize, "request")
            ));
        }
        if used_up.is_some() && failure.help.is_none() {
            failure = failure.help("an earlier request may be new, and have taken this one's rule");
        }
        lines.push(shown.detail);
        failure.detail(lines.join("\n").trim_end())
    }

    /// The rule that was most likely meant. One that still waits for a request comes first.
    fn nearest(&mut self, question: &Question<'_>, only_open: bool) -> Option<&mut Entry<R>> {
        let program = question.call.op.name();
        let is_candidate = |entry: &&mut Entry<R>| {
            let named = entry.rule.required(&Field::Program);
            named.is_none_or(|named| named == program) && !(only_open && entry.is_used_up())
        };
        let candidates = self.entries.iter_mut().filter(is_candidate);
        candidates.min_by_key(|entry| (entry.is_used_up(), entry.distance(question)))
    }

    /// The check that every rule was used up, unless there are none.
    pub fn check_all_used(&self) -> Option<Check> {
        if self.entries.is_empty() {
            return None;
        }
        let total = self.entries.len();
        let wanting: Vec<&Entry<R>> = self.entries.iter().filter(|e| e.wants_more()).collect();
        let used = total - wanting.len();
        let check = Check::new(
            CheckKind::Mocks,
            format!("`{}` rules used up", self.provider),
            total.to_string(),
            used.to_string(),
        );
        let unreported: Vec<_> = wanting.into_iter().filter(|e| !e.is_reported).collect();
        match unreported.split_first() {
            Some((first, others)) => Some(check.unless(false, || self.unused(first, others))),
            None if used == total => Some(check),
            None => None,
        }
    }

    fn unused(&self, first: &Entry<R>, others: &[&Entry<R>]) -> Message {
        let provider = self.provider;
        let text = match first.rule.times {
            Times::Exactly(times) if first.uses > 0 => format!(
                "this `{provider}` rule answered {}, expected {times}",
                counted(first.uses as usize, "request")
            ),
            _ => format!("this `{provider}` rule was never used"),
        };
        let lines: Vec<String> = others.iter().map(|e| e.rule.at.line.to_string()).collect();
        let mut failure = Message::new(text).at(first.rule.at);
        if !lines.is_empty() {
            let lines = lines.join(", ");
            failure = failure.detail(format!("more rules are not used up; their lines: {lines}"));
        }
        let mut earlier = self.entries.iter().take_while(|e| !std::ptr::eq(*e, first));
        if earlier.any(|entry| entry.rule.times == Times::Any && entry.uses > 0) {
            return failure.help("a rule with `times: any` is never used up, so put it last");
        }
        failure
    }
}

impl<R> Entry<R> {
    fn is_used_up(&self) -> bool {
        match self.rule.times {
            Times::Exactly(times) => self.uses >= times,
            Times::Any => false,
        }
    }

    fn wants_more(&self) -> bool {
        match self.rule.times {
            Times::Exactly(times) => self.uses < times,
            Times::Any => self.uses == 0,
        }
    }

    fn unmet<'a>(&'a self, question: &'a Question<'_>) -> impl Iterator<Item = &'a Condition> {
        let conditions = self.rule.when.iter();
        conditions.filter(|condition| !question.satisfies(condition))
    }

    fn fits(&self, question: &Question<'_>) -> bool {
        self.unmet(question).next().is_none()
    }

    /// Another path is another rule, while a near miss is most likely the one that was meant.
    fn distance(&self, question: &Question<'_>) -> usize {
        let weight = |condition: &Condition| match condition.field {
            _ if question.nearly_satisfies(condition) => 1,
            Field::Path => 8,
            _ => 2,
        };
        self.unmet(question).map(weight).sum()
    }

    fn differences(&self, question: &Question<'_>) -> Vec<Message> {
        let unmet = self.unmet(question);
        unmet.map(|unmet| question.difference(unmet)).collect()
    }
}

fn indented(difference: &Message) -> String {
    let mut text = format!("  {}", difference.text);
    let detail = difference.detail.as_ref().map(ToString::to_string);
    for line in detail
        .iter()
        .chain(&difference.help)
        .flat_map(|s| s.lines())
    {
        text += &format!("\n    {line}");
    }
    text
}

/// A heading and the text below it, for the detail of a [`Shown`]. Empty text gives nothing.
pub(super) fn titled(title: &str, text: &str) -> String {
    /// Characters that are kept of each end, so that a huge request makes no huge report.
    const KEPT: usize = 32 * 1024;
    if text.is_empty() {
        return String::new();
    }
    let mut shown = format!("{title}:\n");
    let end = text.char_indices().nth_back(KEPT).map(|(index, _)| index);
    let kept = match end.filter(|end| *end > KEPT * size_of::<char>()) {
        Some(end) => format!("{}\n{}", crate::text::cut(text, KEPT), &text[end..]),
        None => text.to_owned(),
    };
    for line in kept.lines() {
        shown += &format!("  {line}\n");
    }
    shown
}
