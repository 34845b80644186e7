//! A result, with the engine's timestamps kept apart from the user's data.

use abtest_suite::Value;
use abtest_suite::path::ValuePath;

/// One result of a step, or the outputs of a workflow.
///
/// The engine gives each map a `ts`, which templates and snippets see. A check that saw it too
/// would find digits in every result.
#[derive(Clone, Default)]
pub(in crate::workflow) struct Output {
    /// The user's data alone.
    pub data: Value,
    /// The same with the timestamps, as later steps saw it.
    pub stamped: Value,
}

impl Output {
    /// The key of a timestamp, and the one that it gets in a map that has a `ts` already.
    pub const STAMP_KEYS: [&str; 2] = ["ts", "_engine_ts"];

    /// A value that the engine has added nothing to.
    pub fn unstamped(data: Value) -> Self {
        Self {
            stamped: data.clone(),
            data,
        }
    }

    /// The value to look `path` up in. It has timestamps only if the path names one.
    pub fn root_for(&self, path: &ValuePath) -> &Value {
        let is_stamp = |key: &String| Self::STAMP_KEYS.contains(&key.as_str());
        if path.keys().iter().any(is_stamp) {
            &self.stamped
        } else {
            &self.data
        }
    }

    /// The elements of the list at `path`; none if there is no such list.
    pub fn elements_at(&self, path: &ValuePath) -> Vec<Self> {
        let data = path.find(&self.data).unwrap_or_default();
        let stamped = path.find(&self.stamped).unwrap_or_default();
        let pairs = data.items().iter().zip(stamped.items());
        pairs
            .map(|(data, stamped)| Self {
                data: data.clone(),
                stamped: stamped.clone(),
            })
            .collect()
    }
}
