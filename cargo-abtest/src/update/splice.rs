//! Changes a YAML text from one value to another, and touches only the parts that differ.

use std::ops::Range;

use abtest_suite::{Map, Value};
use saphyr_parser::ScalarStyle;
use similar::{Algorithm, DiffOp};

use super::spelling::{Block, INDENT, Spelling};
use crate::yaml::Text;
use crate::yaml::{Form, Member, Outline, block_header};

/// `text`, which holds `old`, changed to hold `new`. `None` if that would lose a comment.
///
/// The caller must parse the result, and compare: this does not know every corner of YAML.
pub(super) fn rewrite(
    text: &Text<'_>,
    outline: &Outline,
    old: &Value,
    new: &Value,
    spelling: Spelling,
) -> Option<String> {
    let mut splicer = Splicer {
        text,
        spelling,
        splices: Vec::new(),
    };
    splicer.change(outline, 0, old, new)?;
    splicer.apply()
}

/// Deep equality under which `.nan` is itself.
pub(super) fn is_same(left: &Value, right: &Value) -> bool {
    left == right || left.to_json() == right.to_json()
}

/// New text for some bytes of the old.
struct Splice {
    range: Range<usize>,
    text: String,
}

/// What becomes of the members of a list or a map. Numbers are indexes of the old members.
#[derive(Default)]
struct MemberPlan<'v> {
    /// With their old and their new value.
    kept: Vec<(usize, &'v Value, &'v Value)>,
    removed: Vec<usize>,
    added: Vec<Addition<'v>>,
}

/// A new member.
struct Addition<'v> {
    /// How many of the old members stand before it.
    place: usize,
    key: Option<&'v str>,
    value: &'v Value,
}

/// Gathers the splices of one rewrite.
struct Splicer<'t> {
    text: &'t Text<'t>,
    spelling: Spelling,
    splices: Vec<Splice>,
}

