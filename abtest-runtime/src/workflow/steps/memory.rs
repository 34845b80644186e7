//! `type: memory`.

use abtest_suite::Lint;
use abtest_suite::workflow::{Memory, MemoryOperation};
use abtest_suite::{Value, object};

use super::{Site, StepResult, Thrown, View, Work, Worked, shell};
use crate::outcome::Message;

impl Work for Memory {
    const SITE: Site = Site::Memory;
    const IS_OUTWARD: bool = false;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        Ok(object! { "key" => view.resolve(&self.key)? })
    }

    fn perform(&self, view: &View<'_>, input: &Value) -> Worked {
        // Visor raises no issue here, so the warning is all that shows the fault.
        Ok(StepResult::of(
            operate(self, view, &input.get("key").text()).unwrap_or_else(|error| {
                let text = format!("memory step `{}` did nothing: {error}", view.name());
                view.scene().warn(
                    Lint::SnippetError,
                    error.at.unwrap_or(view.step.at),
                    Message::new(text),
                );
                Value::Null
            }),
        ))
    }
}

fn operate(step: &Memory, view: &View<'_>, key: &str) -> Result<Value, Thrown> {
    let value = shell::transform(view, &step.transform, "value", view.resolve(&step.value)?)?;
    let (mut memory, namespace) = (
        view.scene().world.state.memory.borrow_mut(),
        step.namespace.as_deref(),
    );
    Ok(match step.operation {
        MemoryOperation::Get => memory.get(key, namespace),
        MemoryOperation::Set => {
            memory.set(key, value.clone(), namespace);
            value
        }
        MemoryOperation::Append => memory.append(key, value, namespace),
        MemoryOperation::Increment => {
            let by = value.as_f64().or(value.is_nil().then_some(1.0));
            let by = by.ok_or_else(|| Thrown::new(format!("cannot increment by {value}")))?;
            memory
                .increment(key, by, namespace)
                .map_err(|error| Thrown::new(error.to_string()))?
        }
        MemoryOperation::Delete => memory.delete(key, namespace).into(),
        MemoryOperation::List => memory.keys(namespace),
        MemoryOperation::Clear => {
            memory.clear(namespace);
            Value::Undefined
        }
    })
}
