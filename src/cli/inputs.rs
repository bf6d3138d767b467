//! The files that this process has read, so that no command writes its output over one of them.
//!
//! The list belongs to the process and not to a command, so a new command cannot forget it.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::source::{Disk, Loader};

static READ: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn read() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    READ.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Opens a file that the command line names. Unlike an import it may be a pipe.
pub(super) fn open(path: &Path) -> io::Result<File> {
    let file = File::open(path)?;
    read().insert(path.into());
    Ok(file)
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// As [`open`], but `-` is standard input.
pub(super) fn open_model(path: &Path) -> io::Result<Box<dyn Read>> {
    if !is_stdin(path) {
        return Ok(Box::new(open(path)?));
    }
    // The shell may have connected it to a file.
    read().insert("/dev/stdin".into());
    Ok(Box::new(io::stdin().lock()))
}

/// The name under which the file at `path` was read, whatever links lead to it.
pub(super) fn name_of(path: &Path) -> Option<PathBuf> {
    // Comparing opens both files, and opening a pipe may block.
    let is_same =
        |input: &&PathBuf| input.is_file() && same_file::is_same_file(input, path).unwrap_or(false);
    if path.is_file() { read().iter().find(is_same).cloned() } else { None }
}

/// The disk, for the files that a model names.
pub(super) struct ModelFiles;

impl Loader for ModelFiles {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        let file = Disk.open(path)?;
        read().insert(path.into());
        Ok(file)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        Disk.list(folder)
    }

    fn is_disk(&self) -> bool {
        true
    }
}
