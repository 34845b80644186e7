//! Runs the manual's examples: each fenced block whose first line is a comment with a file's name.

use pulldown_cmark::{Event, Parser, Tag};

use crate::support::{Folder, repository};

#[test]
fn the_examples_of_each_page_pass() {
    let pages = repository()
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut suites = 0;
    for page in pages.chain([repository().join("README.md")]) {
        let (folder, text, before) = (
            Folder::new(),
            std::fs::read_to_string(&page).unwrap(),
            suites,
        );
        let events: Vec<Event> = Parser::new(&text).collect();
        for pair in events.windows(2) {
            let [Event::Start(Tag::CodeBlock(_)), Event::Text(code)] = pair else {
                continue;
            };
            if let Some(name) = code
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("# "))
                .filter(|name| name.ends_with(".yaml"))
            {
                folder.write(name, code);
                suites += usize::from(name.ends_with(".tests.yaml"));
            }
        }
        if suites > before {
            let output = folder.run(&[]);
            assert_eq!(
                (output.code, &*output.stderr),
                (0, ""),
                "{}:\n{}",
                page.display(),
                output.stdout
            );
        }
    }
    assert!(suites >= 5, "only {suites} suites were found");
}
