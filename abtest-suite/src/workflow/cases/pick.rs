//! How `outputs` and `llm_judge` choose among the outputs of a step.

use serde::{Deserialize, Serialize};

use crate::calls::Pick;

/// Which of a step's outputs a check is about.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutputPick {
    /// Narrows the outputs to those of one turn of a conversation, from 1.
    pub turn: Option<usize>,
    pub entry: Pick,
}
