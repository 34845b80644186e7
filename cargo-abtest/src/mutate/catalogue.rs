//! All the mutants of a run. One in a file that several suites use is here once.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use abtest_runtime::mutation::{self, Edit, Mutant};
use abtest_suite::{Diagnostic, Format, Lint, Span, source};

use super::keep::{self, Keep};
use super::site::{Document, Site};
use super::status::{Status, Tally};
use crate::cargo::TargetName;
use crate::error::Error;
use crate::plan::{Plan, Planned};
use crate::show::shown;

/// The mutants, in the order of their files and lines.
pub struct Catalogue {
    pub entries: Vec<Entry>,
    /// Each file that the suites have read, by its real path.
    pub files: BTreeMap<PathBuf, File>,
    /// For the `keep` comments that skip nothing.
    pub warnings: Vec<Diagnostic>,
}

/// A file that may have mutants.
pub struct File {
    /// Its path, as it works from here.
    pub name: String,
    pub source: String,
}

/// One mutant, and how it has fared so far.
pub struct Entry {
    /// The real path of its file.
    pub path: PathBuf,
    pub site: Site,
    /// As the first suite that has it describes it.
    pub mutant: Mutant,
    /// The edit in each suite that has it, by the suite's path. Suites number their files differently.
    edits: Vec<(SuiteKey, Edit)>,
    pub status: Status,
}

/// What tells one loaded suite from another, which may come from another call with the same file.
#[derive(Clone, PartialEq, Eq)]
struct SuiteKey {
    path: PathBuf,
    call: Option<(TargetName, String)>,
}

/// What is gathered from one suite after another.
#[derive(Default)]
struct Gathered {
    entries: Vec<Entry>,
    /// The index of each entry, by its file and its edit with no file number.
    indexes: HashMap<(PathBuf, Edit), usize>,
    keeps: BTreeMap<PathBuf, Vec<Keep>>,
}

impl SuiteKey {
    fn of(planned: &Planned) -> Self {
        let include = planned.source.include.as_ref();
        Self {
            path: planned.source.path.clone(),
            call: include.map(|call| (call.target.clone(), call.module.clone())),
        }
    }
}

impl Catalogue {
    /// It is an error if no suite has a mutant.
    pub fn of(plan: &Plan) -> Result<Self, Error> {
        let is_mutable = |planned: &&Planned| planned.suite.header.format() != Format::Command;
        let suites: Vec<&Planned> = plan.suites.iter().filter(is_mutable).collect();
        let files = read_files(&suites);
        let documents: BTreeMap<&Path, Document<'_>> = files
            .iter()
            .map(|(path, file)| (path.as_path(), Document::new(&file.name, &file.source)))
            .collect();
        let mut gathered = Gathered::default();
        for (path, document) in &documents {
            gathered
                .keeps
                .insert(path.to_path_buf(), keep::find_all(document));
        }
        for planned in &suites {
            gathered.add_suite(planned, &documents)?;
        }
        if gathered.entries.is_empty() {
            let text = "there is nothing to mutate: mutants are made of workflows and trees, and of their conditions, dependencies, routes and templates";
            return Err(Error::NothingSelected(text.to_owned()));
        }

        let mut entries = gathered.entries;
        entries.sort_by(|one, other| one.order().cmp(&other.order()));
        let keeps = gathered.keeps.into_values().flatten();
        let mut warnings: Vec<Diagnostic> = keeps.filter_map(Keep::into_warning).collect();
        if suites
            .iter()
            .all(|planned| planned.suite.header.allow.contains(&Lint::UnusedKeep))
        {
            warnings.clear();
        }
        Ok(Self {
            entries,
            files,
            warnings,
        })
    }

    pub fn tally(&self) -> Tally {
        Tally::of(self.entries.iter().map(|entry| &entry.status))
    }

    /// Whether the suite has a mutant that is to be tried.
    pub fn concerns(&self, planned: &Planned) -> bool {
        !self.open_edits(planned).is_empty()
    }

    /// The suite's edits that are neither caught nor skipped, each after the index of its entry.
    pub(super) fn open_edits(&self, planned: &Planned) -> Vec<(usize, Edit)> {
        let suite = SuiteKey::of(planned);
        let mut open = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            if !entry.status.is_final() {
                let own = entry.edits.iter().filter(|(key, _)| *key == suite);
                open.extend(own.map(|(_, edit)| (index, edit.clone())));
            }
        }
        open
    }
}

impl Entry {
    /// `file:line`.
    pub fn place(&self) -> String {
        let location = &self.site.location;
        format!("{}:{}", location.file, location.line)
    }

    /// Its line in `--list`.
    pub fn title(&self) -> String {
        format!("{}  {}", self.place(), self.mutant.description)
    }

    pub fn is_skipped(&self) -> bool {
        matches!(self.status, Status::Skipped(_))
    }

    fn order(&self) -> impl Ord {
        let location = &self.site.location;
        (
            &location.file,
            location.line,
            location.column,
            self.mutant.edit.operator,
        )
    }
}

impl Gathered {
    fn add_suite(
        &mut self,
        planned: &Planned,
        documents: &BTreeMap<&Path, Document<'_>>,
    ) -> Result<(), Error> {
        let paths = real_paths(planned);
        for mutant in mutation::list(&planned.suite.header) {
            let own_edit = (SuiteKey::of(planned), mutant.edit.clone());
            let path = &paths[mutant.edit.at.file as usize];
            let mut shared_edit = mutant.edit.clone();
            shared_edit.at.file = 0;
            let index = *self
                .indexes
                .entry((path.clone(), shared_edit))
                .or_insert(self.entries.len());
            if let Some(entry) = self.entries.get_mut(index) {
                entry.edits.push(own_edit);
                continue;
            }
            let Some(document) = documents.get(path.as_path()) else {
                return Err(Error::Usage(format!(
                    "`{}` can no longer be read",
                    shown(path)
                )));
            };
            let site = document.site_of(&mutant.edit);
            let mut reason = self.claim(path, *site.lines.start());
            // A template in a file of its own is also kept where a step names it.
            if let Some(Span { file, line, .. }) = mutant.template() {
                reason = reason.or(self.claim(&paths[file as usize], line as usize));
            }
            self.entries.push(Entry {
                path: path.clone(),
                site,
                mutant,
                edits: vec![own_edit],
                status: reason.map_or(Status::Unreached, Status::Skipped),
            });
        }
        Ok(())
    }

    /// The reason of the innermost comment that keeps this line.
    fn claim(&mut self, path: &Path, line: usize) -> Option<String> {
        let keeps = self.keeps.get_mut(path)?;
        let reasons: Vec<String> = keeps
            .iter_mut()
            .filter_map(|keep| keep.claim(line))
            .collect();
        reasons.into_iter().next_back()
    }
}

/// The suite's files, in the order of their numbers, with links resolved.
fn real_paths(planned: &Planned) -> Vec<PathBuf> {
    let real = |file: &PathBuf| {
        let path = source::normalize(&planned.source.options.root.join(file));
        path.canonicalize().unwrap_or(path)
    };
    planned.suite.header.files.iter().map(real).collect()
}

/// A file that is not text, as a fixture may be, is left out.
fn read_files(suites: &[&Planned]) -> BTreeMap<PathBuf, File> {
    let mut files = BTreeMap::new();
    for path in suites.iter().flat_map(|planned| real_paths(planned)) {
        if !files.contains_key(&path)
            && let Ok(source) = source::read_text(&path)
        {
            let name = shown(&path);
            files.insert(path, File { name, source });
        }
    }
    files
}
