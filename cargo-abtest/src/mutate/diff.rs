//! Reads a unified diff, for the lines that it changes.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};

use abtest_suite::source;

use super::catalogue::File;
use crate::error::Error;
use crate::show::{current_dir, shown};

/// What a diff says of the new side of each file.
pub(super) struct Diff {
    patches: Vec<Patch>,
}

/// What it says of one file.
#[derive(Debug, Default, PartialEq)]
struct Patch {
    /// As the diff names it.
    path: PathBuf,
    /// The lines that are new, and those on both sides of a removal.
    changed: BTreeSet<usize>,
    /// Every line that the diff shows, by its number.
    shown: Vec<(usize, String)>,
    /// Whether the diff says only that it differs, so that any line may have changed.
    is_opaque: bool,
}

/// What is left of a hunk.
#[derive(Default)]
struct Hunk {
    next_line: usize,
    old_lines: usize,
    new_lines: usize,
}

impl Diff {
    /// `-` stands for stdin.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let unreadable = |reason: &dyn std::fmt::Display| {
            Error::Usage(format!("cannot read the diff `{}`: {reason}", shown(path)))
        };
        let mut bytes = Vec::new();
        let read = match path.to_str() {
            Some("-") => io::copy(&mut io::stdin(), &mut bytes),
            _ => std::fs::File::open(path).and_then(|mut file| io::copy(&mut file, &mut bytes)),
        };
        read.map_err(|error| unreadable(&error))?;
        // PowerShell writes UTF-16, and a diff may hold other files that are not UTF-8.
        let text = match bytes[..] {
            [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => {
                source::decode(bytes).map_err(|error| unreadable(&error))?
            }
            _ => String::from_utf8_lossy(&bytes).into_owned(),
        };
        let patches = parse(text.trim_start_matches('\u{feff}'));
        // A diff of renames has no hunks.
        if patches.is_empty() && !text.trim().is_empty() && !text.starts_with("diff --git ") {
            return Err(unreadable(
                &"it is not a unified diff, such as `git diff --no-color` prints",
            ));
        }
        Ok(Self { patches })
    }

    /// The changed lines of each of `files` that the diff names.
    pub fn changes_in(
        self,
        files: &BTreeMap<PathBuf, File>,
    ) -> Result<BTreeMap<PathBuf, BTreeSet<usize>>, Error> {
        let mut changes = BTreeMap::new();
        for patch in self.patches {
            if let Some((path, file)) = patch
                .real_path()
                .and_then(|path| files.get_key_value(&path))
            {
                patch.check_against(file)?;
                let all_lines = || (1..=file.source.lines().count()).collect();
                let lines = if patch.is_opaque {
                    all_lines()
                } else {
                    patch.changed
                };
                changes.insert(path.clone(), lines);
            }
        }
        Ok(changes)
    }
}

impl Patch {
    /// Git names files from the repository's root, which may be above here, and after a prefix such as `b/`.
    fn real_path(&self) -> Option<PathBuf> {
        let unprefixed: PathBuf = self.path.components().skip(1).collect();
        let mut folders: Vec<&Path> = current_dir().ancestors().collect();
        if let Some(root) = folders
            .iter()
            .position(|folder| folder.join(".git").exists())
        {
            folders.truncate(root + 1);
            folders.rotate_right(1);
        }
        let in_each = |path| folders.iter().map(move |folder| folder.join(path));
        let mut candidates = in_each(&self.path).chain(in_each(&unprefixed));
        candidates.find(|path| path.is_file())?.canonicalize().ok()
    }

    fn check_against(&self, file: &File) -> Result<(), Error> {
        let lines: Vec<&str> = file.source.lines().collect();
        let differs = |(number, text): &&(usize, String)| {
            let line = number.checked_sub(1).and_then(|index| lines.get(index));
            line != Some(&text.trim_start_matches('\u{feff}'))
        };
        match self.shown.iter().find(differs) {
            Some(&(line, _)) => Err(Error::StaleDiff {
                file: file.name.clone(),
                line,
            }),
            None => Ok(()),
        }
    }
}

fn parse(text: &str) -> Vec<Patch> {
    let mut patches: Vec<Patch> = Vec::new();
    let mut hunk = Hunk::default();
    let mut lines = text.lines().peekable();
    while let Some(line) = lines.next() {
        if let Some(patch) = patches.last_mut()
            && hunk.old_lines + hunk.new_lines > 0
        {
            let is_replaced = lines
                .peek()
                .is_some_and(|next| next.starts_with(['+', '-', '\\']));
            hunk.add(line, is_replaced, patch);
        } else if let Some(name) = line.strip_prefix("+++ ") {
            patches.push(Patch {
                path: file_name(name),
                ..Patch::default()
            });
        } else if let Some(name) = binary_file(line) {
            patches.push(Patch {
                path: file_name(name),
                is_opaque: true,
                ..Patch::default()
            });
        } else if let Some(next) = Hunk::from_header(line) {
            hunk = next;
        }
    }
    patches
}

