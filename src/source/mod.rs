//! Files, places in them, and diagnostics. Whatever a model names is read through a [`Loader`].

mod diagnostic;
pub(crate) mod encoding;
mod file;
mod fingerprint;
pub(crate) mod git;
mod loader;
pub(crate) mod search;
mod span;
mod suggest;
mod write;

pub(crate) use diagnostic::{Diagnostic, DiagnosticCode, Severity, has_errors, sort};
pub(crate) use file::{SourceFile, Sources};
pub(crate) use fingerprint::{Fingerprint, Recorder};
pub(crate) use loader::{
    Disk, Loader, cause, normalize, read_bytes, read_encoded, read_text, std_module, std_modules,
};
pub(crate) use span::{FileId, Location, Span};
pub(crate) use suggest::{closest, quoted_list};
pub(crate) use write::write_whole;
