//! How a generated test fails.

/// Fails the test. The text says all, so there is no panic message or backtrace below it.
pub(super) fn fail(text: &str) -> ! {
    println!("{text}");
    let first_line = text.lines().next().unwrap_or_default();
    std::panic::resume_unwind(Box::new(first_line.to_owned()))
}
