//! What the judge is shown.

use abtest_suite::Map;
use abtest_suite::workflow::{JudgeSubject, Question};

use crate::matcher::missing_path;
use crate::outcome::Message;
use crate::workflow::assert::pick_output;
use crate::workflow::finished::FinishedStage;
use crate::workflow::record::{Output, Record};

/// A text as it is, and any other value as indented JSON.
pub(super) fn text(finished: &FinishedStage<'_>, question: &Question) -> Result<String, Message> {
    let whole = match &question.subject {
        JudgeSubject::Step(step, pick) => pick_output(finished, step, pick)?.clone(),
        JudgeSubject::WorkflowOutput => finished.record.workflow_output.clone(),
        JudgeSubject::History => history(finished),
    };
    let path = &question.path;
    let value = path.find(whole.root_for(path));
    let value =
        value.map_err(|missing| missing_path(&format!("the subject at `{path}`"), &missing))?;
    Ok(match value.as_str() {
        Some(text) => text.to_owned(),
        None => value.to_json_indented("  "),
    })
}

/// Each step's outputs. In a conversation, those of the earlier turns too.
fn history(finished: &FinishedStage<'_>) -> Output {
    let is_conversation = finished.stage.turn.is_some();
    let earlier = if is_conversation {
        finished.earlier
    } else {
        &[]
    };
    let mut history = Map::default();
    for (name, step) in earlier
        .iter()
        .chain([finished.record])
        .flat_map(Record::ran)
    {
        let outputs = history
            .entry(name.dotted().clone())
            .or_default()
            .make_list();
        outputs.extend(step.outputs.iter().map(|output| output.data.clone()));
    }
    Output::unstamped(history.into())
}
