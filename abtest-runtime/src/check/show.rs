//! The call log as a failure's screen shows it, and as a snapshot stores it.

use abtest_suite::calls::{Op, Provider};
use abtest_suite::{Value, object};
use indexmap::IndexMap;

use crate::mock::{Call, CallLog, Origin};
use crate::outcome::Section;

/// Arguments that are the same in every call of a test, and so would only crowd the table.
const UNSHOWN: [&str; 3] = ["owner", "repo", "issue_number"];

/// Calls that share a row of the table.
#[derive(PartialEq, Eq, Hash)]
enum Row<'a> {
    /// The call at this place in the log.
    Single(usize),
    AllOf(Provider, &'a Op),
}

/// The table of calls, if there are any. A call that `is_of_interest` has a row of its own; of
/// the others, the first of each op stands for all.
pub fn call_table(log: &CallLog, is_of_interest: impl Fn(&Call) -> bool) -> Option<Section> {
    if log.calls().is_empty() {
        return None;
    }
    let mut rows: IndexMap<Row<'_>, (&Call, usize)> = IndexMap::new();
    for (index, call) in log.calls().iter().enumerate() {
        let row = if is_of_interest(call) {
            Row::Single(index)
        } else {
            Row::AllOf(call.provider, &call.op)
        };
        let (_, count) = rows.entry(row).or_insert((call, 0));
        *count += 1;
    }
    let rows = rows.into_values().map(|(call, count)| cells(call, count));
    Some(Section::table("", &["call", "arguments"], rows.collect()))
}

fn cells(call: &Call, count: usize) -> Vec<String> {
    let mut name = format!("{} {}", call.provider, call.op);
    if count > 1 {
        name += &format!(" ×{count}");
    }
    vec![name, shown_args(call).to_json()]
}

/// The arguments that tell a call from the others of its test.
pub fn shown_args(call: &Call) -> Value {
    let mut args = call.args.clone();
    args.make_map().retain(|key, _| !UNSHOWN.contains(&&**key));
    args
}

/// A list of `{ "provider op": arguments }`, for one provider or for all.
pub fn stored_calls(log: &CallLog, provider: Option<Provider>) -> Value {
    log.calls()
        .iter()
        .filter(|call| call.origin != Origin::Implied)
        .filter(|call| provider.is_none_or(|wanted| wanted == call.provider))
        .map(|call| object! { format!("{} {}", call.provider, call.op) => &call.args })
        .collect()
}
