//! What each check under `then.files` sees of the files that were captured.

use abtest_suite::loader::Loader;
use abtest_suite::path::ValuePath;
use abtest_suite::tree::FileAspect;
use abtest_suite::{LoadOptions, Value, source, suggest};

use super::capture::{Captured, CapturedFile, CapturedFiles, Naming};
use super::compare::{Found, Origin, Unavailable};
use crate::host::process;
use crate::matcher::brief;

/// The values that `aspect` has for `key`: one for each file of a glob, where files can differ in it.
pub(super) fn aspect(
    files: &CapturedFiles<'_>,
    key: &str,
    aspect: &FileAspect,
) -> Result<Vec<Found>, Unavailable> {
    let captured = || match files.by_key.get(key) {
        Some(captured) => captured.as_ref().map_err(Unavailable::clone),
        None => Err(Unavailable::not_captured("the file was not read")),
    };
    match aspect {
        FileAspect::Unknown(check) => {
            let unknown =
                Unavailable::not_captured(format!("abtest has no check called `{check}`"));
            Err(unknown.help(suggest::help(check, FileAspect::KEYS)))
        }
        FileAspect::Exists => Ok(vec![Found::plain(!captured()?.files.is_empty())]),
        FileAspect::Modified => Ok(vec![Found::plain(captured()?.is_modified)]),
        FileAspect::Path => match &captured()?.naming {
            Naming::Held(path) => Ok(vec![Found::plain(path.as_str())]),
            Naming::Glob => each(captured()?, key, |file| {
                Ok(Found::plain(file.path.as_str()))
            }),
            Naming::Path | Naming::Unset => each(captured()?, key, |_| Ok(Found::plain(key))),
        },
        FileAspect::Bytes => each(captured()?, key, |file| {
            Ok(Found::plain(content(file)?.len()))
        }),
        FileAspect::Text => each(captured()?, key, |file| {
            Ok(Found::new(
                process::text(content(file)?).into(),
                Origin::FileText,
            ))
        }),
        FileAspect::FrontMatter(path) => {
            each(captured()?, key, |file| front_matter_field(file, path))
        }
    }
}

/// There must be a file.
fn each(
    captured: &Captured,
    key: &str,
    look: impl Fn(&CapturedFile) -> Result<Found, Unavailable>,
) -> Result<Vec<Found>, Unavailable> {
    if captured.files.is_empty() {
        return Err(Unavailable::missing(match &captured.naming {
            Naming::Path => format!("there is no file `{key}`"),
            Naming::Held(path) => format!("there is no file `{path}`"),
            Naming::Glob => format!("no file matches `{key}`"),
            Naming::Unset => format!("`{key}` holds no path"),
        }));
    }
    let mut all = Vec::new();
    for file in &captured.files {
        let mut found = look(file)?;
        if matches!(captured.naming, Naming::Glob) {
            found.file = Some(file.path.clone());
        }
        all.push(found);
    }
    Ok(all)
}

fn content(file: &CapturedFile) -> Result<&[u8], Unavailable> {
    let unreadable =
        |error| Unavailable::not_captured(format!("cannot read `{}`: {error}", file.path));
    file.content.as_deref().map_err(unreadable)
}

fn front_matter_field(file: &CapturedFile, path: &ValuePath) -> Result<Found, Unavailable> {
    let name = &file.path;
    let Some(front) = front_matter(content(file)?) else {
        return Err(Unavailable::missing(format!(
            "`{name}` has no front matter in valid YAML"
        )));
    };
    match path.find(&front) {
        Ok(value) => Ok(Found::plain(value)),
        Err(_) => Err(Unavailable::missing(format!(
            "the front matter of `{name}` is {}",
            brief(&front)
        ))),
    }
}

fn front_matter(bytes: &[u8]) -> Option<Value> {
    let text = source::decode(bytes.to_vec()).ok()?;
    let (yaml, _) = text.strip_prefix("---")?.split_once("\n---")?;
    let options = LoadOptions::default();
    let mut loader = Loader::new(&options);
    let document = loader.parse_yaml("".as_ref(), yaml.to_owned())?;
    // With a key given twice, say, other readers would take the other value or refuse the file.
    (!loader.has_errors()).then(|| document.to_value())
}
