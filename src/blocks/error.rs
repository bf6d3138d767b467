use crate::source::DiagnosticCode;
use crate::value::ValueError;

/// Why a block has no result. It becomes a diagnostic at the block's call.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}", .error.message)]
pub struct BlockError {
    pub(crate) error: ValueError,
    /// The input that is wrong, then the keys or positions that lead into it.
    pub(crate) place: Vec<String>,
}

impl BlockError {
    /// The block could not do its work.
    pub fn new(message: impl Into<String>) -> Self {
        ValueError::new(DiagnosticCode::BlockFailed, message).into()
    }

    /// An input has a value that the block cannot take.
    pub fn out_of_range(input: &str, message: impl Into<String>) -> Self {
        Self::from(ValueError::out_of_range(message)).at([input])
    }

    /// Says how to fix it.
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.error.help = Some(text.into());
        self
    }

    /// Points into an argument, as in `["messages", "2", "to"]`.
    pub(crate) fn at(mut self, place: impl IntoIterator<Item = impl ToString>) -> Self {
        self.place = place.into_iter().map(|step| step.to_string()).collect();
        self
    }
}

impl From<ValueError> for BlockError {
    fn from(error: ValueError) -> Self {
        Self { error, place: Vec::new() }
    }
}
