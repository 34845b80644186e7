use abtest::Harness;

fn harness() -> Harness {
    Harness::new().node("Pick_Version", |call| {
        let changes = call.local()["changes"]
            .as_array()
            .ok_or("`changes` is not a list")?;
        let changes: Vec<&str> = changes
            .iter()
            .filter_map(|change| change.as_str())
            .collect();
        let current = call.global()["current"].as_str().unwrap_or_default();
        let version = release_notes::next_version(current, &changes);
        call.write("version", &version);
        Ok(version.is_some())
    })
}

abtest::include_suite!("tests/release.tests.yaml", harness = harness);
abtest::include_suite!("tests/idle.tests.yaml", harness = harness);
