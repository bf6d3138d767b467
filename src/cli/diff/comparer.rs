//! Evaluates both versions of one model, each with its own files, and compares them.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::repeats;
use crate::analysis::diff::{Version, compare, variants};
use crate::cli::options::{ModelOptions, read_model};
use crate::cli::output::{CliResult, unreadable};
use crate::cli::params::ParameterFile;
use crate::eval::{Environment, Run};
use crate::model::{self, Request};
use crate::render::Problem;
use crate::render::difference::{FileDifference, Status};
use crate::source::{
    Diagnostic, FileId, Fingerprint, Loader, Recorder, SourceFile, has_errors, normalize,
};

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

    fn for_variant(&self, name: &str) -> Self {
        Self { request: self.request.for_variant(name), ..self.clone() }
    }

    /// The request for this root file. If the file has the variant that is picked, settings stand
    /// for it, so that its values are compared as those of a parameter file are.
    fn request_for(&self, root: &SourceFile) -> Request {
        let mut request = self.request.clone();
        if request.variant.is_some() {
            let program = model::compile(root.clone(), &request, &*self.environment.files);
            if let Some(picked) = program.picked.filter(|_| !has_errors(&program.diagnostics)) {
                request.variant = None;
                request.settings.splice(..0, variants::settings(&program, picked));
            }
        }
        request
    }

    fn evaluate(&self, path: &Path, root: io::Result<SourceFile>) -> Version {
        let request = root.as_ref().map_or(self.request.clone(), |root| self.request_for(root));
        let recorder = Arc::new(Recorder::new(self.environment.files.clone()));
        let files: Arc<dyn Loader> = recorder.clone();
        let recording = Environment { files, ..self.environment.clone() };
        let run = match root {
            Ok(root) => Run::new(root, &request, &recording),
            Err(error) => Run::of_unreadable(path, &error, &recording),
        };
        let mut data_files = recorder.by_path();
        for model in run.program().sources.iter().filter_map(|file| file.path.as_deref()) {
            data_files.remove(&normalize(model));
        }
        data_files.extend(self.parameter_files.clone());
        Version { run, environment: self.environment.clone(), request, data_files }
    }
}

pub(super) struct Comparer {
    /// The old side, then the new.
    pub setups: [Setup; 2],
}

/// A model's difference, with what the comparison read.
pub(super) struct Compared {
    pub file: FileDifference,
    /// The variants that have something of their own to tell.
    pub variants: Vec<FileDifference>,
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
        let mut compared = Compared {
            file: difference(path, old.as_ref(), new.as_ref()),
            variants: Vec::new(),
            imports: BTreeSet::new(),
            data_files: BTreeSet::new(),
            rejects_settings: false,
        };
        for version in old.iter().chain(&new) {
            compared.note_files(version);
            let program = version.run.program();
            let is_rejected = |error: &Diagnostic| program.is_request(error.at.file);
            compared.rejects_settings |= errors(&version.run).any(is_rejected);
        }
        match &self.setups[1].request.variant {
            Some(picked) => {
                let lacks_it = |version: &Version| {
                    version.run.program().variant_names().all(|name| name != picked.name)
                };
                // If a variant is gone, the picked one may be that under a new name. The old version
                // then keeps its error, so that the gate does not take the variant for a new one.
                let is_added = old.as_ref().zip(new.as_ref()).is_some_and(|(old, new)| {
                    let is_kept = |was: &str| new.run.program().variant_names().any(|is| is == was);
                    let keeps_all = old.run.program().variant_names().all(is_kept);
                    lacks_it(old) && has_only_request_errors(old) && !lacks_it(new) && keeps_all
                });
                if is_added {
                    compared.file = difference(path, None, new.as_ref());
                    compared.rejects_settings = false;
                }
                compared.file.variant = Some(picked.name.clone());
            }
            None => self.compare_variants(path, old.as_ref(), new.as_ref(), &mut compared),
        }
        compared
    }

    /// `old` and `new` are the model as written, which `compared` is about.
    fn compare_variants(
        &self,
        path: &Path,
        old: Option<&Version>,
        new: Option<&Version>,
        compared: &mut Compared,
    ) {
        let file = &mut compared.file;
        let pairs = variants::pair(&mut file.difference, old, new);
        if file.status == Status::Unchanged && !file.difference.is_empty() {
            file.status = Status::Changed;
        }
        let evaluate = |setup: &Setup, written: &Version, name: &str| {
            let root = written.run.program().sources[FileId::ROOT].clone();
            setup.for_variant(name).evaluate(path, Ok(root))
        };
        for variants::Pair { old: former, new: name } in pairs {
            let old = old.zip(former).map(|(old, former)| evaluate(&self.setups[0], old, &former));
            let new = new.map(|new| evaluate(&self.setups[1], new, &name));
            for version in old.iter().chain(&new) {
                compared.note_files(version);
            }
            let file = difference(path, old.as_ref(), new.as_ref());
            compared.variants.push(FileDifference { variant: Some(name), ..file });
        }
        repeats::remove(&compared.file, &mut compared.variants);
    }
}

impl Compared {
    /// The model as written, then its variants.
    pub fn into_files(self) -> Vec<FileDifference> {
        [self.file].into_iter().chain(self.variants).collect()
    }

    fn note_files(&mut self, Version { run, data_files, .. }: &Version) {
        let imports = run.program().sources.iter().skip(1).filter_map(|file| file.path.as_deref());
        self.imports.extend(imports.map(normalize));
        self.data_files.extend(data_files.keys().cloned());
    }
}

fn has_only_request_errors(Version { run, .. }: &Version) -> bool {
    errors(run).all(|error| run.program().is_request(error.at.file))
}

fn difference(path: &Path, old: Option<&Version>, new: Option<&Version>) -> FileDifference {
    let mut file = FileDifference::new(path, Status::Changed);
    file.difference = compare(old, new);
    if let Some(Version { run, .. }) = new {
        let sources = &run.program().sources;
        file.errors = errors(run).map(|error| Problem::new(error, sources)).collect();
    }
    let old_error = old.and_then(|old| errors(&old.run).next());
    if let Some(error) = old_error {
        file.notes.push(format!(
            "The old version has errors, so its goals are not known. The first: {}.",
            error.message
        ));
    }
    file.status = match (old, new) {
        _ if !file.errors.is_empty() => Status::Broken,
        (None, _) => Status::Added,
        (_, None) => Status::Deleted,
        _ if file.difference.is_empty() && old_error.is_none() => Status::Unchanged,
        _ => Status::Changed,
    };
    file
}
