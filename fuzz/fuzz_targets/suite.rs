//! A whole file: decoding, YAML, and the reader of each format. Nothing is run.

#![no_main]

use std::sync::LazyLock;

use abtest_suite::LoadOptions;
use abtest_suite::include::{Packed, names, pack};

static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The loader reads the files that a suite names, and these must stay in the folder.
    let bytes = String::from_utf8_lossy(bytes)
        .replace("..", ".")
        .replace(" /", " ")
        .replace("\"/", "\"")
        .replace("'/", "'");
    let path = FOLDER.path().join("a.tests.yaml");
    std::fs::write(&path, bytes).unwrap();
    match abtest_suite::load(
        &path,
        &LoadOptions {
            root: FOLDER.path().to_owned(),
            ..LoadOptions::default()
        },
    ) {
        Ok(suite) => {
            let packed = pack(&suite, &names::of_cases(&suite.cases)).unwrap();
            assert!(Packed(&packed).header().is_some() && Packed(&packed).case(0).is_some());
        }
        Err(error) => assert!(error.to_string().contains("error: ")),
    }
});
