//! The `include_suite!` macro: parse the arguments, load, emit.
//!
//! This crate is a part of `abtest` and promises no stable interface: depend on `abtest`.

mod definition;
mod emit;
mod ignore;
mod package;
mod tokens;
mod track;

use abtest_suite::include::{self, Call};
use abtest_suite::{LoadError, Severity};
use emit::Emitter;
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
    let caller = call.path_span.local_file();
    let caller = caller.and_then(|file| std::path::absolute(file).ok());
    let found = include::find(package.root(), caller.as_deref(), &call.path)
        .map_err(|error| error.to_string())?;
    let options = call.settings.over(&package.options);
    let emitter = Emitter {
        call,
        package: &package,
        found: &found,
    };

    let mut modules = TokenStream::new();
    let mut code = track::files(package.root(), &package.manifests);
    for (path, module) in &found.files {
        match abtest_suite::load(path, &options) {
            Ok(suite) => {
                modules.extend(emitter.suite(&suite, module)?);
                code.extend(track::files(package.root(), &suite.header.files));
            }
            Err(error) => {
                code.extend(compile_errors(&error, call.path_span));
                code.extend(track::files(package.root(), &error.files));
            }
        }
    }
    code.extend(emitter.finish(modules));
    Ok(code)
}

fn compile_errors(error: &LoadError, span: Span) -> TokenStream {
    let faults = error.diagnostics.iter();
    faults
        .filter(|fault| fault.severity == Severity::Error)
        .map(|fault| tokens::error(&fault.fitted_body(message_columns()), span))
        .collect()
}

/// The columns that rustc has for the lines of a message, if Cargo has told it the terminal's.
fn message_columns() -> Option<usize> {
    let width = std::env::args_os().find_map(|argument| {
        let digits = argument.to_str()?.strip_prefix("--diagnostic-width=")?;
        digits.parse::<usize>().ok()
    })?;
    Some(width.saturating_sub("error: ".len()))
}
