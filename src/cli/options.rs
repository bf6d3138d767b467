//! The options of every command that evaluates a model, and loading one with them.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::inputs::{self, ModelFiles};
use super::output::{CliError, CliResult, show_diagnostics, unreadable};
use super::params::ParameterFile;
use super::progress::Bars;
use crate::eval::{Environment, Run, Simulations, user_cache};
use crate::model::{Query, Request, Setting, VariantChoice};
use crate::source::{Diagnostic, DiagnosticCode, Severity, SourceFile, read_text};

#[derive(clap::Args)]
#[command(next_help_heading = "Evaluation")]
pub(super) struct ModelOptions {
    /// Replace a parameter's value, as in 'dram_rate=53 FIT'
    #[arg(long, value_name = "NAME=EXPR")]
    set: Vec<String>,

    /// Replace parameters from a RON map of names to expressions; --set wins over it
    #[arg(long, value_name = "FILE.ron")]
    pub params: Vec<PathBuf>,

    /// Take the parameter values of one of the model's variants; --set and --params win over it
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,

    /// The number of threads [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,

    /// Neither read nor write cached results of simulations
    #[arg(long)]
    no_cache: bool,

    /// Let the model start programs with `External`; only for models that you trust
    #[arg(long)]
    allow_exec: bool,
}

impl ModelOptions {
    pub fn parameter_files(&self) -> CliResult<Vec<ParameterFile>> {
        self.params.iter().map(|path| ParameterFile::read(path, inputs::open(path))).collect()
    }

    pub fn request(&self) -> CliResult<Request> {
        self.request_with(&self.parameter_files()?)
    }

    /// The request, with these versions of the parameter files.
    pub fn request_with(&self, parameter_files: &[ParameterFile]) -> CliResult<Request> {
        let variant = self.variant.clone().map(|name| VariantChoice { origin: "--variant", name });
        let mut request = Request { variant, ..Request::default() };
        for file in parameter_files {
            request.settings.extend_from_slice(&file.settings);
        }
        for setting in &self.set {
            let wrong = || {
                CliError::Usage(format!(
                    "`--set {setting}` has no value; write `--set 'name=EXPR'`"
                ))
            };
            let (name, value) = setting.split_once('=').ok_or_else(wrong)?;
            request.settings.push(Setting {
                origin: "--set".into(),
                folder: PathBuf::new(),
                name: name.trim().into(),
                value: value.into(),
            });
        }
        Ok(request)
    }

    pub fn environment(&self) -> Environment {
        if let Some(jobs) = self.jobs {
            // Only the first call can succeed, and all ask for the same.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(jobs.into()).build_global();
        }
        let simulations = Simulations {
            cache: user_cache().filter(|_| !self.no_cache),
            allow_exec: self.allow_exec,
            watcher: Some(Arc::new(Bars::default())),
            ..Simulations::default()
        };
        Environment { simulations, files: Arc::new(ModelFiles) }
    }

    /// Evaluates a model with the expressions of `--get`, and shows its diagnostics. Fails unless
    /// its numbers may be shown.
    pub fn evaluate(&self, path: &Path, get: &[String]) -> CliResult<Run> {
        let queries =
            get.iter().map(|text| Query { origin: "--get".into(), text: text.clone() }).collect();
        require_sound(load(path, &Request { queries, ..self.request()? }, &self.environment())?)
    }
}

pub(super) fn read_model(path: &Path) -> io::Result<SourceFile> {
    root_file(path, inputs::open_model(path)?)
}

/// The root file of a model that the command line calls `path`.
pub(super) fn root_file(path: &Path, content: impl Read) -> io::Result<SourceFile> {
    let text = read_text(content)?;
    if inputs::is_stdin(path) {
        Ok(SourceFile::named("<stdin>".into(), text))
    } else {
        Ok(SourceFile::new(path, text))
    }
}

/// Evaluates a model, and shows nothing.
pub(super) fn load(path: &Path, request: &Request, environment: &Environment) -> CliResult<Run> {
    load_from(path, inputs::open_model(path), request, environment)
}

/// The same, for a model that need not come from the disk.
pub(super) fn load_from(
    path: &Path,
    content: io::Result<impl Read>,
    request: &Request,
    environment: &Environment,
) -> CliResult<Run> {
    match content.and_then(|content| root_file(path, content)) {
        Ok(root) => Ok(Run::new(root, request, environment)),
        Err(error) if error.kind() == io::ErrorKind::FileTooLarge => {
            Ok(Run::of_unreadable(path, &error, environment))
        }
        Err(error) => Err(unreadable(path, &error)),
    }
}

/// Shows the diagnostics, and fails if the model has errors.
pub(super) fn require_sound(run: Run) -> CliResult<Run> {
    show_diagnostics(&run.diagnostics, &run.program().sources);
    if run.is_sound() { Ok(run) } else { Err(CliError::Reported(exit_code(&run))) }
}

/// For a run with errors: 2 if only the command line is wrong, else 1.
pub(super) fn exit_code(run: &Run) -> u8 {
    let mut errors = run.diagnostics.iter().filter(|diagnostic| {
        diagnostic.severity == Severity::Error && !diagnostic.code.is_verdict()
    });
    let misused = |error: &Diagnostic| {
        run.program().is_request(error.at.file)
            && matches!(error.code, DiagnosticCode::Syntax | DiagnosticCode::UnknownName)
    };
    if !run.is_sound() && errors.all(misused) { 2 } else { 1 }
}
