use std::io;
use std::path::PathBuf;

use crate::source::loader::cause;

/// Why git cannot give a file or a list of files.
#[derive(Debug, thiserror::Error)]
pub(crate) enum GitError {
    #[error("cannot start git: {}", cause(.0))]
    CannotStart(io::Error),
    /// Git ran and failed. This is what it wrote to its standard error.
    #[error("{0}")]
    Failed(String),
    #[error("git knows no such revision")]
    UnknownRevision,
    #[error("it is outside the repository")]
    Outside,
    #[error(transparent)]
    Unfetched(Unfetched),
    #[error("it has a merge conflict")]
    Unmerged,
    #[error("it is a pointer of Git LFS, whose content is not fetched")]
    LfsPointer,
    #[error("its symbolic links form a loop")]
    LinkLoop,
}

/// A submodule whose files are unknown.
#[derive(Debug, thiserror::Error)]
#[error("commit {commit:.12} of the submodule `{}` is not fetched", path.display())]
pub(crate) struct Unfetched {
    /// From the top of the repository.
    pub path: PathBuf,
    pub commit: String,
    pub is_checked_out: bool,
}

impl From<GitError> for io::Error {
    fn from(error: GitError) -> Self {
        Self::other(error)
    }
}
