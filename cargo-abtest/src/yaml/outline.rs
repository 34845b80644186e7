//! A YAML file as it is written: where each value starts and ends, and in what style.
//!
//! The loader's tree has aliases and merge keys resolved, and knows only where a value starts.

use std::ops::Range;

use abtest_suite::Span;
use saphyr_parser::{Event, Marker, Parser, ScalarStyle};

use super::text::Text;

/// One value of the file.
pub struct Outline {
    /// The line and column that the loader gives it, both from 1.
    position: (u32, u32),
    /// Its bytes. For a block scalar, from the `|` or `>` to the end of its last line of text.
    pub range: Range<usize>,
    pub form: Form,
    /// Whether it has an anchor, through which other places may share it.
    pub is_anchored: bool,
    /// Whether it stands between brackets or braces.
    pub is_in_flow: bool,
}

/// What kind of value an [`Outline`] is.
pub enum Form {
    Scalar { style: ScalarStyle, text: String },
    Alias,
    Collection { is_flow: bool, members: Vec<Member> },
}

/// An item of a list, or an entry of a map.
pub struct Member {
    /// `None` in a list.
    pub key: Option<String>,
    /// Where its key starts, or its dash, or else its value.
    pub start: usize,
    pub value: Outline,
}

/// A member, and the list or map that holds it.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub parent: &'a Outline,
    pub index: usize,
}

impl<'a> Place<'a> {
    pub fn member(self) -> &'a Member {
        &self.parent.members()[self.index]
    }
}

impl Member {
    /// From its key or its dash to the end of its value.
    pub fn range(&self) -> Range<usize> {
        self.start..self.value.range.end
    }
}

impl Outline {
    /// `None` if the text is not one well-formed document.
    pub fn parse(text: &Text<'_>) -> Option<Self> {
        let mut reader = OutlineReader {
            text,
            events: Parser::new_from_str(text.whole),
            read_up_to: 0,
        };
        loop {
            let (event, span) = reader.next()?;
            if matches!(event, Event::MappingStart(..) | Event::SequenceStart(..)) {
                return reader.value(
                    event,
                    span,
                    Surroundings {
                        is_in_flow: false,
                        indent: 0,
                    },
                );
            }
        }
    }

    pub fn members(&self) -> &[Member] {
        match &self.form {
            Form::Collection { members, .. } => members,
            _ => &[],
        }
    }

    pub fn get(&self, key: &str) -> Option<&Outline> {
        let member = self
            .members()
            .iter()
            .find(|member| member.key.as_deref() == Some(key))?;
        Some(&member.value)
    }

    /// A scalar, as it was typed.
    pub fn text(&self) -> Option<&str> {
        match &self.form {
            Form::Scalar { text, .. } => Some(text),
            _ => None,
        }
    }

    /// Whether this value, or any below it, passes `test`.
    pub fn any(&self, test: &impl Fn(&Outline) -> bool) -> bool {
        test(self) || self.members().iter().any(|member| member.value.any(test))
    }

    /// The members whose text holds `offset`, the outermost first.
    pub fn places_around(&self, offset: usize) -> Vec<Place<'_>> {
        let mut places = Vec::new();
        let mut parent = self;
        loop {
            let members = parent.members();
            let started = members.partition_point(|member| member.start <= offset);
            match started.checked_sub(1) {
                Some(index) if members[index].range().contains(&offset) => {
                    places.push(Place { parent, index });
                    parent = &members[index].value;
                }
                _ => return places,
            }
        }
    }

    /// The members that lead down to the value that the loader places `at`, each with its index.
    pub fn trail_to(&self, at: Span) -> Option<Vec<(usize, &Member)>> {
        let wanted = (at.line, at.column);
        let mut trail = Vec::new();
        let mut here = self;
        loop {
            let members = here.members();
            let index = members
                .partition_point(|member| member.value.position <= wanted)
                .checked_sub(1)?;
            trail.push((index, &members[index]));
            here = &members[index].value;
            if here.position == wanted {
                return Some(trail);
            }
        }
    }
}

/// Where a value stands.
#[derive(Clone, Copy)]
struct Surroundings {
    is_in_flow: bool,
    /// The column of its key or dash.
    indent: usize,
}

/// Builds an [`Outline`] from the parser's events.
struct OutlineReader<'t, E> {
    text: &'t Text<'t>,
    events: E,
    /// The end of the last key or value.
    read_up_to: usize,
}

/// One of the parser's events, with its place.
type Spanned<'t> = (Event<'t>, saphyr_parser::Span);

