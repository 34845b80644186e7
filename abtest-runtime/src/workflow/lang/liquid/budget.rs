//! Keeps a template within the limits on time and memory.

use std::time::Instant;

use abtest_suite::{Value, limits};

use super::{EvalError, Evaluated};

pub(super) const VALUE_BYTES: usize = size_of::<Value>();
/// Building a value takes its size a few times over: the parts, the result and a copy.
const BUDGET_BYTES: usize = limits::SNIPPET_BYTES / 4;
/// Checks between two looks at the time.
const CHECKS_PER_LOOK: u32 = 64;

/// What one rendering has used.
pub(super) struct Budget {
    /// By variables, and by the open loops and captures.
    held_bytes: usize,
    checks: u32,
    deadline: Instant,
}

impl Budget {
    pub fn start() -> Self {
        Self {
            held_bytes: 0,
            checks: 0,
            deadline: Instant::now() + limits::SNIPPET_TIME,
        }
    }

    /// Checks the limits, with `bytes` more about to be held for a moment.
    pub fn check(&mut self, bytes: usize) -> Evaluated<()> {
        self.checks = self.checks.wrapping_add(1);
        allow(self.held_bytes.saturating_add(bytes))?;
        if self.checks.is_multiple_of(CHECKS_PER_LOOK) && Instant::now() > self.deadline {
            return Err(EvalError::TooSlow);
        }
        Ok(())
    }

    pub fn hold(&mut self, bytes: usize) -> Evaluated<()> {
        self.held_bytes += bytes;
        self.check(0)
    }

    pub fn release(&mut self, bytes: usize) {
        self.held_bytes -= bytes;
    }
}

/// Refuses a result that would be too large, before it is built.
pub(super) fn allow(bytes: usize) -> Evaluated<()> {
    if bytes > BUDGET_BYTES {
        return Err(EvalError::TooLarge);
    }
    Ok(())
}

/// A value's size with its shared parts counted each time, as printing it would.
pub(super) fn weigh(value: &Value) -> Evaluated<usize> {
    let mut bytes = 0;
    add_weight(value, 0, &mut bytes)?;
    Ok(bytes)
}

fn add_weight(value: &Value, depth: usize, bytes: &mut usize) -> Evaluated<()> {
    if depth > limits::DEPTH * 2 {
        return Err(EvalError::TooLarge);
    }
    *bytes += VALUE_BYTES + value.as_str().map_or(0, str::len);
    allow(*bytes)?;
    for part in value
        .items()
        .iter()
        .chain(value.entries().map(|(_, part)| part))
    {
        add_weight(part, depth + 1, bytes)?;
    }
    Ok(())
}
