//! The keys of a case, a stage and a turn.

use super::expect::EXPECT;
use super::fixture::INLINE_FIXTURE;
use crate::case::{ALLOW, REQUIRES};
use crate::duration::Unit;
use crate::shape::Shape::{Any, Bool, Choice, Either, List, Map, Text};
use crate::shape::{COUNT, EACH, Key, Record, SKIP, Shape, TEXTS, closed, key, required};
use crate::workflow::Event;

pub(super) const HOOK: Shape = Shape::Record(&closed(
    "a hook",
    &[&[
        required("exec", Text, "A shell command, run in the suite's folder"),
        key(
            "timeout",
            Shape::Time(Unit::Milliseconds),
            "Such as `2m`, or milliseconds; 30 s by default",
        ),
    ]],
));

const CASE_HOOKS: Record = closed(
    "a case's `hooks`",
    &[&[
        key("before", HOOK, "Runs after `before_each`"),
        key("after", HOOK, "Runs before `after_each`, whatever happened"),
    ]],
);

/// What the defaults, a case and a stage may all set.
pub(super) const SETTINGS: &[Key] = &[
    key(
        "strict",
        Bool,
        "Whether every step that runs must be in `expect.calls`; true by default",
    ),
    key("tags", TEXTS, "Lets steps with these tags run"),
    key("exclude_tags", TEXTS, "Leaves out steps with these tags"),
    key(
        "github_recorder",
        Shape::Record(&RECORDER),
        "Makes every call to GitHub fail",
    ),
    key(
        "ai_include_code_context",
        Bool,
        "Adds the pull request or issue to each prompt",
    ),
];

const RECORDER: Record = closed(
    "`github_recorder`",
    &[&[
        key("error_code", COUNT, "The HTTP status to fail with"),
        key("timeout_ms", COUNT, "The time after which a call times out"),
    ]],
);

const MOCKS: Key = key(
    "mocks",
    Map(&Any),
    "By step or tool: its result, or under `step[]` one for each call",
);
const EXPECTS: Key = key("expect", Shape::Record(&EXPECT), "The assertions");
const FIXTURE: Key = key(
    "fixture",
    Either(&[Text, Shape::Record(&INLINE_FIXTURE)]),
    "The data that comes with the event",
);
const ROUTING: Key = key(
    "routing",
    Shape::Record(&closed(
        "`routing`",
        &[&[key("max_loops", COUNT, "Replaces the config's loop budget")]],
    )),
    "Overrides the config's routing",
);

/// What a case and a stage may both set.
const RUN: &[Key] = &[
    key("event", Choice(Event::NAMES), "The event to fire"),
    FIXTURE,
    MOCKS,
    EXPECTS,
    ROUTING,
    key("description", Text, "What it is about"),
    key("env", Map(&Text), "Variables laid over the host's"),
    key("workflow_input", Map(&Any), "The workflow's `inputs`"),
    key(
        "slack_message",
        Shape::Record(&SLACK_MESSAGE),
        "Overrides the fixture's message",
    ),
    key(
        "execution_context",
        Map(&Any),
        "`conversation`, `workflowInputs` and `args`; kept for later stages",
    ),
];

const SLACK_MESSAGE: Record = closed(
    "`slack_message`",
    &[&[
        key("channel", Text, "The channel's id"),
        key("user", Text, "The sender's id"),
        key("text", Text, "What was said"),
        key("ts", Text, "The message's id"),
        key("thread_ts", Text, "The id of the thread's first message"),
        key("is_bot", Bool, "Whether a bot sent it"),
    ]],
);

pub(in crate::workflow::cases) const CASE: Record = closed(
    "a case",
    &[
        &[required("name", Text, "Names the test")],
        RUN,
        SETTINGS,
        &[
            ALLOW,
            key("skip", SKIP, "True, or the reason"),
            REQUIRES,
            EACH,
            key(
                "hooks",
                Shape::Record(&CASE_HOOKS),
                "Commands around this case",
            ),
            key(
                "flow",
                List(&Shape::Record(&STAGE)),
                "Events in order, each a test, that share memory",
            ),
            key(
                "conversation",
                Either(&[TURNS, Shape::Record(&CONVERSATION)]),
                "A flow of chat turns",
            ),
        ],
    ],
);

const STAGE: Record = closed(
    "a stage",
    &[&[key("name", Text, "Names the test")], RUN, SETTINGS],
);

const TURNS: Shape = List(&Shape::Record(&closed(
    "a turn",
    &[&[
        required(
            "role",
            Choice(&["user", "assistant"]),
            "A user turn runs the workflow",
        ),
        required("text", Text, "The message"),
        key("user", Text, "Sets `conversation.current.user`"),
        MOCKS,
        EXPECTS,
        key("delay_ms", COUNT, "Moves the clock first"),
        key(
            "background",
            Bool,
            "Accepted for Visor; the turn still runs, and is checked, in order",
        ),
    ]],
)));

const CONVERSATION: Record = closed(
    "a conversation",
    &[&[
        required("turns", TURNS, "The messages"),
        key("transport", Text, "`slack` by default"),
        key("thread_id", Text, "Sets `conversation.thread.id`"),
        FIXTURE,
        ROUTING,
    ]],
);
