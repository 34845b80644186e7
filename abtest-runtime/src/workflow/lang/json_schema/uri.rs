//! URI references, as RFC 3986 splits, checks and resolves them.

use std::net::Ipv6Addr;

use crate::workflow::lang::percent;

/// A URI, or a reference that is relative to one.
#[derive(Clone, Copy)]
pub(super) struct Uri<'a> {
    pub scheme: Option<&'a str>,
    pub authority: Option<&'a str>,
    pub path: &'a str,
    pub query: Option<&'a str>,
    pub fragment: Option<&'a str>,
}

/// The text before `separator`, and the text after it if it is there.
pub(super) fn split(text: &str, separator: char) -> (&str, Option<&str>) {
    match text.split_once(separator) {
        Some((before, after)) => (before, Some(after)),
        None => (text, None),
    }
}

impl<'a> Uri<'a> {
    /// Any text splits; [`Self::is_valid`] says whether the parts are right.
    pub fn split(text: &'a str) -> Self {
        let (rest, fragment) = split(text, '#');
        let (rest, query) = split(rest, '?');
        let (scheme, rest) = match rest.split_once(':') {
            Some((scheme, rest)) if is_scheme(scheme) => (Some(scheme), rest),
            _ => (None, rest),
        };
        let (authority, path) = match rest.strip_prefix("//") {
            Some(rest) => {
                let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
                (Some(authority), path)
            }
            None => (None, rest),
        };
        Self {
            scheme,
            authority,
            path,
            query,
            fragment,
        }
    }

    pub fn is_valid(&self) -> bool {
        let is_tail = |text| has_only(text, ":@/?");
        self.authority.is_none_or(is_authority)
            && has_only(self.path, ":@/")
            && self.query.is_none_or(is_tail)
            && self.fragment.is_none_or(is_tail)
    }

    /// What this reference means within the document at `base`, without its fragment.
    pub fn document(&self, base: &str) -> String {
        let base = Uri::split(base);
        let is_local = self.scheme.is_none() && self.authority.is_none();
        let authority = if is_local {
            base.authority
        } else {
            self.authority
        };
        let mut query = self.query;
        let path = if !is_local || self.path.starts_with('/') {
            self.path.to_owned()
        } else if self.path.is_empty() {
            query = query.or(base.query);
            base.path.to_owned()
        } else {
            match base.path.rsplit_once('/') {
                Some((folder, _)) => format!("{folder}/{}", self.path),
                None if authority.is_some() => format!("/{}", self.path),
                None => self.path.to_owned(),
            }
        };

        let mut document = String::new();
        if let Some(scheme) = self.scheme.or(base.scheme) {
            document.extend([&scheme.to_ascii_lowercase(), ":"]);
        }
        if let Some(authority) = authority {
            document.extend(["//", &authority.to_ascii_lowercase()]);
        }
        document.push_str(&without_dots(&path));
        if let Some(query) = query {
            document.extend(["?", query]);
        }
        document
    }
}

fn without_dots(path: &str) -> String {
    let mut kept = Vec::new();
    for segment in path.split('/') {
        let is_at_root = kept == [""];
        if segment == ".." && !is_at_root {
            kept.pop();
        } else if segment != ".." && segment != "." {
            kept.push(segment);
        }
    }
    kept.join("/")
}

/// Whether `text` has only what any part of a URI may have, and `extra`.
pub(super) fn has_only(text: &str, extra: &str) -> bool {
    percent::consists_of(text, |c| {
        c.is_ascii_alphanumeric() || "-._~!$&'()*+,;=".contains(c) || extra.contains(c)
    })
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
}

fn is_authority(text: &str) -> bool {
    let (user, address) = text.split_once('@').unwrap_or(("", text));
    let host = match address.rsplit_once(':') {
        Some((host, port)) if port.bytes().all(|byte| byte.is_ascii_digit()) => host,
        _ => address,
    };
    let bracketed = host.strip_prefix('[').and_then(|ip| ip.strip_suffix(']'));
    has_only(user, ":") && bracketed.map_or_else(|| has_only(host, ""), is_ip_literal)
}

/// IPv6, or a later version as `v7.address`.
fn is_ip_literal(text: &str) -> bool {
    let future = text.strip_prefix(['v', 'V']);
    match future.and_then(|rest| rest.split_once('.')) {
        Some((version, address)) => {
            u64::from_str_radix(version, 16).is_ok()
                && !address.is_empty()
                && has_only(address, ":")
        }
        None => text.parse::<Ipv6Addr>().is_ok(),
    }
}
