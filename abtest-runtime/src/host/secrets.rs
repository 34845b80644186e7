//! Keeps the host's secrets out of everything that is shown or stored.

use std::sync::OnceLock;

use crate::text::visible;

const MASK: &str = "****";
/// A shorter value would mask ordinary words.
const SHORTEST: usize = 6;

/// The values to mask. Assertions see the real ones, so masking comes last.
#[derive(Clone, Debug, Default)]
pub struct Secrets {
    /// Longest first, so that a secret that holds another is masked whole.
    values: Vec<String>,
}

/// Whether a variable's name says that it holds a secret.
pub fn looks_secret(name: &str) -> bool {
    const PARTS: [&str; 6] = [
        "SECRET",
        "TOKEN",
        "PASSWORD",
        "PASSWD",
        "CREDENTIAL",
        "APIKEY",
    ];
    const WORDS: [&str; 6] = ["KEY", "PASS", "PASSPHRASE", "PAT", "AUTH", "AUTHORIZATION"];
    let name = name.to_ascii_uppercase();
    PARTS.iter().any(|part| name.contains(part))
        || name.split('_').any(|word| WORDS.contains(&word))
}

/// The process's variables, read once. abtest never changes them.
pub fn host_env() -> &'static [(String, String)] {
    static ENV: OnceLock<Vec<(String, String)>> = OnceLock::new();
    ENV.get_or_init(|| {
        let text = |(name, value): (std::ffi::OsString, std::ffi::OsString)| {
            Some((name.into_string().ok()?, value.into_string().ok()?))
        };
        std::env::vars_os().filter_map(text).collect()
    })
}

/// The host's variables whose names look secret.
pub fn of_host() -> &'static Secrets {
    static SECRETS: OnceLock<Secrets> = OnceLock::new();
    SECRETS.get_or_init(|| Secrets::from_host(&[]))
}

impl Secrets {
    /// The host's variables whose names look secret, but for the `allowed` names.
    pub fn from_host(allowed: &[String]) -> Self {
        let mut secrets = Self::default();
        for (name, value) in host_env() {
            if looks_secret(name) && !allowed.contains(name) {
                secrets.add(value);
            }
        }
        secrets
    }

    /// Adds a value, in the spellings that messages give it.
    pub fn add(&mut self, value: &str) {
        if value.chars().count() < SHORTEST {
            return;
        }
        let quoted = value.replace('\'', r"'\''");
        // A program may print it in any of these ways, and a message then spells that anew.
        let printed = [value.to_owned(), json_escaped(value), quoted];
        let shown = printed.iter().flat_map(|text| {
            let as_in_rust = format!("{text:?}");
            let as_in_rust = without_quotes(&as_in_rust).to_owned();
            [text.clone(), json_escaped(text), as_in_rust, visible(text)]
        });
        // A diff or a table shows a long secret line by line.
        let lines = value
            .lines()
            .map(str::trim)
            .filter(|line| line.len() >= SHORTEST);
        for form in shown.chain(lines.map(str::to_owned)) {
            if !self.values.contains(&form) {
                let place = self
                    .values
                    .partition_point(|known| known.len() >= form.len());
                self.values.insert(place, form);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn mask(&self, text: &mut String) {
        for secret in &self.values {
            if text.contains(secret) {
                *text = text.replace(secret, MASK);
            }
            mask_cut(text, secret);
        }
    }
}

/// `text` as it stands inside a JSON string.
fn json_escaped(text: &str) -> String {
    let json = serde_json::to_string(text).unwrap_or_default();
    without_quotes(&json).to_owned()
}

fn without_quotes(quoted: &str) -> &str {
    let inside = quoted
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    inside.unwrap_or(quoted)
}

/// Masks the start of a secret whose end [`cut`](crate::text::cut) took off.
fn mask_cut(text: &mut String, secret: &str) {
    // From the end, so that a mask does not move what is still to be looked at.
    let mut searched_from = text.len();
    while let Some(cut) = text[..searched_from].rfind('…') {
        searched_from = cut;
        if let Some(shown) = longest_start_at_end(&text[..cut], secret) {
            searched_from -= shown.len();
            text.replace_range(searched_from..cut, MASK);
        }
    }
}

/// The longest start of `secret` that `text` ends in, unless that is too short to tell.
fn longest_start_at_end<'s>(text: &str, secret: &'s str) -> Option<&'s str> {
    let ends = secret.char_indices().rev().map(|(index, _)| index);
    ends.take_while(|&end| end >= SHORTEST)
        .map(|end| &secret[..end])
        .find(|start| text.ends_with(start))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn masked(secret: &str, text: &str) -> String {
        let mut secrets = Secrets::default();
        secrets.add(secret);
        let mut text = text.to_owned();
        secrets.mask(&mut text);
        text
    }

    #[test]
    fn a_secret_is_masked_when_escaped_or_cut() {
        assert_eq!(
            masked("ab\"cdefgh", r#"x ab"cdefgh {"k":"ab\"cdefgh"}"#),
            r#"x **** {"k":"****"}"#
        );
        assert_eq!(
            masked("0123456789", "key 01234567… and more…"),
            "key ****… and more…"
        );
    }

    #[test]
    fn a_secret_that_a_program_escaped_is_masked_in_a_quoted_text() {
        let headline = r#"stdout is "\"ab\\\"cdefgh\"""#;
        assert_eq!(masked("ab\"cdefgh", headline), r#"stdout is "\"****\"""#);
    }

    #[test]
    fn a_short_value_is_left_alone() {
        assert_eq!(masked("true", "true"), "true");
    }

    #[test]
    fn names_are_judged_by_their_words() {
        assert!(
            ["GITHUB_TOKEN", "openai_api_key", "DB_PASS"]
                .into_iter()
                .all(looks_secret)
        );
        assert!(
            !["PATH", "KEYBOARD", "GIT_AUTHOR_NAME", "PWD"]
                .into_iter()
                .any(looks_secret)
        );
    }
}
