//! The test language: what each case feeds the workflow, and what it expects back.

mod case;
mod expect;
mod fixture;
pub(in crate::workflow) mod keys;
mod pick;
mod question;
mod read;

pub use case::{Case, GithubFault, Hook, Mock, Stage, Turn};
pub use expect::{
    Expect, ExpectedStatus, OutputCheck, SnapshotPart, StepCount, StepPrompt, StepStatus,
    StrictViolation, WorkflowOutputCheck,
};
pub use fixture::{Builtin, ChangedFile, Edit, EditRoot, Fixture};
pub use pick::OutputPick;
pub use question::{JudgeSubject, Question};
pub(super) use read::read;
