//! The models that `check` and `fmt` are given: files, the models in folders, or what is staged.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inputs;
use super::output::{self, CliError, CliResult};
use crate::render::counted;
use crate::source::git::{GitError, Repository, Snapshot};
use crate::source::search::{all_models_in, is_model, models_in};
use crate::source::{Loader, normalize};

#[derive(Default)]
pub(super) struct Models {
    /// Each once, even if several paths lead to it.
    pub paths: Vec<PathBuf>,
    /// With `--staged`, the models and all that they name are read from here.
    pub staged: Option<Arc<Snapshot>>,
    /// What the folders hold besides.
    left_out: LeftOut,
}

#[derive(Default)]
struct LeftOut {
    /// Models on the disk that git ignores or, with `--staged`, does not track.
    ignored: HashSet<PathBuf>,
    /// Tracked models that are not in the work tree.
    absent: HashSet<PathBuf>,
    /// Submodules whose files are not there.
    submodules: HashSet<PathBuf>,
}

fn git_failed(path: &Path, error: GitError) -> CliError {
    CliError::Usage(format!("cannot read what is staged in `{}`: {error}", path.display()))
}

impl Models {
    pub fn find(paths: &[PathBuf], staged: bool) -> CliResult<Self> {
        let mut models = Self::default();
        if staged && let Some(first) = paths.first() {
            let snapshot = Repository::governing(first).and_then(|git| Snapshot::staged(&git));
            models.staged = Some(Arc::new(snapshot.map_err(|error| git_failed(first, error))?));
        }
        for path in paths {
            if path.is_dir() {
                models.add_folder(path)?;
            } else {
                models.paths.push(path.clone());
            }
        }
        let files: &dyn Loader = match &models.staged {
            Some(staged) => &**staged,
            None => &inputs::ModelFiles,
        };
        let mut seen = HashSet::new();
        let mut distinct = Vec::new();
        for path in &models.paths {
            if seen.insert(files.identity(path)) {
                distinct.push(path.clone());
            }
        }
        models.left_out.ignored.retain(|path| !seen.contains(&files.identity(path)));
        models.paths = distinct;
        Ok(models)
    }

    fn add_folder(&mut self, folder: &Path) -> CliResult {
        let found: Vec<_> = if let Some(staged) = &self.staged {
            let unfetched = staged.unfetched(folder);
            self.left_out.submodules.extend(unfetched.into_iter().map(|each| each.path));
            let files = staged.files(folder).map_err(|error| git_failed(folder, error))?;
            files.into_iter().filter(|path| is_model(path)).collect()
        } else {
            let found = models_in(folder).map_err(CliError::usage)?;
            self.left_out.absent.extend(found.absent);
            self.left_out.submodules.extend(found.empty_submodules);
            found.models.into_iter().collect()
        };
        self.left_out.ignored.extend(all_models_in(folder).map(|path| normalize(&path)));
        if found.is_empty() {
            self.say_left_out();
            return Err(CliError::Usage(format!(
                "there is no `.sncv` file in `{}`; `sncv new` writes one",
                folder.display()
            )));
        }
        self.paths.extend(found);
        Ok(())
    }

    /// `-` is standard input.
    pub fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        match &self.staged {
            Some(staged) if !inputs::is_stdin(path) => Ok(staged.open(path)?),
            _ => inputs::open_model(path),
        }
    }

    pub fn say_left_out(&self) {
        let ignored = if self.staged.is_some() { "not staged" } else { "ignored by git" };
        for (paths, noun, why) in [
            (&self.left_out.ignored, "model", ignored),
            (&self.left_out.absent, "model", "tracked but not in the work tree"),
            (&self.left_out.submodules, "submodule", "not checked out"),
        ] {
            let Some(first) = paths.iter().min() else { continue };
            let more = if paths.len() > 1 { ", …" } else { "" };
            let count = counted(paths.len(), noun);
            let first = normalize(first);
            output::say(&format!("Left out {count}, {why}: {}{more}", first.display()));
        }
    }
}
