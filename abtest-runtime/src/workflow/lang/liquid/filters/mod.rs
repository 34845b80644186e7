//! Every filter of liquidjs, and those that Visor adds. Each file has a table of its own.

mod call;
mod chat_history;
mod dates;
mod lists;
mod markup;
mod numbers;
mod select;
mod sort;
mod text;
mod visor;

use std::sync::LazyLock;

use call::Apply;
pub(super) use call::Call;
use rustc_hash::FxHashMap;
pub(super) use select::Selector;
pub(in crate::workflow) use visor::safe_label;

/// What a filter's name stands for.
#[derive(Clone, Copy)]
pub(super) enum Implementation {
    Plain(Apply),
    /// Goes by a field of each item, as `where` does.
    ByPath(Selector),
    /// Goes by a Liquid expression, which the caller must evaluate for each item.
    ByExpression(Selector),
}

static FILTERS: LazyLock<FxHashMap<&str, Implementation>> = LazyLock::new(|| {
    let tables = [
        chat_history::FILTERS,
        dates::FILTERS,
        lists::FILTERS,
        markup::FILTERS,
        numbers::FILTERS,
        sort::FILTERS,
        text::FILTERS,
        visor::FILTERS,
    ];
    let plain = tables
        .into_iter()
        .flatten()
        .map(|&(name, apply)| (name, Implementation::Plain(apply)));
    let by_path = select::BY_PATH.map(|(name, selector)| (name, Implementation::ByPath(selector)));
    let by_expression = select::BY_EXPRESSION
        .map(|(name, selector)| (name, Implementation::ByExpression(selector)));
    plain.chain(by_path).chain(by_expression).collect()
});

pub(super) fn named(name: &str) -> Option<Implementation> {
    FILTERS.get(name).copied()
}

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    FILTERS.keys().copied()
}
