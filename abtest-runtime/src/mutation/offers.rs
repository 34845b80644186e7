//! How a format's walk offers its edits, so that describing one and making it stand side by side.

use std::sync::Arc;

use abtest_suite::{Span, Spanned};
use indexmap::IndexMap;

use super::edit::Edit;
use crate::outcome::Touch;
use crate::text::cut;

/// Characters of the user's code that a description quotes.
const QUOTED_CHARS: usize = 60;

/// An edit, and all that is known of it before any case runs.
#[derive(Clone, Debug)]
pub struct Mutant {
    pub edit: Edit,
    /// What is different, in the words of the workflow or the tree.
    pub description: String,
    /// What it takes to reach it, such as "`label` runs".
    pub reach: String,
    /// The check that would catch it, as an order.
    pub advice: String,
    /// A case reaches it if it has any of these.
    pub(super) reached_by: Vec<Touch>,
    /// A case with none of these would run just as it does without the edit.
    pub(super) affected_by: Vec<Touch>,
    /// Set if it changes nothing but the prompt of this step, which only some checks can see.
    pub(super) prompt_of: Option<Spanned<Arc<str>>>,
}

/// What a walk says of an edit. It is worked out only for a listing.
pub(super) struct Offer {
    pub description: String,
    pub reach: Reach,
    pub advice: String,
}

/// The cases that get to an edit, and those that it can change.
#[derive(Clone)]
pub(super) struct Reach {
    words: String,
    reached_by: Vec<Touch>,
    affected_by: Vec<Touch>,
    pub prompt_of: Option<Spanned<Arc<str>>>,
}

/// Whom a walk makes its offers to.
pub(super) enum Offers<'a> {
    /// Notes each offer, and takes up none.
    Listing(IndexMap<Edit, Mutant>),
    /// Takes up this edit, wherever it is offered.
    Applying(&'a Edit),
}

impl Mutant {
    /// If it edits a template, where that is written or its file is named.
    pub fn template(&self) -> Option<Span> {
        self.reached_by.iter().find_map(|touch| match touch {
            Touch::Output(template, _) => Some(*template),
            _ => None,
        })
    }
}

impl Reach {
    /// A case with any of `touches` reaches the edit, and no other is affected.
    pub fn new(words: String, touches: impl Into<Vec<Touch>>) -> Self {
        let touches = touches.into();
        Self {
            words,
            affected_by: touches.clone(),
            reached_by: touches,
            prompt_of: None,
        }
    }

    /// Says which cases are affected, where those are not the ones that reach it.
    pub fn affecting(self, touches: impl Into<Vec<Touch>>) -> Self {
        Self {
            affected_by: touches.into(),
            ..self
        }
    }
}

impl Offers<'_> {
    /// Whether an edit at this place could be taken up, and so is worth the search for it.
    pub fn may_want(&self, at: Span) -> bool {
        match self {
            Self::Listing(_) => true,
            Self::Applying(wanted) => wanted.at == at,
        }
    }

    /// Whether the caller is to make the edit now.
    pub fn accept(&mut self, edit: Edit, describe: impl FnOnce() -> Offer) -> bool {
        let mutants = match self {
            Self::Applying(wanted) => return **wanted == edit,
            Self::Listing(mutants) => mutants,
        };
        let Offer {
            description,
            reach,
            advice,
        } = describe();
        let mutant = mutants.entry(edit.clone()).or_insert_with(|| Mutant {
            edit,
            description,
            reach: reach.words,
            advice,
            reached_by: Vec::new(),
            affected_by: Vec::new(),
            prompt_of: reach.prompt_of.clone(),
        });
        mutant.reached_by.extend(reach.reached_by);
        mutant.affected_by.extend(reach.affected_by);
        if mutant.prompt_of != reach.prompt_of {
            mutant.prompt_of = None;
        }
        false
    }

    pub fn into_mutants(self) -> Vec<Mutant> {
        match self {
            Self::Listing(mutants) => mutants.into_values().collect(),
            Self::Applying(_) => Vec::new(),
        }
    }
}

/// Code on one short line, in backticks.
pub(super) fn quoted(code: &str) -> String {
    let words: Vec<&str> = code.split_whitespace().collect();
    format!("`{}`", cut(&words.join(" "), QUOTED_CHARS))
}
