//! Reads a package's Rust for `include_suite!` calls, following its modules from each target.

use std::ops::Range;
use std::path::{Path, PathBuf};

use abtest_suite::include::{self, Call, Token, TokenKind};
use abtest_suite::source::normalize;
use abtest_suite::{Compat, LoadOptions};
use cargo_metadata::Target;
use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};

use super::workspace::Package;
use crate::show::shown;

#[derive(Default)]
pub struct Scan {
    pub includes: Vec<Include>,
    pub sites: Vec<Site>,
    pub problems: Vec<String>,
}

/// One file that a call includes.
#[derive(Clone)]
pub struct Include {
    pub file: PathBuf,
    /// The path of its tests' module, as libtest names it.
    pub module: String,
    pub compat: Option<Compat>,
    pub lint_level: Option<abtest_suite::LintLevel>,
    pub harness: Option<String>,
    /// What selects the calling target for `cargo test`.
    pub target: Vec<String>,
}

/// Where a call's name list is, or belongs.
pub struct Site {
    pub source: PathBuf,
    pub line: usize,
    pub is_glob: bool,
    /// Indexes into [`Scan::includes`].
    pub includes: Range<usize>,
    /// The bytes of the list; with no list, the empty range where it goes.
    pub list: Range<usize>,
    pub needs_comma: bool,
    /// The names that it has now, as paths.
    pub listed: Vec<String>,
}

impl Include {
    pub fn options(&self, package: &LoadOptions) -> LoadOptions {
        LoadOptions {
            compat: self.compat.or(package.compat),
            harness: self.harness.is_some(),
            lint_level: self.lint_level.unwrap_or(package.lint_level),
            ..package.clone()
        }
    }
}

struct Scanner<'a> {
    package: &'a Package,
    target: Vec<String>,
    scan: &'a mut Scan,
    /// The files that hold the one at hand, since `#[path]` can make a cycle.
    open: Vec<PathBuf>,
}

/// A place in the tree of modules.
#[derive(Clone)]
struct Place<'a> {
    file: &'a Path,
    /// Bytes that `syn` has not counted: a byte-order mark.
    offset: usize,
    /// Where the files of child modules are.
    folder: PathBuf,
    is_inline: bool,
    modules: Vec<String>,
}

pub(super) fn scan(package: &Package) -> Scan {
    let mut scan = Scan::default();
    for target in package
        .targets
        .iter()
        .filter(|_| package.uses_abtest || package.name == "abtest")
    {
        let (Some(flags), root) = (flags(target), target.src_path.as_std_path()) else {
            continue;
        };
        Scanner {
            package,
            target: flags,
            scan: &mut scan,
            open: Vec::new(),
        }
        .file(root, root.with_file_name(""), Vec::new());
    }
    scan
}

fn flags(target: &Target) -> Option<Vec<String>> {
    let kinds = [
        (target.is_test(), "--test"),
        (target.is_bin(), "--bin"),
        (target.is_example(), "--example"),
        (target.is_bench(), "--bench"),
    ];
    match kinds.iter().find(|(is_kind, _)| *is_kind) {
        Some((_, flag)) => Some(vec![(*flag).to_owned(), target.name.clone()]),
        None => (!target.is_custom_build()).then(|| vec!["--lib".to_owned()]),
    }
}

