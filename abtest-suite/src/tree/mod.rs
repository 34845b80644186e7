//! Tree specs: a behaviour tree, the answers to its requests, and the state that it must end in.

mod answer;
mod file_glob;
mod fixtures;
mod guard;
mod initial;
mod keys;
mod known_keys;
mod nodes;
mod prose;
mod reader;
mod scenario;
mod spec;
mod state;
mod targets;
mod then;

pub use answer::{Answer, Reply, Submit, Work};
pub use file_glob::{FileGlob, InvalidGlob};
pub use fixtures::Fixtures;
pub use guard::{Decision, Guard};
pub use keys::{DOCUMENT, TREE_FILE};
pub use known_keys::DoubtfulKey;
pub use nodes::{NodeId, NodeKind, NodePlaces, Step, StepKind, Tree, TreeNode};
pub use scenario::Case;
pub(crate) use spec::read;
pub use spec::{SeedFile, SpecShape, Suite};
pub use state::{Scope, StatePath, set_key};
pub use then::{Assertion, Expectation, FileAspect, Predicate, Target};
