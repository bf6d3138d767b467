//! The texts that the editor holds.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types::Uri;
use rustc_hash::FxHashMap;

use super::place;
use crate::source::{SourceFile, normalize};

/// A text with the name that the editor has for it.
#[derive(Clone)]
pub(super) struct Buffer {
    pub uri: Uri,
    pub source: Arc<SourceFile>,
}

impl Buffer {
    pub fn new(uri: Uri, mut text: String) -> Self {
        // `check` drops a byte-order mark. A thin space is as long, in bytes and in columns.
        if text.starts_with('\u{FEFF}') {
            text.replace_range(..'\u{FEFF}'.len_utf8(), "\u{2009}");
        }
        let source = Arc::new(source_file(&uri, text));
        Self { uri, source }
    }
}

pub(super) fn source_file(uri: &Uri, text: String) -> SourceFile {
    match place::path(uri.as_ref()) {
        Some(path) if let Some(name) = place::std_page_name(&path) => SourceFile::named(name, text),
        Some(path) => SourceFile::new(&path, text),
        None => SourceFile::named(uri.to_string(), text),
    }
}

/// The same for all paths to a file, even to one that has not been saved yet.
pub(super) fn identity(path: &Path) -> PathBuf {
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| normalize(path))
}

/// The buffers that stand in for files, by identity.
pub(super) type Overlay = FxHashMap<PathBuf, Buffer>;
