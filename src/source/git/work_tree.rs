use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;

use super::snapshot::Snapshot;
use crate::source::loader::{Disk, Loader};

/// The disk as git sees it: a file that is only not checked out has its staged content.
pub(crate) struct WorkTree {
    pub staged: Snapshot,
}

impl Loader for WorkTree {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        match Disk.open(path) {
            Err(error)
                if error.kind() == io::ErrorKind::NotFound && self.staged.is_skipped(path) =>
            {
                self.staged.open(path)
            }
            opened => opened,
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let mut skipped = self.staged.list(folder).unwrap_or_default();
        skipped.retain(|name| self.staged.is_skipped(&folder.join(name)));
        if skipped.is_empty() {
            return Disk.list(folder);
        }
        let mut names = [skipped, Disk.list(folder).unwrap_or_default()].concat();
        names.sort();
        names.dedup();
        Ok(names)
    }

    fn is_disk(&self) -> bool {
        true
    }
}
