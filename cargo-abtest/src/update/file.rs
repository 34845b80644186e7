//! Makes the corrections of one run in one suite's text.

use std::collections::BTreeSet;

use abtest_runtime::outcome::Correction;
use abtest_suite::{Format, Value, yaml};

use super::edit::{Change, Edit, Editor, Left, place_of};
use super::spelling::Spelling;
use super::splice;
use crate::discover::Source;
use crate::yaml::Outline;
use crate::yaml::Text;

/// A suite's text after its corrections.
#[derive(Default)]
pub(super) struct Corrected {
    /// `None` if nothing was changed.
    pub text: Option<String>,
    pub made: Vec<Edit>,
    /// The line of each expectation that stays wrong, and why.
    pub left: BTreeSet<(u32, Left)>,
}

/// `earlier` are the edits that this command has already made in the file.
pub(super) fn correct(
    source: &Source,
    format: Format,
    whole: &str,
    corrections: &[&Correction],
    earlier: &[Edit],
) -> Corrected {
    let mut corrected = Corrected::default();
    let text = Text::new(whole);
    let (Some(outline), Some(document)) = (Outline::parse(&text), yaml::parse(whole, 0).0) else {
        let lines = corrections
            .iter()
            .map(|correction| place_of(correction).line);
        corrected
            .left
            .extend(lines.map(|line| (line, Left::Unwritable)));
        return corrected;
    };
    let editor = Editor {
        format,
        outline: &outline,
        document: &document,
    };
    let mut edits = Vec::new();
    for correction in corrections {
        match editor.edit(correction) {
            Ok(Some(edit)) if !edits.contains(&edit) => edits.push(edit),
            Ok(_) => {}
            Err(why) => {
                corrected.left.insert((place_of(correction).line, why));
            }
        }
    }
    let mut wanted = Vec::new();
    for edit in &edits {
        if earlier
            .iter()
            .any(|made| made == edit || contradicts(made, edit))
        {
            corrected.left.insert((edit.line, Left::Unsteady));
        } else if edits.iter().any(|other| contradicts(other, edit)) {
            corrected.left.insert((edit.line, Left::Shared));
        } else {
            wanted.push(edit.clone());
        }
    }
    let writer = Writer {
        source,
        text: &text,
        outline: &outline,
        old: document.to_value(),
    };
    writer.write_what_fits(&wanted, &mut corrected);
    corrected
}

fn contradicts(one: &Edit, other: &Edit) -> bool {
    one.path == other.path && matches!(one.change, Change::Set(_)) && one.change != other.change
}

/// Turns edits into a new text that is known to be right.
struct Writer<'a> {
    source: &'a Source,
    text: &'a Text<'a>,
    outline: &'a Outline,
    old: Value,
}

impl Writer<'_> {
    /// Tries all the edits at once, and halves them until those that cannot be made stand alone.
    fn write_what_fits(&self, edits: &[Edit], corrected: &mut Corrected) {
        if edits.is_empty() {
            return;
        }
        let together = [&corrected.made, edits].concat();
        if let Some(text) = self.write(&together) {
            corrected.text = Some(text);
            corrected.made = together;
        } else if let [edit] = edits {
            corrected.left.insert((edit.line, Left::Unwritable));
        } else {
            let (first, second) = edits.split_at(edits.len() / 2);
            self.write_what_fits(first, corrected);
            self.write_what_fits(second, corrected);
        }
    }

    /// A text that holds the edited data and nothing else, and loads.
    fn write(&self, edits: &[Edit]) -> Option<String> {
        let mut new = self.old.clone();
        for edit in edits {
            edit.apply(&mut new);
        }
        let spellings = match Value::from_json(self.text.whole) {
            Ok(_) => &[Spelling::Json][..],
            Err(_) => &[Spelling::Natural, Spelling::Json],
        };
        let holds_new = |text: &String| {
            yaml::parse(text, 0)
                .0
                .is_some_and(|node| splice::is_same(&node.to_value(), &new))
        };
        let text = spellings
            .iter()
            .filter_map(|spelling| {
                splice::rewrite(self.text, self.outline, &self.old, &new, *spelling)
            })
            .find(holds_new)?;
        let as_read = abtest_suite::source::decode(text.clone().into()).ok()?;
        abtest_suite::load_text(&self.source.path, as_read, &self.source.options).ok()?;
        Some(text)
    }
}
