//! What a test has touched, from which it is known which mutants could change its verdict.

use abtest_suite::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// All that one test made its workflow or tree do. It is kept only for a run that mutants follow.
#[derive(Clone, Debug, Default)]
pub struct Footprint {
    pub touches: FxHashSet<Touch>,
    /// The first text, if any, that each [`Touch::Output`] gave.
    pub printed: FxHashMap<Touch, String>,
    /// A digest of each process that was started.
    pub processes: Vec<String>,
}

/// One thing that happened, to the part of a workflow or a tree that is written at the span.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Touch {
    /// A workflow started.
    Started(Span),
    /// A workflow started, on the event of this name.
    Fired(Span, &'static str),
    /// A step or a node had its turn, or a guard was asked.
    Visited(Span),
    /// A step ran.
    Ran(Span),
    /// A step ran, on the event of this name.
    RanOn(Span, &'static str),
    /// A step was passed over.
    Skipped(Span),
    /// A step failed, or a node was retried.
    Failed(Span),
    /// A node used up its retries.
    Exhausted(Span),
    /// A routing block was consulted.
    Routed(Span),
    /// A snippet gave something true, or raised an error.
    Held(Span),
    /// A snippet gave something false, or raised an error.
    DidNotHold(Span),
    /// A template rendered the `{{ … }}` at this byte of its source.
    Output(Span, usize),
}
