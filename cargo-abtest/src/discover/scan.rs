//! Reads a package's Rust for `include_suite!` calls, following its modules from each target.
//!
//! It expands no macro. Where one may hide a call, it says which target that is in.

use std::path::{Path, PathBuf};

use abtest_suite::include;
use abtest_suite::source::normalize;
use proc_macro2::{TokenStream, TokenTree};

use super::call::{CallSite, Position, string_in};
use super::cfg::{Cfg, text_of};
use super::walk;
use crate::cargo::{Package, TargetName};
use crate::show::shown;

const MACRO: &str = "include_suite";

/// What the source of one package says of its calls.
#[derive(Default)]
pub struct Scan {
    pub sites: Vec<CallSite>,
    /// The calls and the files that could not be read, each with its place.
    pub problems: Vec<String>,
    /// The targets in which another macro may make a call.
    pub hiding_calls: Vec<TargetName>,
}

/// Goes through the modules of one target.
struct Scanner<'a> {
    package: &'a Package,
    target: TargetName,
    scan: &'a mut Scan,
    /// Every file that the scan of the package has reached.
    reached: &'a mut Vec<PathBuf>,
    /// The files that hold the one at hand, since `#[path]` can make a cycle.
    open: Vec<PathBuf>,
    may_hide_call: bool,
    /// Whether a macro or a `cfg_attr` may bring in a file that the scan does not reach.
    may_hide_file: bool,
}

/// A place in the tree of modules.
#[derive(Clone)]
struct Module {
    file: PathBuf,
    /// See [`Position::offset`].
    offset: usize,
    /// Where the files of child modules are.
    folder: PathBuf,
    is_inline: bool,
    path: Vec<String>,
    conditions: Vec<Cfg>,
}

pub fn scan(package: &Package) -> Scan {
    let mut scan = Scan::default();
    if !package.uses_abtest() {
        return scan;
    }
    let mut reached = Vec::new();
    let mut hiding_files = Vec::new();
    for target in &package.manifest().targets {
        let Some(name) = TargetName::of(target) else {
            continue;
        };
        let mut scanner = Scanner {
            package,
            target: name.clone(),
            scan: &mut scan,
            reached: &mut reached,
            open: Vec::new(),
            may_hide_call: false,
            may_hide_file: false,
        };
        scanner.read_file(Module::root_of(target));
        if scanner.may_hide_call {
            scan.hiding_calls.push(name);
        } else if scanner.may_hide_file {
            hiding_files.push(name);
        }
    }
    if !hiding_files.is_empty() && has_call_outside(&reached, package) {
        scan.hiding_calls.extend(hiding_files);
    }
    scan
}

/// Whether a file of Rust that the scan has not reached names the macro. A build script may.
fn has_call_outside(reached: &[PathBuf], package: &Package) -> bool {
    let files = walk::files_of_package(&package.root, &package.root);
    files
        .filter(|file| file.extension().is_some_and(|it| it == "rs") && !reached.contains(file))
        .any(|file| std::fs::read_to_string(file).is_ok_and(|text| text.contains(MACRO)))
}

impl Module {
    fn root_of(target: &cargo_metadata::Target) -> Self {
        let file = normalize(target.src_path.as_std_path());
        let features = target.required_features.iter().cloned();
        Self {
            folder: file.with_file_name(""),
            file,
            offset: 0,
            is_inline: false,
            path: Vec::new(),
            conditions: features.map(Cfg::Feature).collect(),
        }
    }

    /// The module that `item` declares in this one.
    fn child(&self, item: &syn::ItemMod) -> Self {
        let name = item.ident.to_string();
        let mut child = self.clone();
        child.folder.push(name.trim_start_matches("r#"));
        child.path.push(name);
        child.conditions.extend(Cfg::of(&item.attrs));
        child.is_inline = item.content.is_some();

        let attribute = item.attrs.iter().find(|it| it.path().is_ident("path"));
        let given = attribute.and_then(|it| text_of(&it.meta)).map(|path| {
            let beside = self.file.with_file_name("");
            normalize(
                &if self.is_inline {
                    &self.folder
                } else {
                    &beside
                }
                .join(path),
            )
        });
        match given {
            Some(folder) if child.is_inline => child.folder = folder,
            Some(file) => {
                child.folder = file.with_file_name("");
                child.file = file;
            }
            None if child.is_inline => {}
            None => {
                child.file = child.folder.with_extension("rs");
                if !child.file.is_file() {
                    child.file = child.folder.join("mod.rs");
                }
            }
        }
        child
    }
}

