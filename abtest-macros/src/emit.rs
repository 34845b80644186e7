//! Writes the modules and their tests.

use std::path::{Path, PathBuf};

use abtest_suite::Suite;
use abtest_suite::include::{self, Call, Found, Listed, names};
use proc_macro::{Literal, Span, TokenStream};

use crate::package::Package;
use crate::tokens::{braced, code, placed};

const PRIVATE: &str = "::abtest::__private";

pub(crate) struct Emitter<'a> {
    pub call: &'a Call<Span>,
    pub package: &'a Package,
    pub is_glob: bool,
}

/// The items of a module. One that the name list has takes its span, which is where an editor puts
/// its run button.
#[derive(Default)]
struct Items {
    unlisted: String,
    listed: TokenStream,
}

impl Items {
    fn add(&mut self, item: &str, listed: Option<&Listed<Span>>) {
        match listed {
            Some(listed) => self.listed.extend(placed(code(item), listed.span)),
            None => self.unlisted.push_str(item),
        }
    }

    fn finish(mut self) -> TokenStream {
        self.listed.extend(code(&self.unlisted));
        self.listed
    }
}

fn entry<'l>(list: &'l [Listed<Span>], name: &str) -> Option<&'l Listed<Span>> {
    list.iter().find(|listed| listed.name == name)
}

fn module(name: &str, listed: Option<&Listed<Span>>, body: TokenStream) -> TokenStream {
    let head = code(&format!("#[allow(non_snake_case)] mod {name}"));
    braced(
        listed.map_or_else(|| head.clone(), |listed| placed(head.clone(), listed.span)),
        body,
    )
}

