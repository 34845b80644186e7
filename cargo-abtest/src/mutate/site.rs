//! Finds an edit in the text of its file, and works out how a person would make it there.

use std::ops::{Range, RangeInclusive};

use abtest_runtime::mutation::{Edit, Mark, Part};
use abtest_suite::{Location, Span};
use saphyr_parser::ScalarStyle;
use serde::Serialize;

use crate::yaml::{Form, Outline, Place, Text};

/// Where a mutant is in its file.
pub struct Site {
    /// What is underlined, which starts the thing that is changed.
    pub location: Location,
    /// The lines of the whole thing.
    pub lines: RangeInclusive<usize>,
    /// The file has the mutant once `replacement` stands here.
    pub replaced: Range<Position>,
    pub replacement: String,
}

/// A place between two characters, as JavaScript counts: from 1, and columns in UTF-16 units.
#[derive(Clone, Copy, Serialize)]
pub struct Position {
    line: usize,
    column: usize,
}

/// A file that has mutants or `keep` comments.
pub(super) struct Document<'a> {
    /// Its path, as it works from here.
    pub name: &'a str,
    pub text: Text<'a>,
    /// `None` if it is not YAML.
    outline: Option<Outline>,
    /// The trees that a spec holds as text, under `files`.
    inline_files: Vec<Outline>,
}

/// An edit in bytes.
struct Splice {
    /// The thing that is changed.
    subject: Range<usize>,
    /// That, with the comma or the line break that must go with it.
    replaced: Range<usize>,
    replacement: String,
}

impl Splice {
    fn new(subject: Range<usize>, replacement: &str) -> Self {
        Self {
            replaced: subject.clone(),
            subject,
            replacement: replacement.to_owned(),
        }
    }
}

impl<'a> Document<'a> {
    pub fn new(name: &'a str, source: &'a str) -> Self {
        let text = Text::new(source);
        let outline = Outline::parse(&text);
        let files = outline.as_ref().and_then(|outline| outline.get("files"));
        let members = files.map(Outline::members).unwrap_or_default().iter();
        let inline_files = members
            .filter_map(|file| inline_outline(&text, &file.value))
            .collect();
        Self {
            name,
            text,
            outline,
            inline_files,
        }
    }

    pub fn places_around(&self, offset: usize) -> Vec<Place<'_>> {
        let mut inline_files = self.inline_files.iter();
        let inline_file = inline_files.find(|file| file.range.contains(&offset));
        match inline_file.or(self.outline.as_ref()) {
            Some(outline) => outline.places_around(offset),
            None => Vec::new(),
        }
    }

    /// The scalar whose text holds `offset`, without the header line of a block.
    pub fn scalar_around(&self, offset: usize) -> Option<Range<usize>> {
        let value = &self.places_around(offset).last()?.member().value;
        let Form::Scalar { style, .. } = value.form else {
            return None;
        };
        let mut range = value.range.clone();
        if matches!(style, ScalarStyle::Literal | ScalarStyle::Folded) {
            range.start = self.text.line_around(range.start).end.min(range.end);
        }
        Some(range)
    }

    pub fn lines_of(&self, bytes: &Range<usize>) -> RangeInclusive<usize> {
        self.text.line_number(bytes.start)..=self.text.line_number(bytes.end)
    }

    /// Underlines as much of `bytes` as is on their first line.
    pub fn location(&self, bytes: &Range<usize>) -> Location {
        let line = self.text.line_around(bytes.start);
        let underlined = &self.text.whole[bytes.start..bytes.end.min(line.end)];
        let at = Span {
            file: 0,
            line: self.text.line_number(bytes.start) as u32,
            column: self.text.column(bytes.start) as u32 + 1,
            width: underlined.chars().count() as u32,
        };
        Location::new(self.name.as_ref(), at, Some(&self.text.whole[line]))
    }

    pub fn site_of(&self, edit: &Edit) -> Site {
        let column = edit.at.column.saturating_sub(1);
        let offset = self.text.offset(edit.at.line as usize, column as usize);
        let rest_of_line = || Splice::new(offset..self.text.line_around(offset).end, "");
        let splice = self.splice(&edit.part, offset).unwrap_or_else(rest_of_line);
        Site {
            location: self.location(&splice.subject),
            lines: self.lines_of(&splice.subject),
            replaced: self.position(splice.replaced.start)..self.position(splice.replaced.end),
            replacement: splice.replacement,
        }
    }

    fn position(&self, offset: usize) -> Position {
        Position {
            line: self.text.line_number(offset),
            column: self.text.before(offset).encode_utf16().count() + 1,
        }
    }

    fn splice(&self, part: &Part, offset: usize) -> Option<Splice> {
        let places = self.places_around(offset);
        match part {
            Part::Scalar(yaml) => {
                let value = &places.last()?.member().value;
                Some(Splice::new(value.range.clone(), yaml))
            }
            Part::Text {
                first,
                last,
                replacement,
            } => {
                let bytes = self.between(*first, *last, offset)?;
                Some(Splice::new(bytes, replacement))
            }
            Part::Item => without_item(&places, offset),
            Part::Entry => Some(without(*places.last()?)),
        }
    }

    /// The bytes from one mark to another, in the text that starts at `offset`.
    fn between(&self, first: Mark, last: Mark, offset: usize) -> Option<Range<usize>> {
        // Only a template that is a file of its own starts where its file does.
        let text = match offset {
            0 => 0..self.text.whole.len(),
            _ => self.scalar_around(offset)?,
        };
        let written = &self.text.whole[text.clone()];
        let start = text.start + first.find_in(written)?.start;
        let end = text.start + last.find_in(written)?.end;
        (start < end).then_some(start..end)
    }
}

/// The outline of the YAML in a block scalar. All before that is blanked, so that offsets stay.
fn inline_outline(text: &Text<'_>, block: &Outline) -> Option<Outline> {
    if !matches!(
        block.form,
        Form::Scalar {
            style: ScalarStyle::Literal,
            ..
        }
    ) {
        return None;
    }
    let start = text.line_around(block.range.start).end;
    let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
    let mut alone: String = text.whole[..start].bytes().map(blank).collect();
    alone += text.whole.get(start..block.range.end)?;
    Outline::parse(&Text::new(&alone))
}

/// Takes the item at `offset` out of its list, which may be written as that item alone.
fn without_item(places: &[Place<'_>], offset: usize) -> Option<Splice> {
    // An item that is a map starts with its first key, whose entry is not the item.
    let holds_it = |place: &&Place<'_>| place.member().value.range.contains(&offset);
    let place = *places.iter().rfind(holds_it)?;
    let member = place.member();
    match member.key {
        None => Some(without(place)),
        Some(_) => Some(Splice::new(member.value.range.clone(), "[]")),
    }
}

fn without(place: Place<'_>) -> Splice {
    let members = place.parent.members();
    let member = place.member();
    let mut splice = Splice::new(member.range(), "");
    if let Some(next) = members.get(place.index + 1) {
        splice.replaced.end = next.start;
    } else if let Some(previous) = members[..place.index].last() {
        splice.replaced.start = previous.range().end;
    } else if let Form::Collection { is_flow: false, .. } = place.parent.form {
        // The space is for a list that is not indented below its key.
        splice.replacement = if member.key.is_some() { "{}" } else { " []" }.to_owned();
    }
    splice
}
