//! Between the compiler's tokens and plain data.

use abtest_suite::include::{Token, TokenKind};
use proc_macro::{Delimiter, Group, Span, TokenStream, TokenTree};

pub(crate) fn read(input: TokenStream) -> Vec<Token<Span>> {
    let mut tokens = Vec::new();
    for tree in input {
        let kind = match &tree {
            // What another macro passes on as `$path`.
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                tokens.extend(read(group.stream()));
                continue;
            }
            TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                TokenKind::Braces(read(group.stream()))
            }
            TokenTree::Group(_) => TokenKind::Other,
            TokenTree::Ident(name) => TokenKind::Name(name.to_string()),
            TokenTree::Punct(mark) => TokenKind::Mark(mark.as_char()),
            TokenTree::Literal(_) => syn::parse::<syn::LitStr>(tree.clone().into())
                .map_or(TokenKind::Other, |text| TokenKind::Text(text.value())),
        };
        tokens.push(Token {
            kind,
            span: tree.span(),
        });
    }
    tokens
}

/// Code is written as text, which the compiler lexes in one call. Building each token from here
/// takes several times as long, since a macro is compiled without optimisation.
pub(crate) fn code(text: &str) -> TokenStream {
    text.parse()
        .expect("every name is an identifier, and every text is escaped")
}

/// `code`, with every token at `span`.
pub(crate) fn placed(code: TokenStream, span: Span) -> TokenStream {
    let place = |tree: TokenTree| {
        let mut tree = match tree {
            TokenTree::Group(group) => {
                Group::new(group.delimiter(), placed(group.stream(), span)).into()
            }
            other => other,
        };
        tree.set_span(span);
        tree
    };
    code.into_iter().map(place).collect()
}

pub(crate) fn braced(head: TokenStream, body: TokenStream) -> TokenStream {
    head.into_iter()
        .chain([Group::new(Delimiter::Brace, body).into()])
        .collect()
}

pub(crate) fn error(message: &str, span: Span) -> TokenStream {
    placed(code(&format!("::core::compile_error!({message:?});")), span)
}
