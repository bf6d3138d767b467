//! How the parts of a program refer to its definitions.

/// The position of a top-level definition among those of all files of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct DefId(pub u32);
