//! One snapshot, as insta is asked about it.

use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use insta::_macro_support::{Workspace, assert_snapshot, get_cargo_workspace};
use insta::internals::Content;
use serde::{Deserialize, Serialize};

use crate::host::sync::lock;

/// The version of what a snapshot holds, which its header gives as `info.format`. Version 1 has no
/// such field, and does not show carriage returns.
const FORMAT: u64 = 2;

/// All that insta needs, in a form that can be sent to another process.
#[derive(Serialize, Deserialize)]
pub struct Comparison {
    /// The package's folder.
    pub root: PathBuf,
    pub suite: PathBuf,
    /// The line of the suite that asks for it.
    pub line: u32,
    /// Of the file, without `.snap`.
    pub name: String,
    pub title: String,
    pub content: String,
}

/// What a `.snap` file holds.
pub(super) struct Stored {
    /// Without the whitespace at its end, and with LF for CRLF, as insta reads it.
    pub content: String,
    pub shows_carriage_returns: bool,
}

impl Comparison {
    fn folder(&self) -> PathBuf {
        self.suite.with_file_name("snapshots")
    }

    /// Where insta puts a snapshot that waits for review.
    pub(super) fn pending_path(&self) -> PathBuf {
        self.folder().join(format!("{}.snap.new", self.name))
    }

    pub(super) fn stored(&self) -> Option<Stored> {
        let path = self.folder().join(format!("{}.snap", self.name));
        let text = std::fs::read_to_string(path).ok()?.replace("\r\n", "\n");
        let (header, content) = text.split_once("\n---\n")?;
        Some(Stored {
            content: content.trim_end().to_owned(),
            shows_carriage_returns: header.contains("\ninfo:\n  format: "),
        })
    }

    /// Whether the stored snapshot holds the same. Unlike insta, this never writes.
    pub fn is_as_stored(&self) -> bool {
        self.stored()
            .is_some_and(|stored| stored.content == self.content.trim_end())
    }

    /// Whether insta passes it. If not, insta has left a `.snap.new` for review, where it may.
    ///
    /// This calls what `insta::assert_snapshot!` expands to. The macro itself would write the Rust
    /// file that it stands in into the header, which differs between the runners; here it is the suite.
    pub fn ask_insta(&self) -> bool {
        let mut settings = insta::Settings::new();
        settings.set_snapshot_path(self.folder());
        settings.set_prepend_module_to_snapshot(false);
        settings.set_omit_expression(true);
        settings.set_description(&self.title);
        settings.set_raw_info(&Content::Map(vec![("format".into(), FORMAT.into())]));
        let compare = || {
            let workspace = get_cargo_workspace(Workspace::DetectWithCargo(lasting(&self.root)));
            let value = (self.name.as_str(), self.content.as_str()).into();
            let suite = self.suite.to_string_lossy();
            assert_snapshot(
                value, &workspace, &self.name, "abtest", &suite, self.line, "",
            )
            .is_ok()
        };
        panic::catch_unwind(AssertUnwindSafe(|| settings.bind(compare))).unwrap_or(false)
    }
}

/// insta wants a package's folder to last as long as the process. Each is kept once.
fn lasting(folder: &Path) -> &'static str {
    static FOLDERS: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut folders = lock(&FOLDERS);
    let text = folder.to_string_lossy();
    let kept = folders
        .get(&*text)
        .copied()
        .unwrap_or_else(|| text.into_owned().leak());
    folders.insert(kept);
    kept
}
