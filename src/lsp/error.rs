//! Why a request has no result. The editor shows the message.

use std::io;
use std::path::PathBuf;

use gen_lsp_types::Uri;
use lsp_server::ErrorCode;

use crate::source::cause;

#[derive(Debug, thiserror::Error)]
pub(super) enum RequestError {
    #[error("{0}")]
    NotJson(serde_json::Error),
    #[error("this is no valid message")]
    NotAMessage,
    #[error("cancelled")]
    Cancelled,
    #[error("send `initialize` first")]
    NotInitialized,
    #[error("the server is running")]
    AlreadyInitialized,
    #[error("the server is shut down")]
    ShutDown,
    #[error("`{0}` is not supported")]
    UnknownMethod(String),
    #[error("{0}")]
    InvalidParams(#[from] serde_json::Error),
    #[error("sncv had an internal error; its log has the place")]
    Internal,
    #[error("{0} is not open")]
    NotOpen(Uri),
    #[error("there is no cache folder to put the `std` modules in")]
    NoCacheFolder,
    #[error("cannot write `{}`: {}", path.display(), cause(error))]
    Unwritable { path: PathBuf, error: io::Error },
    #[error(transparent)]
    Rename(#[from] RenameError),
}

impl RequestError {
    pub fn code(&self) -> ErrorCode {
        match self {
            Self::NotJson(_) => ErrorCode::ParseError,
            Self::NotAMessage | Self::AlreadyInitialized | Self::ShutDown => {
                ErrorCode::InvalidRequest
            }
            Self::Cancelled => ErrorCode::RequestCanceled,
            Self::NotInitialized => ErrorCode::ServerNotInitialized,
            Self::UnknownMethod(_) => ErrorCode::MethodNotFound,
            Self::InvalidParams(_) => ErrorCode::InvalidParams,
            Self::Internal => ErrorCode::InternalError,
            Self::NotOpen(_) | Self::NoCacheFolder | Self::Unwritable { .. } | Self::Rename(_) => {
                ErrorCode::RequestFailed
            }
        }
    }
}

/// Why a name cannot be renamed. A `place` is `file:line:column`.
#[derive(Debug, thiserror::Error)]
pub(super) enum RenameError {
    #[error("there is no name here")]
    NoName,
    #[error("`{0}` is a key of a record, and keys are data: other records may have to match it")]
    RecordKey(String),
    #[error("`{0}` has no single definition to rename")]
    NoDefinition(String),
    #[error("`{0}` is part of sncv and cannot be renamed")]
    BuiltIn(String),
    #[error("`{0}` is not a name: it starts with a letter, has no spaces, and is no keyword")]
    NotAName(String),
    #[error("fix the syntax error at {place} first; it may hide a use")]
    SyntaxError { place: String },
    #[error("renaming it to `{name}` would change the model: {effect}")]
    ChangesModel { name: String, effect: SideEffect },
}

/// What a rename would change besides the name.
#[derive(Debug, thiserror::Error)]
pub(super) enum SideEffect {
    #[error("the spread at {place} passes it by its name")]
    LeavesSpread { place: String },
    #[error("the spread at {place} would pass it")]
    JoinsSpread { place: String },
    #[error("{message}, at {place}")]
    NewDiagnostic { message: String, place: String },
    #[error("`{name}` at {place} would mean something else")]
    OtherMeaning { name: String, place: String },
    #[error("its results differ")]
    OtherResults,
}
