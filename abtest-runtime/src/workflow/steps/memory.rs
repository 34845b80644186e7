//! `type: memory`.

use abtest_suite::workflow::{Memory, MemoryOperation};
use abtest_suite::{Value, object};

use super::result::StepResult;
use super::work::{Work, Worked};
use crate::workflow::context::StepError;
use crate::workflow::scope::{Site, StepScope};

impl Work for Memory {
    const SITE: Site = Site::Memory;
    const IGNORES_MOCKS_IN_VISOR: bool = true;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        Ok(object! { "key" => scope.resolve(&self.key)? })
    }

    fn perform(&self, scope: &StepScope<'_>, input: &Value) -> Worked {
        let output = operate(self, scope, &input.get("key").text());
        // Visor raises no issue here, so the warning is all that shows the fault.
        Ok(StepResult::of(output.unwrap_or_else(|error| {
            // Only the error of a snippet or a template has a place of its own.
            let key = if error.at.is_some() {
                "value"
            } else {
                "operation"
            };
            scope.tolerate(key, &error);
            Value::Null
        })))
    }
}

fn operate(step: &Memory, scope: &StepScope<'_>, key: &str) -> Result<Value, StepError> {
    let value = scope.transform(&step.transform, "value", scope.resolve(&step.value)?)?;
    let mut memory = scope.stage.case.state.memory.borrow_mut();
    let namespace = step.namespace.as_deref();
    Ok(match step.operation {
        MemoryOperation::Get => memory.get(key, namespace),
        MemoryOperation::Set => {
            memory.set(key, value.clone(), namespace);
            value
        }
        MemoryOperation::Append => memory.append(key, value, namespace),
        MemoryOperation::Increment => {
            let by = match value.as_f64() {
                Some(number) => number,
                None if value.is_nil() => 1.0,
                None => return Err(StepError::new(format!("cannot increment by {value}"))),
            };
            let sum = memory.increment(key, by, namespace);
            sum.map_err(|error| StepError::new(error.to_string()))?
        }
        MemoryOperation::Delete => memory.delete(key, namespace).into(),
        MemoryOperation::List => memory.keys(namespace),
        MemoryOperation::Clear => {
            memory.clear(namespace);
            Value::Undefined
        }
    })
}