/// The second name in `Binary files a/x and b/x differ`, which git also says of UTF-16.
fn binary_file(line: &str) -> Option<&str> {
    let names = line
        .strip_prefix("Binary files ")?
        .strip_suffix(" differ")?;
    Some(names.rsplit_once(" and ")?.1)
}

impl Hunk {
    /// Reads `@@ -1,2 +3,4 @@`.
    fn from_header(line: &str) -> Option<Self> {
        let start_and_count = |side: &str| {
            let (start, count) = side.split_once(',').unwrap_or((side, "1"));
            Some((
                start.parse::<u32>().ok()? as usize,
                count.parse::<u32>().ok()? as usize,
            ))
        };
        let (sides, _) = line.strip_prefix("@@ -")?.split_once(" @@")?;
        let (old, new) = sides.split_once(" +")?;
        let (start, new_lines) = start_and_count(new)?;
        Some(Self {
            // A side with no lines gives the number of the line before it.
            next_line: start + usize::from(new_lines == 0),
            old_lines: start_and_count(old)?.1,
            new_lines,
        })
    }

    /// `is_replaced` says that more changes follow the line at once.
    fn add(&mut self, line: &str, is_replaced: bool, patch: &mut Patch) {
        let (sign, text) = line.split_at_checked(1).unwrap_or((" ", ""));
        if sign == "\\" {
            return;
        }
        if sign != "+" {
            self.old_lines = self.old_lines.saturating_sub(1);
        }
        if sign == "-" {
            if !is_replaced || self.old_lines + self.new_lines == 0 {
                patch
                    .changed
                    .extend([self.next_line.saturating_sub(1), self.next_line]);
            }
            return;
        }
        if sign == "+" {
            patch.changed.insert(self.next_line);
        }
        patch.shown.push((self.next_line, text.to_owned()));
        self.new_lines = self.new_lines.saturating_sub(1);
        self.next_line += 1;
    }
}

/// The path in a `+++` line, without the time that may follow it, and without git's quoting.
fn file_name(text: &str) -> PathBuf {
    let name = text.split('\t').next().unwrap_or(text);
    let Some(quoted) = name
        .strip_prefix('"')
        .and_then(|name| name.strip_suffix('"'))
    else {
        return name.into();
    };
    let mut bytes = Vec::new();
    let mut rest = quoted.as_bytes();
    loop {
        let (byte, length) = match *rest {
            [] => return String::from_utf8_lossy(&bytes).into_owned().into(),
            [
                b'\\',
                high @ b'0'..=b'3',
                middle @ b'0'..=b'7',
                low @ b'0'..=b'7',
                ..,
            ] => ((high - b'0') * 64 + (middle - b'0') * 8 + (low - b'0'), 4),
            [b'\\', b't', ..] => (b'\t', 2),
            [b'\\', escaped, ..] => (escaped, 2),
            [plain, ..] => (plain, 1),
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn changed(hunks: &str) -> Vec<usize> {
        let patches = parse(&format!("--- a/f\n+++ b/f\n{hunks}"));
        assert_eq!(patches.len(), 1);
        patches[0].changed.iter().copied().collect()
    }

    #[test]
    fn a_replaced_line_is_the_only_change() {
        assert_eq!(changed("@@ -4,3 +4,3 @@ steps:\n a\n-b\n+c\n d\n"), [5]);
    }

    #[test]
    fn a_removal_touches_the_lines_on_both_sides() {
        assert_eq!(changed("@@ -4,3 +4,2 @@\n a\n-b\n d\n"), [4, 5]);
        assert_eq!(changed("@@ -5 +4,0 @@\n-b\n"), [4, 5]);
    }

    #[test]
    fn an_added_line_that_looks_like_a_header_is_a_line() {
        assert_eq!(changed("@@ -0,0 +1,2 @@\n+++ b/other\n+x\n"), [1, 2]);
    }

    #[test]
    fn a_name_loses_its_time_and_its_quotes() {
        assert_eq!(file_name("b/a b.yaml\t2026-01-01"), Path::new("b/a b.yaml"));
        assert_eq!(
            file_name(r#""b/caf\303\251 \"x\".yaml""#),
            Path::new("b/café \"x\".yaml")
        );
    }
}
