//! `diff --rev`: every model of the work tree against its version at a git revision.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::comparer::{Compared, Comparer, Root, Setup};
use crate::analysis::diff::{Regression, Side};
use crate::cli::options::ModelOptions;
use crate::cli::output::{CliError, CliResult};
use crate::cli::params::ParameterFile;
use crate::eval::Environment;
use crate::render::difference::{FileDifference, Status};
use crate::source::git::{GitError, Repository, Snapshot, Unfetched, WorkTree, find_renames};
use crate::source::search::{is_model, models_in};
use crate::source::{Loader, SourceFile, normalize, read_text};

/// The files of both sides.
struct Trees {
    old: Arc<Snapshot>,
    new: Arc<WorkTree>,
}

pub(super) fn compare(
    revision: &str,
    paths: &[PathBuf],
    options: &ModelOptions,
) -> CliResult<Vec<FileDifference>> {
    let trees = Trees::new(revision, &paths[0]).map_err(|error| cannot_compare(revision, error))?;
    let mut models = BTreeSet::new();
    let mut files = Vec::new();
    for path in paths {
        models.extend(trees.models(path, revision)?);
        files.extend(trees.unfetched_submodules(path));
    }

    let new_parameters = options.parameter_files()?;
    let mut old_parameters = Vec::new();
    for file in &new_parameters {
        match trees.old_parameter_file(file) {
            Ok(old) => old_parameters.push(old),
            Err(error) => {
                files.push(not_judged(&file.path, Side::Old, error));
                old_parameters.push(file.clone());
            }
        }
    }
    // The sides share their simulations, so that one which is equal in both runs once.
    let environment = options.environment();
    let reading = |files: Arc<dyn Loader>| Environment { files, ..environment.clone() };
    let old = Setup::new(options, reading(trees.old.clone()), &old_parameters)?;
    let new = Setup::new(options, reading(trees.new.clone()), &new_parameters)?;
    files.extend(trees.compare_all(&models, &Comparer { setups: [old, new] }));
    Ok(files)
}

fn cannot_compare(what: impl Display, error: GitError) -> CliError {
    CliError::Usage(format!("cannot compare `{what}`: {error}"))
}

fn not_judged(path: &Path, side: Side, cause: impl Display) -> FileDifference {
    let mut file = FileDifference::new(path, Status::Changed);
    file.difference.regressions.push(Regression::NotJudged { side, cause: cause.to_string() });
    file
}

fn root(files: &dyn Loader, path: &Path) -> Root {
    match files.open(path).and_then(read_text) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        read => Some(read.map(|text| SourceFile::new(path, text))),
    }
}

fn lacks(files: &dyn Loader, path: &Path) -> bool {
    files.open(path).is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
}

/// An absolute path as from the working directory.
fn from_here(path: &Path) -> PathBuf {
    let here = Path::new(".").canonicalize().unwrap_or_default();
    let mut up = PathBuf::new();
    for folder in here.ancestors() {
        if let Ok(down) = path.strip_prefix(folder) {
            return up.join(down);
        }
        up.push("..");
    }
    path.into()
}

impl Trees {
    fn new(revision: &str, near: &Path) -> Result<Self, GitError> {
        let repository = Repository::governing(near)?;
        let old = Snapshot::at(&repository, revision)?;
        let new = WorkTree { staged: Snapshot::staged(&repository)? };
        Ok(Self { old: Arc::new(old), new: Arc::new(new) })
    }

    /// The file at `path`, or the models that either side has in the folder there.
    fn models(&self, path: &Path, revision: &str) -> CliResult<Vec<PathBuf>> {
        let mut files =
            self.old.files(path).map_err(|error| cannot_compare(path.display(), error))?;
        let staged = self.new.staged.files(path).unwrap_or_default();
        files.extend(staged.into_iter().filter(|file| is_model(file)));
        if path.is_dir() {
            let found = models_in(path).map_err(CliError::usage)?;
            files.extend(found.models.iter().map(|model| normalize(model)));
        } else if path.exists() {
            files.push(normalize(path));
        } else if files.is_empty() && self.old.unfetched(path).is_empty() {
            return Err(CliError::Usage(format!(
                "`{}` is neither in the work tree nor in `{revision}`",
                path.display()
            )));
        }
        files.retain(|file| is_model(file) || *file == normalize(path));
        Ok(files)
    }

