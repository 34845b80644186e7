//! Runs a template's tags, and writes its text.

use abtest_suite::workflow::liquid::{Branch, Expr, Filtered, Loop, Node, When};
use abtest_suite::{Lint, Span, Value, object};
use rustc_hash::FxHashMap;

use super::budget::VALUE_BYTES;
use super::compare::Operand;
use super::evaluate::Evaluator;
use super::host::Host;
use super::{Evaluated, values};

pub(super) fn render(nodes: &[Node], host: &dyn Host, at: Span) -> Evaluated<String> {
    let mut renderer = Renderer {
        evaluator: Evaluator::new(host, at),
        at,
        out: String::new(),
        cycles: FxHashMap::default(),
        loop_ends: FxHashMap::default(),
    };
    renderer.block(nodes)?;
    Ok(renderer.out)
}

/// The text so far, and what the tags remember between their runs.
struct Renderer<'a> {
    evaluator: Evaluator<'a>,
    /// Where the template is.
    at: Span,
    out: String,
    /// The turns that each `cycle` has had. liquidjs tells them apart by their group and length.
    cycles: FxHashMap<(String, usize), usize>,
    /// Where each loop last stopped, for `offset: continue`.
    loop_ends: FxHashMap<&'a str, usize>,
}

/// What comes after a node.
#[derive(PartialEq, Eq)]
enum Flow {
    Next,
    Break,
    Continue,
}

