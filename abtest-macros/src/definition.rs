//! Writes the static that holds a suite, and that each of its tests calls.

use abtest_suite::Suite;
use abtest_suite::include::{Call, Signature};
use proc_macro::{Literal, Span, TokenStream, TokenTree};

use crate::package::Package;
use crate::tokens::{braced, called, code, placed};

/// The parts of one `static SUITE`.
pub(crate) struct Definition<'a> {
    pub call: &'a Call<Span>,
    pub package: &'a Package,
    pub suite: &'a Suite,
    pub packed: &'a [u8],
    /// The path from the suite's module to that of the call.
    pub outside: &'a str,
}

impl Definition<'_> {
    pub fn emit(&self) -> TokenStream {
        let private = &self.package.private;
        let mut fields = code(&format!(
            "root: ::core::env!(\"CARGO_MANIFEST_DIR\"),
             caller: {caller:?},
             signature: {signature},
             features: &[{features}],
             binaries: &[{binaries}],
             packed:",
            caller = self.call.path_span.file(),
            signature = self.signature(),
            features = self.features(),
            binaries = self.binaries(),
        ));
        fields.extend([TokenTree::from(Literal::byte_string(self.packed))]);
        fields.extend([code(", harness:"), self.harness()]);

        let compiled = braced(code(&format!("{private}::Compiled")), fields);
        let head = format!("static SUITE: {private}::Suite = {private}::Suite::new");
        let mut definition = called(code(&head), compiled);
        definition.extend(code(";"));
        definition
    }

    fn signature(&self) -> String {
        let file = self.suite.header.file().to_string_lossy();
        let start = Signature::before_module(&file, self.call.settings);
        let end = Signature::END;
        format!("::core::concat!({start:?}, ::core::module_path!(), {end:?})")
    }

    fn features(&self) -> String {
        let entry = |name| format!("({name:?}, ::core::cfg!(feature = {name:?})),");
        self.package.features.iter().map(entry).collect()
    }

    fn binaries(&self) -> String {
        let mut entries = String::new();
        if self.package.are_binaries_built {
            for name in self.package.own_binaries().iter().map(|bin| &bin.name) {
                let variable = format!("CARGO_BIN_EXE_{name}");
                entries += &format!("({name:?}, ::core::option_env!({variable:?})),");
            }
        }
        entries
    }

    /// The call's path, made to mean inside the new module what it means outside.
    fn harness(&self) -> TokenStream {
        let Some((first, rest)) = self.call.harness.as_deref().and_then(<[_]>::split_first) else {
            return code("::core::option::Option::None");
        };
        let outside = self.outside;
        let (name, span) = first;
        let start = match name.as_str() {
            "self" => outside.to_owned(),
            "super" => format!("{outside}::super"),
            "$crate" => "crate".to_owned(),
            other => other.to_owned(),
        };
        let mut block = code(&format!("use {outside}::*;"));
        block.extend(placed(code(&start), *span));
        for (name, span) in rest {
            block.extend(placed(code(&format!("::{name}")), *span));
        }
        let function = braced(TokenStream::new(), block);
        called(code("::core::option::Option::Some"), function)
    }
}
