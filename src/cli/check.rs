use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::models::Models;
use super::options::{ModelOptions, exit_code, load_from};
use super::output::{self, CliError, CliResult};
use super::params::ParameterFile;
use crate::eval::{Finding, Variants};
use crate::model::Program;
use crate::render::{Problem, annotations, counted};
use crate::source::{Diagnostic, DiagnosticCode, FileId, Loader, Location, Severity, Span};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files, or folders to search for `.sncv` files that git does not ignore
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Fail on warnings too
    #[arg(long, value_parser = ["warnings"])]
    deny: Option<String>,

    /// Run no simulation and no program; use cached results, and note what cannot be judged
    #[arg(long)]
    no_simulate: bool,

    /// Read every file as it is staged for the next commit
    #[arg(long)]
    staged: bool,

    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    model: ModelOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Human,
    Json,
    Sarif,
    Github,
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let options = &arguments.model;
    let models = Models::find(&arguments.paths, arguments.staged)?;
    let read_parameters = |path: &PathBuf| ParameterFile::read(path, models.open(path));
    let parameter_files: CliResult<Vec<_>> = options.params.iter().map(read_parameters).collect();
    let request = options.request_with(&parameter_files?)?;
    let mut environment = options.environment();
    environment.simulations.cached_only = arguments.no_simulate;
    if let Some(staged) = &models.staged {
        environment.files = staged.clone();
    }

    let mut findings = Findings::default();
    let mut code = 0;
    for path in &models.paths {
        let run = match load_from(path, models.open(path), &request, &environment) {
            Err(CliError::Usage(message)) => {
                output::say(&format!("error: {message}"));
                code = 2;
                continue;
            }
            loaded => loaded?,
        };
        let found = Variants::of(&run, &request, &environment).findings();
        findings.add(run.program(), &found, &*environment.files);
        if found.iter().any(|finding| finding.diagnostic.severity == Severity::Error) {
            code = code.max(exit_code(&run));
        }
        // The process ends soon, and freeing a large graph would only delay that.
        if models.paths.len() == 1 {
            std::mem::forget(run);
        }
    }
    let problems = findings.into_problems();
    let count = |severity: Severity| {
        problems.iter().filter(|problem| problem.severity == severity.name()).count()
    };
    let errors = count(Severity::Error);
    let warnings = count(Severity::Warning);
    if warnings > 0 && arguments.deny.is_some() {
        code = code.max(1);
    }

    let printed = match arguments.format {
        Format::Human => {
            output::show_problems(problems.into_iter());
            let found = if errors == 0 && warnings == 0 && code == 0 {
                "no problems".into()
            } else {
                format!("{}, {}", counted(errors, "error"), counted(warnings, "warning"))
            };
            output::say(&format!("Checked {}: {found}", counted(models.paths.len(), "file")));
            Ok(())
        }
        Format::Json => {
            output::print_json(&serde_json::json!({"version": 1, "diagnostics": problems}))
        }
        Format::Sarif => output::print_json(&annotations::sarif(&problems)),
        Format::Github => {
            let lines = problems.iter().map(|problem| annotations::github(problem) + "\n");
            output::print(&lines.collect::<String>())
        }
    };
    models.say_left_out();
    output::with_exit_code(printed, code)
}

/// The problems of several models. A file that several of them import has its problems told once.
#[derive(Default)]
struct Findings {
    problems: Vec<(Problem, Option<Excuse>)>,
    seen: HashSet<Identity>,
    /// The files that any of the models imports.
    imported: HashSet<PathBuf>,
    /// The files that are checked themselves.
    roots: HashSet<PathBuf>,
}

/// What makes a diagnostic the same in two models.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    message: String,
    /// Its own place, then those of its instances.
    places: Vec<(Option<PathBuf>, Span)>,
    innermost_instance: Option<String>,
}

impl Findings {
    fn add(&mut self, program: &Program, found: &[Finding], files: &dyn Loader) {
        let identify = |path: &Path| files.identity(path);
        let file = |id: FileId| program.sources[id].path.as_deref().map(identify);
        let imports = program.sources.iter().skip(1).filter_map(|file| file.path.as_deref());
        self.imported.extend(imports.map(identify));
        self.roots.extend(file(FileId::ROOT));
        for finding @ Finding { diagnostic, .. } in found {
            let Diagnostic { at, message, instances, .. } = diagnostic;
            let places = [*at].into_iter().chain(instances.iter().map(|(at, _)| *at));
            let identity = Identity {
                message: message.clone(),
                places: places.map(|at: Location| (file(at.file), at.span)).collect(),
                innermost_instance: instances.first().map(|(_, name)| name.clone()),
            };
            if !self.seen.insert(identity) {
                continue;
            }
            let is_unused_name = diagnostic.code == DiagnosticCode::Unused
                && program.defs.binary_search_by_key(at, |def| def.name).is_ok();
            let excuse = if is_unused_name {
                file(at.file).map(Excuse::IfImported)
            } else if matches!(
                diagnostic.code,
                DiagnosticCode::DroppedTarget | DiagnosticCode::DroppedVariant
            ) {
                file(at.file).map(Excuse::IfChecked)
            } else {
                None
            };
            self.problems.push((Problem::of_finding(finding, &program.sources), excuse));
        }
    }

    fn into_problems(mut self) -> Vec<Problem> {
        self.problems.retain(|(_, excuse)| match excuse {
            Some(Excuse::IfImported(file)) => !self.imported.contains(file),
            Some(Excuse::IfChecked(file)) => !self.roots.contains(file),
            None => true,
        });
        self.problems.into_iter().map(|(problem, _)| problem).collect()
    }
}

/// Why the other files that are checked may settle a problem.
enum Excuse {
    /// What a file does not use itself, one that imports it may.
    IfImported(PathBuf),
    /// The targets and variants of an imported file are enforced where that file is checked itself.
    IfChecked(PathBuf),
}
