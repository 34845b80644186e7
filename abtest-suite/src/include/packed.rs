//! A checked suite as the bytes that a test binary holds. One case can be read without the rest,
//! so a test costs the same in a suite of any size.
//!
//! The bytes are a table of offsets, and then the entries that it points at: the header, the
//! package, and each case.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::names::TestNames;
use super::workspace::Workspace;
use crate::requires::Requirement;
use crate::{Case, Header, Suite};

const OFFSET_BYTES: usize = size_of::<u64>();
const HEADER_ENTRY: usize = 0;
const PACKAGE_ENTRY: usize = 1;
const FIRST_CASE_ENTRY: usize = 2;

/// A case, with the names that its tests have in Rust.
#[derive(Serialize, Deserialize)]
pub struct PackedCase<C = Case> {
    pub case: C,
    /// The path of each of its tests, within the suite's module.
    pub tests: Vec<String>,
}

/// What the macro found around a suite, for the tests to use when they run.
#[derive(Serialize, Deserialize)]
pub struct PackedPackage {
    pub name: String,
    /// The features that are on when no flag says otherwise.
    pub default_features: BTreeSet<String>,
    pub workspace: Workspace,
    /// Where the workspace's root was at compile time.
    pub workspace_root: PathBuf,
    /// The other members' binaries that the suite's files name.
    pub mentioned_binaries: Vec<String>,
    /// The programs for want of which tests were compiled as ignored.
    pub missing_programs: Vec<Requirement>,
}

/// The bytes that [`pack`] gave.
#[derive(Clone, Copy)]
pub struct Packed<'a>(pub &'a [u8]);

pub fn pack(
    suite: &Suite,
    package: &PackedPackage,
    names: &[TestNames],
) -> Result<Vec<u8>, postcard::Error> {
    let mut entries = vec![
        postcard::to_allocvec(&suite.header)?,
        postcard::to_allocvec(package)?,
    ];
    for (case, names) in suite.cases.iter().zip(names) {
        let tests = (0..case.test_count()).map(|test| names.path(test));
        let tests = tests.collect();
        entries.push(postcard::to_allocvec(&PackedCase { case, tests })?);
    }

    let mut bytes = Vec::new();
    let mut offset = entries.len() * OFFSET_BYTES;
    for entry in &entries {
        bytes.extend_from_slice(&(offset as u64).to_le_bytes());
        offset += entry.len();
    }
    for entry in &entries {
        bytes.extend_from_slice(entry);
    }
    Ok(bytes)
}

impl Packed<'_> {
    pub fn header(self) -> Option<Header> {
        self.entry(HEADER_ENTRY)
    }

    pub fn package(self) -> Option<PackedPackage> {
        self.entry(PACKAGE_ENTRY)
    }

    pub fn case(self, index: usize) -> Option<PackedCase> {
        self.entry(FIRST_CASE_ENTRY + index)
    }

    fn entry<T: DeserializeOwned>(self, index: usize) -> Option<T> {
        let offset = self.0.get(index * OFFSET_BYTES..)?.first_chunk()?;
        let offset = usize::try_from(u64::from_le_bytes(*offset)).ok()?;
        postcard::from_bytes(self.0.get(offset..)?).ok()
    }
}
