abtest::include_suite!("tests/cli.tests.yaml");
