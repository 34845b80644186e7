//! Mutation testing: small edits to a loaded workflow or tree, and whether its suite notices them.
//!
//! Each format has one walk over its typed model, which offers every edit that it could
//! make. [`list`] collects the offers, and `apply` takes up one of them. A [`Hearing`] runs the suite
//! as it is, to learn what each case touches, and then only the cases that a mutant can affect.

mod coverage;
mod edit;
mod hearing;
mod judge;
mod offers;
mod parallel;
mod tree;
mod verdict;
#[cfg(feature = "workflow")]
mod workflow;

use abtest_suite::{Case, Header, Shared};
pub use edit::{Edit, Mark, Operator, Part};
pub use hearing::{Hearing, News};
pub use offers::Mutant;
use offers::Offers;
pub use verdict::{Finding, RedTest, Sample, Verdict};

/// Every mutant of a suite's workflows or its tree. A command suite has none.
pub fn list(header: &Header) -> Vec<Mutant> {
    let mut offers = Offers::Listing(Default::default());
    walk(&mut header.shared.clone(), &mut offers);
    offers.into_mutants()
}

/// The suite as it would load if its text had this edit.
fn apply(header: &Header, edit: &Edit) -> Header {
    let mut mutated = header.clone();
    walk(&mut mutated.shared, &mut Offers::Applying(edit));
    mutated
}

fn walk(shared: &mut Shared, offers: &mut Offers<'_>) {
    match shared {
        Shared::Command(_) => {}
        Shared::Tree(suite) => tree::mutate(&mut suite.tree, offers),
        #[cfg(feature = "workflow")]
        Shared::Workflow(suite) => workflow::mutate(suite, offers),
    }
}

/// The first case that names what an edit has taken away, so that the suite would not load.
#[cfg_attr(not(feature = "workflow"), expect(unused_variables))]
fn broken_reference(
    original: &Header,
    mutated: &Header,
    cases: &[&Case],
    denies_warnings: bool,
) -> Option<Finding> {
    let lost = match (&original.shared, &mutated.shared) {
        (Shared::Tree(_), Shared::Tree(after)) => tree::lost_name(&after.tree, cases),
        #[cfg(feature = "workflow")]
        (Shared::Workflow(before), Shared::Workflow(after))
            if denies_warnings || !after.profile.rules().passes_unknown_names =>
        {
            workflow::lost_name(before, after, cases)
        }
        _ => None,
    };

    lost.map(|(case, name)| Finding {
        test: case.name.clone(),
        reason: format!("it names `{name}`, which is gone"),
    })
}
