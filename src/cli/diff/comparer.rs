//! Evaluates both versions of one model, each with its own files, and compares them.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analysis::diff::{Version, compare};
use crate::cli::options::{ModelOptions, read_model};
use crate::cli::output::{CliResult, unreadable};
use crate::cli::params::ParameterFile;
use crate::eval::{Environment, Run};
use crate::model::Request;
use crate::render::Problem;
use crate::render::difference::{FileDifference, Status};
use crate::source::{Diagnostic, Fingerprint, Loader, Recorder, SourceFile, has_errors, normalize};

/// A version's root file; an error if that cannot be read, and `None` if there is no such file.
pub(super) type Root = Option<io::Result<SourceFile>>;

pub(super) fn is_nothing(path: &Path) -> bool {
    path == Path::new("/dev/null")
}

/// The content of `file`, as if it stood at `path`.
pub(super) fn root_at(file: &Path, path: &Path) -> CliResult<Root> {
    if is_nothing(file) {
        return Ok(None);
    }
    match read_model(file) {
        Err(error) if !file.exists() || file.is_dir() => Err(unreadable(file, &error)),
        read => Ok(Some(read.map(|source| SourceFile::new(path, source.text)))),
    }
}

/// What the models of one side are evaluated with.
#[derive(Clone)]
pub(super) struct Setup {
    pub environment: Environment,
    request: Request,
    parameter_files: BTreeMap<PathBuf, Fingerprint>,
}

impl Setup {
    pub fn new(
        options: &ModelOptions,
        environment: Environment,
        parameter_files: &[ParameterFile],
    ) -> CliResult<Self> {
        let entry = |file: &ParameterFile| (normalize(&file.path), file.fingerprint.clone());
        Ok(Self {
            environment,
            request: options.request_with(parameter_files)?,
            parameter_files: parameter_files.iter().map(entry).collect(),
        })
    }

    fn evaluate(&self, path: &Path, root: io::Result<SourceFile>) -> Version {
        let recorder = Arc::new(Recorder::new(self.environment.files.clone()));
        let files: Arc<dyn Loader> = recorder.clone();
        let recording = Environment { files, ..self.environment.clone() };
        let run = match root {
            Ok(root) => Run::new(root, &self.request, &recording),
            Err(error) => Run::of_unreadable(path, &error, &recording),
        };
        let mut data_files = recorder.by_path();
        for model in run.program().sources.iter().filter_map(|file| file.path.as_deref()) {
            data_files.remove(&normalize(model));
        }
        data_files.extend(self.parameter_files.clone());
        let Self { environment, request, .. } = self.clone();
        Version { run, environment, request, data_files }
    }
}

pub(super) struct Comparer {
    /// The old side, then the new.
    pub setups: [Setup; 2],
}

/// A model's difference, with what the comparison read.
pub(super) struct Compared {
    pub file: FileDifference,
    pub imports: BTreeSet<PathBuf>,
    pub data_files: BTreeSet<PathBuf>,
    /// Whether `--set` or a parameter file causes an error in either version.
    pub rejects_settings: bool,
}

fn errors(run: &Run) -> impl Iterator<Item = &Diagnostic> {
    run.diagnostics.iter().filter(|each| has_errors(std::slice::from_ref(each)))
}

impl Comparer {
    /// Both sides read the disk.
    pub fn on_disk(options: &ModelOptions) -> CliResult<Self> {
        let setup = Setup::new(options, options.environment(), &options.parameter_files()?)?;
        Ok(Self { setups: [setup.clone(), setup] })
    }

    pub fn without_settings(&self) -> Self {
        let plain = |setup: &Setup| Setup {
            environment: setup.environment.clone(),
            request: Request::default(),
            parameter_files: BTreeMap::new(),
        };
        Self { setups: self.setups.each_ref().map(plain) }
    }

    pub fn compare(&self, path: &Path, [old, new]: [Root; 2]) -> Compared {
        let old = old.map(|root| self.setups[0].evaluate(path, root));
        let new = new.map(|root| self.setups[1].evaluate(path, root));
        let mut file = FileDifference::new(path, Status::Changed);
        file.difference = compare(old.as_ref(), new.as_ref());
        if let Some(Version { run, .. }) = &new {
            let sources = &run.program().sources;
            file.errors = errors(run).map(|error| Problem::new(error, sources)).collect();
        }
        let old_error = old.as_ref().and_then(|old| errors(&old.run).next());
        if let Some(error) = old_error {
            file.notes.push(format!(
                "The old version has errors, so its goals are not known. The first: {}.",
                error.message
            ));
        }
        file.status = match (&old, &new) {
            _ if !file.errors.is_empty() => Status::Broken,
            (None, _) => Status::Added,
            (_, None) => Status::Deleted,
            _ if file.difference.is_empty() && old_error.is_none() => Status::Unchanged,
            _ => Status::Changed,
        };

        let mut compared = Compared {
            file,
            imports: BTreeSet::new(),
            data_files: BTreeSet::new(),
            rejects_settings: false,
        };
        for Version { run, data_files, .. } in old.iter().chain(&new) {
            let program = run.program();
            let imports = program.sources.iter().skip(1).filter_map(|file| file.path.as_deref());
            compared.imports.extend(imports.map(normalize));
            compared.data_files.extend(data_files.keys().cloned());
            compared.rejects_settings |= errors(run).any(|error| program.is_request(error.at.file));
        }
        compared
    }
}
