//! Files as git has them. The work tree and the index are never changed.

mod error;
mod rename;
mod repository;
mod snapshot;
mod work_tree;

pub(crate) use error::{GitError, Unfetched};
pub(crate) use rename::find_renames;
pub(crate) use repository::Repository;
pub(crate) use snapshot::Snapshot;
pub(crate) use work_tree::WorkTree;
