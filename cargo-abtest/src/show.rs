//! Printing for people: colours, paths, times and problems.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::Duration;

use abtest_runtime::outcome::{Layout, Screen, Tone, prose_columns, terminal_columns, wrap};
use abtest_suite::Diagnostic;
use anstyle::{AnsiColor, Style};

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

/// A path as it works from the current folder: relative if it is near, else absolute.
pub fn shown(path: &Path) -> String {
    /// The current folder, and those above it that `../` may lead to.
    const LEVELS: usize = 3;
    for (ups, folder) in current_dir().ancestors().take(LEVELS).enumerate() {
        if folder.parent().is_some()
            && let Ok(below) = path.strip_prefix(folder)
        {
            let up = PathBuf::from("../".repeat(ups));
            return up.join(below).display().to_string();
        }
    }
    path.display().to_string()
}

/// A reader that has gone, as `head` does, is no error: the exit code still says how the run went.
pub fn print(text: &str) {
    let mut stdout = anstream::stdout().lock();
    let _ = stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush());
}

/// Prints to stderr, where nobody is left to tell if that fails.
pub fn print_aside(text: &str) {
    let _ = anstream::stderr().lock().write_all(text.as_bytes());
}

/// An `error`, a `warning` or a `note`, on stderr.
pub fn problem(label: &str, text: &str) {
    let tone = match label {
        "error" => Tone::Error,
        "warning" => Tone::Warning,
        _ => Tone::Hint,
    };
    let mut screen = screen("");
    screen.labelled(tone, label, text);
    print_aside(&painted(&screen, ""));
}

/// A fault of a load, on stderr.
pub fn diagnostic(diagnostic: &Diagnostic) {
    let mut screen = screen("");
    screen.diagnostic(diagnostic);
    screen.gap();
    print_aside(&painted(&screen, ""));
}

/// The columns that the terminal has to the right of `indent`.
pub fn columns(indent: &str) -> Option<usize> {
    static COLUMNS: LazyLock<Option<usize>> = LazyLock::new(terminal_columns);
    COLUMNS.map(|columns| columns.saturating_sub(indent.len()))
}

/// The same, where prose is to be wrapped.
pub fn wrapping_columns(indent: &str) -> Option<usize> {
    static COLUMNS: LazyLock<Option<usize>> = LazyLock::new(prose_columns);
    COLUMNS.map(|columns| columns.saturating_sub(indent.len()))
}

/// `line` as the rows that fit the terminal, with the later ones `hang` columns in.
pub fn wrapped(line: &str, hang: usize) -> String {
    match wrapping_columns("") {
        Some(columns) => wrap(line, columns, hang).join("\n"),
        None => line.to_owned(),
    }
}

/// An empty screen that will fit the terminal after `indent`.
pub fn screen(indent: &str) -> Screen {
    Screen::new(Layout {
        verbose: false,
        columns: columns(indent),
    })
}

pub fn duration(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds if seconds >= 1.0 => format!("{seconds:.2} s"),
        seconds if seconds >= 0.01 => format!("{:.0} ms", seconds * 1000.0),
        seconds => format!("{:.1} ms", seconds * 1000.0),
    }
}

/// The screen's lines, indented and in colour.
pub fn painted(screen: &Screen, indent: &str) -> String {
    let mut text = String::new();
    for line in screen.wrapped(wrapping_columns(indent)).lines() {
        let style = match line.tone {
            Tone::Plain => Style::new(),
            Tone::Error => RED,
            Tone::Warning => YELLOW,
            Tone::Hint => CYAN,
            Tone::Expected => AnsiColor::Red.on_default(),
            Tone::Actual => GREEN,
        };
        if !line.lead.is_empty() || !line.rest.is_empty() {
            text += &format!("{indent}{style}{}{style:#}{}", line.lead, line.rest);
        }
        text.push('\n');
    }
    text
}
