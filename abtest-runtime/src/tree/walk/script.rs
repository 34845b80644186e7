//! Hands out a spec's own answers, in order.
//!
//! A guard that the state decides needs no entry. So among consecutive guards, an entry that names
//! their node goes to an undecided one, unless there are entries to spare.

use std::cell::LazyCell;

use abtest_suite::tree::{Answer, Decision, Step, StepKind, TreeNode};
use rustc_hash::FxHashSet;

use crate::outcome::Message;
use crate::tree::request::Request;

/// The entries that are still to come.
pub(super) struct Script<'a> {
    rest: &'a [Answer],
}

/// How the next entries stand to a run of guards. It is counted once, as the run starts.
#[derive(Default)]
pub(super) struct GuardEntries {
    /// The entries that could answer one of the guards, and that none has taken.
    available: usize,
    is_one_for_each: bool,
    /// For each guard that is still to come, the last first, what follows it.
    later: Vec<LaterGuards>,
}

/// How many guards of each sort follow one.
#[derive(Clone, Copy, Default)]
struct LaterGuards {
    all: usize,
    unknown: usize,
    with_directive: usize,
}

impl<'a> Script<'a> {
    pub fn new(entries: &'a [Answer]) -> Self {
        Self { rest: entries }
    }

    pub fn next(&self) -> Option<&'a Answer> {
        self.rest.first()
    }

    /// The next entry, if it answers `request`.
    pub fn take(&mut self, request: Request<'_>) -> Option<&'a Answer> {
        let (next, rest) = self.rest.split_first()?;
        if !request.is_answered_by(next) {
            return None;
        }
        self.rest = rest;
        Some(next)
    }

    /// Counts for the guards that `steps` starts with.
    pub fn guard_entries<'d>(
        &self,
        node: &TreeNode,
        steps: &[Step],
        decide: impl Fn(&Step) -> Decision<'d>,
    ) -> GuardEntries {
        let is_for_a_guard = |answer: &Answer| answer.reply.kind() == StepKind::Evaluate;
        if !self.next().is_some_and(is_for_a_guard) {
            return GuardEntries::default();
        }
        let guards: Vec<&Step> = steps
            .iter()
            .take_while(|step| step.guard.is_some())
            .collect();
        let texts: LazyCell<FxHashSet<String>, _> = LazyCell::new(|| {
            guards
                .iter()
                .map(|guard| Step::reflowed(&guard.text))
                .collect()
        });
        let fits = |answer: &&Answer| {
            is_for_a_guard(answer)
                && (answer.target == *node.name || texts.contains(&Step::reflowed(&answer.target)))
        };
        let available = self.rest.iter().take(guards.len()).take_while(fits).count();
        let mut later = Vec::new();
        let mut counts = LaterGuards::default();
        for guard in guards.iter().rev() {
            later.push(counts);
            counts.all += 1;
            match decide(guard) {
                Decision::Unknown => counts.unknown += 1,
                Decision::FromDirective { .. } => counts.with_directive += 1,
                Decision::Decided(_) => {}
            }
        }
        GuardEntries {
            available,
            is_one_for_each: available == guards.len(),
            later,
        }
    }

    /// The next entry, if it is meant for this guard, which is the next of those in `entries`.
    pub fn take_for_guard(
        &mut self,
        request: Request<'_>,
        decision: Decision<'_>,
        entries: &mut GuardEntries,
    ) -> Option<&'a Answer> {
        let later = entries.later.pop()?;
        let next = self.next()?;
        let is_meant = match decision {
            _ if entries.is_one_for_each || request.step.reads(&next.target) => true,
            Decision::Unknown => true,
            Decision::FromDirective { .. } => entries.available > later.unknown,
            // No later guard is reached.
            Decision::Decided(false) => true,
            Decision::Decided(true) => {
                let is_spare = entries.available > later.unknown + later.with_directive;
                let agrees = next.reply.submit() == true.into();
                is_spare && (agrees || later.all == 0)
            }
        };
        if !is_meant {
            return None;
        }
        let answer = self.take(request)?;
        entries.available = entries.available.saturating_sub(1);
        Some(answer)
    }

    /// An entry that was never asked for means that the run is not the one that the spec describes.
    pub fn finish(&self) -> Result<(), Message> {
        let Some(left) = self.next() else {
            return Ok(());
        };
        let target = &left.target;
        let text =
            format!("the entry for `{target}` is left over: the run ended without asking for it");
        Err(Message::new(text).at(left.at))
    }
}
