//! Holds the manual against the product: its examples, its links and its lists.

#[path = "../../../tests/e2e/page.rs"]
mod page;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use page::{Action, Transcript};
use pulldown_cmark::{Event, Options, Parser, Tag};

use crate::support::{Folder, output, repository};

/// The files under `docs`.
fn pages() -> Vec<PathBuf> {
    let entries = repository().join("docs").read_dir().unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

fn read(file: impl AsRef<Path>) -> String {
    fs::read_to_string(repository().join(file)).unwrap()
}

/// A suite must pass with no warning, unless the page shows what a run of it prints.
#[test]
fn the_examples_of_each_page_do_what_it_says() {
    let mut tried = 0;
    // The tutorial needs Cargo, so it is followed in the end-to-end tests.
    for page in pages().iter().filter(|it| !it.ends_with("tutorial.md")) {
        println!("{}", page.display());
        tried += try_examples(&read(page));
    }
    assert!(tried >= 30, "only {tried} suites were found");
}

/// Gives the number of suites.
fn try_examples(page: &str) -> usize {
    let folder = Folder::new();
    let mut suites = Vec::new();
    let mut shown = Vec::new();
    for action in page::actions(page) {
        match action {
            Action::Write { file, text } => {
                folder.write(file, &format!("{text}\n"));
                if file.ends_with(".tests.yaml") {
                    suites.push(file);
                }
            }
            Action::Append { file, text } => {
                folder.write(file, &format!("{}{text}\n", folder.read(file)));
            }
            Action::Run(transcript) if names_a_file(&transcript, &folder) => {
                replay(&transcript, &folder);
                shown.extend(transcript.command.split(' '));
            }
            Action::Run(_) => {}
        }
    }
    for suite in suites.iter().filter(|suite| !shown.contains(suite)) {
        folder.run(&[suite, "--deny-warnings"]).is(0, &[]);
    }
    suites.len()
}

/// Any other command is about files that the page does not hold, or would call a vendor.
fn names_a_file(transcript: &Transcript<'_>, folder: &Folder) -> bool {
    let mut words = transcript.command.split(' ');
    !transcript.shown.is_empty() && words.any(|word| folder.path(word).is_file())
}

fn replay(transcript: &Transcript<'_>, folder: &Folder) {
    let script = transcript.command.replace("cargo abtest", "\"$0\" abtest");
    let mut shell = Command::new("sh");
    shell
        .args(["-c", &format!("exec 2>&1; {script}")])
        .arg(env!("CARGO_BIN_EXE_cargo-abtest"))
        .current_dir(folder.path("."))
        .env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap());
    let ran = output(&mut shell);
    transcript.confirm(Some(ran.code), &ran.stdout);
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let outer = ["README.md", "CONTRIBUTING.md", "ARCHITECTURE.md"];
    let mut broken = Vec::new();
    for page in pages()
        .into_iter()
        .chain(outer.map(|it| repository().join(it)))
    {
        for link in links(&read(&page)) {
            let (file, heading) = link.split_once('#').unwrap_or((&link, ""));
            let target = match file {
                "" => page.clone(),
                file => page.with_file_name(file),
            };
            let has_heading = || anchors(&read(&target)).iter().any(|it| it == heading);
            if !target.exists() || !(heading.is_empty() || has_heading()) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}

/// Those that stay within the repository.
fn links(page: &str) -> Vec<String> {
    let target = |event| match event {
        Event::Start(Tag::Link { dest_url, .. }) => Some(dest_url.into_string()),
        _ => None,
    };
    let all = Parser::new_ext(page, Options::ENABLE_TABLES).filter_map(target);
    all.filter(|link| !link.contains("://")).collect()
}

/// As GitHub makes them of the headings.
fn anchors(page: &str) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches(['#', ' ']).to_lowercase();
        let is_dropped = |c: char| !c.is_alphanumeric() && !" -_".contains(c);
        words.replace(is_dropped, "").replace(' ', "-")
    };
    let headings = page.lines().filter(|line| line.starts_with("##"));
    headings.map(anchor).collect()
}

#[test]
fn the_readme_links_to_each_page() {
    let linked = links(&read("README.md"));
    let mut unlinked = pages();
    unlinked.retain(|page| !linked.iter().any(|link| page.ends_with(link)));
    assert_eq!(unlinked, Vec::<PathBuf>::new());
}

#[test]
fn each_flag_of_the_command_is_in_the_manual() {
    let manual: String = pages().iter().map(read).collect();
    let known = flags(&manual);
    for subcommand in ["init", "sync", "record"] {
        let help = Folder::new().run(&[subcommand, "--help"]).stdout;
        let mut missing = flags(&help);
        assert!(missing.contains(&"--package"), "{help}");
        missing.retain(|flag| !known.contains(flag));
        assert_eq!(missing, [""; 0]);
    }
}

fn flags(text: &str) -> Vec<&str> {
    let words = text.split(|c: char| !c.is_ascii_lowercase() && c != '-');
    words.filter(|word| word.starts_with("--")).collect()
}
