//! The error of every reader.

use std::fmt;

use super::cause::Cause;
use super::position::Position;

/// Why a file could not be read, and where in it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) struct ReadError {
    /// The name of the file. A reader that is given only bytes leaves it to its caller to name it.
    pub(crate) file: Option<Box<str>>,
    /// `None` if the error concerns the whole file.
    pub(crate) position: Option<Position>,
    /// The box keeps results small in the loops that read millions of lines.
    pub(crate) cause: Box<Cause>,
}

impl ReadError {
    #[cold]
    pub(super) fn at(position: Position, cause: Cause) -> Self {
        Self { file: None, position: Some(position), cause: Box::new(cause) }
    }

    pub(super) fn in_file(self, name: &str) -> Self {
        Self { file: Some(name.into()), ..self }
    }
}

impl From<Cause> for ReadError {
    fn from(cause: Cause) -> Self {
        Self { file: None, position: None, cause: Box::new(cause) }
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (&self.file, self.position, &*self.cause) {
            (Some(file), Some(position), cause) => write!(f, "{file}, {position}: {cause}"),
            (Some(file), None, Cause::Unreadable(why)) => write!(f, "cannot read {file}: {why}"),
            (Some(file), None, cause) => write!(f, "{file} {cause}"),
            (None, Some(position), cause) => write!(f, "{position} {cause}"),
            (None, None, cause) => write!(f, "{cause}"),
        }
    }
}
