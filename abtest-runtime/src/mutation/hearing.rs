//! One suite's part in a mutation run, in a form that can be sent to the test binary of a harness.

use abtest_suite::{Case, Header};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::edit::Edit;
use super::judge::Judge;
use super::verdict::{RedTest, Verdict};
use crate::RunOptions;

/// The mutants that a suite is to judge, and the cases to do it with.
#[derive(Serialize, Deserialize)]
pub struct Hearing {
    /// Indexes into the suite's cases.
    pub cases: Vec<usize>,
    pub edits: Vec<Edit>,
    pub threads: usize,
}

/// What a hearing reports as it goes.
#[derive(Serialize, Deserialize)]
pub enum News {
    /// The suite passes unmutated. This comes first.
    Green,
    /// It does not, and nothing more will come.
    Red(Vec<RedTest>),
    /// The verdict on the edit at this index.
    Verdict(usize, Verdict),
}

impl Hearing {
    /// Calls `tell` from any thread. An edit that the suite does not offer gets no verdict.
    ///
    /// The calling thread needs a stack of [`STACK_BYTES`](crate::STACK_BYTES).
    pub fn hold(
        &self,
        header: &Header,
        cases: &[Case],
        options: &RunOptions,
        tell: &(dyn Fn(News) + Sync),
    ) {
        let chosen = self.cases.iter().filter_map(|&index| cases.get(index));
        let judge = match Judge::new(header, chosen.collect(), options, self.threads) {
            Ok(judge) => judge,
            Err(tests) => return tell(News::Red(tests)),
        };
        tell(News::Green);
        let wanted: FxHashMap<&Edit, usize> = self.edits.iter().zip(0..).collect();
        let mut mutants = super::list(header);
        mutants.retain(|mutant| wanted.contains_key(&mutant.edit));
        judge.judge_all(&mutants, &|mutant, verdict| {
            tell(News::Verdict(wanted[&mutant.edit], verdict))
        });
    }
}
