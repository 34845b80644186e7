//! How `{{name}}` is spelt, and misspelt.

use crate::suggest;

/// The most characters between braces that could still be meant as a name.
const LONGEST_NEAR_MISS: usize = 80;

/// `{{name}}` or `{{name | filter}}`, as it stands in a text.
pub(super) struct Reference<'t> {
    pub name: &'t str,
    pub filter: Option<&'t str>,
    /// All of it, with its braces.
    pub source: &'t str,
}

/// Braces that are no reference, but look as if they were meant as one.
pub(super) struct NearMiss<'t> {
    pub source: &'t str,
    /// What would stand between the braces of the right reference.
    pub meant: String,
}

impl<'t> Reference<'t> {
    /// The reference that `text` starts with.
    pub fn at_start_of(text: &'t str) -> Option<Self> {
        let opened = text.strip_prefix("{{")?;
        let (inside, rest) = opened.split_at(opened.find(['{', '}', '\n'])?);
        let after = rest.strip_prefix("}}")?;
        let (name, filter) = match inside.split_once('|') {
            Some((name, filter)) => (name.trim(), Some(filter.trim())),
            None => (inside.trim(), None),
        };
        let source = &text[..text.len() - after.len()];
        let reference = Self {
            name,
            filter,
            source,
        };
        is_identifier(reference.env_name().unwrap_or(name)).then_some(reference)
    }

    /// The `NAME` of `{{env.NAME}}`.
    pub fn env_name(&self) -> Option<&'t str> {
        self.name.strip_prefix("env.")
    }
}

pub(super) fn is_identifier(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    !name.is_empty() && name.bytes().all(is_allowed)
}

/// The braces in `literal` that nearly name one of `names`, or an environment variable.
pub(super) fn near_misses<'t>(literal: &'t str, names: &[&str]) -> Vec<NearMiss<'t>> {
    let mut found = Vec::new();
    let mut rest = literal;
    while let Some(start) = rest.find('{') {
        let (before, from) = rest.split_at(start);
        let opened = from.trim_start_matches('{');
        let end = opened.find(['{', '}', '\n']).unwrap_or(opened.len());
        let (inside, closing) = opened.split_at(end);
        rest = closing.trim_start_matches('}');

        // `${name}` is the shell's, `%{name}` is curl's, and `\{` asks for the brace itself.
        if before.ends_with(['$', '%', '\\']) || inside.len() > LONGEST_NEAR_MISS {
            continue;
        }
        let is_doubled = from.starts_with("{{") || closing.starts_with("}}");
        let meant = if is_doubled {
            meant_name(inside, names)
        } else {
            let is_name = closing.starts_with('}') && names.contains(&inside);
            is_name.then(|| inside.to_owned())
        };
        if let Some(meant) = meant {
            let source = &from[..from.len() - rest.len()];
            found.push(NearMiss { source, meant });
        }
    }
    found
}

fn meant_name(inside: &str, names: &[&str]) -> Option<String> {
    let name = inside.split('|').next().unwrap_or_default().trim();
    // `{{.Name}}` and `{{#items}}` are the templates of other tools.
    if name.starts_with(['.', '#', '/']) {
        return None;
    }
    let name = name.trim_start_matches('$');
    if let Some((scope, member)) = name.split_once(['.', ':', ' ']) {
        let member = member.trim();
        if scope.eq_ignore_ascii_case("env") && is_identifier(member) {
            return Some(format!("env.{member}"));
        }
        if ["var", "vars", "variables"].contains(&scope) && names.contains(&member) {
            return Some(member.to_owned());
        }
    }
    suggest::closest(name, names.iter().copied()).map(str::to_owned)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn meant(literal: &str) -> Vec<String> {
        let misses = near_misses(literal, &["APP_BIN", "NAME"]);
        misses.into_iter().map(|miss| miss.meant).collect()
    }

    #[test]
    fn a_slip_in_the_name_or_the_braces_is_a_near_miss() {
        for slip in [
            "{{APP-BIN}}",
            "{{ app bin }}",
            "{{APP_BIN}",
            "{APP_BIN}}",
            "x {APP_BIN} y",
            "{{$APP_BIN}}",
            "{{vars.APP_BIN}}",
        ] {
            assert_eq!(meant(slip), ["APP_BIN"], "{slip}");
        }
        assert_eq!(meant("{{ENV.HOME}} {{env:HOME}}"), ["env.HOME"; 2]);
    }

    #[test]
    fn the_braces_of_other_tools_are_not() {
        for foreign in [
            "{{.Name}}",
            "${APP_BIN}",
            "${{ env.HOME }}",
            r#"{"a":{"NAME":1}}"#,
            "{ NAME }",
            "{{ title | upper }}",
        ] {
            assert!(meant(foreign).is_empty(), "{foreign}");
        }
    }
}
