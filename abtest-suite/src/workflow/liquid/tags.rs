//! Builds the tree of tags.

use super::expression::Cursor;
use super::tokens::{Tag, Token};
use super::tree::{Branch, Filtered, Loop, Node, When};
use super::{Parsed, SyntaxError};
use crate::limits;

/// The tags of liquidjs that abtest lacks.
const UNSUPPORTED: [&str; 5] = ["include", "render", "layout", "block", "tablerow"];

pub(super) fn parse(tokens: Vec<Token<'_>>) -> Parsed<Vec<Node>> {
    let mut parser = Parser {
        tokens: tokens.into_iter(),
        depth: 0,
        slips: Vec::new(),
    };
    Ok(parser.block(&[])?.nodes)
}

/// Reads tokens into nodes.
struct Parser<'a> {
    tokens: std::vec::IntoIter<Token<'a>>,
    depth: usize,
    /// Warnings about the nodes that are being read, the innermost's last.
    slips: Vec<String>,
}

/// The nodes between two tags.
struct Block<'a> {
    nodes: Vec<Node>,
    /// The tag that ended it.
    end: Tag<'a>,
}

fn missing(end: &str) -> SyntaxError {
    SyntaxError(format!("`{{% {end} %}}` is missing"))
}

impl<'a> Parser<'a> {
    /// Reads up to one of `ends`, the last of which closes the block. With none, reads all.
    fn block(&mut self, ends: &[&str]) -> Parsed<Block<'a>> {
        if self.depth == limits::DEPTH {
            let message = format!("tags nest past the limit of {} levels", self.depth);
            return Err(SyntaxError(message));
        }
        self.depth += 1;
        let outer_slips = self.slips.len();
        let mut nodes = Vec::new();
        let end = loop {
            let node = match self.tokens.next() {
                Some(Token::Text("")) => None,
                Some(Token::Text(text)) => Some(Node::Text(text.to_owned())),
                Some(Token::Output {
                    expression,
                    start,
                    end,
                }) => Some(Node::Output(
                    self.filtered(Cursor::new(expression))?,
                    start..end,
                )),
                Some(Token::Tag(tag)) if ends.contains(&tag.name) => break tag,
                Some(Token::Tag(tag)) => self.tag(tag)?,
                None => match ends.last() {
                    Some(end) => return Err(missing(end)),
                    None => break Tag { name: "", args: "" },
                },
            };
            nodes.extend(self.slips.drain(outer_slips..).map(Node::Slip));
            nodes.extend(node);
        };
        self.depth -= 1;
        Ok(Block { nodes, end })
    }

    fn filtered(&mut self, mut cursor: Cursor<'_>) -> Parsed<Filtered> {
        let expression = cursor.filtered()?;
        self.note_ignored(cursor.dropped, &cursor);
        Ok(expression)
    }

    fn note_ignored(&mut self, ignored: &str, cursor: &Cursor<'_>) {
        let ignored = ignored.trim();
        if !ignored.is_empty() {
            self.slips.push(format!(
                "Liquid ignores `{ignored}` in `{}`",
                cursor.shown()
            ));
        }
    }

    /// `None` for a tag that renders nothing.
    fn tag(&mut self, Tag { name, args }: Tag<'a>) -> Parsed<Option<Node>> {
        let mut cursor = Cursor::new(args);
        Ok(Some(match name {
            "#" => return inline_comment(args).map(|()| None),
            "comment" => return self.skip_comment().map(|()| None),
            "echo" if args.is_empty() => return Ok(None),
            "echo" => Node::Output(self.filtered(cursor)?, 0..0),
            "assign" => {
                let variable = cursor.name()?;
                cursor.expect("=")?;
                Node::Assign(variable, self.filtered(cursor)?)
            }
            "capture" => {
                let variable = Cursor::new(args.trim_matches(['\'', '"'])).name()?;
                Node::Capture(variable, self.block(&["endcapture"])?.nodes)
            }
            "if" => self.conditional(args, true, "endif")?,
            "unless" => self.conditional(args, false, "endunless")?,
            "case" => self.case(cursor)?,
            "for" => Node::For(self.for_loop(cursor)?.into()),
            "break" => Node::Break,
            "continue" => Node::Continue,
            "increment" => Node::Increment(cursor.name()?),
            "decrement" => Node::Decrement(cursor.name()?),
            "cycle" => cycle(cursor)?,
            "readfile" => read_file(args)?,
            _ if UNSUPPORTED.contains(&name) => {
                return Err(SyntaxError(format!(
                    "abtest does not support the tag `{name}`"
                )));
            }
            _ => return Err(SyntaxError(format!("unexpected tag `{name}`"))),
        }))
    }

    fn skip_comment(&mut self) -> Parsed<()> {
        let is_end = |token| matches!(token, Token::Tag(tag) if tag.name == "endcomment");
        if self.tokens.any(is_end) {
            Ok(())
        } else {
            Err(missing("endcomment"))
        }
    }

    /// `wanted` is the truth for which the first branch is taken.
    fn conditional(&mut self, mut test: &'a str, wanted: bool, end: &str) -> Parsed<Node> {
        let mut branches = Vec::new();
        loop {
            let block = self.block(&["elsif", "else", end])?;
            branches.push(Branch {
                test: self.filtered(Cursor::new(test))?,
                wanted: wanted || !branches.is_empty(),
                body: block.nodes,
            });
            if block.end.name != "elsif" {
                let otherwise = self.otherwise(block.end, end)?;
                return Ok(Node::If {
                    branches,
                    otherwise,
                });
            }
            test = block.end.args;
        }
    }

    /// The `else` block, if `next` opens one.
    fn otherwise(&mut self, next: Tag<'a>, end: &str) -> Parsed<Vec<Node>> {
        self.expect_bare(next, end)?;
        if next.name != "else" {
            return Ok(Vec::new());
        }
        let block = self.block(&[end])?;
        self.expect_bare(block.end, end)?;
        Ok(block.nodes)
    }

    /// liquidjs refuses `{% else if x %}` within `if` and `for`, and elsewhere ignores the `if x`.
    fn expect_bare(&mut self, Tag { name, args }: Tag<'_>, end: &str) -> Parsed<()> {
        if args.is_empty() {
            return Ok(());
        }
        if end == "endif" || end == "endfor" {
            let advice = if args.starts_with("if ") {
                ": write `elsif`"
            } else {
                ""
            };
            return Err(SyntaxError(format!(
                "unexpected `{args}` after `{name}`{advice}"
            )));
        }
        self.slips
            .push(format!("Liquid ignores `{args}` after `{name}`"));
        Ok(())
    }

    fn case(&mut self, subject: Cursor<'_>) -> Parsed<Node> {
        const ENDS: &[&str] = &["when", "else", "endcase"];
        let subject = self.filtered(subject)?;
        let mut branches = Vec::new();
        let mut next = self.block(ENDS)?.end;
        while next.name == "when" {
            let mut cursor = Cursor::new(next.args);
            let values = cursor.values()?;
            self.note_ignored(cursor.rest, &cursor);
            let block = self.block(ENDS)?;
            branches.push(When {
                values,
                body: block.nodes,
            });
            next = block.end;
        }
        Ok(Node::Case {
            subject,
            branches,
            otherwise: self.otherwise(next, "endcase")?,
        })
    }

    fn for_loop(&mut self, mut cursor: Cursor<'_>) -> Parsed<Loop> {
        let variable = cursor.name()?;
        cursor.expect("in")?;
        let before_collection = cursor.rest;
        let collection = cursor.value()?;
        let block = self.block(&["else", "endfor"])?;
        let mut tag = Loop {
            name: format!("{variable}-{}", cursor.read_since(before_collection)),
            variable,
            collection,
            limit: None,
            offset: None,
            reversed: false,
            body: block.nodes,
            otherwise: self.otherwise(block.end, "endfor")?,
        };
        self.read_loop_options(&mut tag, cursor)?;
        Ok(tag)
    }

    fn read_loop_options(&mut self, tag: &mut Loop, mut cursor: Cursor<'_>) -> Parsed<()> {
        loop {
            cursor.eat(",");
            let option = cursor.word();
            if option.is_empty() {
                // Such as a filter, which a loop does not take.
                self.note_ignored(cursor.rest, &cursor);
                return Ok(());
            }
            let value = if cursor.eat(":") {
                cursor.operand()?
            } else {
                None
            };
            match option {
                "limit" => tag.limit = value,
                "offset" => tag.offset = value,
                "reversed" => tag.reversed = true,
                _ => self.note_ignored(option, &cursor),
            }
        }
    }
}

fn inline_comment(text: &str) -> Parsed<()> {
    let mut later_lines = text.lines().skip(1).map(str::trim);
    if later_lines.all(|line| line.is_empty() || line.starts_with('#')) {
        return Ok(());
    }
    Err(SyntaxError(
        "each line of an inline comment must start with `#`".to_owned(),
    ))
}

fn cycle(mut cursor: Cursor<'_>) -> Parsed<Node> {
    let mut values = cursor.values()?;
    let mut group = None;
    if cursor.eat(":") {
        group = values.pop();
        values = cursor.values()?;
    }
    Ok(Node::Cycle { group, values })
}

/// `path`, or `path indent: 2`.
fn read_file(args: &str) -> Parsed<Node> {
    let indented = args.rsplit_once("indent:").and_then(|(path, indent)| {
        let indent: u8 = indent.trim().parse().ok()?;
        Some((path.trim_end().trim_end_matches(','), indent))
    });
    let (path, indent) = indented.unwrap_or((args, 0));
    Ok(Node::ReadFile {
        path: Filtered::parse(path)?,
        indent: indent.into(),
    })
}
