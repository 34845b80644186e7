//! Every file that a package includes: as its source says, and else as its test binaries do.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use abtest_suite::include::Signature;
use abtest_suite::source::normalize;

use super::call::Include;
use super::cfg::Cfg;
use super::scan::scan;
use crate::cargo::{Builder, CargoFlags, Package, TargetName};
use crate::error::Error;

/// Finds the includes of packages, and of each only once.
pub(super) struct IncludeFinder<'a> {
    builder: Builder<'a>,
    by_root: HashMap<PathBuf, Rc<Includes>>,
}

/// What one package includes.
pub(super) struct Includes {
    pub all: Vec<Include>,
    /// The calls that could not be read.
    pub problems: Vec<String>,
}

impl<'a> IncludeFinder<'a> {
    pub fn new(flags: &'a CargoFlags) -> Self {
        Self {
            builder: Builder::new(flags),
            by_root: HashMap::new(),
        }
    }

    /// Fails if a target that may hide a call does not build, as its suites could lose their
    /// harness or their profile.
    pub fn of(&mut self, package: &Package) -> Result<Rc<Includes>, Error> {
        if let Some(known) = self.by_root.get(&package.root) {
            return Ok(Rc::clone(known));
        }
        let scan = scan(package);
        let sites = scan.sites.into_iter();
        let mut all: Vec<Include> = sites.flat_map(|site| site.includes).collect();
        for target in &scan.hiding_calls {
            for compiled in self.compiled_into(package, target)? {
                let is_same = |it: &Include| it.target == *target && it.module == compiled.module;
                if !all.iter().any(is_same) {
                    all.push(compiled);
                }
            }
        }
        let problems = scan.problems;
        let includes = Rc::new(Includes { all, problems });
        self.by_root
            .insert(package.root.clone(), Rc::clone(&includes));
        Ok(includes)
    }

    fn compiled_into(
        &mut self,
        package: &Package,
        target: &TargetName,
    ) -> Result<Vec<Include>, Error> {
        let (executable, _) = self.builder.test_binary(package, target)?;
        let action = format!("read `{}`", executable.display());
        let bytes = std::fs::read(&executable).map_err(Error::io(action))?;
        let to_include = |signature: Signature| Include {
            file: normalize(&package.root.join(signature.file)),
            harness: signature
                .settings
                .has_harness
                .then(|| signature.module.clone()),
            module: signature.module,
            settings: signature.settings,
            target: target.clone(),
            condition: Cfg::Known(true),
        };
        Ok(signatures_in(&bytes).into_iter().map(to_include).collect())
    }
}

fn signatures_in(binary: &[u8]) -> Vec<Signature> {
    let pattern = format!(r"{}[^\x00\x02\x03]*{}", Signature::START, Signature::END);
    let pattern = regex::bytes::Regex::new(&pattern).expect("the pattern is fixed");
    let texts = pattern.find_iter(binary);
    texts
        .filter_map(|text| Signature::parse(str::from_utf8(text.as_bytes()).ok()?))
        .collect()
}
