//! Finds the models in a folder: those that git tracks, and those that `git add` would take.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use super::git::{GitError, Repository};

#[derive(Debug, thiserror::Error)]
#[error("cannot search `{}`: {cause}", folder.display())]
pub(crate) struct SearchError {
    folder: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Git(#[from] GitError),
    #[error(transparent)]
    Walk(#[from] ignore::Error),
}

/// The models of a folder. Each path starts with the folder's.
#[derive(Default)]
pub(crate) struct Found {
    /// A broken link is among them, so that it gets a message.
    pub models: BTreeSet<PathBuf>,
    /// Tracked models that the work tree lacks, as in a sparse checkout.
    pub absent: BTreeSet<PathBuf>,
    /// Submodules that are not checked out.
    pub empty_submodules: BTreeSet<PathBuf>,
}

pub(crate) fn is_model(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    // Emacs names its locks so, and macOS its records of a file's attributes.
    let is_companion = name.starts_with(b".#") || name.starts_with(b"._");
    !is_companion && path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("sncv"))
}

pub(crate) fn models_in(folder: &Path) -> Result<Found, SearchError> {
    let mut found = Found::default();
    found.search(folder).map_err(|cause| SearchError { folder: folder.into(), cause })?;
    Ok(found)
}

/// Every model in a folder, also those that git ignores.
pub(crate) fn all_models_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut walk = WalkBuilder::new(folder);
    walk.standard_filters(false).filter_entry(|entry| entry.file_name() != ".git");
    let paths = walk.build().flatten().map(ignore::DirEntry::into_path);
    paths.filter(|path| is_model(path) && !path.is_dir())
}

fn is_repository(folder: &Path) -> bool {
    folder.join(".git").exists()
}

impl Found {
    fn search(&mut self, folder: &Path) -> Result<(), Cause> {
        // An ignored folder is searched if it is asked for by name.
        if let Ok(repository) = Repository::containing(folder)
            && let Ok(real) = folder.canonicalize()
            && let Ok(inside) = real.strip_prefix(&repository.top)
            && !repository.ignores(inside)
        {
            return self.ask_git(folder, &repository, inside);
        }
        self.walk(folder)
    }

    fn ask_git(&mut self, folder: &Path, git: &Repository, inside: &Path) -> Result<(), Cause> {
        for name in git.visible(inside)? {
            let Ok(rest) = name.strip_prefix(inside) else { continue };
            let path = folder.join(rest);
            let is_link = path.is_symlink();
            if path.is_dir() && !is_link {
                if !is_repository(&path) {
                    self.empty_submodules.insert(path);
                } else if rest != Path::new("") {
                    self.search(&path)?;
                }
            } else if is_model(&path) && !path.exists() && !is_link {
                self.absent.insert(path);
            } else {
                self.add(path);
            }
        }
        Ok(())
    }

    /// Without git, the `.gitignore` files in the folder apply, and that of the working directory.
    fn walk(&mut self, folder: &Path) -> Result<(), Cause> {
        let mut walk = WalkBuilder::new(folder);
        walk.standard_filters(false).git_ignore(true).require_git(false);
        if folder.is_relative() && !folder.starts_with("..") {
            walk.add_ignore(".gitignore");
        }
        // A repository in the folder has its own rules, so the walk stops at its top.
        walk.filter_entry(|entry| {
            let in_repository =
                entry.depth() > 1 && entry.path().parent().is_some_and(is_repository);
            entry.file_name() != ".git" && !in_repository
        });
        for entry in walk.build() {
            let entry = entry?;
            let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
            if is_folder && entry.depth() > 0 && is_repository(entry.path()) {
                self.search(entry.path())?;
            } else {
                self.add(entry.into_path());
            }
        }
        Ok(())
    }

    fn add(&mut self, path: PathBuf) {
        if is_model(&path) && (path.is_file() || !path.exists()) {
            self.models.insert(path);
        }
    }
}
