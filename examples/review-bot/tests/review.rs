abtest::include_suite!("tests/review.tests.yaml");
