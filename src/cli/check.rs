use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::options::{ModelOptions, exit_code, load};
use super::output::{self, CliError, CliResult};
use crate::render::{Problem, annotations, counted};
use crate::source::{DiagnosticCode, FileId, Severity};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files, or folders to search for `.sncv` files that `.gitignore` does not name
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Fail on warnings too
    #[arg(long, value_parser = ["warnings"])]
    deny: Option<String>,

    /// Run no simulation and no program; use cached results, and note what cannot be judged
    #[arg(long)]
    no_simulate: bool,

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

pub(super) fn is_model(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("sncv"))
}

/// Those that `.gitignore` does not name. A broken link is among them, so that it gets a message.
pub(super) fn models_in(folder: &Path) -> CliResult<Vec<PathBuf>> {
    let entries =
        ignore::WalkBuilder::new(folder).require_git(false).sort_by_file_path(Path::cmp).build();
    let paths: Result<Vec<_>, _> =
        entries.map(|entry| entry.map(|entry| entry.into_path())).collect();
    let mut paths = paths.map_err(|error| {
        CliError::Usage(format!("cannot search `{}`: {error}", folder.display()))
    })?;
    paths.retain(|path| is_model(path) && (path.is_file() || !path.exists()));
    Ok(paths)
}

/// The files among `paths`, and the models in its folders, each once.
pub(super) fn model_files(paths: &[PathBuf]) -> CliResult<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        files.extend(models_in(path)?);
        if files.len() == before {
            return Err(CliError::Usage(format!(
                "there is no `.sncv` file in `{}`; `sncv new` writes one",
                path.display()
            )));
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(file.canonicalize().unwrap_or_else(|_| file.clone())));
    Ok(files)
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let (request, mut environment) = (arguments.model.request()?, arguments.model.environment());
    environment.simulations.cached_only = arguments.no_simulate;
    let files = model_files(&arguments.paths)?;
    let (mut problems, mut seen, mut imported, mut code) =
        (Vec::new(), HashSet::new(), HashSet::new(), 0);
    for path in &files {
        let run = match load(path, &request, &environment) {
            Err(CliError::Usage(message)) => {
                output::say(&format!("error: {message}"));
                code = 2;
                continue;
            }
            loaded => loaded?,
        };
        let sources = &run.program().sources;
        let identity =
            |file: FileId| sources[file].path.as_ref().map(|path| environment.files.identity(path));
        imported.extend(
            sources
                .iter()
                .skip(1)
                .filter_map(|file| Some(environment.files.identity(file.path.as_ref()?))),
        );
        for diagnostic in &run.diagnostics {
            // A file that several models import has its problems told once.
            let (file, instances) = (
                identity(diagnostic.at.file),
                diagnostic.instances.iter().map(|(at, _)| (identity(at.file), at.span)),
            );
            if seen.insert((
                file.clone(),
                diagnostic.at.span,
                diagnostic.message.clone(),
                diagnostic.instances.first().map(|first| first.1.clone()),
                instances.collect::<Vec<_>>(),
            )) {
                let is_param = || {
                    run.program().defs.binary_search_by_key(&diagnostic.at, |def| def.name).is_ok()
                };
                problems.push((
                    Problem::new(diagnostic, sources),
                    file.filter(|_| diagnostic.code == DiagnosticCode::Unused && is_param()),
                ));
            }
        }
        if run.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
            code = code.max(exit_code(&run));
        }
        if files.len() == 1 {
            std::mem::forget(run);
        }
    }
    // What a file does not use itself, one that imports it may.
    let for_others =
        |file: &Option<PathBuf>| file.as_ref().is_some_and(|file| imported.contains(file));
    let problems: Vec<_> = problems
        .into_iter()
        .filter(|(_, unused_in)| !for_others(unused_in))
        .map(|(problem, _)| problem)
        .collect();
    let count = |severity: Severity| {
        problems.iter().filter(|problem| problem.severity == severity.name()).count()
    };
    let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
    code = code.max(u8::from(warnings > 0 && arguments.deny.is_some()));

    let printed = match arguments.format {
        Format::Human => {
            output::show_problems(problems.into_iter());
            let found = match (errors, warnings) {
                (0, 0) if code == 0 => "no problems".into(),
                _ => format!("{}, {}", counted(errors, "error"), counted(warnings, "warning")),
            };
            output::say(&format!("Checked {}: {found}", counted(files.len(), "file")));
            Ok(())
        }
        Format::Json => {
            output::print_json(&serde_json::json!({"version": 1, "diagnostics": problems}))
        }
        Format::Sarif => output::print_json(&annotations::sarif(&problems)),
        Format::Github => output::to_stdout(|out| {
            problems
                .iter()
                .try_for_each(|problem| writeln!(out, "{}", annotations::github(problem)))
        }),
    };
    output::with_exit_code(printed, code)
}
