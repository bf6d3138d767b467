//! The results for one buffer, and what they were read from.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use gen_lsp_types::{self as lsp, Uri};

use super::buffer::{Buffer, Overlay, identity, source_file};
use super::place;
use crate::blocks::Role;
use crate::eval::{Environment, Run, Simulations, Variants, user_cache};
use crate::model::index::Detail;
use crate::model::{Program, Request};
use crate::source::{Diagnostic, Disk, FileId, Loader, Location, SourceFile, normalize};
use crate::syntax::ParseCache;
use crate::value::{Gap, Value};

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

/// A text that is equal only to itself, which is quicker to tell than equal content.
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
    fn read(&self) -> MutexGuard<'_, Vec<(PathBuf, Stamp)>> {
        self.read.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note(&self, path: &Path, stamp: Stamp) {
        self.read().push((path.into(), stamp));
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
    /// Of the model as written.
    pub run: Run,
    /// Of the model as written and of its variants.
    pub diagnostics: Vec<Diagnostic>,
    /// For each of the model's files: its identity and URI, unless it is no file.
    files: Vec<Option<(PathBuf, Uri)>>,
    /// Each file that was asked for, in the state that it was in.
    read: Vec<(PathBuf, Stamp)>,
}

impl Analysis {
    pub fn new(
        root: Buffer,
        overlay: Overlay,
        detail: Detail,
        parse_cache: Option<Arc<ParseCache>>,
    ) -> Self {
        let files = Arc::new(Files { overlay, read: Mutex::default() });
        let source = source_file(&root.uri, root.source.text.clone());
        let request = Request { detail, parse_cache, ..Request::default() };
        let environment = environment(files.clone());
        let mut run = Run::new(source, &request, &environment);
        let request = Request { detail: Detail::Nothing, ..request };
        let findings = Variants::of(&run, &request, &environment).findings();
        let diagnostics = findings.into_iter().map(|finding| finding.diagnostic).collect();
        withhold_unsound(&mut run);
        let file = |source: &SourceFile| {
            let path = source.path.as_ref()?;
            let identity = identity(path);
            let open = files.overlay.get(&identity).map(|buffer| buffer.uri.clone());
            Some((identity, open.unwrap_or_else(|| place::uri(&normalize(path)))))
        };
        let read = std::mem::take(&mut *files.read());
        Self {
            root,
            files: run.program().sources.iter().map(file).collect(),
            run,
            diagnostics,
            read,
        }
    }

    /// Whether every file that it read is still the same.
    pub fn is_current(&self, overlay: &Overlay) -> bool {
        self.read.iter().all(|(path, stamp)| *stamp == Stamp::of(path, overlay))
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

    /// `None` for a `std` module: see [`super::library`].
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

/// An error may have cost a goal some of its faults. Flows stay true, but the goals' numbers and
/// all that follows from them would look better than they are.
fn withhold_unsound(run: &mut Run) {
    if run.is_sound() {
        return;
    }
    run.goals.clear();
    let mut withheld = vec![false; run.graph.dag.node_count()];
    for (id, node) in run.graph.nodes() {
        if node.role() == Some(Role::Goal) || withheld[id.index()] {
            run.values[node.range()].fill(Value::Gap(Gap::Failed));
            for reader in run.graph.dag.neighbors(id) {
                withheld[reader.index()] = true;
            }
        }
    }
}
