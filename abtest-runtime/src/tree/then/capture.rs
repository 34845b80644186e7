//! Reads the files that `then` speaks of, so that its checks need no file system.

use std::path::Path;

use abtest_suite::path::ValuePath;
use abtest_suite::tree::{Assertion, FileAspect, FileGlob, StatePath, Target};
use abtest_suite::{Value, suggest};
use rustc_hash::FxHashMap;

use super::compare::Unavailable;
use crate::matcher::brief;
use crate::outcome::Message;
use crate::tree::folder::{File, Folder, Lookup, Unverifiable};
use crate::tree::record::Record;

/// What each key of `then.files` stands for at the end of a run.
#[derive(Default)]
pub(in crate::tree) struct CapturedFiles<'a> {
    pub(super) by_key: FxHashMap<&'a str, Result<Captured, Unavailable>>,
}

/// The files of one key. There are none if it names a file that is absent.
pub(super) struct Captured {
    pub naming: Naming,
    pub files: Vec<CapturedFile>,
    pub is_modified: bool,
    /// For a file that is absent, one that is there and was probably meant.
    pub near_miss: Option<String>,
}

/// How a key names its files.
pub(super) enum Naming {
    Path,
    Glob,
    /// A key of the state, which holds this path.
    Held(String),
    /// A key of the state that holds no path, as one does before its file is written.
    Unset,
}

/// A file that `then` names, as the walk left it.
pub(super) struct CapturedFile {
    pub path: String,
    /// Or why it cannot be read. It is left empty where no check looks into the file.
    pub content: Result<Vec<u8>, String>,
}

impl CapturedFiles<'_> {
    pub(super) fn near_miss_of(&self, key: &str) -> Option<&str> {
        self.by_key.get(key)?.as_ref().ok()?.near_miss.as_deref()
    }
}

/// What the checks of one key ask for, beside which files there are.
#[derive(Default)]
struct Needs {
    content: bool,
    modified: bool,
}

pub(in crate::tree) fn capture_files<'a>(
    assertions: &'a [Assertion],
    record: &Record<'_>,
    folder: &mut Folder<'_>,
    project: &Path,
) -> Result<CapturedFiles<'a>, Message> {
    let mut keys: FxHashMap<&str, Needs> = FxHashMap::default();
    for assertion in assertions {
        if let Target::File { key, aspect } = &assertion.target {
            let needs = keys.entry(key).or_default();
            needs.content |= matches!(
                aspect,
                FileAspect::Text | FileAspect::Bytes | FileAspect::FrontMatter(_)
            );
            needs.modified |= matches!(aspect, FileAspect::Modified);
        }
    }
    let mut captured = CapturedFiles::default();
    if !keys.is_empty() {
        let lookup = Lookup::new(folder, project)?;
        for (key, needs) in keys {
            captured
                .by_key
                .insert(key, capture(key, &needs, record, &lookup));
        }
    }
    Ok(captured)
}

fn capture(
    key: &str,
    needs: &Needs,
    record: &Record<'_>,
    lookup: &Lookup<'_>,
) -> Result<Captured, Unavailable> {
    let naming = naming(key, record, lookup)?;
    let name = match &naming {
        Naming::Unset => None,
        Naming::Held(held) => Some(held.as_str()),
        Naming::Path | Naming::Glob => Some(key),
    };
    let mut files = Vec::new();
    let mut is_modified = false;
    let mut near_miss = None;
    if let Some(name) = name {
        let path = lookup.relative(name)?;
        files.extend(lookup.find(&path)?);
        if files.is_empty() && FileGlob::is_one(name) {
            files = lookup.find_all(&path)?;
            is_modified = needs.modified && lookup.is_any_modified(&path)?;
        }
        is_modified |= needs.modified && lookup.is_modified(&path);
        if files.is_empty() && !is_modified {
            near_miss = meant_file(&path, lookup);
        }
    }
    let read = |file: File| CapturedFile {
        path: file.path.to_string_lossy().into_owned(),
        content: if needs.content {
            file.read().map_err(|error| error.to_string())
        } else {
            Ok(Vec::new())
        },
    };
    Ok(Captured {
        naming,
        files: files.into_iter().map(read).collect(),
        is_modified,
        near_miss,
    })
}