    /// A submodule whose commit is missing may hold models. It is harmless only if it is not
    /// checked out and both sides pin the same commit.
    fn unfetched_submodules(&self, path: &Path) -> Vec<FileDifference> {
        let mut new = self.new.staged.unfetched(path);
        new.retain(|submodule| !submodule.is_checked_out);
        let mut files = Vec::new();
        for old in self.old.unfetched(path) {
            let is_same = |new: &Unfetched| new.path == old.path && new.commit == old.commit;
            if let Some(same) = new.iter().position(is_same) {
                new.remove(same);
                let mut file = FileDifference::new(&old.path, Status::Unchanged);
                file.notes.push(format!(
                    "The submodule `{}` is not checked out. Both versions pin the same commit.",
                    old.path.display()
                ));
                files.push(file);
            } else {
                files.push(not_judged(&old.path, Side::Old, &old));
            }
        }
        files.extend(new.iter().map(|new| not_judged(&new.path, Side::New, new)));
        files
    }

    fn old_parameter_file(&self, new: &ParameterFile) -> CliResult<ParameterFile> {
        // It may be a pipe, which cannot be read twice.
        if self.old.is_outside(&new.path) {
            return Ok(new.clone());
        }
        let mut path = new.path.clone();
        if lacks(&*self.old, &path) {
            let is_alike = |other: &Path| other.extension() == new.path.extension();
            let mut renames = self.renames(std::slice::from_ref(&new.path), is_alike);
            path = renames.remove(&new.path).unwrap_or(path);
        }
        ParameterFile::read(&path, self.old.open(&path))
    }

    /// The former path of each of `added` that has one, anywhere in the repository.
    fn renames(
        &self,
        added: &[PathBuf],
        is_alike: impl Fn(&Path) -> bool,
    ) -> HashMap<PathBuf, PathBuf> {
        if added.is_empty() {
            return HashMap::new();
        }
        let gone = self.old.all_files().filter(|path| is_alike(path) && lacks(&*self.new, path));
        let gone: Vec<_> = gone.map(from_here).collect();
        find_renames((&gone, &*self.old), (added, &*self.new))
    }

    fn compare_all(&self, models: &BTreeSet<PathBuf>, comparer: &Comparer) -> Vec<FileDifference> {
        let is_added = |path: &&PathBuf| lacks(&*self.old, path) && !lacks(&*self.new, path);
        let added: Vec<_> = models.iter().filter(is_added).cloned().collect();
        let renames = self.renames(&added, is_model);
        let moved: HashSet<_> = renames.values().map(|path| self.old.identity(path)).collect();

        let mut all = Vec::new();
        for path in models {
            let is_in_neither = lacks(&*self.old, path) && !renames.contains_key(path);
            let is_told_elsewhere = moved.contains(&self.old.identity(path));
            if !(lacks(&*self.new, path) && (is_in_neither || is_told_elsewhere)) {
                all.push((path, self.compare_one(path, renames.get(path), comparer)));
            }
        }
        let imported: HashSet<_> = all.iter().flat_map(|(_, one)| one.imports.clone()).collect();
        let mut files = Vec::new();
        for (path, mut compared) in all {
            let is_part = imported.contains(path);
            // Settings are meant for the models that import a part.
            if is_part && compared.rejects_settings {
                compared = self.compare_one(path, renames.get(path), &comparer.without_settings());
            }
            // The edits of a part show in the models that import it.
            let file = &compared.file;
            let has_only_edits = file.status == Status::Changed
                && file.renamed_from.is_none()
                && compared.variants.is_empty()
                && file.difference.goals.is_empty()
                && file.difference.regressions.is_empty();
            if !(is_part && has_only_edits) {
                files.extend(compared.into_files());
            }
        }
        files
    }

    fn compare_one(&self, path: &Path, former: Option<&PathBuf>, comparer: &Comparer) -> Compared {
        let old_path = former.map_or(path, PathBuf::as_path);
        let roots = [root(&*self.old, old_path), root(&*self.new, path)];
        let mut compared = comparer.compare(path, roots);
        let file = &mut compared.file;
        file.renamed_from = former.map(|former| former.display().to_string());
        if former.is_some() && file.status == Status::Unchanged {
            file.status = Status::Renamed;
        }
        let read = compared.imports.iter().chain(&compared.data_files).map(PathBuf::as_path);
        for outside in read.chain([old_path]).filter(|path| self.old.is_outside(path)) {
            file.notes.push(format!(
                "`{}` lies outside the repository, so a change in it cannot be seen.",
                outside.display()
            ));
        }
        compared
    }
}
