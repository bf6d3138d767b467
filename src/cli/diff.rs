use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::check::{is_model, models_in};
use super::options::{ModelOptions, read_model};
use super::output::{self, CliError, CliResult, unreadable};
use crate::analysis::diff::{Version, compare};
use crate::eval::{Environment, Run};
use crate::model::Request;
use crate::render::Problem;
use crate::render::difference::{self, FileDifference, Style};
use crate::source::{Revision, Severity, SourceFile, cause, normalize, read_text};

#[derive(clap::Args)]
#[command(
    override_usage = "sncv diff [OPTIONS] <OLD> <NEW>\n       sncv diff [OPTIONS] --rev <REV> [PATH]..."
)]
pub(super) struct Arguments {
    /// Two models; with --rev, files or folders [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Compare the work tree with this git revision, imports included
    #[arg(long)]
    rev: Option<String>,

    /// Exit with 1 on a lower level, a newly missed target or a weakened one
    #[arg(long)]
    fail_on_regression: bool,

    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    model: ModelOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    #[default]
    Human,
    Markdown,
    Json,
}

/// A version's text; an error if that cannot be read, and `None` if there is no such file.
type Text = Option<io::Result<SourceFile>>;

struct Comparer {
    request: Request,
    /// The old one, then the new.
    environments: [Environment; 2],
    /// The files that the compared ones import.
    imported: HashSet<PathBuf>,
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let environment = arguments.model.environment();
    let mut comparer = Comparer {
        request: arguments.model.request()?,
        environments: [environment.clone(), environment],
        imported: HashSet::new(),
    };
    let files = match (&arguments.rev, &arguments.paths[..]) {
        (Some(revision), []) => comparer.against(revision, &[".".into()])?,
        (Some(revision), paths) => comparer.against(revision, paths)?,
        (None, [old, new]) => {
            vec![comparer.file(
                if is_nothing(new) { old } else { new },
                [named(old, old)?, named(new, new)?],
            )]
        }
        // As git calls an external diff; for a rename it adds the new name and a remark.
        (None, [path, old, _, _, new, _, _, rest @ ..]) if matches!(rest.len(), 0 | 2) => {
            let name = rest.first().unwrap_or(path);
            let mut file = comparer.file(name, [named(old, path)?, named(new, name)?]);
            if !comparer.imported.is_empty() {
                file.notes.push("Both versions were read with the imports of the work tree; `sncv diff --rev` reads each with its own.".into());
            }
            vec![file]
        }
        (None, [path]) if std::env::var_os("GIT_DIFF_PATH_TOTAL").is_some() => {
            return output::print(&format!(
                "{}: unmerged\n",
                crate::render::plain(&path.to_string_lossy())
            ));
        }
        _ => return Err(CliError::Usage("give two files, or a git revision with `--rev`".into())),
    };
    let printed = match arguments.format {
        Format::Human => output::print(&difference::for_people(&files, Style::Terminal)),
        Format::Markdown => output::print(&difference::for_people(&files, Style::Markdown)),
        Format::Json => output::print_json(&difference::json(&files)),
    };
    let regressed = arguments.fail_on_regression
        && files.iter().any(|file| !file.difference.regressions.is_empty());
    output::with_exit_code(printed, regressed.into())
}

fn is_nothing(path: &Path) -> bool {
    path == Path::new("/dev/null")
}

/// The content of `file`, as if it stood at `path`.
fn named(file: &Path, path: &Path) -> CliResult<Text> {
    match read_model(file) {
        _ if is_nothing(file) => Ok(None),
        Err(error) if file.metadata().ok().is_none_or(|kind| kind.is_dir()) => {
            Err(unreadable(file, &error))
        }
        read => Ok(Some(read.map(|source| SourceFile::new(path, source.text)))),
    }
}

impl Comparer {
    fn against(&mut self, revision: &str, paths: &[PathBuf]) -> CliResult<Vec<FileDifference>> {
        let refusal = |what: &dyn std::fmt::Display, error: io::Error| {
            CliError::Usage(format!("cannot compare `{what}`: {}", cause(&error)))
        };
        let old = Revision::new(revision, &paths[0]).map_err(|error| refusal(&revision, error))?;
        let mut models = BTreeSet::new();
        for path in paths {
            let then = old.files(path).map_err(|error| refusal(&path.display(), error))?;
            if then.is_empty() && !path.exists() {
                return Err(CliError::Usage(format!(
                    "`{}` is neither in the work tree nor in `{revision}`",
                    path.display()
                )));
            }
            let now = if path.is_dir() {
                models_in(path)?
            } else {
                path.exists().then(|| path.clone()).into_iter().collect()
            };
            models.extend(
                then.into_iter()
                    .chain(now)
                    .map(|file| normalize(&file))
                    .filter(|file| is_model(file) || *file == normalize(path)),
            );
        }
        self.environments[0].files = Arc::new(old);
        let mut files = Vec::new();
        for path in &models {
            let texts = self.environments.each_ref().map(|environment| {
                match environment.files.open(path).and_then(read_text) {
                    Err(error) if error.kind() == io::ErrorKind::NotFound => None,
                    read => Some(read.map(|text| SourceFile::new(path, text))),
                }
            });
            files.push(self.file(path, texts));
        }
        // The edits of a part show in the models that import it.
        let tells_more =
            |file: &FileDifference| file.status != "changed" || !file.difference.goals.is_empty();
        files.retain(|file| tells_more(file) || !self.imported.contains(Path::new(&file.file)));
        Ok(files)
    }

    fn file(&mut self, path: &Path, texts: [Text; 2]) -> FileDifference {
        let (mut notes, mut side) = (Vec::new(), 0..);
        let [old, new] = texts.map(|text| {
            let side = side.next().unwrap_or(0);
            let environment = self.environments[side].clone();
            let run = match text? {
                Ok(root) => Run::new(root, &self.request, &environment),
                Err(error) => Run::of_unreadable(path, &error, &environment),
            };
            let imports =
                run.program().sources.iter().skip(1).filter_map(|file| file.path.as_deref());
            self.imported.extend(imports.map(normalize));
            Some(Version { run, environment })
        });
        let difference = compare(old.as_ref(), new.as_ref(), &self.request);
        let errors = |version: &Option<Version>| -> Vec<_> {
            let run = version.iter().map(|version| &version.run);
            let all = run.flat_map(|run| {
                run.diagnostics.iter().map(move |each| (each, &run.program().sources))
            });
            all.filter(|(each, _)| each.severity == Severity::Error && !each.code.is_verdict())
                .map(|(each, sources)| Problem::new(each, sources))
                .collect()
        };
        let (old_errors, errors) = (errors(&old), errors(&new));
        notes.extend(old_errors.first().map(|error| {
            format!(
                "The old version has errors, so its goals are not known. The first: {}.",
                error.message
            )
        }));
        let status = match (&old, &new) {
            _ if !errors.is_empty() => "broken",
            (None, _) => "added",
            (_, None) => "deleted",
            _ if difference.is_empty() && old_errors.is_empty() => "unchanged",
            _ => "changed",
        };
        FileDifference {
            file: normalize(path).display().to_string(),
            status,
            notes,
            errors,
            difference,
        }
    }
}