impl<'t, E: Iterator<Item = Result<Spanned<'t>, saphyr_parser::ScanError>>> OutlineReader<'t, E> {
    fn next(&mut self) -> Option<Spanned<'t>> {
        self.events.next()?.ok()
    }

    fn offset(&self, marker: Marker) -> usize {
        self.text.offset(marker.line(), marker.col())
    }

    fn value(
        &mut self,
        event: Event<'t>,
        span: saphyr_parser::Span,
        around: Surroundings,
    ) -> Option<Outline> {
        let start = self.offset(span.start);
        let end = self.offset(span.end);
        let (anchor, range, form) = match event {
            Event::Alias(_) => (0, start..end, Form::Alias),
            Event::Scalar(text, style, anchor, _) => {
                let range = match style {
                    ScalarStyle::Plain if text.is_empty() => self.read_up_to..self.read_up_to,
                    ScalarStyle::Plain => start..end,
                    ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted => {
                        start..self.quote_end(start)?
                    }
                    ScalarStyle::Literal | ScalarStyle::Folded => {
                        self.block_range(around.indent)?
                    }
                };
                (
                    anchor,
                    range,
                    Form::Scalar {
                        style,
                        text: text.into_owned(),
                    },
                )
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                let is_map = matches!(event, Event::MappingStart(..));
                // A list that is not indented below its key starts, for the parser, after its first dash.
                let has_brackets = end > start && self.text.whole[start..].starts_with(['[', '{']);
                let (range, form) =
                    self.collection(start, is_map, has_brackets || around.is_in_flow)?;
                (anchor, range, form)
            }
            _ => return None,
        };
        self.read_up_to = range.end;
        Some(Outline {
            position: (span.start.line() as u32, span.start.col() as u32 + 1),
            range,
            form,
            is_anchored: anchor != 0,
            is_in_flow: around.is_in_flow,
        })
    }

    fn collection(
        &mut self,
        start: usize,
        is_map: bool,
        is_flow: bool,
    ) -> Option<(Range<usize>, Form)> {
        let mut members: Vec<Member> = Vec::new();
        loop {
            let (event, span) = self.next()?;
            if !matches!(event, Event::SequenceEnd | Event::MappingEnd) {
                members.push(self.member(event, span, is_map, is_flow)?);
                continue;
            }
            let range = if is_flow {
                start..self.offset(span.start) + 1
            } else {
                members.first()?.start..members.last()?.value.range.end
            };
            return Some((range, Form::Collection { is_flow, members }));
        }
    }

    fn member(
        &mut self,
        event: Event<'t>,
        span: saphyr_parser::Span,
        is_map: bool,
        is_in_flow: bool,
    ) -> Option<Member> {
        let mut start = self.offset(span.start);
        if !is_map && !is_in_flow {
            start = self.next_mark(&['-'])?;
            self.read_up_to = start + 1;
        }
        let around = Surroundings {
            is_in_flow,
            indent: self.text.column(start),
        };
        let first = self.value(event, span, around)?;
        if !is_map {
            return Some(Member {
                key: None,
                start,
                value: first,
            });
        }
        let (event, span) = self.next()?;
        let key = Some(first.text().unwrap_or_default().to_owned());
        Some(Member {
            key,
            start,
            value: self.value(event, span, around)?,
        })
    }

    /// The next of these characters after what has been read, outside comments, anchors and tags.
    fn next_mark(&self, marks: &[char]) -> Option<usize> {
        let mut offset = self.read_up_to;
        loop {
            let rest = &self.text.whole[offset..];
            offset += match rest.chars().next()? {
                c if marks.contains(&c) => return Some(offset),
                '#' => rest.find(['\r', '\n'])?,
                '&' | '!' => rest.find(char::is_whitespace)?,
                c => c.len_utf8(),
            };
        }
    }

    fn quote_end(&self, start: usize) -> Option<usize> {
        let bytes = self.text.whole.as_bytes();
        let quote = *bytes.get(start)?;
        let mut offset = start + 1;
        loop {
            offset += match bytes.get(offset..)? {
                [] => return None,
                [b'\\', ..] if quote == b'"' => 2,
                [b'\'', b'\'', ..] if quote == b'\'' => 2,
                [byte, ..] if *byte == quote => return Some(offset + 1),
                _ => 1,
            };
        }
    }

    fn block_range(&self, parent_indent: usize) -> Option<Range<usize>> {
        let start = self.next_mark(&['|', '>'])?;
        let header = block_header(&self.text.whole[start..]);
        let stated = header.chars().find_map(|c| c.to_digit(10));
        let mut indent = stated.map(|more| parent_indent + more as usize);
        let mut end = start + header.len();
        for range in self.text.lines_below(start) {
            let line = &self.text.whole[range.clone()];
            let spaces = line.len() - line.trim_start_matches(' ').len();
            if spaces == line.len() && indent.is_none_or(|indent| spaces <= indent) {
                continue;
            }
            if spaces <= parent_indent || spaces < *indent.get_or_insert(spaces) {
                break;
            }
            end = range.end;
        }
        Some(start..end)
    }
}

/// The `|` or `>` that `text` starts with, and its indicators.
pub fn block_header(text: &str) -> &str {
    &text[..text.find(char::is_whitespace).unwrap_or(text.len())]
}
