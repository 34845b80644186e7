//! What the unmutated run has shown: which cases have touched what.

use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::verdict::Sample;
use crate::outcome::{Footprint, Touch};

/// Characters that are kept of what a `{{ … }}` printed.
const SAMPLE_CHARS: usize = 60;

/// The footprints of all tests, turned round. A case is known by its place among those that ran.
#[derive(Default)]
pub(super) struct Coverage {
    cases: FxHashMap<Touch, Vec<usize>>,
    /// From the earliest case that has one.
    samples: FxHashMap<Touch, (usize, Sample)>,
    pub processes: FxHashSet<String>,
    pub cases_with_processes: FxHashSet<usize>,
    pub slowest_test: Duration,
}

impl Coverage {
    pub fn add(&mut self, case: usize, test: &str, footprint: Footprint) {
        for touch in footprint.touches {
            self.cases.entry(touch).or_default().push(case);
        }
        for (touch, printed) in footprint.printed {
            if self
                .samples
                .get(&touch)
                .is_none_or(|(known, _)| case < *known)
            {
                let line = printed.trim().lines().next().unwrap_or_default();
                let sample = Sample {
                    test: test.to_owned(),
                    text: line.chars().take(SAMPLE_CHARS).collect(),
                };
                self.samples.insert(touch, (case, sample));
            }
        }
        if !footprint.processes.is_empty() {
            self.cases_with_processes.insert(case);
            self.processes.extend(footprint.processes);
        }
    }

    /// The cases that have any of `touches`, in order.
    pub fn cases_with(&self, touches: &[Touch]) -> Vec<usize> {
        let lists = touches.iter().filter_map(|touch| self.cases.get(touch));
        let mut cases: Vec<usize> = lists.flatten().copied().collect();
        cases.sort_unstable();
        cases.dedup();
        cases
    }

    pub fn sample(&self, touches: &[Touch]) -> Option<Sample> {
        let (_, sample) = touches.iter().find_map(|touch| self.samples.get(touch))?;
        Some(sample.clone())
    }
}
