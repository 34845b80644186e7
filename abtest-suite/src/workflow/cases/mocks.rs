//! What stands in for a step's work.

use serde::{Deserialize, Serialize};

use super::reader::Reader;
use crate::yaml::Node;
use crate::{Span, Value};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mock {
    pub step: String,
    pub at: Span,
    /// One for each call; the last repeats. Never empty.
    pub values: Vec<Value>,
    /// Runs to count and outputs to add, as if the mocked model had called these as tools.
    pub tool_calls: Vec<(String, Value)>,
    /// Written on a flow for all its stages, so that no one stage has to use it.
    pub inherited: bool,
}

impl Reader<'_, '_> {
    /// An earlier layer wins, and within one `step[]` wins over `step`.
    pub fn mocks(&mut self, layers: &[&Node]) -> Vec<Mock> {
        let mut mocks: Vec<Mock> = Vec::new();
        for (depth, layer) in layers.iter().enumerate() {
            let entries = layer.entries_of("mocks");
            for entry in entries {
                let listed = entry.key.strip_suffix("[]");
                let step = listed.unwrap_or(&entry.key);
                self.check_step(step, entry.key_at, true);
                let mut values = match (listed, entry.value.items()) {
                    (None, _) => vec![entry.value.to_value()],
                    // No answers, so the step waits.
                    (Some(_), []) if entry.value.is_list() && self.asks_a_person(step) => {
                        vec![Value::empty_list()]
                    }
                    (Some(_), []) => {
                        let message =
                            format!("`{}` must be a list with a value for each call", entry.key);
                        self.loader.report(self.severity, entry.value.at, message);
                        continue;
                    }
                    (Some(_), items) => items.iter().map(Node::to_value).collect(),
                };
                let shadowed = listed.is_none()
                    && entries
                        .iter()
                        .any(|other| other.key.strip_suffix("[]") == Some(step));
                if shadowed || mocks.iter().any(|mock| mock.step == step) {
                    continue;
                }
                let tool_calls = if layers.len() > 1 {
                    take_tool_calls(&mut values[0])
                } else {
                    Vec::new()
                };
                self.tool_calls
                    .extend(tool_calls.iter().map(|(name, _)| name.clone()));
                let (step, at) = (step.to_owned(), entry.key_at);
                mocks.push(Mock {
                    step,
                    at,
                    values,
                    tool_calls,
                    inherited: depth > 0,
                });
            }
        }
        mocks
    }
}

fn take_tool_calls(mock: &mut Value) -> Vec<(String, Value)> {
    let read = |call: &Value| {
        let output = call
            .get("output")
            .defined()
            .cloned()
            .unwrap_or_else(Value::empty_map);
        Some((call.get("step").as_str()?.to_owned(), output))
    };
    let calls: Vec<_> = mock
        .get("tool_calls")
        .items()
        .iter()
        .filter_map(read)
        .collect();
    if !calls.is_empty() {
        mock.make_map().shift_remove("tool_calls");
    }
    calls
}
