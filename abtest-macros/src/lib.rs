//! The `include_suite!` macro: parse the arguments, load, emit.
//!
//! This crate is a part of `abtest` and promises no stable interface: depend on `abtest`.

mod emit;
mod package;
mod tokens;

use abtest_suite::Severity;
use abtest_suite::include::{self, Call};
use package::Package;
use proc_macro::{Span, TokenStream};

/// Documented where `abtest` exports it.
#[proc_macro]
pub fn include_suite(input: TokenStream) -> TokenStream {
    match Call::parse(&tokens::read(input)) {
        Ok(call) => expand(&call).unwrap_or_else(|message| tokens::error(&message, call.path_span)),
        Err(error) => tokens::error(&error.message, error.span.unwrap_or_else(Span::call_site)),
    }
}

fn expand(call: &Call<Span>) -> Result<TokenStream, String> {
    let package = Package::current()?;
    let caller = call
        .path_span
        .local_file()
        .and_then(|file| std::path::absolute(file).ok());
    let root = &package.options.root;
    let found =
        include::find(root, caller.as_deref(), &call.path).map_err(|error| error.to_string())?;
    let is_glob = !found.base.join(&call.path).is_file();
    let (options, mut code) = (call.options(&package.options), TokenStream::new());
    let emitter = emit::Emitter {
        call,
        package: &package,
        is_glob,
    };
    for (path, module) in &found.files {
        match abtest_suite::load(path, &options) {
            Ok(suite) => code.extend(emitter.suite(&suite, module)?),
            Err(error) => {
                let faults = error
                    .diagnostics
                    .iter()
                    .filter(|fault| fault.severity == Severity::Error);
                code.extend(faults.map(|fault| tokens::error(&fault.body(), call.path_span)));
                code.extend(emitter.track(&error.files));
            }
        }
    }
    Ok(if is_glob {
        emitter.glob(&found, code)
    } else {
        code
    })
}