impl Emitter<'_> {
    fn root(&self) -> &Path {
        &self.package.options.root
    }

    pub fn suite(&self, suite: &Suite, file_name: &str) -> Result<TokenStream, String> {
        let whole = self.call.list.as_ref().map_or(&[][..], |(list, _)| list);
        let own = entry(whole, file_name).filter(|_| self.is_glob);
        let list = if self.is_glob {
            own.map_or(&[][..], |own| &own.children)
        } else {
            whole
        };
        let by_name: std::collections::HashMap<&str, _> = list
            .iter()
            .map(|listed| (listed.name.as_str(), listed))
            .collect();
        let (names, mut items) = (names::of_cases(&suite.cases), Items::default());
        for (index, (case, names)) in suite.cases.iter().zip(&names).enumerate() {
            let available = abtest_suite::requires::Available {
                features: &Default::default(),
                binaries: Vec::new(),
                path: std::env::var_os("PATH").unwrap_or_default(),
            };
            let missing = case.requires.iter().find(|entry| !available.has(entry));
            let ignore = case
                .skip
                .clone()
                .or(missing.map(ToString::to_string))
                .map(|reason| format!("#[ignore = {reason:?}]"))
                .unwrap_or_default();
            let test = |name, path, test| {
                format!("#[test]{ignore}fn {name}(){{{path}SUITE.run({index},{test})}}")
            };
            let listed = by_name.get(names.case.as_str()).copied();
            if names.stages.is_empty() {
                items.add(&test(&names.case, "", 0), listed);
                continue;
            }
            let mut stages = Items::default();
            for (number, name) in names.stages.iter().enumerate() {
                stages.add(
                    &test(name, "super::", number),
                    listed.and_then(|listed| entry(&listed.children, name)),
                );
            }
            items
                .listed
                .extend(module(&names.case, listed, stages.finish()));
        }
        let packed = include::pack(suite, &names)
            .map_err(|error| format!("cannot pack the suite: {error}"))?;
        let mut body = self.definition(&packed);
        body.extend([self.track(&suite.header.files), items.finish()]);
        Ok(module(
            self.call
                .name
                .as_deref()
                .filter(|_| !self.is_glob)
                .unwrap_or(file_name),
            own,
            body,
        ))
    }

    fn definition(&self, packed: &[u8]) -> TokenStream {
        let binary = |name: &String| {
            format!(
                "({name:?}, ::core::env!({:?})),",
                format!("CARGO_BIN_EXE_{name}")
            )
        };
        let binaries = match &self.package.binaries {
            Some(names) => format!(
                "::core::option::Option::Some(&[{}])",
                names.iter().map(binary).collect::<String>()
            ),
            None => "::core::option::Option::None".to_owned(),
        };
        let flags = if self.call.compat.is_some() {
            r#""--compat", "visor""#
        } else {
            ""
        };
        let mut fields = code(&format!(
            "root: ::core::env!(\"CARGO_MANIFEST_DIR\"), module: ::core::module_path!(), flags: &[{flags}], binaries: {binaries},
             assert_snapshot: |name, content| {PRIVATE}::insta::assert_snapshot!(name, content),
             state: {PRIVATE}::State::new(), packed:"
        ));
        fields.extend([proc_macro::TokenTree::from(Literal::byte_string(packed))]);
        fields.extend([code(", harness:"), self.harness()]);
        let mut definition = braced(
            code(&format!(
                "static SUITE: {PRIVATE}::Suite = {PRIVATE}::Suite"
            )),
            fields,
        );
        definition.extend(code(";"));
        definition
    }

    /// The call's path, made to mean inside the new module what it means outside.
    fn harness(&self) -> TokenStream {
        let Some(segments) = &self.call.harness else {
            return code("::core::option::Option::None");
        };
        let outside = if self.is_glob && self.call.name.is_some() {
            "super::super"
        } else {
            "super"
        };
        let mut body = code(&format!(
            "#[allow(unused_imports, clippy::wildcard_imports)] use {outside}::*;"
        ));
        for (index, (name, span)) in segments.iter().enumerate() {
            let text = match (index, name.as_str()) {
                (0, "self") => outside.to_owned(),
                (0, "super") => format!("{outside}::super"),
                (0, _) => name.clone(),
                _ => format!("::{name}"),
            };
            body.extend(placed(code(&text), *span));
        }
        let path = braced(TokenStream::new(), body);
        let mut some = code("::core::option::Option::Some");
        let argument = proc_macro::Group::new(proc_macro::Delimiter::Parenthesis, path);
        some.extend([proc_macro::TokenTree::from(argument)]);
        some
    }

    /// Makes an edit to any of these files, or to the package's settings, rebuild the tests.
    pub fn track(&self, files: &[PathBuf]) -> TokenStream {
        let paths = files
            .iter()
            .map(|file| self.root().join(file))
            .chain([self.root().join("Cargo.toml")]);
        let readable = paths.filter(|path| {
            path.metadata().is_ok_and(|file| {
                file.is_file() && file.len() <= abtest_suite::limits::FILE_BYTES as u64
            })
        });
        code(
            &readable
                .map(|path| {
                    format!(
                        "const _: &[u8] = ::core::include_bytes!({:?});",
                        path.to_string_lossy()
                    )
                })
                .collect::<String>(),
        )
    }

    /// Adds the test that notices a new file.
    pub fn glob(&self, found: &Found, mut modules: TokenStream) -> TokenStream {
        let relative = |path: &Path| {
            path.strip_prefix(self.root())
                .unwrap_or(path)
                .to_string_lossy()
                .into_owned()
        };
        let files: Vec<String> = found.files.iter().map(|(path, _)| relative(path)).collect();
        let pattern = &self.call.path;
        modules.extend(code(&format!(
            "#[test] #[allow(non_snake_case)] fn glob_{}_is_current() {{
                {PRIVATE}::check_glob(::core::env!(\"CARGO_MANIFEST_DIR\"), {:?}, {pattern:?}, &{files:?}, ::core::file!())
            }}",
            names::snake_case(pattern).trim_matches('_'),
            relative(&found.base),
        )));
        self.call.name.as_ref().map_or_else(
            || modules.clone(),
            |name| module(name, None, modules.clone()),
        )
    }
}
