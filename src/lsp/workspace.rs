//! The editor's buffers, and the results for each as long as nothing that they rest on changes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent as Change, Uri};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::buffer::{Buffer, Overlay, identity};
use super::error::RequestError;
use super::place;
use crate::model::index::Detail;
use crate::source::search::{is_model, models_in};
use crate::source::{Disk, FileId, Loader, SourceFile, read_text};
use crate::syntax::ParseCache;

/// All that the server knows of the user's files.
#[derive(Default)]
pub(super) struct Workspace {
    /// Where to look for the files that import another.
    pub folders: Vec<PathBuf>,
    /// The open buffers, each with the version that the editor gave it.
    buffers: IndexMap<Uri, (Buffer, i32)>,
    analyses: FxHashMap<Uri, Arc<Analysis>>,
    pub parse_cache: Arc<ParseCache>,
    /// Freeing these can wait until the user has the diagnostics.
    outdated: Vec<Arc<Analysis>>,
}

impl Workspace {
    pub fn open(&mut self, item: lsp::TextDocumentItem) {
        self.buffers.insert(item.uri.clone(), (Buffer::new(item.uri, item.text), item.version));
    }

    pub fn change(&mut self, params: lsp::DidChangeTextDocumentParams) {
        let document = params.text_document;
        let Some((buffer, version)) = self.buffers.get_mut(&document.text_document_identifier.uri)
        else {
            return;
        };
        *version = document.version;
        for change in params.content_changes {
            let text = match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => whole.text,
                Change::TextDocumentContentChangePartial(part) => {
                    let old = &buffer.source.text;
                    let span = place::span(&buffer.source, part.range).range();
                    [&old[..span.start], &part.text, &old[span.end..]].concat()
                }
            };
            *buffer = Buffer::new(buffer.uri.clone(), text);
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.buffers.shift_remove(uri);
        self.analyses.remove(uri);
        self.parse_cache = Arc::default();
    }

    pub fn forget_results(&mut self) {
        self.analyses.clear();
    }

    pub fn tidy(&mut self) {
        self.outdated.clear();
    }

    pub fn open_uris(&self) -> Vec<Uri> {
        self.buffers.keys().cloned().collect()
    }

    /// `None` unless it is open.
    pub fn version(&self, uri: &Uri) -> Option<i32> {
        self.buffers.get(uri).map(|(_, version)| *version)
    }

    fn buffer(&self, uri: &Uri) -> Result<&Buffer, RequestError> {
        self.buffers
            .get(uri)
            .map(|(buffer, _)| buffer)
            .ok_or_else(|| RequestError::NotOpen(uri.clone()))
    }

    pub fn source(&self, uri: &Uri) -> Result<Arc<SourceFile>, RequestError> {
        Ok(self.buffer(uri)?.source.clone())
    }

    pub fn overlay(&self) -> Overlay {
        let entry = |(buffer, _): &(Buffer, _)| {
            Some((identity(buffer.source.path.as_ref()?), buffer.clone()))
        };
        self.buffers.values().filter_map(entry).collect()
    }

    /// Up to date, and with at least that much detail.
    pub fn analysis(&mut self, uri: &Uri, detail: Detail) -> Result<Arc<Analysis>, RequestError> {
        let buffer = self.buffer(uri)?.clone();
        let overlay = self.overlay();
        let holds = |known: &&Arc<Analysis>| {
            Arc::ptr_eq(&known.root.source, &buffer.source)
                && known.program().index.detail >= detail
                && known.is_current(&overlay)
        };
        if let Some(known) = self.analyses.get(uri).filter(holds) {
            return Ok(known.clone());
        }
        let analysis =
            Arc::new(Analysis::new(buffer, overlay, detail, Some(self.parse_cache.clone())));
        self.outdated = self.analyses.insert(uri.clone(), analysis.clone()).into_iter().collect();
        Ok(analysis)
    }

    /// The models that `sncv check` finds in the workspace. For a file outside it, also those
    /// beside that file.
    fn models_on_disk(&self, from: &Analysis) -> Vec<PathBuf> {
        let found = self.folders.iter().filter_map(|folder| models_in(folder).ok());
        let mut paths: Vec<_> = found.flat_map(|found| found.models).collect();
        let root = from.identity(FileId::ROOT);
        let is_inside = self.folders.iter().any(|folder| root.starts_with(identity(folder)));
        if !is_inside && let Some(folder) = from.root.source.path.as_deref().and_then(Path::parent)
        {
            let names = Disk.list(folder).unwrap_or_default();
            paths.extend(names.iter().map(|name| folder.join(name)).filter(|path| is_model(path)));
        }
        paths
    }

    pub fn change_folders(&mut self, event: lsp::WorkspaceFoldersChangeEvent) {
        let path = |folder: &lsp::WorkspaceFolder| place::path(folder.uri.as_ref());
        let removed: Vec<_> = event.removed.iter().filter_map(path).collect();
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(event.added.iter().filter_map(path));
    }

    /// Every model, open or on disk, that has `file` of `from`; `from` comes first.
    pub fn models_with(&self, from: &Arc<Analysis>, file: FileId) -> Vec<Arc<Analysis>> {
        let overlay = self.overlay();
        let wanted = from.identity(file);
        let mut seen: rustc_hash::FxHashSet<_> = overlay.keys().cloned().collect();
        let mut closed = Vec::new();
        for path in self.models_on_disk(from) {
            if seen.insert(identity(&path))
                && let Ok(text) = Disk.open(&path).and_then(read_text)
            {
                closed.push(Buffer::new(place::uri(&path), text));
            }
        }
        let others = self.buffers.values().map(|(buffer, _)| buffer.clone()).chain(closed);
        // This spares checking the many models that import no file.
        let opening = if from.program().is_std(file) { "std." } else { "\"" };
        let may_import = |text: &str| {
            let mut starts = text.match_indices("use").map(|(at, _)| text[at + 3..].trim_start());
            starts.any(|rest| rest.starts_with(opening))
        };
        let importers = others
            .filter(|buffer| buffer.uri != from.root.uri && may_import(&buffer.source.text))
            .map(|buffer| Arc::new(Analysis::new(buffer, overlay.clone(), Detail::Mentions, None)))
            .filter(|analysis| analysis.file(wanted).is_some());
        [from.clone()].into_iter().chain(importers).collect()
    }
}
