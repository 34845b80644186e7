//! All that is printed for people.

mod terminal;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use abtest_runtime::text::printable;
use anstyle::{AnsiColor, Style};
pub use terminal::Terminal;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GREEN: Style = AnsiColor::Green.on_default();
pub const RED: Style = AnsiColor::Red.on_default().bold();
pub const YELLOW: Style = AnsiColor::Yellow.on_default();
pub const CYAN: Style = AnsiColor::Cyan.on_default();

pub fn current_dir() -> &'static Path {
    static FOLDER: LazyLock<PathBuf> =
        LazyLock::new(|| std::env::current_dir().unwrap_or_default());
    &FOLDER
}

/// A path as it works from the current folder.
pub fn shown(path: &Path) -> String {
    let near = current_dir()
        .ancestors()
        .take(3)
        .filter(|folder| folder.parent().is_some())
        .enumerate();
    let mut relative = near.filter_map(|(ups, folder)| {
        Some(Path::new(&"../".repeat(ups)).join(path.strip_prefix(folder).ok()?))
    });
    relative
        .next()
        .as_deref()
        .unwrap_or(path)
        .display()
        .to_string()
}

/// A reader that has gone, as `head` does, is no error: the exit code still says how the run went.
pub fn print(text: &str) {
    let mut stdout = anstream::stdout().lock();
    let _ = stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush());
}

/// An error or a warning, on stderr.
pub fn problem(label: &str, text: &str) {
    let _ = anstream::stderr()
        .lock()
        .write_all(painted(&format!("{label}: {}", printable(text)), "").as_bytes());
}

pub fn duration(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds if seconds >= 1.0 => format!("{seconds:.2} s"),
        seconds if seconds >= 0.01 => format!("{:.0} ms", seconds * 1000.0),
        seconds => format!("{:.1} ms", seconds * 1000.0),
    }
}

/// Indents a plain report, and colours its labels and its diffs.
pub fn painted(text: &str, indent: &str) -> String {
    let labels = [
        ("error:", RED),
        ("warning:", YELLOW),
        ("help:", CYAN),
        ("note:", CYAN),
        ("rerun:", CYAN),
    ];
    let (mut out, mut in_diff) = (String::new(), false);
    for line in text.split('\n') {
        in_diff = (in_diff && !line.is_empty()) || line == "  - expected";
        let (style, length) = match labels.iter().find(|(label, _)| line.starts_with(label)) {
            Some((label, style)) => (*style, label.len()),
            None if in_diff && line.starts_with("  -") => (AnsiColor::Red.on_default(), line.len()),
            None if in_diff && line.starts_with("  +") => (GREEN, line.len()),
            None if line.trim_start_matches([' ', '|']).starts_with('^') => (RED, line.len()),
            None => (Style::new(), 0),
        };
        let (start, rest) = line.split_at(length);
        out += &format!(
            "{}{style}{start}{style:#}{rest}\n",
            if line.is_empty() { "" } else { indent }
        );
    }
    out
}
