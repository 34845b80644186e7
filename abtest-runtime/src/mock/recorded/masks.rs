//! Takes out of a recording what belongs to one run or one machine, and puts this run's back.

use std::ops::Range;
use std::path::Path;

use crate::host::secrets::Secrets;

/// What [`Secrets`] masks a value with, so that both ways of masking compare equal.
const SECRET: &str = "****";
const SHORTEST_SECRET: usize = 6;

/// The texts of one test that must not be stored as they are.
#[derive(Clone, Default)]
pub(crate) struct Masks {
    /// Longest value first, so that a folder inside another is masked as itself.
    entries: Vec<Mask>,
    /// Catches other spellings of the secrets, such as one line of several.
    secrets: Secrets,
}

/// A text that must not be stored, and what stands for it.
#[derive(Clone)]
struct Mask {
    value: String,
    /// What stands for it in a reply.
    placeholder: String,
    kind: Kind,
}

/// Why a text is masked.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// A folder or an address.
    Place,
    /// A secret that the program has, and so may get back in a reply.
    Secret,
    /// A secret of the host's, which no reply may give to the program.
    Withheld,
}

impl Masks {
    pub fn add_folder(&mut self, name: &str, path: &Path) {
        if path.parent().is_some() {
            let placeholder = format!("[abtest:{name}]");
            self.add(&path.to_string_lossy(), placeholder, Kind::Place);
        }
    }

    pub fn add_port(&mut self, port: u16) {
        for host in ["127.0.0.1", "localhost"] {
            let placeholder = format!("{host}:[abtest:port]");
            self.add(&format!("{host}:{port}"), placeholder, Kind::Place);
        }
    }

    /// A variable of the test whose name looks secret.
    pub fn add_secret(&mut self, name: &str, value: &str) {
        if value.chars().count() >= SHORTEST_SECRET {
            self.add(value, format!("[abtest:secret:{name}]"), Kind::Secret);
            self.secrets.add(value);
        }
    }

    /// A secret of the host's. Add those that the test has too with [`Masks::add_secret`] first.
    pub fn add_withheld(&mut self, value: &str) {
        if value.chars().count() >= SHORTEST_SECRET {
            self.add(value, SECRET.to_owned(), Kind::Withheld);
            self.secrets.add(value);
        }
    }

    fn add(&mut self, value: &str, placeholder: String, kind: Kind) {
        let place = (self.entries).partition_point(|known| known.value.len() >= value.len());
        let mask = Mask {
            value: value.to_owned(),
            placeholder,
            kind,
        };
        self.entries.insert(place, mask);
    }

    /// Every secret looks the same here, since its name may differ between machines.
    pub(super) fn hide_in_request(&self, text: &str) -> String {
        self.hide(text, |mask| match mask.kind {
            Kind::Place => &mask.placeholder,
            Kind::Secret | Kind::Withheld => SECRET,
        })
    }

    pub(super) fn hide_in_reply(&self, text: &str) -> String {
        self.hide(text, |mask| &mask.placeholder)
    }

    fn hide(&self, text: &str, stand_in: impl Fn(&Mask) -> &str) -> String {
        let mut text = text.to_owned();
        for mask in &self.entries {
            let found: Vec<Range<usize>> = mask.find_in(&text).collect();
            if found.is_empty() {
                continue;
            }
            let mut hidden = String::with_capacity(text.len());
            let mut copied = 0;
            for range in found {
                hidden.extend([&text[copied..range.start], stand_in(mask)]);
                copied = range.end;
            }
            text = hidden + &text[copied..];
        }
        self.secrets.mask(&mut text);
        text
    }

    /// A stored reply's text, as the model would have written it in this run.
    pub(super) fn restore(&self, text: &str) -> String {
        let mut text = text.to_owned();
        if text.contains("[abtest:") {
            for mask in self.entries.iter().filter(|m| m.kind != Kind::Withheld) {
                text = text.replace(&mask.placeholder, &mask.value);
            }
        }
        text
    }

    /// Where `text` holds something to hide.
    pub(super) fn find_in(&self, text: &str) -> Vec<Range<usize>> {
        let masks = self.entries.iter();
        masks.flat_map(|mask| mask.find_in(text)).collect()
    }
}

impl Mask {
    /// The folder `/app` is not a part of `/apple`, nor port 4000 of port 40001.
    fn find_in<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Range<usize>> + 'a {
        let goes_on = |c: char| c.is_ascii_alphanumeric() || c == '_';
        text.match_indices(&self.value)
            .map(|(start, found)| start..start + found.len())
            .filter(move |range| {
                self.kind != Kind::Place || !text[range.end..].starts_with(goes_on)
            })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn masks(scratch: &str, token: &str) -> Masks {
        let mut masks = Masks::default();
        masks.add_folder("root", Path::new("/app"));
        masks.add_folder("scratch", Path::new(scratch));
        masks.add_secret("TOKEN", token);
        masks.add_withheld("the-real-key");
        masks
    }

    #[test]
    fn a_reply_gets_the_values_of_the_run_that_replays_it() {
        let said = "/app/tmp/one/a /app/src /apple first-token the-real-key";
        let stored = masks("/app/tmp/one", "first-token").hide_in_reply(said);
        assert_eq!(
            stored,
            "[abtest:scratch]/a [abtest:root]/src /apple [abtest:secret:TOKEN] ****"
        );
        assert_eq!(
            masks("/two", "second-token").restore(&stored),
            "/two/a /app/src /apple second-token ****"
        );
    }
}
