//! What a simulation's result depends on, as one digest.

use std::collections::HashSet;
use std::fmt;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::blocks::{Definition, external};
use crate::source::Loader;
use crate::value::Value;

/// A folder with more files and folders in it gives no key. An argument such as `/` would
/// otherwise have the whole disk read.
const MAX_FOLDER_ENTRIES: usize = 10_000;

const READ_BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Key([u8; 32]);

impl Key {
    /// A block can open only the files that its strings name, so every such file counts and none
    /// has to be declared. `None` if an input has no lasting form, a file breaks off or a folder
    /// is too large.
    pub(super) fn of(block: &Definition, inputs: &[Value], files: &dyn Loader) -> Option<Self> {
        let description = &block.description;
        let program_folder = description.is_program.then(|| external::folder(inputs));
        let mut hasher = Hasher { digest: Sha256::new(), files, program_folder };
        let version = env!("CARGO_PKG_VERSION");
        hasher.part(format!("{version} {} {:?}", description.name, description.role));
        for port in description.inputs.iter().chain(&description.outputs) {
            hasher.part(format!("{}: {}", port.name, port.ty));
        }
        if let Some(folder) = program_folder {
            // A program may read whatever lies around it.
            let place = folder.join(".").canonicalize().unwrap_or(folder.into());
            hasher.part(place.as_os_str().as_encoded_bytes());
        }
        for input in inputs {
            hasher.value(input)?;
        }
        Some(Self(hasher.digest.finalize().into()))
    }

    /// Ties a text to this key.
    pub(super) fn seal(self, text: &str) -> Self {
        Self(Sha256::new().chain_update(self.0).chain_update(text).finalize().into())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}

struct Hasher<'a> {
    digest: Sha256,
    files: &'a dyn Loader,
    /// Where the program starts, if the block is one.
    program_folder: Option<&'a Path>,
}

impl Hasher<'_> {
    /// With its length, so that no two sequences of parts give the same bytes.
    fn part(&mut self, bytes: impl AsRef<[u8]>) {
        self.digest.update((bytes.as_ref().len() as u64).to_le_bytes());
        self.digest.update(bytes);
    }

    fn value(&mut self, value: &Value) -> Option<()> {
        match value {
            Value::Event(_) | Value::Gap(_) => return None,
            Value::Absent => self.part("absent"),
            Value::Number(number, dimension) => {
                self.part(format!("number {:x} {dimension}", number.to_bits()))
            }
            Value::Bool(truth) => self.part(format!("bool {truth}")),
            Value::Level(level) => self.part(format!("level {level}")),
            Value::Text(_) => self.text(value)?,
            Value::List(_) | Value::Record(_) => {
                self.part(if matches!(value, Value::List(_)) { "list" } else { "record" });
                for (key, _) in value.entries() {
                    self.part(format!("key {key}"));
                }
                for item in value.items() {
                    self.value(item)?;
                }
                self.part("end");
            }
        }
        Some(())
    }

    fn text(&mut self, value: &Value) -> Option<()> {
        let text = value.text();
        self.part(format!("text {text}"));
        let Some(folder) = self.program_folder else { return self.file(&value.path()).ok() };
        if text.is_empty() {
            return Some(());
        }
        let mut paths = vec![value.path()];
        // The program reads a name from its own folder, also after the sign of `--option=file`.
        let option = text.split_once('=').map(|(_, name)| name).filter(|name| !name.is_empty());
        paths.extend([text].into_iter().chain(option).map(|name| folder.join(name)));
        paths.dedup();
        for path in paths {
            self.file(&path).ok()?;
            for entry in self.entries_of(&path)? {
                self.part(entry.as_os_str().as_encoded_bytes());
                self.file(&path.join(entry)).ok()?;
            }
        }
        Some(())
    }

    /// All that lies in a folder, at any depth and through links, as paths from it. Git's own
    /// records are left out. It is empty if `top` is no folder, and `None` if that is too large.
    fn entries_of(&self, top: &Path) -> Option<Vec<PathBuf>> {
        let mut entries = Vec::new();
        let mut waiting = vec![PathBuf::new()];
        let mut seen = HashSet::new();
        while let Some(inside) = waiting.pop() {
            let folder = top.join(&inside);
            let Ok(names) = self.files.list(&folder) else { continue };
            // An empty folder differs from one that is not there.
            entries.push(inside.join("."));
            // A link may lead back to a folder above it.
            let identity = self.files.identity(&folder);
            if !seen.insert(identity.clone()) {
                entries.push(identity);
                continue;
            }
            for name in names.iter().filter(|name| *name != ".git") {
                entries.push(inside.join(name));
                waiting.push(inside.join(name));
            }
            if entries.len() > MAX_FOLDER_ENTRIES {
                return None;
            }
        }
        Some(entries)
    }

    fn file(&mut self, path: &Path) -> io::Result<()> {
        let Ok(file) = self.files.open(path) else {
            self.part("no file");
            return Ok(());
        };
        let mut file = BufReader::with_capacity(READ_BUFFER_BYTES, file);
        let mut content = Sha256::new();
        while let chunk @ [_, ..] = file.fill_buf()? {
            content.update(chunk);
            let length = chunk.len();
            file.consume(length);
        }
        self.part(content.finalize());
        Ok(())
    }
}
