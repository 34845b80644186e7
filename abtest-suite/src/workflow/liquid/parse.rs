//! Builds the tree of tags.

use super::expression::Cursor;
use super::lex::Token;
use super::{Branch, Filtered, Loop, Node, SyntaxError};
use crate::limits;

type Parsed<T> = Result<T, SyntaxError>;

/// A block's nodes, and the name and arguments of the tag that ended it.
type Block<'a> = (Vec<Node>, &'a str, &'a str);

struct Parser<'a> {
    tokens: std::vec::IntoIter<Token<'a>>,
    depth: usize,
}

pub(super) fn template(tokens: Vec<Token<'_>>) -> Parsed<Vec<Node>> {
    Ok(Parser {
        tokens: tokens.into_iter(),
        depth: 0,
    }
    .block(&[])?
    .0)
}

impl<'a> Parser<'a> {
    /// Reads up to one of `ends`, the last of which closes the block.
    fn block(&mut self, ends: &[&str]) -> Parsed<Block<'a>> {
        if self.depth == limits::DEPTH {
            return Err(SyntaxError(format!(
                "tags nest past the limit of {} levels",
                self.depth
            )));
        }
        self.depth += 1;
        let mut nodes = Vec::new();
        while let Some(token) = self.tokens.next() {
            match token {
                Token::Text("") => {}
                Token::Text(text) => nodes.push(Node::Text(text.to_owned())),
                Token::Output(source) => nodes.push(Node::Output(Filtered::parse(source)?)),
                Token::Tag { name, args } if ends.contains(&name) => {
                    self.depth -= 1;
                    return Ok((nodes, name, args));
                }
                Token::Tag { name, args } => nodes.extend(self.tag(name, args)?),
            }
        }
        match ends.last() {
            Some(end) => Err(SyntaxError(format!("`{{% {end} %}}` is missing"))),
            None => Ok((nodes, "", "")),
        }
    }

    fn tag(&mut self, name: &str, args: &'a str) -> Parsed<Option<Node>> {
        let mut cursor = Cursor::new(args);
        Ok(Some(match name {
            "#" => return Ok(None),
            "comment" => {
                let is_end = |token| {
                    matches!(
                        token,
                        Token::Tag {
                            name: "endcomment",
                            ..
                        }
                    )
                };
                let missing = || SyntaxError("`{% endcomment %}` is missing".to_owned());
                return self.tokens.any(is_end).then_some(None).ok_or_else(missing);
            }
            "echo" if args.is_empty() => return Ok(None),
            "echo" => Node::Output(cursor.filtered()?),
            "assign" => {
                let variable = cursor.name()?;
                cursor.expect("=")?;
                Node::Assign(variable, cursor.filtered()?)
            }
            "capture" => {
                let variable = Cursor::new(args.trim_matches(['\'', '"'])).name()?;
                Node::Capture(variable, self.block(&["endcapture"])?.0)
            }
            "if" => self.conditional(args, true, "endif")?,
            "unless" => self.conditional(args, false, "endunless")?,
            "case" => self.case(cursor.filtered()?)?,
            "for" => self.for_loop(cursor)?,
            "break" => Node::Break,
            "continue" => Node::Continue,
            "increment" => Node::Increment(cursor.name()?),
            "decrement" => Node::Decrement(cursor.name()?),
            "cycle" => {
                let mut values = cursor.values()?;
                if cursor.eat(":") {
                    values = cursor.values()?;
                }
                Node::Cycle {
                    key: args.to_owned(),
                    values,
                }
            }
            "readfile" => {
                let indented = args.rsplit_once("indent:").and_then(|(path, indent)| {
                    Some((
                        path.trim_end().trim_end_matches(','),
                        indent.trim().parse::<u8>().ok()?,
                    ))
                });
                let (path, indent) = indented.unwrap_or((args, 0));
                Node::ReadFile {
                    path: Filtered::parse(path)?,
                    indent: indent.into(),
                }
            }
            _ => return Err(SyntaxError(format!("unexpected tag `{name}`"))),
        }))
    }

    fn conditional(&mut self, mut test: &'a str, mut wanted: bool, end: &str) -> Parsed<Node> {
        let mut branches = Vec::new();
        loop {
            let (body, next, args) = self.block(&["elsif", "else", end])?;
            branches.push(Branch {
                test: Filtered::parse(test)?,
                wanted,
                body,
            });
            if next != "elsif" {
                return Ok(Node::If {
                    branches,
                    otherwise: self.otherwise(next, end)?,
                });
            }
            (test, wanted) = (args, true);
        }
    }

    fn otherwise(&mut self, next: &str, end: &str) -> Parsed<Vec<Node>> {
        if next == "else" {
            Ok(self.block(&[end])?.0)
        } else {
            Ok(Vec::new())
        }
    }

    fn case(&mut self, subject: Filtered) -> Parsed<Node> {
        const ENDS: &[&str] = &["when", "else", "endcase"];
        let mut branches = Vec::new();
        let (_, mut next, mut args) = self.block(ENDS)?;
        while next == "when" {
            let values = Cursor::new(args).values()?;
            let body;
            (body, next, args) = self.block(ENDS)?;
            branches.push((values, body));
        }
        Ok(Node::Case {
            subject,
            branches,
            otherwise: self.otherwise(next, "endcase")?,
        })
    }

    fn for_loop(&mut self, mut cursor: Cursor<'_>) -> Parsed<Node> {
        let variable = cursor.name()?;
        cursor.expect("in")?;
        let collection = cursor.value()?;
        let (mut limit, mut offset, mut reversed) = (None, None, false);
        // As in liquidjs, what follows the options, such as a filter, is not read.
        while let Some((option, value)) = cursor.option()? {
            match option.as_str() {
                "limit" => limit = value,
                "offset" => offset = value,
                "reversed" => reversed = true,
                _ => {}
            }
        }
        let (body, next, _) = self.block(&["else", "endfor"])?;
        let otherwise = self.otherwise(next, "endfor")?;
        let tag = Loop {
            variable,
            collection,
            limit,
            offset,
            reversed,
            body,
            otherwise,
        };
        Ok(Node::For(Box::new(tag)))
    }
}
