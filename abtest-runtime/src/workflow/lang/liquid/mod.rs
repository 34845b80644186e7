//! Renders Liquid templates as liquidjs 10.22 does in its lenient mode.

mod budget;
mod compare;
mod date;
mod evaluate;
mod filters;
mod host;
mod render;
#[cfg(test)]
mod tests;
mod values;
mod variables;

use abtest_suite::workflow::Template;
use abtest_suite::workflow::liquid::Node;
pub(in crate::workflow) use filters::safe_label;
pub(in crate::workflow) use host::{Host, Slip};

use super::error::EvalError;

type Evaluated<T> = Result<T, EvalError>;

pub(in crate::workflow) fn render(template: &Template, host: &dyn Host) -> Evaluated<String> {
    match template.parsed.as_deref() {
        Ok([Node::Text(text)]) => Ok(text.clone()),
        Ok(nodes) => render::render(nodes, host, template.at),
        Err(error) => Err(EvalError::Broken(error.to_string())),
    }
}
