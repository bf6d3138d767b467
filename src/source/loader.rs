use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::encoding::{Encoding, decode};

pub(crate) const MAX_FILE_BYTES: u64 = 256 << 20;

static STDLIB: Dir = include_dir!("$CARGO_MANIFEST_DIR/stdlib");

/// Where a model's files come from: the disk, a git revision, or an editor's buffers.
pub(crate) trait Loader: Send + Sync {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>>;

    /// The names in a folder, sorted.
    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>>;

    /// Whether it stands for the disk as it is today, which is what another program would see.
    fn is_disk(&self) -> bool;

    /// The same for every path that leads to one file.
    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| normalize(path))
    }
}

pub(crate) struct Disk;

impl Loader for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        // A model may name any path, and reading a pipe or a device might never end.
        match path.metadata()? {
            kind if kind.is_dir() => Err(io::Error::other("it is a folder")),
            kind if !kind.is_file() => Err(io::Error::other("it is not an ordinary file")),
            _ => Ok(Box::new(std::fs::File::open(path)?)),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let entries = folder.read_dir()?.map(|entry| Ok(entry?.file_name()));
        let mut names = entries.collect::<io::Result<Vec<_>>>()?;
        names.sort();
        Ok(names)
    }

    fn is_disk(&self) -> bool {
        true
    }
}

/// Decodes a whole file. One over [`MAX_FILE_BYTES`] gives [`io::ErrorKind::FileTooLarge`].
pub(crate) fn read_text(reader: impl Read) -> io::Result<String> {
    read_encoded(reader).map(|(text, _)| text)
}

/// The same, with how the file was saved.
pub(crate) fn read_encoded(reader: impl Read) -> io::Result<(String, Encoding)> {
    decode(read_bytes(reader)?).map_err(io::Error::other)
}

/// The same, not decoded.
pub(crate) fn read_bytes(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, "it is larger than 256 MiB"));
    }
    Ok(bytes)
}

/// Why reading or writing failed, without the system's number for it.
pub(crate) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    let mut words = text.split(" (os error").next().unwrap_or("").chars();
    words.next().into_iter().flat_map(char::to_lowercase).chain(words).collect()
}

/// Removes `.` and `..` without asking the disk.
pub(crate) fn normalize(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if clean.file_name().is_some() => drop(clean.pop()),
            part => clean.push(part),
        }
    }
    clean
}

/// The part of `std.<name>` that is written in the language.
pub(crate) fn std_module(name: &str) -> Option<&'static str> {
    STDLIB.get_file(format!("{name}.sncv"))?.contents_utf8()
}

pub(crate) fn std_modules() -> impl Iterator<Item = &'static str> {
    STDLIB.files().filter_map(|file| file.path().to_str()?.strip_suffix(".sncv"))
}
