//! The two profiles, and every way in which they differ.

use serde::{Deserialize, Serialize};

use crate::{Lint, Severity};

/// Whose rules hold where Visor's runner and its documents disagree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Profile {
    Documented,
    Visor,
}

/// Declares [`Rules`] and [`Difference`] from one table, so that neither can lack a row.
macro_rules! habits {
    ($($field:ident, $variant:ident = $habit:literal;)*) => {
        /// The habits of Visor's runner. The `visor` profile has them all, and the default none.
        #[derive(Debug)]
        pub struct Rules {
            $(#[doc = concat!("It ", $habit, ".")] pub $field: bool,)*
        }

        /// One field of [`Rules`], for a failure to name as its likely cause.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Difference {
            $($variant,)*
        }

        impl Rules {
            const DOCUMENTED: Self = Self { $($field: false,)* };
            const VISOR: Self = Self { $($field: true,)* };
        }

        impl Difference {
            /// What Visor's runner does, to follow the word "it".
            pub fn in_visor(self) -> &'static str {
                match self { $(Self::$variant => $habit,)* }
            }
        }
    };
}

habits! {
    starts_only_listed_steps, Selection =
        "starts only the steps that `expect.calls` names, and their dependencies";
    takes_event_from_fixture, Event =
        "takes the event from the fixture's name, not from `event`";
    runs_tagged_steps, Tags =
        "runs tagged steps when no `tags` are set";
    resets_between_stages, FlowState =
        "resets memory and history between stages";
    passes_unhandled_failures, UnhandledFailure =
        "lets an unhandled failure pass";
    passes_broken_code, BrokenCode =
        "lets broken code pass";
    passes_unknown_names, UnknownNames =
        "lets an unknown name, or an entry that checks nothing, pass";
    ignores_unexpected_calls, UnexpectedCalls =
        "ignores `fail_on_unexpected_calls`";
    takes_inputs_as_given, Inputs =
        "neither fills in nor validates `workflow_input`";
    inits_only_mapped_steps, OnInit =
        "runs `on_init` on mapped steps only";
    hides_attempt, Attempt =
        "leaves `attempt` undefined";
    skips_finish_script_after_map, FinishScript =
        "skips `on_finish.run_js` after a mapped step";
    repeats_routes_per_item, RoutesPerItem =
        "repeats a mapped step's whole pass, and what follows a route, for each failed item";
    loses_any_of_dependents, AnyOfDependents =
        "does not follow an `a|b` dependency further than a route's own target";
    lets_skips_linger, LingeringSkips =
        "takes a step with items for skipped ever after one skip, and forgets the runs before a skip";
    ignores_mocks_of_offline_steps, OfflineMocks =
        "ignores a mock on a `log`, `noop`, `memory`, `github` or `http_input` step";
    answers_with_whole_map, HumanAnswer =
        "takes a map as a `human-input` mock for the text `[object Object]`";
    drops_config_keys, Extends =
        "drops some keys of a config that `extends` another or has an `id`";
}

impl Profile {
    pub fn rules(self) -> &'static Rules {
        match self {
            Self::Documented => &Rules::DOCUMENTED,
            Self::Visor => &Rules::VISOR,
        }
    }

    /// How bad a name that refers to nothing is.
    pub(super) fn unknown_name(self) -> Severity {
        if self.rules().passes_unknown_names {
            Severity::Warning(Lint::UnknownName)
        } else {
            Severity::Error
        }
    }
}
