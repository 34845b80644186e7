//! One `include_suite!` call in the source: the files that it includes, and where its name list is.

use std::ops::Range;
use std::path::{Path, PathBuf};

use abtest_suite::include::{self, Call, CallSettings, Listed, Token, TokenKind};
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use super::cfg::Cfg;
use crate::cargo::TargetName;

/// One file that a call includes.
#[derive(Clone)]
pub struct Include {
    pub file: PathBuf,
    /// The path of its tests' module, as libtest names it.
    pub module: String,
    pub settings: CallSettings,
    /// What tells its harness from that of another call.
    pub harness: Option<String>,
    /// The target that holds the call.
    pub target: TargetName,
    /// When the call is compiled.
    pub condition: Cfg,
}

/// A call that is written out in the source, and so can have a name list.
pub struct CallSite {
    pub source: PathBuf,
    pub line: usize,
    pub is_glob: bool,
    pub includes: Vec<Include>,
    /// The bytes of the list; with no list, the empty range where it goes.
    pub list: Range<usize>,
    pub needs_comma: bool,
    /// The names that the list has now, as paths.
    pub listed: Vec<String>,
}

/// Where in a package a call stands.
pub(super) struct Position<'a> {
    pub package_root: &'a Path,
    pub file: &'a Path,
    /// Bytes at the file's start that `syn` has not counted: a byte-order mark.
    pub offset: usize,
    pub modules: &'a [String],
    pub target: &'a TargetName,
    pub condition: Cfg,
}

impl CallSite {
    /// The error is the one that the macro gives.
    pub(super) fn read(invocation: &syn::Macro, position: &Position<'_>) -> Result<Self, String> {
        let tokens = read_tokens(invocation.tokens.clone());
        let call = Call::parse(&tokens).map_err(|error| error.message)?;
        let found = include::find(position.package_root, Some(position.file), &call.path)
            .map_err(|error| error.to_string())?;
        let harness = call.harness.as_ref().map(|segments| {
            let names = segments.iter().map(|(name, _)| name.as_str());
            let outside = position.modules.iter().map(String::as_str);
            outside.chain(names).collect::<Vec<_>>().join("::")
        });
        let to_include = |(file, file_module): (PathBuf, String)| {
            let mut modules = position.modules.to_vec();
            modules.extend(call.name.clone());
            if found.is_glob || call.name.is_none() {
                modules.push(file_module);
            }
            Include {
                file,
                module: modules.join("::"),
                settings: call.settings,
                harness: harness.clone(),
                target: position.target.clone(),
                condition: position.condition.clone(),
            }
        };

        let last = tokens.last().ok_or("the call is empty")?;
        let list = match &call.list {
            Some((_, braces)) => braces.byte_range(),
            None => last.span.byte_range().end..last.span.byte_range().end,
        };
        Ok(Self {
            source: position.file.to_owned(),
            line: invocation.bang_token.span.start().line,
            is_glob: found.is_glob,
            includes: found.files.into_iter().map(to_include).collect(),
            list: list.start + position.offset..list.end + position.offset,
            needs_comma: call.list.is_none() && !last.is_punctuation(','),
            listed: paths_in(call.listed()),
        })
    }
}

fn paths_in(list: &[Listed<Span>]) -> Vec<String> {
    let mut paths = Vec::new();
    for Listed { name, children, .. } in list {
        if children.is_empty() {
            paths.push(name.clone());
        }
        let inner = paths_in(children);
        paths.extend(inner.iter().map(|path| format!("{name}::{path}")));
    }
    paths
}

fn read_tokens(input: TokenStream) -> Vec<Token<Span>> {
    let to_token = |tree: TokenTree| Token {
        span: tree.span(),
        kind: kind_of(tree),
    };
    input.into_iter().map(to_token).collect()
}

fn kind_of(tree: TokenTree) -> TokenKind<Span> {
    match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            TokenKind::Braces(read_tokens(group.stream()))
        }
        TokenTree::Ident(name) => TokenKind::Identifier(name.to_string()),
        TokenTree::Punct(mark) => TokenKind::Punctuation(mark.as_char()),
        other => string_in(other).map_or(TokenKind::Other, TokenKind::Text),
    }
}

/// The value of a string literal.
pub(super) fn string_in(tree: TokenTree) -> Option<String> {
    Some(syn::parse2::<syn::LitStr>(tree.into()).ok()?.value())
}
