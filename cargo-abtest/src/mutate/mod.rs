//! Mutation testing, as far as it spans suites and files. The runtime makes and judges the mutants.

mod catalogue;
mod diff;
mod keep;
pub mod report;
mod select;
mod site;
mod status;
mod trial;

pub use catalogue::Catalogue;
pub use select::select;

pub use trial::try_all;