impl<'a> Renderer<'a> {
    fn block(&mut self, nodes: &'a [Node]) -> Evaluated<Flow> {
        for node in nodes {
            let flow = self.node(node)?;
            self.evaluator.budget.check(self.out.len())?;
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn node(&mut self, node: &'a Node) -> Evaluated<Flow> {
        match node {
            Node::Text(text) => self.out.push_str(text),
            Node::Output(expression, bytes) => self.output(expression, bytes.start)?,
            Node::Assign(name, expression) => {
                let value = self.evaluator.filtered(expression)?;
                self.assign(name, value)?;
            }
            Node::Increment(name) => {
                let before = self.count(name, 1.0);
                self.print(&before.into());
            }
            Node::Decrement(name) => {
                let after = self.count(name, -1.0) - 1.0;
                self.print(&after.into());
            }
            Node::Cycle { group, values } => self.cycle(group.as_ref(), values)?,
            Node::ReadFile { path, indent } => self.read_file(path, *indent)?,
            Node::Slip(text) => self.evaluator.warn(Lint::IgnoredKey, text.clone()),
            Node::Capture(name, body) => return self.capture(name, body),
            Node::If {
                branches,
                otherwise,
            } => return self.conditional(branches, otherwise),
            Node::Case {
                subject,
                branches,
                otherwise,
            } => return self.case(subject, branches, otherwise),
            Node::For(tag) => return self.repeat(tag),
            Node::Break => return Ok(Flow::Break),
            Node::Continue => return Ok(Flow::Continue),
        }
        Ok(Flow::Next)
    }

    /// `start` is where it stands in the source.
    fn output(&mut self, expression: &Filtered, start: usize) -> Evaluated<()> {
        let length_before = self.out.len();
        let result = self
            .evaluator
            .filtered(expression)
            .map(|value| self.print(&value));
        let printed = &self.out[length_before..];
        self.evaluator.host.note_output(self.at, start, printed);
        result
    }

    fn print(&mut self, value: &Value) {
        self.out.push_str(&values::text(value));
    }

    fn assign(&mut self, name: &'a str, value: Value) -> Evaluated<()> {
        let Evaluator {
            variables, budget, ..
        } = &mut self.evaluator;
        variables.assign(name, value, budget)
    }

    /// Moves a counter, and gives what it was. It starts at the host's number of that name, or 0.
    fn count(&mut self, name: &'a str, step: f64) -> f64 {
        let start = || {
            self.evaluator
                .host
                .variable(name, None)
                .as_f64()
                .unwrap_or(0.0)
        };
        let before = self
            .evaluator
            .variables
            .counters
            .get(name)
            .copied()
            .unwrap_or_else(start);
        self.evaluator
            .variables
            .counters
            .insert(name, before + step);
        before
    }

    fn cycle(&mut self, group: Option<&Expr>, values: &[Expr]) -> Evaluated<()> {
        let group = self.optional(group)?.js_text().into_owned();
        let turns = self.cycles.entry((group, values.len())).or_default();
        let next = values.get(*turns % values.len().max(1));
        *turns += 1;
        let value = self.optional(next)?;
        self.print(&value);
        Ok(())
    }

    fn optional(&mut self, expression: Option<&Expr>) -> Evaluated<Value> {
        expression.map_or(Ok(Value::Undefined), |expression| {
            self.evaluator.value(expression)
        })
    }

    /// As in Visor, a problem is printed in the file's place.
    fn read_file(&mut self, path: &Filtered, indent: usize) -> Evaluated<()> {
        let path = self.evaluator.filtered(path)?;
        let text = self.evaluator.host.read_file(&values::text(&path));
        let text = text.unwrap_or_else(|problem| {
            let warning = format!("`readfile` gives an error in place of {problem}");
            self.evaluator.warn(Lint::SnippetError, warning);
            format!("[Error reading file: {problem}]")
        });
        self.evaluator
            .budget
            .check(text.lines().count().saturating_mul(indent))?;
        self.out
            .push_str(&text.replace('\n', &format!("\n{:indent$}", "")));
        Ok(())
    }

    fn capture(&mut self, name: &'a str, body: &'a [Node]) -> Evaluated<Flow> {
        let start = self.out.len();
        let flow = self.block(body)?;
        let captured = self.out.split_off(start);
        self.assign(name, captured.into())?;
        Ok(flow)
    }

    fn conditional(&mut self, branches: &'a [Branch], otherwise: &'a [Node]) -> Evaluated<Flow> {
        for branch in branches {
            if values::is_truthy(&self.evaluator.filtered(&branch.test)?) == branch.wanted {
                return self.block(&branch.body);
            }
        }
        self.block(otherwise)
    }

    /// Every branch that matches is rendered, not only the first.
    fn case(
        &mut self,
        subject: &Filtered,
        branches: &'a [When],
        otherwise: &'a [Node],
    ) -> Evaluated<Flow> {
        let subject = self.evaluator.filtered(subject)?;
        let mut has_matched = false;
        for branch in branches {
            if self.is_among(&subject, &branch.values)? {
                has_matched = true;
                let flow = self.block(&branch.body)?;
                if flow != Flow::Next {
                    return Ok(flow);
                }
            }
        }
        self.block(if has_matched { &[] } else { otherwise })
    }

    fn is_among(&mut self, subject: &Value, candidates: &[Expr]) -> Evaluated<bool> {
        for candidate in candidates {
            let value = self.evaluator.value(candidate)?;
            if Operand::plain(subject).equals(Operand::new(candidate, &value)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn repeat(&mut self, tag: &'a Loop) -> Evaluated<Flow> {
        let mut items = values::enumerate(&self.evaluator.value(&tag.collection)?);
        if items.is_empty() {
            return self.block(&tag.otherwise);
        }
        let held = items.len() * VALUE_BYTES;
        self.evaluator.budget.hold(held)?;
        self.apply_loop_options(tag, &mut items)?;
        let name = Value::from(tag.name.as_str());
        let length = items.len();
        for (index, item) in items.into_iter().enumerate() {
            self.evaluator.budget.check(self.out.len())?;
            self.evaluator
                .variables
                .push_local("forloop", loop_state(&name, index, length));
            self.evaluator.variables.push_local(&tag.variable, item);
            let flow = self.block(&tag.body)?;
            self.evaluator.variables.pop_local();
            self.evaluator.variables.pop_local();
            if flow == Flow::Break {
                break;
            }
        }
        self.evaluator.budget.release(held);
        Ok(Flow::Next)
    }

    /// `offset`, then `limit`, then `reversed`, in whatever order they are written.
    fn apply_loop_options(&mut self, tag: &'a Loop, items: &mut Vec<Value>) -> Evaluated<()> {
        let last_end = self.loop_ends.get(tag.name.as_str()).copied().unwrap_or(0);
        self.evaluator
            .variables
            .push_local("continue", last_end.into());
        let offset = self.optional(tag.offset.as_ref())?;
        let limit = self.optional(tag.limit.as_ref())?;
        self.evaluator.variables.pop_local();

        let offset = values::index(&offset, items.len());
        items.drain(..offset);
        if !limit.is_undefined() {
            items.truncate(values::index(&limit, items.len()));
        }
        if tag.reversed {
            items.reverse();
        }
        self.loop_ends.insert(&tag.name, offset + items.len());
        Ok(())
    }
}

/// The variable `forloop`.
fn loop_state(name: &Value, index: usize, length: usize) -> Value {
    object! {
        "index" => index + 1,
        "index0" => index,
        "first" => index == 0,
        "last" => index + 1 == length,
        "rindex" => length - index,
        "rindex0" => length - index - 1,
        "length" => length,
        "name" => name,
    }
}
