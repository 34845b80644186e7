//! The outside world as a running workflow meets it: the event, the mocks, the files and the recorder.

mod case;
mod error;
mod github;
mod inputs;
mod mocks;
mod overlay;
mod recorder;
mod stage;
mod stamps;

pub(super) use case::CaseContext;
pub(super) use error::StepError;
pub(super) use inputs::{check_inputs, with_defaults};
pub(super) use mocks::MockReply;
pub(super) use stage::StageContext;
