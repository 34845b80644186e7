//! Writes the modules and their tests.
//!
//! Nothing here may carry an `#[allow]`, which is an error in a crate that forbids the lint.

use std::collections::HashMap;
use std::path::Path;

use abtest_suite::Suite;
use abtest_suite::include::names::{self, TestNames};
use abtest_suite::include::{self, Call, Found, Listed, PackedPackage};
use abtest_suite::requires::Requirement;
use proc_macro::{Span, TokenStream};

use crate::definition::Definition;
use crate::ignore::Ignorer;
use crate::package::Package;
use crate::tokens::{braced, code, placed};

/// Writes the code of one call.
pub(crate) struct Emitter<'a> {
    pub call: &'a Call<Span>,
    pub package: &'a Package,
    pub found: &'a Found,
}

/// The items of a module. One that the name list has takes that name's place in the source, which
/// is where an editor puts its run button.
struct Items<'a> {
    list: HashMap<&'a str, &'a Listed<Span>>,
    tokens: TokenStream,
    /// Items that need no span stay text, so that the compiler lexes them all in one call.
    text: String,
}

/// What the tests of one case are written from.
struct NamedCase<'a> {
    index: usize,
    names: &'a TestNames,
    attributes: String,
}

impl Emitter<'_> {
    /// The module of one file, whose name would be `file_module` if the call gave none.
    pub fn suite(&self, suite: &Suite, file_module: &str) -> Result<TokenStream, String> {
        let listed = self.call.listed();
        // Only a glob's name list has an entry for each file.
        let mut outer = Items::new(&[]);
        let mut items = Items::new(listed);
        let mut name = self.call.name.as_deref().unwrap_or(file_module);
        if self.found.is_glob {
            outer = items;
            items = outer.inside(file_module);
            name = file_module;
        }

        let names = names::of_cases(&suite.cases);
        let mut ignorer = Ignorer::new(self.package, self.call.path_span.file());
        let cases = suite.cases.iter().zip(&names).enumerate();
        let cases = cases.map(|(index, (case, names))| NamedCase {
            index,
            names,
            attributes: ignorer.attributes(case),
        });
        items.add_cases(&cases.collect::<Vec<_>>());
        if !ignorer.missing_programs.is_empty() {
            // A program that comes with a new `PATH` then rebuilds the tests by itself.
            items.text += r#"const _: bool = ::core::option_env!("PATH").is_some();"#;
        }

        let package = self.packed_package(suite, ignorer.missing_programs);
        let packed = include::pack(suite, &package, &names)
            .map_err(|error| format!("cannot pack the suite: {error}"))?;
        let is_wrapped = self.found.is_glob && self.call.name.is_some();
        let definition = Definition {
            call: self.call,
            package: self.package,
            suite,
            packed: &packed,
            outside: if is_wrapped { "super::super" } else { "super" },
        };
        items.tokens.extend(definition.emit());
        outer.add_module(name, items.finish());
        Ok(outer.finish())
    }

    /// Gives a glob the test that notices a new file, and the module that its call names.
    pub fn finish(&self, mut modules: TokenStream) -> TokenStream {
        if !self.found.is_glob {
            return modules;
        }
        modules.extend(self.glob_test());
        match &self.call.name {
            Some(name) => braced(code(&format!("mod {name}")), modules),
            None => modules,
        }
    }

    fn packed_package(&self, suite: &Suite, missing_programs: Vec<Requirement>) -> PackedPackage {
        let package = self.package;
        let files = suite.header.files.iter();
        let files = files.map(|file| package.root().join(file));
        let mentioned = include::mentions(files, package.sibling_binaries());
        PackedPackage {
            name: package.name.clone(),
            default_features: package.default_features.clone(),
            workspace: package.workspace.clone(),
            workspace_root: package.workspace_root.clone(),
            mentioned_binaries: mentioned.into_iter().map(str::to_owned).collect(),
            missing_programs,
        }
    }

    fn glob_test(&self) -> TokenStream {
        let relative = |path: &Path| {
            let inside = path.strip_prefix(self.package.root());
            inside.unwrap_or(path).to_string_lossy().into_owned()
        };
        let files = self.found.files.iter();
        let files: Vec<String> = files.map(|(path, _)| relative(path)).collect();
        code(&format!(
            "#[test] fn glob_{name}_is_current() {{
                {private}::Glob {{
                    root: ::core::env!(\"CARGO_MANIFEST_DIR\"),
                    base: {base:?},
                    pattern: {pattern:?},
                    files: &{files:?},
                    caller: {caller:?},
                }}.check()
            }}",
            name = names::snake_case(&self.call.path).trim_matches('_'),
            private = self.package.private,
            base = relative(&self.found.base),
            pattern = self.call.path,
            caller = self.call.path_span.file(),
        ))
    }
}

impl<'a> Items<'a> {
    fn new(list: &'a [Listed<Span>]) -> Self {
        let by_name = list.iter().map(|entry| (entry.name.as_str(), entry));
        Self {
            list: by_name.collect(),
            tokens: TokenStream::new(),
            text: String::new(),
        }
    }

    /// An empty module, with the part of the name list that is under `name`.
    fn inside(&self, name: &str) -> Self {
        Self::new(self.list.get(name).map_or(&[], |entry| &entry.children))
    }

    /// Adds each case, and a module around the rows of each table.
    fn add_cases(&mut self, cases: &[NamedCase<'_>]) {
        for group in cases.chunk_by(|one, other| one.names.case == other.names.case) {
            let first = &group[0];
            let name = &first.names.case;
            if first.names.row.is_none() {
                self.add_case(name, first, "");
                continue;
            }
            let mut rows = self.inside(name);
            for case in group {
                rows.add_case(case.names.row.as_ref().unwrap_or(name), case, "super::");
            }
            self.add_module(name, rows.finish());
        }
    }

    /// Adds a test, or a module with a test for each stage. `up` leads to the suite's module.
    fn add_case(&mut self, name: &str, case: &NamedCase<'_>, up: &str) {
        let index = case.index;
        if case.names.stages.is_empty() {
            return self.add_test(name, &case.attributes, &format!("{up}SUITE.run({index},0)"));
        }
        let mut stages = self.inside(name);
        for (stage, name) in case.names.stages.iter().enumerate() {
            let body = format!("super::{up}SUITE.run({index},{stage})");
            stages.add_test(name, &case.attributes, &body);
        }
        self.add_module(name, stages.finish());
    }

    fn add_test(&mut self, name: &str, attributes: &str, body: &str) {
        let test = format!("#[test]{attributes}fn {name}(){{{body}}}");
        match self.list.get(name) {
            Some(entry) => self.tokens.extend(placed(code(&test), entry.span)),
            None => self.text += &test,
        }
    }

    fn add_module(&mut self, name: &str, body: TokenStream) {
        let mut head = code(&format!("mod {name}"));
        if let Some(entry) = self.list.get(name) {
            head = placed(head, entry.span);
        }
        self.tokens.extend([braced(head, body)]);
    }

    fn finish(mut self) -> TokenStream {
        self.tokens.extend([code(&self.text)]);
        self.tokens
    }
}
