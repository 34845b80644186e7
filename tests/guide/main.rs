use abtest::Harness;

#[derive(serde::Deserialize)]
struct Division {
    dividend: u32,
    divisor: u32,
}

fn harness() -> Harness {
    Harness::new().function("divide", |call| {
        let Division { dividend, divisor } = call.input_as()?;
        let quotient = dividend.checked_div(divisor);
        Ok(quotient.ok_or("cannot divide by zero")?)
    })
}

abtest::include_suite!("tests/guide/divide.tests.yaml", harness = harness);