impl Scanner<'_> {
    fn read_file(&mut self, mut module: Module) {
        self.reached.push(module.file.clone());
        let text = std::fs::read_to_string(&module.file).unwrap_or_default();
        if !is_worth_parsing(&text) || self.open.contains(&module.file) {
            return;
        }
        module.offset = text.len() - text.trim_start_matches('\u{feff}').len();
        self.open.push(module.file.clone());
        match syn::parse_file(&text) {
            Ok(parsed) => {
                module.conditions.extend(Cfg::of(&parsed.attrs));
                self.read_items(&parsed.items, &module);
            }
            Err(error) => {
                let line = error.span().start().line;
                let file = shown(&module.file);
                let problem = format!("cannot read the calls in {file}:{line}: {error}");
                self.scan.problems.push(problem);
                self.may_hide_call |= text.contains(MACRO);
                self.may_hide_file = true;
            }
        }
        self.open.pop();
    }

    fn read_items(&mut self, items: &[syn::Item], module: &Module) {
        for item in items {
            match item {
                syn::Item::Macro(item) if is_named(&item.mac, MACRO) => {
                    self.read_call(item, module)
                }
                syn::Item::Macro(item) => {
                    self.may_hide_file |= is_named(&item.mac, "include");
                    self.look_inside(item.mac.tokens.clone(), module);
                }
                syn::Item::Mod(item) => {
                    self.may_hide_file |=
                        item.attrs.iter().any(|it| it.path().is_ident("cfg_attr"));
                    match &item.content {
                        Some((_, items)) => self.read_items(items, &module.child(item)),
                        None => self.read_file(module.child(item)),
                    }
                }
                _ => {}
            }
        }
    }

    fn read_call(&mut self, item: &syn::ItemMacro, module: &Module) {
        let mut conditions = module.conditions.clone();
        conditions.extend(Cfg::of(&item.attrs));
        let position = Position {
            package_root: &self.package.root,
            file: &module.file,
            offset: module.offset,
            modules: &module.path,
            target: &self.target,
            condition: Cfg::All(conditions),
        };
        match CallSite::read(&item.mac, &position) {
            Ok(site) => self.scan.sites.push(site),
            Err(problem) => {
                let line = item.mac.bang_token.span.start().line;
                let file = shown(&module.file);
                self.scan.problems.push(format!("{file}:{line}: {problem}"));
            }
        }
    }

    /// Notes what the tokens of another macro, or of its definition, may hide.
    fn look_inside(&mut self, tokens: TokenStream, module: &Module) {
        for tree in tokens {
            match tree {
                TokenTree::Group(group) => self.look_inside(group.stream(), module),
                TokenTree::Ident(word) => {
                    self.may_hide_call |= word == MACRO;
                    self.may_hide_file |= word == "mod";
                }
                // The macro may be ours under another name, or come from another crate.
                other => {
                    let path = string_in(other);
                    self.may_hide_call |= path.is_some_and(|path| self.names_suite(&path, module));
                }
            }
        }
    }

    fn names_suite(&self, path: &str, module: &Module) -> bool {
        let find = || include::find(&self.package.root, Some(&module.file), path);
        walk::has_suite_extension(Path::new(path))
            && find().is_ok_and(|found| found.files.iter().any(|(file, _)| walk::is_suite(file)))
    }
}

fn is_named(invocation: &syn::Macro, name: &str) -> bool {
    let last = invocation.path.segments.last();
    last.is_some_and(|segment| segment.ident == name)
}

/// Parsing is slow, and most files have no call, no module of their own, and no path of a suite.
fn is_worth_parsing(text: &str) -> bool {
    let signs = [MACRO, "include!", ".yaml\"", ".yml\"", ".json\""];
    let declares_module = |line: &str| line.contains("mod ") && line.contains(';');
    signs.iter().any(|sign| text.contains(sign)) || text.lines().any(declares_module)
}
