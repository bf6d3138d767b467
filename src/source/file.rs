use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::loader::normalize;
use super::span::{FileId, Location, Span};

/// A model file, a `std` module, or an expression from the command line.
#[derive(Clone, Debug)]
pub(crate) struct SourceFile {
    /// As shown to the user: a path, `std.dram`, or `--set rate`.
    pub name: String,
    /// Absent where the text is no file.
    pub path: Option<PathBuf>,
    pub text: String,
    folder: PathBuf,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    pub fn new(path: &Path, text: String) -> Self {
        let file = Self::named(normalize(path).display().to_string(), text);
        Self { path: Some(path.into()), ..file }.in_folder(path.parent().unwrap_or(Path::new("")))
    }

    pub fn named(name: String, text: String) -> Self {
        Self { name, path: None, text, folder: PathBuf::new(), line_starts: OnceLock::new() }
    }

    pub fn in_folder(self, folder: &Path) -> Self {
        Self { folder: folder.into(), ..self }
    }

    /// What relative paths in this text start from.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends_line = |i: &usize| {
                bytes[*i] == b'\n' || bytes[*i] == b'\r' && bytes.get(i + 1) != Some(&b'\n')
            };
            std::iter::once(0)
                .chain((0..bytes.len()).filter(ends_line).map(|i| i as u32 + 1))
                .collect()
        })
    }

    /// Counted from 0.
    pub fn line_of(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset) - 1
    }

    /// A line, counted from 0, with its line end.
    pub fn line(&self, line: usize) -> Span {
        let starts = self.line_starts();
        let start = |line: usize| starts.get(line).copied().unwrap_or(self.text.len() as u32);
        Span { start: start(line), end: start(line + 1) }
    }

    /// Line and column in characters, both counted from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let line = self.line_of(offset);
        let before = Span { start: self.line(line).start, end: offset };
        (line + 1, before.of(&self.text).chars().count() + 1)
    }
}

/// Every text of one model. The root file comes first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(Vec<Arc<SourceFile>>);

impl Sources {
    pub fn add(&mut self, file: SourceFile) -> FileId {
        self.0.push(Arc::new(file));
        FileId(self.0.len() as u32 - 1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &SourceFile> {
        self.0.iter().map(|file| &**file)
    }

    pub fn text(&self, at: Location) -> &str {
        at.span.of(&self[at.file].text)
    }

    /// `file:line:column`
    pub fn place(&self, at: Location) -> String {
        let (line, column) = self[at.file].position(at.span.start);
        format!("{}:{line}:{column}", self[at.file].name)
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;

    fn index(&self, file: FileId) -> &SourceFile {
        &self.0[file.0 as usize]
    }
}
