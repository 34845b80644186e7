//! The keys of the test language. An unknown one is an error, or its check would be lost.

mod case;
mod expect;
mod fixture;

pub(super) use case::CASE;
use case::{HOOK, SETTINGS};
pub(super) use expect::EXPECT;
use expect::JUDGE_DEFAULTS;
use fixture::CUSTOM_FIXTURE;

use crate::case::ALLOW;
use crate::shape::Shape::{Any, Bool, Choice, Either, List, Map, Text};
use crate::shape::{POSITIVE, Record, Shape, TEXTS, closed, key, required};

pub(in crate::workflow) const TESTS: Record = closed(
    "`tests`",
    &[&[
        ALLOW,
        required("cases", List(&Shape::Record(&CASE)), "The tests"),
        key(
            "defaults",
            Shape::Record(&DEFAULTS),
            "What every case starts from",
        ),
        key(
            "hooks",
            Shape::Record(&SUITE_HOOKS),
            "Commands around the suite and around each case",
        ),
        key(
            "fixtures",
            List(&Shape::Record(&CUSTOM_FIXTURE)),
            "Fixtures that cases may name",
        ),
    ]],
);

const SUITE_HOOKS: Record = closed(
    "`tests.hooks`",
    &[&[
        key("before_all", HOOK, "Runs once, first"),
        key("after_all", HOOK, "Runs once, last, whatever happened"),
        key("before_each", HOOK, "Runs before each case"),
        key(
            "after_each",
            HOOK,
            "Runs after each case, whatever happened",
        ),
    ]],
);

const DEFAULTS: Record = closed(
    "`tests.defaults`",
    &[
        SETTINGS,
        &[
            ALLOW,
            key(
                "compat",
                Choice(&["visor"]),
                "Runs the suite as Visor's own runner would",
            ),
            key(
                "ai_provider",
                Text,
                "Accepted for Visor; AI steps are always mocked",
            ),
            key(
                "prompt_max_chars",
                POSITIVE,
                "Cuts the prompts that are shown and stored",
            ),
            key(
                "fail_on_unexpected_calls",
                Bool,
                "Fails on a provider call that `calls` does not cover",
            ),
            key(
                "frontends",
                List(&Either(&[FRONTEND_NAME, Shape::Record(&FRONTEND)])),
                "What posts the results",
            ),
            key(
                "macros",
                Map(&Shape::Record(&EXPECT)),
                "Blocks of assertions, for `use`",
            ),
            key(
                "llm_judge",
                Shape::Record(&JUDGE_DEFAULTS),
                "The model that judges",
            ),
            key("max_parallel", POSITIVE, "How many cases may run at once"),
            key(
                "parallel",
                Bool,
                "Lets cases overlap although the suite has hooks",
            ),
            key(
                "env_allowlist",
                TEXTS,
                "Host variables whose values may be shown",
            ),
        ],
    ],
);

const FRONTEND_NAME: Shape = Choice(&[
    "github",
    "slack",
    "ndjson-sink",
    "tui",
    "a2a",
    "telegram",
    "email",
    "whatsapp",
    "teams",
]);

const FRONTEND: Record = closed(
    "a frontend",
    &[&[
        required(
            "name",
            FRONTEND_NAME,
            "Only `github` and `slack` post anything under test",
        ),
        key("config", Any, "Has no effect under test"),
    ]],
);
