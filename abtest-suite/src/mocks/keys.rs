//! The keys under `mocks`.

use crate::duration::Unit;
use crate::matcher::MATCHER_KEYS;
use crate::shape::Shape::{Any, Bool, Choice, Either, Integer, List, Map, Number, OneOrMany, Text};
use crate::shape::{Key, POSITIVE, Record, Shape, TEXTS, closed, key, required};

/// A command test's `mocks`.
pub const MOCKS: Record = closed(
    "`mocks`",
    &[&[
        key(
            "model",
            Either(&[List(&Shape::Record(&MODEL_RULE)), Choice(&["recorded"])]),
            "Rules that answer requests to a model, or `recorded` for a real vendor's replies",
        ),
        key(
            "ignore",
            TEXTS,
            "With `model: recorded`, patterns for text that may differ from the recording",
        ),
        key(
            "http",
            List(&Shape::Record(&HTTP_RULE)),
            "Rules that answer requests to ABTEST_MOCK_URL",
        ),
        key(
            "command",
            List(&Shape::Record(&COMMAND_RULE)),
            "Rules that answer in place of programs on PATH",
        ),
    ]],
);

const TIMES: Key = key(
    "times",
    Either(&[POSITIVE, Choice(&["any"])]),
    "How many requests it must answer; 1 by default, and `any` is at least one",
);

const DELIVERY: &[Key] = &[
    key(
        "delay_ms",
        Either(&[Number, Shape::Time(Unit::Milliseconds)]),
        "Milliseconds to wait before the reply",
    ),
    key(
        "disconnect",
        Bool,
        "Drops the connection; in a stream, after the first event",
    ),
];

const MATCHERS: Record = closed(
    "a matcher",
    &[
        &[key(
            "path",
            Text,
            "Such as `items[0].id`; the whole value if left out",
        )],
        MATCHER_KEYS,
    ],
);

/// The whole text, or matchers on it or on its JSON.
const CONTENT: Shape = Either(&[Text, OneOrMany(&Shape::Record(&MATCHERS))]);

const MODEL_RULE: Record = closed(
    "a `model` rule",
    &[
        &[
            key(
                "when",
                Shape::Record(&MODEL_WHEN),
                "The requests that it fits; all by default",
            ),
            TIMES,
            key("text", Text, "What the model says, or an error's message"),
            key("json", Any, "A value that the model says as JSON"),
            key(
                "tool_calls",
                List(&Shape::Record(&TOOL_CALL)),
                "Tools that the model asks for",
            ),
            key("cut", Bool, "The reply hit the token limit"),
            key(
                "error",
                Integer(400, 599),
                "An HTTP status, sent with an error in the vendor's shape",
            ),
            key(
                "retry_after",
                Either(&[Number, Shape::Time(Unit::Seconds)]),
                "Seconds that an `error` tells the client to wait",
            ),
        ],
        DELIVERY,
    ],
);

const MODEL_WHEN: Record = closed(
    "the `when` of a `model` rule",
    &[&[
        key("model", Text, "The model's exact name"),
        key("contains", TEXTS, "Text that the prompt must contain"),
        key(
            "not_contains",
            TEXTS,
            "Text that the prompt must not contain",
        ),
        key(
            "matches",
            Text,
            "A JavaScript regular expression that must match the prompt",
        ),
    ]],
);

const TOOL_CALL: Record = closed(
    "a tool call",
    &[&[
        required("name", Text, "The tool's name"),
        key(
            "arguments",
            Either(&[Map(&Any), Text]),
            "A map; or text to send as it is",
        ),
        key("id", Text, "The call's id; made up by default"),
    ]],
);

const HTTP_RULE: Record = closed(
    "an `http` rule",
    &[
        &[
            key(
                "when",
                Shape::Record(&HTTP_WHEN),
                "The requests that it fits; all by default",
            ),
            TIMES,
            key("status", Integer(200, 599), "200 by default"),
            key("headers", Map(&TEXTS), "The reply's headers"),
            key("body", Text, "The reply's text"),
            key("json", Any, "A value to reply with, as JSON"),
        ],
        DELIVERY,
    ],
);

const HTTP_WHEN: Record = closed(
    "the `when` of an `http` rule",
    &[&[
        key("method", Text, "Such as GET"),
        key("path", Text, "The whole path, without the query"),
        key(
            "query",
            Map(&TEXTS),
            "Parameters that the request must have; it may have more",
        ),
        key(
            "headers",
            Map(&Text),
            "Headers that the request must have; it may have more",
        ),
        key("body", CONTENT, "The whole body, or matchers on it"),
    ]],
);

const COMMAND_RULE: Record = closed(
    "a `command` rule",
    &[&[
        required(
            "when",
            Shape::Record(&COMMAND_WHEN),
            "The calls that it fits",
        ),
        TIMES,
        key("stdout", Text, "What the stub prints"),
        key("stderr", Text, "What the stub prints to stderr"),
        key(
            "exit_code",
            Either(&[Integer(0, 255), Text]),
            "From 0 to 255; 0 by default",
        ),
    ]],
);

const COMMAND_WHEN: Record = closed(
    "the `when` of a `command` rule",
    &[&[
        required("program", Text, "The name to replace on PATH"),
        key(
            "args",
            Either(&[List(&Text), Shape::Record(&MATCHERS)]),
            "The whole list of arguments, or matchers on it",
        ),
        key("stdin", CONTENT, "The whole input, or matchers on it"),
    ]],
);
