//! A checked suite as the bytes that a test binary holds. One case can be read without the rest,
//! so a test costs the same in a suite of any size.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::names::TestNames;
use crate::{Case, Header, Suite};

const OFFSET_BYTES: usize = size_of::<u64>();

#[derive(Serialize, Deserialize)]
pub struct PackedCase<C = Case> {
    pub case: C,
    /// The path of each of its tests, within the suite's module.
    pub tests: Vec<String>,
}

/// A table of offsets, then the header, then each case.
#[derive(Clone, Copy)]
pub struct Packed<'a>(pub &'a [u8]);

pub fn pack(suite: &Suite, names: &[TestNames]) -> Result<Vec<u8>, postcard::Error> {
    let mut bytes = vec![0; (suite.cases.len() + 1) * OFFSET_BYTES];
    let mark = |bytes: &mut Vec<u8>, index: usize| {
        let offset = (bytes.len() as u64).to_le_bytes();
        bytes[index * OFFSET_BYTES..][..OFFSET_BYTES].copy_from_slice(&offset);
    };
    mark(&mut bytes, 0);
    bytes.append(&mut postcard::to_allocvec(&suite.header)?);
    for (index, (case, names)) in suite.cases.iter().zip(names).enumerate() {
        mark(&mut bytes, index + 1);
        let tests = (0..case.test_count())
            .map(|test| names.path(test))
            .collect();
        bytes.append(&mut postcard::to_allocvec(&PackedCase { case, tests })?);
    }
    Ok(bytes)
}

impl Packed<'_> {
    pub fn header(self) -> Option<Header> {
        self.entry(0)
    }

    pub fn case(self, index: usize) -> Option<PackedCase> {
        self.entry(index + 1)
    }

    fn entry<T: DeserializeOwned>(self, index: usize) -> Option<T> {
        let offset = u64::from_le_bytes(*self.0.get(index * OFFSET_BYTES..)?.first_chunk()?);
        postcard::from_bytes(self.0.get(usize::try_from(offset).ok()?..)?).ok()
    }
}