fn meant_file(absent: &Path, lookup: &Lookup<'_>) -> Option<String> {
    let neighbours = lookup.find_all(&absent.with_file_name("*")).ok()?;
    let names = neighbours
        .iter()
        .filter_map(|file| file.path.file_name()?.to_str());
    suggest::jumbled(absent.file_name()?.to_str()?, names).map(str::to_owned)
}

fn naming(key: &str, record: &Record<'_>, lookup: &Lookup<'_>) -> Result<Naming, Unavailable> {
    if let Some(place) = StatePath::parse(key) {
        let state = place.scope.pick(&record.local, &record.suite.global);
        return match place.path.find(state) {
            Ok(value) => held(key, &value),
            // Below a key that is still null, nothing has been written yet.
            Err(missing) if missing.parent.is_nil() => Ok(Naming::Unset),
            Err(missing) => {
                let keys = missing.parent.entries().map(|(key, _)| &**key);
                Err(
                    Unavailable::unknown("neither the tree nor the run has that key")
                        .help(suggest::help(&missing.key, keys)),
                )
            }
        };
    }
    if let Some(value) = record.local.get(key).defined() {
        return held(key, value);
    }
    if lookup.find(&lookup.relative(key)?)?.is_some() {
        return Ok(Naming::Path);
    }
    if let Some(value) = key
        .parse::<ValuePath>()
        .ok()
        .and_then(|path| path.find(&record.local).ok())
    {
        return held(key, &value);
    }
    refuse_a_slip(key, &record.local)?;
    Ok(if FileGlob::is_one(key) {
        Naming::Glob
    } else {
        Naming::Path
    })
}

fn held(key: &str, value: &Value) -> Result<Naming, Unavailable> {
    match value {
        Value::String(path) if !path.is_empty() => Ok(Naming::Held(path.to_string())),
        Value::List(_) | Value::Map(_) => Err(Unavailable::unknown(format!(
            "`{key}` holds {}, not a path: {}",
            value.kind(),
            brief(value)
        ))
        .help(
            "name the member that holds the path, as in `$LOCAL.plan.path` or `$LOCAL.files[0]`",
        )),
        _ => Ok(Naming::Unset),
    }
}

/// Taken as the path of a file that is absent, each of these would pass `exists: false`.
fn refuse_a_slip(key: &str, local: &Value) -> Result<(), Unavailable> {
    let refuse = |help: String| {
        Err(Unavailable::unknown("it is neither a file nor a key of $LOCAL").help(help))
    };
    let keys_of = |map: &Value| {
        map.entries()
            .map(|(key, _)| key.to_string())
            .collect::<Vec<_>>()
    };
    let near_miss = |name: &str, map: &Value| {
        suggest::closest(name, keys_of(map).iter().map(String::as_str)).map(str::to_owned)
    };
    let (first, rest) = key.split_once('.').unwrap_or((key, ""));
    let lower = key.to_lowercase();
    if key.starts_with("./") {
        return Ok(());
    }
    if ["$local", "$global", "{local.", "{global."]
        .iter()
        .any(|mark| lower.contains(mark))
        || (first.eq_ignore_ascii_case("local") && !local.get(rest).is_undefined())
    {
        return refuse(
            "a key of the state is written `$LOCAL.key`, with nothing around it".to_owned(),
        );
    }
    if key.contains(['{', '<']) && key.contains(['}', '>']) {
        return refuse(format!(
            "nothing is filled in here; use a glob with `*`, or write `./{key}` for that very path"
        ));
    }
    if key.contains('\\') {
        return refuse("a path is written with `/`".to_owned());
    }
    let near = match rest {
        _ if key.contains(['/', '*']) => None,
        "" => near_miss(key, local),
        _ => near_miss(rest, local.get(first)).map(|near| format!("{first}.{near}")),
    };
    match near {
        Some(near) => refuse(format!(
            "did you mean `{near}`? For the path, write `./{key}`"
        )),
        None => Ok(()),
    }
}

impl From<Unverifiable> for Unavailable {
    fn from(reason: Unverifiable) -> Self {
        Self::not_captured(reason.to_string())
    }
}