impl Scanner<'_> {
    fn file(&mut self, file: &Path, folder: PathBuf, modules: Vec<String>) {
        let text = std::fs::read_to_string(file).unwrap_or_default();
        let may_matter = text.contains("include_suite")
            || text
                .lines()
                .any(|line| line.contains("mod ") && line.contains(';'));
        if !may_matter || self.open.iter().any(|open| open == file) {
            return;
        }
        let offset = if text.starts_with('\u{feff}') {
            '\u{feff}'.len_utf8()
        } else {
            0
        };
        self.open.push(file.to_owned());
        match syn::parse_file(&text) {
            Ok(parsed) => self.items(
                &parsed.items,
                &Place {
                    file,
                    offset,
                    folder,
                    is_inline: false,
                    modules,
                },
            ),
            Err(error) => self.scan.problems.push(format!(
                "cannot read the calls in {}:{}: {error}",
                shown(file),
                error.span().start().line
            )),
        }
        self.open.pop();
    }

    fn items(&mut self, items: &[syn::Item], place: &Place<'_>) {
        for item in items {
            match item {
                syn::Item::Macro(item)
                    if item
                        .mac
                        .path
                        .segments
                        .last()
                        .is_some_and(|name| name.ident == "include_suite") =>
                {
                    let line = item.mac.bang_token.span.start().line;
                    if let Err(problem) = self.call(&item.mac.tokens, line, place) {
                        self.scan
                            .problems
                            .push(format!("{}:{line}: {problem}", shown(place.file)));
                    }
                }
                syn::Item::Mod(module) => self.module(module, place),
                _ => {}
            }
        }
    }

    fn module(&mut self, module: &syn::ItemMod, place: &Place<'_>) {
        let name = module.ident.to_string();
        let (folder, modules) = (
            place.folder.join(name.trim_start_matches("r#")),
            [&place.modules[..], &[name]].concat(),
        );
        let path = module
            .attrs
            .iter()
            .find(|attribute| attribute.path().is_ident("path"))
            .and_then(|attribute| {
                let syn::Expr::Lit(syn::ExprLit {
                    lit: syn::Lit::Str(text),
                    ..
                }) = &attribute.meta.require_name_value().ok()?.value
                else {
                    return None;
                };
                Some(normalize(&if place.is_inline {
                    place.folder.join(text.value())
                } else {
                    place.file.with_file_name(text.value())
                }))
            });
        match (&module.content, path) {
            (Some((_, items)), path) => self.items(
                items,
                &Place {
                    folder: path.unwrap_or(folder),
                    is_inline: true,
                    modules,
                    ..place.clone()
                },
            ),
            (None, Some(path)) => self.file(&path, path.with_file_name(""), modules),
            (None, None) => {
                let flat = folder.with_extension("rs");
                self.file(
                    &if flat.is_file() {
                        flat
                    } else {
                        folder.join("mod.rs")
                    },
                    folder,
                    modules,
                );
            }
        }
    }

    fn call(
        &mut self,
        arguments: &TokenStream,
        line: usize,
        place: &Place<'_>,
    ) -> Result<(), String> {
        let tokens = read(arguments.clone());
        let call = Call::parse(&tokens).map_err(|error| error.message)?;
        let found = include::find(&self.package.root, Some(place.file), &call.path)
            .map_err(|error| error.to_string())?;
        let (is_glob, first) = (
            !found.base.join(&call.path).is_file(),
            self.scan.includes.len(),
        );
        for (file, own) in found.files {
            let own = (is_glob || call.name.is_none()).then_some(own);
            self.scan.includes.push(Include {
                file,
                module: place
                    .modules
                    .iter()
                    .chain(&call.name)
                    .chain(&own)
                    .map(String::as_str)
                    .collect::<Vec<_>>()
                    .join("::"),
                compat: call.compat,
                lint_level: call.lint_level,
                harness: call.harness.as_ref().map(|path| {
                    path.iter()
                        .map(|(name, _)| name.as_str())
                        .collect::<Vec<_>>()
                        .join("::")
                }),
                target: self.target.clone(),
            });
        }
        let last = tokens.last().ok_or("the call is empty")?;
        let end = last.span.byte_range().end;
        let list = call
            .list
            .as_ref()
            .map_or(end..end, |(_, span)| span.byte_range());
        let mut listed = Vec::new();
        flatten(
            call.list.as_ref().map_or(&[], |(names, _)| names),
            "",
            &mut listed,
        );
        self.scan.sites.push(Site {
            source: place.file.to_owned(),
            line,
            is_glob,
            includes: first..self.scan.includes.len(),
            list: list.start + place.offset..list.end + place.offset,
            needs_comma: call.list.is_none() && !matches!(last.kind, TokenKind::Mark(',')),
            listed,
        });
        Ok(())
    }
}

fn flatten(names: &[include::Listed<Span>], prefix: &str, paths: &mut Vec<String>) {
    for listed in names {
        match &listed.children[..] {
            [] => paths.push(format!("{prefix}{}", listed.name)),
            children => flatten(children, &format!("{prefix}{}::", listed.name), paths),
        }
    }
}

fn read(input: TokenStream) -> Vec<Token<Span>> {
    let kind = |tree: &TokenTree| match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            TokenKind::Braces(read(group.stream()))
        }
        TokenTree::Ident(name) => TokenKind::Name(name.to_string()),
        TokenTree::Punct(mark) => TokenKind::Mark(mark.as_char()),
        other => syn::parse2::<syn::LitStr>(other.clone().into())
            .map_or(TokenKind::Other, |text| TokenKind::Text(text.value())),
    };
    input
        .into_iter()
        .map(|tree| Token {
            kind: kind(&tree),
            span: tree.span(),
        })
        .collect()
}
