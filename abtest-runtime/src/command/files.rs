//! Puts a test's `files` into its scratch folder, and reads back those of `filesAfter`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use abtest_suite::command::{FileCheck, FileContent, GivenFile};
use abtest_suite::{limits, source};

use super::copy;
use super::environment::Environment;
use crate::driver::Context;
use crate::host::scratch::Scratch;
use crate::outcome::Message;

/// Names of a folder that a message lists.
const LISTED_SIBLINGS: usize = 30;

/// What was at one path of `filesAfter`.
pub(super) struct FoundFile {
    /// As the suite names it.
    pub name: String,
    pub state: FileState,
}

/// The kind of thing at a path, with what a check needs of it.
pub(super) enum FileState {
    Missing {
        /// The last part of the path.
        name: String,
        /// Some of the names beside it.
        siblings: Vec<String>,
    },
    File(Vec<u8>),
    Folder,
    /// Something that cannot be read as a file, in words.
    Other(String),
}

/// Writes `files`, the copies first, so that an entry can replace a file of a copied folder.
pub(super) fn place(
    files: &[GivenFile],
    scratch: &Scratch,
    context: &Context,
    environment: &Environment,
) -> Result<(), Message> {
    let is_copy = |file: &&GivenFile| matches!(file.content, FileContent::CopyOf(_));
    let (copies, others): (Vec<_>, Vec<_>) = files.iter().partition(is_copy);
    for file in copies.into_iter().chain(others) {
        place_one(file, scratch, context, environment)?;
    }
    Ok(())
}

fn place_one(
    file: &GivenFile,
    scratch: &Scratch,
    context: &Context,
    environment: &Environment,
) -> Result<(), Message> {
    let name = environment.resolve(&file.path)?;
    let name = within(scratch, &name).unwrap_or(&name).to_owned();
    let path = source::normalize(Path::new(&name));
    let is_top = path.as_os_str().is_empty() && matches!(file.content, FileContent::CopyOf(_));
    if !is_top && source::confined(&name).is_none() {
        return Err(Message::new(format!("`{name}` is outside TEST_TEMP_DIR")).at(file.path.at));
    }
    let placed = match &file.content {
        FileContent::Text { text, executable } => {
            let text = environment.resolve(text)?;
            let is_executable = executable.unwrap_or(text.starts_with("#!"));
            match (name.ends_with('/'), text.is_empty()) {
                (true, true) => scratch.make_folder(&path),
                (true, false) => Err(io::Error::other("a folder has no text")),
                (false, _) => scratch.replace(&path, &mut text.as_bytes(), is_executable),
            }
        }
        FileContent::Link(target) => scratch.link(&path, environment.resolve(target)?.as_ref()),
        FileContent::CopyOf(from) => {
            let source = find_source(&environment.resolve(from)?, context);
            let source = source.map_err(|failure| failure.at(from.at))?;
            let path = match source.file_name() {
                Some(own_name) if (is_top || name.ends_with('/')) && !source.is_dir() => {
                    path.join(own_name)
                }
                _ => path,
            };
            copy::into_scratch(&source, scratch, &path)
        }
    };
    placed.map_err(|error| Message::new(format!("cannot write `{name}`: {error}")).at(file.path.at))
}

/// What follows the scratch folder in a name such as `{{env.TEST_TEMP_DIR}}/out.txt`.
fn within<'n>(scratch: &Scratch, name: &'n str) -> Option<&'n str> {
    name.strip_prefix(scratch.path().to_str()?)?
        .strip_prefix('/')
}

/// The source of a copy: from the project root, or else from the suite's folder.
fn find_source(from: &str, context: &Context) -> Result<PathBuf, Message> {
    if from.is_empty() {
        return Err(Message::new("the path to copy is empty"));
    }
    let places = [&context.options.root, &context.suite_folder()].map(|folder| folder.join(from));
    places
        .into_iter()
        .find(|path| path.exists())
        .ok_or_else(|| {
            Message::new(format!("cannot copy `{from}`, which does not exist"))
                .help("give its path from the project root")
        })
}

/// Looks at the path of `check`, from `folder`, where the command started.
pub(super) fn find(
    check: &FileCheck,
    folder: &Path,
    scratch: &Scratch,
    environment: &Environment,
) -> Result<FoundFile, Message> {
    let name = environment.resolve(&check.path)?;
    let (folder, name) = match within(scratch, &name) {
        Some(rest) => (scratch.path(), rest.to_owned()),
        None => (folder, name),
    };
    let Some(relative) = source::confined(&name) else {
        let text = format!("`{name}` is outside the test's folder");
        return Err(Message::new(text).at(check.path.at));
    };
    let mut path = folder.join(&relative);
    // Beside `cwd: sub`, `sub/old.txt` is spelt as in `files`, and must not pass for being absent.
    let as_in_files = scratch.path().join(&relative);
    if as_in_files.starts_with(folder) && as_in_files != folder && !path.exists() {
        path = as_in_files;
    }
    let state = state_of(&path).map_err(|error| {
        Message::new(format!("cannot read `{name}`: {error}")).at(check.path.at)
    })?;
    Ok(FoundFile { name, state })
}

fn state_of(path: &Path) -> io::Result<FileState> {
    use io::ErrorKind::{NotADirectory, NotFound};
    let metadata = match fs::metadata(path) {
        Ok(metadata) => metadata,
        Err(_) if path.is_symlink() => return Ok(FileState::Other("a broken link".to_owned())),
        Err(error) if matches!(error.kind(), NotFound | NotADirectory) => return Ok(missing(path)),
        Err(error) => return Err(error),
    };
    Ok(if metadata.is_dir() {
        FileState::Folder
    } else if !metadata.is_file() {
        FileState::Other("a pipe, a socket or a device".to_owned())
    } else if metadata.len() > limits::OUTPUT_BYTES as u64 {
        let limit = limits::mebibytes(limits::OUTPUT_BYTES);
        FileState::Other(format!("a file past the limit of {limit}"))
    } else {
        FileState::File(fs::read(path)?)
    })
}

fn missing(path: &Path) -> FileState {
    let listing = path.parent().and_then(|folder| fs::read_dir(folder).ok());
    let entries = listing.into_iter().flatten().flatten();
    let mut siblings: Vec<String> = entries
        .take(LISTED_SIBLINGS)
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect();
    siblings.sort();
    let name = path.file_name().unwrap_or_default();
    FileState::Missing {
        name: name.to_string_lossy().into_owned(),
        siblings,
    }
}
