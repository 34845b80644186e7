//! Pure functions from an expectation and a record of what happened to [`Check`]s, for the checks
//! that more than one format has.

mod args;
mod calls;
mod near_miss;
mod part_of_word;
mod pick;
mod prompts;
mod select;
mod show;

use abtest_suite::calls::CallExpect;
pub use calls::{calls, count_check};
pub use near_miss::near_miss;
pub use pick::{Picked, pick};
pub use prompts::{PromptRules, Prompts};
pub use select::{is_of_op, selects};
pub use show::{call_table, shown_args, stored_calls};

use crate::mock::CallLog;
use crate::outcome::{Check, Section, Warning};

/// The verdicts on the calls of a test, and what explains them.
pub struct Judged {
    pub checks: Vec<Check>,
    pub warnings: Vec<Warning>,
    /// The calls and the last prompt. A failure's screen shows those that it is about.
    pub sections: Vec<Section>,
}

/// Judges the whole `expect` of a test that has no steps. `detail` asks for a row for every call.
pub fn program(expect: &CallExpect, log: &CallLog, rules: PromptRules, detail: bool) -> Judged {
    let mut checks = Vec::new();
    let mut warnings = Vec::new();
    let mut failed = Vec::new();
    for wanted in &expect.calls {
        let check = calls(wanted, log);
        if check.failure.is_some() {
            failed.push(&wanted.selector);
        }
        checks.push(check);
        warnings.extend(near_miss(wanted, log));
        warnings.extend(part_of_word::warning(wanted, log));
    }
    let table = call_table(log, |call| {
        detail || failed.iter().any(|selector| is_of_op(selector, call))
    });
    let mut sections = Vec::from_iter(table.map(|table| table.on_failure(!failed.is_empty())));

    let history = log.model_prompts();
    let prompts = Prompts {
        name: "prompt",
        history: &history,
        rules,
    };
    let mut has_wrong_prompt = false;
    for wanted in &expect.prompts {
        let verdicts = prompts.check(wanted, || {
            "there is no prompt: the model was never called".to_owned()
        });
        has_wrong_prompt |= verdicts.iter().any(|check| check.failure.is_some());
        checks.extend(verdicts);
        warnings.extend(prompts.overlooked(wanted));
    }
    if let Some(section) = prompts.last_section() {
        sections.push(section.on_failure(has_wrong_prompt));
    }
    Judged {
        checks,
        warnings,
        sections,
    }
}