impl Splicer<'_> {
    fn splice(&mut self, range: Range<usize>, text: String) {
        self.splices.push(Splice { range, text });
    }

    fn apply(mut self) -> Option<String> {
        self.splices
            .sort_by_key(|splice| (splice.range.start, splice.range.end));
        let mut result = String::new();
        let mut copied = 0;
        for splice in &self.splices {
            result += self.text.whole.get(copied..splice.range.start)?;
            result += &splice.text;
            copied = splice.range.end;
        }
        Some(result + &self.text.whole[copied..])
    }

    /// `indent` is the column of the value's key or dash.
    fn change(&mut self, outline: &Outline, indent: usize, old: &Value, new: &Value) -> Option<()> {
        if is_same(old, new) {
            return Some(());
        }
        let plan = match (old, new) {
            (Value::List(old), Value::List(new)) => Some(plan_list(old, new)),
            (Value::Map(old), Value::Map(new)) => Some(plan_map(outline, old, new)),
            _ => None,
        };
        match (&outline.form, plan) {
            (Form::Collection { is_flow, members }, Some(plan))
                if self.can_follow(&plan, members, *is_flow) =>
            {
                self.follow(&plan, members, *is_flow)
            }
            _ => self.replace(outline, indent, new),
        }
    }

    /// A member can be removed only with its lines, so none of them may hold anything else.
    fn can_follow(&self, plan: &MemberPlan<'_>, members: &[Member], is_flow: bool) -> bool {
        let starts_its_line =
            |index: &usize| self.text.before(members[*index].start).trim().is_empty();
        !plan.kept.is_empty()
            && (plan.removed.is_empty() || (!is_flow && plan.removed.iter().all(starts_its_line)))
    }

    fn follow(&mut self, plan: &MemberPlan<'_>, members: &[Member], is_flow: bool) -> Option<()> {
        for &(index, old, new) in &plan.kept {
            let member = members.get(index)?;
            self.change(&member.value, self.text.column(member.start), old, new)?;
        }
        for &index in &plan.removed {
            // From the end of the line above, so that the file's last line needs no line end.
            let line = self.text.line_around(members[index].start);
            let start = self.text.line_around(line.start.checked_sub(1)?).end;
            self.splice(
                start..self.text.line_around(members[index].value.range.end).end,
                String::new(),
            );
        }
        for addition in &plan.added {
            if is_flow {
                self.add_inline(members, addition)
            } else {
                self.add_lines(members, addition)
            }
        }
        Some(())
    }

    fn add_inline(&mut self, members: &[Member], addition: &Addition<'_>) {
        let text = match addition.key {
            Some(key) => self.spelling.entry(key, addition.value),
            None => self.spelling.inline(addition.value),
        };
        let (offset, text) = match members[..addition.place].last() {
            Some(before) => (before.value.range.end, format!(", {text}")),
            None => (members[0].start, format!("{text}, ")),
        };
        self.splice(offset..offset, text);
    }

    fn add_lines(&mut self, members: &[Member], addition: &Addition<'_>) {
        let lines = match addition.key {
            Some(key) => self.spelling.entry_lines(key, addition.value),
            None => vec![format!("- {}", self.spelling.inline(addition.value))],
        };
        let first = members[0].start;
        let gap = format!(
            "{}{}",
            self.text.line_end(first),
            " ".repeat(self.text.column(first))
        );
        let text = lines.join(&gap);
        let (offset, text) = match members[..addition.place].last() {
            Some(before) => (
                self.text.line_around(before.value.range.end).end,
                gap + &text,
            ),
            None => (first, text + &gap),
        };
        self.splice(offset..offset, text);
    }

    fn replace(&mut self, outline: &Outline, indent: usize, new: &Value) -> Option<()> {
        let range = outline.range.clone();
        let Form::Scalar { style, text: old } = &outline.form else {
            if self.has_comment(outline) {
                return None;
            }
            // A list that was not indented below its key leaves a value that must be.
            let starts_at_key = self.text.column(range.start) <= indent && !outline.is_in_flow;
            let padding = " ".repeat(if starts_at_key { INDENT } else { 0 });
            self.splice(range, padding + &self.spelling.inline(new));
            return Some(());
        };
        let was_block = matches!(style, ScalarStyle::Literal | ScalarStyle::Folded);
        // Whoever wrote lines with `\n` has chosen that.
        let chose_escapes = *style == ScalarStyle::DoubleQuoted && old.trim_end().contains('\n');
        let suits_block = |text: &&str| {
            was_block || (text.trim_end().contains('\n') && !chose_escapes && !outline.is_in_flow)
        };
        let block = new
            .as_str()
            .filter(suits_block)
            .and_then(|text| self.spelling.block(text));
        let head = match (&block, new) {
            (Some(block), _) => block.header.clone(),
            (None, Value::String(text)) => self.spelling.scalar(text, *style),
            (None, other) => self.spelling.inline(other),
        };
        // A comment may stand between the head and the end of its line, and stays there.
        let head_end = if was_block {
            range.start + block_header(&self.text.whole[range.start..]).len()
        } else {
            range.end
        };
        let line_end = self.text.line_around(head_end).end;
        let body = block
            .map(|block| self.block_body(&block, indent, head_end))
            .unwrap_or_default();
        self.splice(range.start..head_end, head);
        if was_block || !body.is_empty() {
            self.splice(line_end..range.end.max(line_end), body);
        }
        Some(())
    }

    /// The block's lines, each after a line end.
    fn block_body(&self, block: &Block<'_>, indent: usize, near: usize) -> String {
        let mut body = String::new();
        for line in &block.lines {
            body += self.text.line_end(near);
            if !line.is_empty() {
                body += &" ".repeat(indent + INDENT);
                body += line;
            }
        }
        body
    }

    /// Whether a `#` stands between the members of a collection, or of one inside it.
    fn has_comment(&self, outline: &Outline) -> bool {
        outline.any(&|inner| {
            let mut gap_start = inner.range.start;
            let mut gaps = Vec::new();
            for member in inner.members() {
                gaps.push(gap_start..member.value.range.start);
                gap_start = member.value.range.end;
            }
            if inner.text().is_none() {
                gaps.push(gap_start..inner.range.end);
            }
            gaps.into_iter().any(|gap| {
                self.text
                    .whole
                    .get(gap)
                    .is_some_and(|text| text.contains('#'))
            })
        })
    }
}

fn plan_list<'v>(old: &'v [Value], new: &'v [Value]) -> MemberPlan<'v> {
    let mut plan = MemberPlan::default();
    let as_texts = |items: &[Value]| items.iter().map(Value::to_json).collect::<Vec<_>>();
    let whole = DiffOp::Replace {
        old_index: 0,
        old_len: old.len(),
        new_index: 0,
        new_len: new.len(),
    };
    let stretches = if old.len() == new.len() {
        vec![whole]
    } else {
        similar::capture_diff_slices(Algorithm::Myers, &as_texts(old), &as_texts(new))
    };
    let mut place = 0;
    for stretch in stretches {
        let mut olds = place..place + stretch.old_range().len();
        place = olds.end;
        for value in &new[stretch.new_range()] {
            match olds.next() {
                Some(index) => plan.kept.push((index, &old[index], value)),
                None => plan.added.push(Addition {
                    place,
                    key: None,
                    value,
                }),
            }
        }
        plan.removed.extend(olds);
    }
    plan
}

fn plan_map<'v>(outline: &Outline, old: &'v Map, new: &'v Map) -> MemberPlan<'v> {
    let mut plan = MemberPlan::default();
    let members = outline.members();
    for (index, member) in members.iter().enumerate() {
        let key = member.key.as_deref().unwrap_or_default();
        match (old.get(key), new.get(key)) {
            (Some(old), Some(new)) => plan.kept.push((index, old, new)),
            (Some(_), None) => plan.removed.push(index),
            // A merge key, which the values do not have.
            (None, _) => {}
        }
    }
    for (key, value) in new.iter().filter(|(key, _)| !old.contains_key(&**key)) {
        plan.added.push(Addition {
            place: members.len(),
            key: Some(key),
            value,
        });
    }
    plan
}
