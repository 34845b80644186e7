//! Between the compiler's tokens and plain data.

use abtest_suite::include::{Token, TokenKind};
use proc_macro::{Delimiter, Group, Span, TokenStream, TokenTree};

pub(crate) fn read(input: TokenStream) -> Vec<Token<Span>> {
    let mut tokens = Vec::new();
    for tree in input {
        match &tree {
            // What another macro passes on as `$path`.
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                tokens.extend(read(group.stream()));
            }
            _ => tokens.push(Token {
                span: tree.span(),
                kind: kind_of(tree),
            }),
        }
    }
    tokens
}

fn kind_of(tree: TokenTree) -> TokenKind<Span> {
    match tree {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            TokenKind::Braces(read(group.stream()))
        }
        TokenTree::Group(_) => TokenKind::Other,
        TokenTree::Ident(name) => TokenKind::Identifier(name.to_string()),
        TokenTree::Punct(mark) => TokenKind::Punctuation(mark.as_char()),
        TokenTree::Literal(_) => match syn::parse::<syn::LitStr>(tree.into()) {
            Ok(text) => TokenKind::Text(text.value()),
            Err(_) => TokenKind::Other,
        },
    }
}

/// Code is written as text, which the compiler lexes in one call. Building each token from here
/// takes several times as long, since a macro is compiled without optimisation.
pub(crate) fn code(text: &str) -> TokenStream {
    text.parse()
        .expect("every name is an identifier, and every text is escaped")
}

/// `code`, with every token at the place of `span`. The tokens still count as the macro's, so that
/// the user's lints pass over them.
pub(crate) fn placed(code: TokenStream, span: Span) -> TokenStream {
    // rust-analyzer names no file. It runs no lints, and would lose the place of a span that is mixed.
    if span.local_file().is_none() {
        return with_span(code, span);
    }
    with_span(code, Span::call_site().located_at(span))
}

fn with_span(code: TokenStream, span: Span) -> TokenStream {
    let place = |mut tree: TokenTree| {
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), with_span(group.stream(), span)).into();
        }
        tree.set_span(span);
        tree
    };
    code.into_iter().map(place).collect()
}

/// `head { body }`.
pub(crate) fn braced(mut head: TokenStream, body: TokenStream) -> TokenStream {
    head.extend([TokenTree::from(Group::new(Delimiter::Brace, body))]);
    head
}

/// `function(argument)`.
pub(crate) fn called(mut function: TokenStream, argument: TokenStream) -> TokenStream {
    function.extend([TokenTree::from(Group::new(
        Delimiter::Parenthesis,
        argument,
    ))]);
    function
}

pub(crate) fn error(message: &str, span: Span) -> TokenStream {
    with_span(code(&format!("::core::compile_error!({message:?});")), span)
}
