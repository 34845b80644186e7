//! Renders Liquid templates as liquidjs does in its lenient mode.

mod compare;
mod custom;
mod date;
mod expression;
mod lists;
mod numbers;
mod strings;
#[cfg(test)]
mod tests;
mod values;

use std::time::Instant;

use abtest_suite::workflow::Template;
use abtest_suite::workflow::liquid::{Expr, Loop, Node};
use abtest_suite::{Value, limits, object};
pub(in crate::workflow) use custom::safe_label;
use rustc_hash::FxHashMap;

use crate::workflow::lang::error::EvalError;
use crate::workflow::lang::state::State;

type Evaluated<T> = Result<T, EvalError>;

/// Building a value takes its size a few times over: the parts, the result and a copy.
const BUDGET_BYTES: usize = limits::SNIPPET_BYTES / 4;
/// Steps between two looks at the time.
const TICKS: u32 = 64;

/// What a template can reach.
pub(in crate::workflow) trait Host {
    /// `key` is the one property that is about to be read, where that is known.
    fn variable(&self, name: &str, key: Option<&str>) -> Value;
    fn state(&self) -> &State;
    fn read_file(&self, path: &str) -> Result<String, String>;
    /// The elements that a JavaScript predicate accepts.
    fn filter_js(&self, variable: &str, predicate: &str, items: &Value) -> Evaluated<Value>;
    /// A step's results so far, and whether a person gave them.
    fn history(&self, step: &str) -> (Value, bool);
}

struct Renderer<'a> {
    host: &'a dyn Host,
    /// Loop variables, the innermost last.
    locals: Vec<(String, Value)>,
    /// From `assign` and `capture`, each with its size.
    assigned: FxHashMap<&'a str, (Value, usize)>,
    /// Of `assigned`, and of what the open loops and captures hold.
    held_bytes: usize,
    counters: FxHashMap<&'a str, i64>,
    cycles: FxHashMap<&'a str, usize>,
    /// Where the last loop over each variable stopped, for `offset: continue`.
    resumed: FxHashMap<&'a str, usize>,
    ticks: u32,
    deadline: Instant,
}

#[derive(PartialEq, Eq)]
enum Flow {
    Next,
    Break,
    Continue,
}

pub(in crate::workflow) fn render(template: &Template, host: &dyn Host) -> Evaluated<String> {
    let nodes = template
        .parsed
        .as_ref()
        .map_err(|error| EvalError::Raised(error.to_string()))?;
    if let [Node::Text(text)] = &nodes[..] {
        return Ok(text.clone());
    }
    let (locals, assigned, counters, cycles, resumed) = Default::default();
    let deadline = Instant::now() + limits::SNIPPET_TIME;
    let mut renderer = Renderer {
        host,
        locals,
        assigned,
        held_bytes: 0,
        counters,
        cycles,
        resumed,
        ticks: 0,
        deadline,
    };
    let mut out = String::new();
    renderer.block(nodes, &mut out)?;
    Ok(out)
}

impl<'a> Renderer<'a> {
    /// Checks the limits, with `bytes` more about to be held.
    fn reserve(&mut self, bytes: usize) -> Evaluated<()> {
        self.ticks = self.ticks.wrapping_add(1);
        if self.held_bytes.saturating_add(bytes) > BUDGET_BYTES {
            Err(EvalError::TooLarge)
        } else if self.ticks.is_multiple_of(TICKS) && Instant::now() > self.deadline {
            Err(EvalError::TooSlow)
        } else {
            Ok(())
        }
    }

    fn assign(&mut self, name: &'a str, value: Value) -> Evaluated<()> {
        let bytes = values::weigh(&value, BUDGET_BYTES)?;
        let old = self
            .assigned
            .insert(name, (value, bytes))
            .map_or(0, |(_, bytes)| bytes);
        self.held_bytes = self.held_bytes + bytes - old;
        self.reserve(0)
    }

