//! The files of a revision or of the index, with those of the submodules that it pins.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io::{self, Cursor, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::error::{GitError, Unfetched};
use super::repository::{Item, Mode, Repository, path_of};
use crate::source::loader::{Disk, Loader, normalize};

/// Linux follows this many links in one path.
const MAX_LINKS: usize = 40;

const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/";

pub(crate) struct Snapshot {
    top: PathBuf,
    /// By absolute path. A submodule has an entry of its own only if its commit is missing.
    entries: BTreeMap<PathBuf, Entry>,
}

struct Entry {
    item: Item,
    origin: Arc<Origin>,
    /// Filled by the first read, since a file is read for its hash and again for its content.
    content: OnceLock<Content>,
}

/// The repository or submodule that an entry belongs to.
struct Origin {
    repository: Repository,
    /// The index has no tree.
    tree: Option<String>,
    /// Whether this is a submodule that is not checked out, or lies in one.
    is_skipped: bool,
}

#[derive(Clone)]
enum Content {
    /// The work tree has the same. Reading that needs no download, and keeps its line ends.
    OnDisk,
    Bytes(Arc<[u8]>),
}

impl Snapshot {
    pub fn at(repository: &Repository, revision: &str) -> Result<Self, GitError> {
        Self::new(repository, Some(repository.tree(revision)?))
    }

    /// What the next commit would hold.
    pub fn staged(repository: &Repository) -> Result<Self, GitError> {
        Self::new(repository, None)
    }

    fn new(repository: &Repository, tree: Option<String>) -> Result<Self, GitError> {
        let mut snapshot = Self { top: repository.top.clone(), entries: BTreeMap::new() };
        snapshot.add(Origin { repository: repository.clone(), tree, is_skipped: false })?;
        Ok(snapshot)
    }

    fn add(&mut self, origin: Origin) -> Result<(), GitError> {
        let origin = Arc::new(origin);
        let items = match &origin.tree {
            Some(tree) => origin.repository.items(tree)?,
            None => origin.repository.index()?,
        };
        for mut item in items {
            let path = origin.repository.top.join(&item.name);
            item.is_skipped |= origin.is_skipped;
            if item.mode == Mode::Submodule {
                // Git leaves an empty folder for a submodule that is not checked out.
                item.is_skipped |= path.is_dir() && !path.join(".git").exists();
                let found = origin.repository.submodule(&item, origin.tree.as_deref());
                if let Some((repository, tree)) = found {
                    self.add(Origin { repository, tree: Some(tree), is_skipped: item.is_skipped })?;
                    continue;
                }
            }
            let entry = Entry { item, origin: origin.clone(), content: OnceLock::new() };
            self.entries.insert(path, entry);
        }
        Ok(())
    }

    /// The absolute path that `path` leads to. Within the repository, the links are the snapshot's.
    fn resolve(&self, path: &Path) -> Result<PathBuf, GitError> {
        let mut rest = std::env::current_dir().unwrap_or_default().join(path);
        let mut resolved = PathBuf::new();
        let mut links = 0;
        loop {
            let mut parts = rest.components();
            let Some(part) = parts.next() else { return Ok(resolved) };
            let mut after = parts.as_path().to_owned();
            if part == Component::ParentDir {
                resolved.pop();
            } else if part != Component::CurDir {
                let next = resolved.join(part);
                if let Some(target) = self.link_target(&next)? {
                    after = target.join(after);
                    links += 1;
                } else if next.starts_with(&self.top) {
                    resolved = next;
                } else {
                    // The top is in this form, which on Windows has a prefix.
                    resolved = next.canonicalize().unwrap_or(next);
                }
            }
            if links > MAX_LINKS {
                return Err(GitError::LinkLoop);
            }
            rest = after;
        }
    }

    fn link_target(&self, path: &Path) -> Result<Option<PathBuf>, GitError> {
        if !path.starts_with(&self.top) {
            return Ok(path.read_link().ok());
        }
        match self.entries.get(path) {
            Some(entry) if entry.item.mode == Mode::Link => {
                Ok(Some(path_of(&entry.origin.repository.raw(&entry.item.id)?)))
            }
            _ => Ok(None),
        }
    }

    /// The entry at a resolved path, or those in the folder there, each with the rest of its path.
    fn under<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = (&'a Path, &'a Entry)> {
        let from_here = self.entries.range(path.to_owned()..);
        from_here.map_while(move |(own, entry)| Some((own.strip_prefix(path).ok()?, entry)))
    }

