//! abtest's engines, tested by suites of their own formats. These all pass; what must fail is
//! tested in `abtest-runtime`.

#[cfg(feature = "workflow")]
abtest::include_suite!("engine/*.tests.yaml", name = engine, warnings = "deny");