    fn block(&mut self, nodes: &'a [Node], out: &mut String) -> Evaluated<Flow> {
        for node in nodes {
            let flow = self.node(node, out)?;
            self.reserve(out.len())?;
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn node(&mut self, node: &'a Node, out: &mut String) -> Evaluated<Flow> {
        match node {
            Node::Text(text) => out.push_str(text),
            Node::Output(value) => out.push_str(&values::text(&self.filtered(value)?)),
            Node::Assign(name, value) => {
                let value = self.filtered(value)?;
                self.assign(name, value)?;
            }
            Node::Capture(name, body) => {
                let mut captured = String::new();
                self.held_bytes += out.len();
                let flow = self.block(body, &mut captured)?;
                self.held_bytes -= out.len();
                self.assign(name, captured.into())?;
                return Ok(flow);
            }
            Node::If {
                branches,
                otherwise,
            } => {
                for branch in branches {
                    if values::is_truthy(&self.filtered(&branch.test)?) == branch.wanted {
                        return self.block(&branch.body, out);
                    }
                }
                return self.block(otherwise, out);
            }
            Node::Case {
                subject,
                branches,
                otherwise,
            } => {
                let (subject, mut matched) = (self.filtered(subject)?, false);
                for (candidates, body) in branches {
                    let candidates: Evaluated<Vec<_>> =
                        candidates.iter().map(|c| self.value(c)).collect();
                    if candidates?
                        .iter()
                        .any(|candidate| compare::equal(&subject, candidate))
                    {
                        matched = true;
                        match self.block(body, out)? {
                            Flow::Next => {}
                            flow => return Ok(flow),
                        }
                    }
                }
                return self.block(if matched { &[] } else { otherwise }, out);
            }
            Node::For(tag) => return self.repeat(tag, out),
            Node::Break => return Ok(Flow::Break),
            Node::Continue => return Ok(Flow::Continue),
            Node::Increment(name) | Node::Decrement(name) => {
                let counter = self.counters.entry(name).or_default();
                let (shown, step) = if matches!(node, Node::Increment(_)) {
                    (0, 1)
                } else {
                    (-1, -1)
                };
                out.push_str(&(*counter + shown).to_string());
                *counter += step;
            }
            Node::Cycle { key, values } => {
                let turn = self.cycles.entry(key).or_default();
                let value = values.get(*turn % values.len().max(1));
                *turn += 1;
                out.push_str(&values::text(&self.value(value.unwrap_or(&Expr::Nil))?));
            }
            Node::ReadFile { path, indent } => {
                let path = self.filtered(path)?;
                let text = self.host.read_file(&values::text(&path));
                let text =
                    text.unwrap_or_else(|problem| format!("[Error reading file: {problem}]"));
                out.push_str(&text.replace('\n', &format!("\n{:indent$}", "")));
            }
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, tag: &'a Loop, out: &mut String) -> Evaluated<Flow> {
        let mut items = values::enumerate(&self.value(&tag.collection)?);
        if items.is_empty() {
            return self.block(&tag.otherwise, out);
        }
        let resume = self
            .resumed
            .get(tag.variable.as_str())
            .copied()
            .unwrap_or(0);
        self.locals.push(("continue".to_owned(), resume.into()));
        let [offset, limit] =
            [&tag.offset, &tag.limit].map(|e| e.as_ref().map(|e| self.value(e)).transpose());
        self.locals.pop();
        let offset = values::index(&offset?.unwrap_or_default(), items.len());
        let held = items.len() * values::VALUE_BYTES;
        self.held_bytes += held;
        items.drain(..offset);
        if let Some(limit) = limit?.filter(|limit| !limit.is_undefined()) {
            items.truncate(values::index(&limit, items.len()));
        }
        if tag.reversed {
            items.reverse();
        }
        let (length, depth) = (items.len(), self.locals.len());
        self.resumed.insert(&tag.variable, offset + length);
        for (index, item) in items.into_iter().enumerate() {
            self.reserve(out.len())?;
            let state = object! {
                "index" => index + 1, "index0" => index, "first" => index == 0, "last" => index + 1 == length,
                "rindex" => length - index, "rindex0" => length - index - 1, "length" => length,
            };
            self.locals
                .extend([("forloop".to_owned(), state), (tag.variable.clone(), item)]);
            let flow = self.block(&tag.body, out)?;
            self.locals.truncate(depth);
            if flow == Flow::Break {
                break;
            }
        }
        self.held_bytes -= held;
        Ok(Flow::Next)
    }
}
