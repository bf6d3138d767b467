//! The content hash of each file that an evaluation reads.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sha2::{Digest, Sha256};

use super::loader::{Loader, normalize};

#[derive(Clone, Debug)]
pub(crate) struct Fingerprint {
    pub name: String,
    pub bytes: u64,
    /// As `sha256sum` prints it.
    pub sha256: String,
}

impl Fingerprint {
    pub fn new(name: String, content: impl Read) -> io::Result<Self> {
        let mut content = BufReader::new(content);
        let mut hash = Sha256::new();
        let mut bytes = 0;
        while let chunk @ [_, ..] = content.fill_buf()? {
            hash.update(chunk);
            let length = chunk.len();
            content.consume(length);
            bytes += length as u64;
        }
        let sha256 = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { name, bytes, sha256 })
    }
}

/// Takes a file's fingerprint when it is first opened.
pub(crate) struct Recorder {
    files: Arc<dyn Loader>,
    seen: Mutex<BTreeMap<PathBuf, Fingerprint>>,
}

impl Recorder {
    pub fn new(files: Arc<dyn Loader>) -> Self {
        Self { files, seen: Mutex::default() }
    }

    /// In the order of their names.
    pub fn fingerprints(&self) -> Vec<Fingerprint> {
        self.seen().values().cloned().collect()
    }

    /// The same, each with the path that it was opened by.
    pub fn by_path(&self) -> BTreeMap<PathBuf, Fingerprint> {
        self.seen().clone()
    }

    fn seen(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Fingerprint>> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Loader for Recorder {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        if let Entry::Vacant(place) = self.seen().entry(normalize(path)) {
            let name = place.key().display().to_string();
            place.insert(Fingerprint::new(name, self.files.open(path)?)?);
        }
        self.files.open(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        self.files.list(folder)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.files.identity(path)
    }

    fn is_disk(&self) -> bool {
        self.files.is_disk()
    }
}