    /// The submodule with a missing commit that a resolved path lies in.
    fn unfetched_around(&self, path: &Path) -> Option<&Entry> {
        let mut entries = path.ancestors().filter_map(|folder| self.entries.get(folder));
        entries.find(|entry| entry.item.mode == Mode::Submodule)
    }

    fn unfetched_error(&self, entry: &Entry) -> Unfetched {
        let path = entry.origin.repository.top.join(&entry.item.name);
        let path = path.strip_prefix(&self.top).unwrap_or(&path).into();
        Unfetched { path, commit: entry.item.id.clone(), is_checked_out: !entry.item.is_skipped }
    }

    /// Whether `path` leads out of the repository, where files have no revisions.
    pub fn is_outside(&self, path: &Path) -> bool {
        self.resolve(path).is_ok_and(|resolved| !resolved.starts_with(&self.top))
    }

    /// Whether a sparse checkout, or a submodule that is not checked out, explains why the work
    /// tree lacks the file or folder at `path`.
    pub fn is_skipped(&self, path: &Path) -> bool {
        let Ok(path) = self.resolve(path) else { return false };
        let mut entries = self.under(&path).map(|(_, entry)| entry);
        let first = entries.next().or_else(|| self.unfetched_around(&path));
        first.is_some_and(|first| first.item.is_skipped)
    }

    /// The file at `path`, or those in the folder there, each spelt as from `path`.
    pub fn files(&self, path: &Path) -> Result<Vec<PathBuf>, GitError> {
        let resolved = self.resolve(path)?;
        if !resolved.starts_with(&self.top) {
            return Err(GitError::Outside);
        }
        let files = self.under(&resolved).filter(|(_, entry)| entry.item.mode != Mode::Submodule);
        Ok(files.map(|(rest, _)| normalize(&path.join(rest))).collect())
    }

    /// Every file, by its absolute path.
    pub fn all_files(&self) -> impl Iterator<Item = &Path> {
        let files = self.entries.iter().filter(|(_, entry)| entry.item.mode == Mode::File);
        files.map(|(path, _)| path.as_path())
    }

    /// The submodules at, in or around `path` whose files are unknown.
    pub fn unfetched(&self, path: &Path) -> Vec<Unfetched> {
        let Ok(path) = self.resolve(path) else { return Vec::new() };
        if let Some(entry) = self.unfetched_around(&path) {
            return vec![self.unfetched_error(entry)];
        }
        let submodules = self.under(&path).filter(|(_, entry)| entry.item.mode == Mode::Submodule);
        submodules.map(|(_, entry)| self.unfetched_error(entry)).collect()
    }
}

impl Entry {
    fn content(&self) -> Result<Content, GitError> {
        if let Some(content) = self.content.get() {
            return Ok(content.clone());
        }
        if self.item.mode == Mode::Unmerged {
            return Err(GitError::Unmerged);
        }
        let repository = &self.origin.repository;
        let tree = self.origin.tree.as_deref();
        let content = if repository.is_unchanged(&self.item, tree) {
            Content::OnDisk
        } else {
            let bytes = repository.smudged(&self.item, tree)?;
            if bytes.starts_with(LFS_POINTER) {
                return Err(GitError::LfsPointer);
            }
            Content::Bytes(bytes.into())
        };
        Ok(self.content.get_or_init(|| content).clone())
    }
}

impl Loader for Snapshot {
    /// What lies outside the repository has no revisions, and is read as it is.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        let path = self.resolve(path)?;
        if !path.starts_with(&self.top) {
            return Disk.open(&path);
        }
        if let Some(submodule) = self.unfetched_around(&path) {
            return Err(GitError::Unfetched(self.unfetched_error(submodule)).into());
        }
        match self.entries.get(&path).map(Entry::content).transpose()? {
            Some(Content::OnDisk) => Disk.open(&path),
            Some(Content::Bytes(bytes)) => Ok(Box::new(Cursor::new(bytes))),
            None => Err(io::Error::new(io::ErrorKind::NotFound, "git has no such file")),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let folder = self.resolve(folder)?;
        if !folder.starts_with(&self.top) {
            return Disk.list(&folder);
        }
        let names: BTreeSet<_> =
            self.under(&folder).filter_map(|(rest, _)| rest.iter().next()).collect();
        if names.is_empty() {
            return Err(io::Error::new(io::ErrorKind::NotFound, "git has no such folder"));
        }
        Ok(names.into_iter().map(OsString::from).collect())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.resolve(path).unwrap_or_else(|_| normalize(path))
    }

    fn is_disk(&self) -> bool {
        false
    }
}
