//! The editor's buffers, and the results for each as long as nothing that they rest on changes.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use gen_lsp_types::{self as lsp, TextDocumentContentChangeEvent as Change, Uri};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::server::Refusal;
use super::{library, place, values};
use crate::eval::{Environment, Run, Simulations, user_cache};
use crate::model::index::Detail;
use crate::model::{Program, Request};
use crate::source::search::{is_model, models_in};
use crate::source::{Disk, FileId, Loader, Location, SourceFile, normalize, read_text};
use crate::syntax::Memory;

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
            text.replace_range(..3, "\u{2009}");
        }
        let source = Arc::new(source_file(&uri, text));
        Self { uri, source }
    }
}

fn source_file(uri: &Uri, text: String) -> SourceFile {
    match place::path(uri.as_ref()) {
        Some(path) if let Some(name) = library::page_name(&path) => SourceFile::named(name, text),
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

/// Tells one state of a file from another.
#[derive(PartialEq)]
enum Stamp {
    Buffer(Shared),
    Disk(Option<(SystemTime, u64)>),
}

impl Stamp {
    fn of(path: &Path, overlay: &Overlay) -> Self {
        match overlay.get(&identity(path)) {
            Some(buffer) => Self::Buffer(Shared(buffer.source.clone())),
            None => Self::Disk(
                path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len()))),
            ),
        }
    }
}

#[derive(Clone)]
struct Shared(Arc<SourceFile>);

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        self.0.text.as_bytes()
    }
}

/// Reads buffers before the disk, and notes what it was asked for.
struct Files {
    overlay: Overlay,
    read: Mutex<Vec<(PathBuf, Stamp)>>,
}

impl Files {
    fn note(&self, path: &Path, stamp: Stamp) {
        self.read.lock().unwrap_or_else(PoisonError::into_inner).push((path.into(), stamp));
    }
}

impl Loader for Files {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read + Send>> {
        let stamp = Stamp::of(path, &self.overlay);
        let content: io::Result<Box<dyn Read + Send>> = match &stamp {
            Stamp::Buffer(text) => Ok(Box::new(io::Cursor::new(text.clone()))),
            Stamp::Disk(_) => Disk.open(path),
        };
        self.note(path, stamp);
        content
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        self.note(folder, Stamp::of(folder, &self.overlay));
        Disk.list(folder)
    }

    fn is_disk(&self) -> bool {
        false
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }
}

/// The results with one buffer as the root file.
pub(super) struct Analysis {
    pub root: Buffer,
    pub run: Run,
    /// For each of the model's files: its identity and URI, unless it is no file.
    files: Vec<Option<(PathBuf, Uri)>>,
    read: Vec<(PathBuf, Stamp)>,
}

impl Analysis {
    pub fn new(
        root: Buffer,
        overlay: Overlay,
        detail: Detail,
        memory: Option<Arc<Memory>>,
    ) -> Self {
        let files = Arc::new(Files { overlay, read: Mutex::default() });
        let source = source_file(&root.uri, root.source.text.clone());
        let request = Request { detail, memory, ..Request::default() };
        let mut run = Run::new(source, &request, &environment(files.clone()));
        values::withhold_unsound(&mut run);
        let file = |source: &SourceFile| {
            let path = source.path.as_ref()?;
            let identity = identity(path);
            let open = files.overlay.get(&identity).map(|buffer| buffer.uri.clone());
            Some((identity, open.unwrap_or_else(|| place::uri(&normalize(path)))))
        };
        let read = files.read.lock().map(|mut read| std::mem::take(&mut *read)).unwrap_or_default();
        Self { root, files: run.program().sources.iter().map(file).collect(), run, read }
    }

    pub fn program(&self) -> &Program {
        self.run.program()
    }

    pub fn text(&self, at: Location) -> &str {
        self.program().sources.text(at)
    }

    pub fn offset(&self, position: lsp::Position) -> u32 {
        place::offset(&self.root.source, position)
    }

    pub fn range(&self, at: Location) -> lsp::Range {
        place::range(&self.program().sources[at.file], at.span)
    }

    /// `None` for a `std` module: see [`library`].
    pub fn uri(&self, file: FileId) -> Option<&Uri> {
        if file == FileId::ROOT {
            Some(&self.root.uri)
        } else {
            self.files[file.0 as usize].as_ref().map(|file| &file.1)
        }
    }

    pub fn location(&self, at: Location) -> Option<lsp::Location> {
        Some(lsp::Location { uri: self.uri(at.file)?.clone(), range: self.range(at) })
    }

    /// The same in every model that has this file.
    pub fn identity(&self, file: FileId) -> &Path {
        let named = || Path::new(&self.program().sources[file].name);
        self.files[file.0 as usize].as_ref().map_or_else(named, |file| &file.0)
    }

    pub fn file(&self, identity: &Path) -> Option<FileId> {
        (0..self.files.len() as u32).map(FileId).find(|&file| self.identity(file) == identity)
    }
}

/// Nothing that a user types may start a program or a simulation.
fn environment(files: Arc<Files>) -> Environment {
    let simulations =
        Simulations { cache: user_cache(), cached_only: true, ..Simulations::default() };
    Environment { files, simulations }
}

#[derive(Default)]
pub(super) struct Workspace {
    /// Where to look for the files that import another.
    pub folders: Vec<PathBuf>,
    /// With their versions.
    buffers: IndexMap<Uri, (Buffer, i32)>,
    analyses: FxHashMap<Uri, Arc<Analysis>>,
    pub memory: Arc<Memory>,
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
                    let (old, span) =
                        (&buffer.source.text, place::span(&buffer.source, part.range).range());
                    [&old[..span.start], &part.text, &old[span.end..]].concat()
                }
            };
            *buffer = Buffer::new(buffer.uri.clone(), text);
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.buffers.shift_remove(uri);
        self.analyses.remove(uri);
        self.memory = Arc::default();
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

    fn buffer(&self, uri: &Uri) -> Result<&Buffer, Refusal> {
        self.buffers
            .get(uri)
            .map(|(buffer, _)| buffer)
            .ok_or_else(|| format!("{uri} is not open").into())
    }

    pub fn source(&self, uri: &Uri) -> Result<Arc<SourceFile>, Refusal> {
        Ok(self.buffer(uri)?.source.clone())
    }

    pub fn overlay(&self) -> Overlay {
        let entry = |(buffer, _): &(Buffer, _)| {
            Some((identity(buffer.source.path.as_ref()?), buffer.clone()))
        };
        self.buffers.values().filter_map(entry).collect()
    }

    /// Up to date, and with at least that much detail.
    pub fn analysis(&mut self, uri: &Uri, detail: Detail) -> Result<Arc<Analysis>, Refusal> {
        let (buffer, overlay) = (self.buffer(uri)?.clone(), self.overlay());
        let holds = |known: &&Arc<Analysis>| {
            Arc::ptr_eq(&known.root.source, &buffer.source)
                && known.program().index.detail >= detail
                && known.read.iter().all(|(path, stamp)| *stamp == Stamp::of(path, &overlay))
        };
        if let Some(known) = self.analyses.get(uri).filter(holds) {
            return Ok(known.clone());
        }
        let analysis = Arc::new(Analysis::new(buffer, overlay, detail, Some(self.memory.clone())));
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
        let (overlay, wanted) = (self.overlay(), from.identity(file));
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
