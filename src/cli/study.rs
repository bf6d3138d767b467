//! What `sweep`, `solve` and `sample` share: loading a model for many points, and the reports.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::options::{ModelOptions, exit_code, read_model};
use super::output::{CliError, CliResult, say, show_diagnostics, unreadable};
use crate::analysis::vary::{self, Vary, VaryError};
use crate::eval::batch::{Batch, Misses, Stop, Study};
use crate::eval::{Environment, Run};
use crate::model::{self, Query, Request};
use crate::source::{SourceFile, has_errors};
use crate::value::Type;

pub(super) struct Loaded {
    root: SourceFile,
    request: Request,
    environment: Environment,
}

impl Loaded {
    pub fn new(path: &Path, options: &ModelOptions) -> CliResult<Self> {
        let root = read_model(path).map_err(|error| unreadable(path, &error))?;
        Ok(Self { root, request: options.request()?, environment: options.environment() })
    }

    pub fn name(&self) -> &str {
        Path::new(&self.root.name).file_name().and_then(|name| name.to_str()).unwrap_or_default()
    }

    pub fn vary(&self, texts: &[String]) -> CliResult<Vec<Vary>> {
        vary::resolve(texts, self.root.clone(), &self.request, &self.environment).map_err(|error| {
            match error {
                VaryError::Option(error) => CliError::Usage(error.to_string()),
                VaryError::Unsound(run) => unsound(&run),
            }
        })
    }

    /// Each query comes with the option that gave it.
    pub fn study<'a>(
        &self,
        queries: impl IntoIterator<Item = (&'a str, &'a String)>,
        varies: &[Vary],
    ) -> CliResult<Study> {
        let query =
            |(origin, text): (&str, &String)| Query { origin: origin.into(), text: text.clone() };
        let request = Request {
            queries: queries.into_iter().map(query).collect(),
            variations: varies.iter().filter_map(|vary| vary.variation.clone()).collect(),
            ..self.request.clone()
        };
        let environment = self.environment.clone();
        let files = &*self.environment.files;
        let program = Arc::new(model::compile(self.root.clone(), &request, files));
        if has_errors(&program.diagnostics) {
            let graph = Arc::new(model::expand(&program, &[], files));
            return Err(unsound(&Run::of(graph, &[], &environment)));
        }
        let inputs = varies.iter().map(|vary| vary.input.clone()).collect();
        Ok(Study { program, inputs, drawn_from: None, steering: None, environment })
    }
}

/// Refuses output paths that cannot work before the run, which may be long.
pub(super) fn refuse_paths(model: &Path, output: Option<&Path>, plot: Option<&Path>) -> CliResult {
    let is_svg = |path: &&Path| {
        path.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("svg"))
    };
    if let Some(path) = plot.filter(|path| !is_svg(path)) {
        return Err(CliError::Usage(format!(
            "`--plot` draws SVG, so `{}` should end in `.svg`",
            path.display()
        )));
    }
    if output.is_some() && output == plot {
        return Err(CliError::Usage("`-o` and `--plot` name the same file".into()));
    }
    for path in output.into_iter().chain(plot) {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let why = match (path.canonicalize(), model.canonicalize()) {
            (Ok(path), Ok(model)) if path == model => "it is the model",
            _ if folder.is_some_and(|folder| !folder.is_dir()) => "its folder does not exist",
            _ => continue,
        };
        return Err(CliError::Usage(format!("cannot write `{}`: {why}", path.display())));
    }
    Ok(())
}

pub(super) fn require_condition(option: &str, text: &str, ty: &Type) -> CliResult {
    match ty {
        Type::Bool => Ok(()),
        _ => Err(CliError::Usage(format!(
            "`{option}` takes a condition, such as `x < 10 FIT`, but `{text}` is {}",
            ty.phrase()
        ))),
    }
}

pub(super) fn unsound(run: &Run) -> CliError {
    show_diagnostics(&run.diagnostics, &run.program().sources);
    CliError::Reported(exit_code(run))
}

/// Why a run of many points ended early.
pub(super) enum Halt {
    Point(Stop),
    Output(std::io::Error),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Point(stop)
    }
}

impl From<std::io::Error> for Halt {
    fn from(error: std::io::Error) -> Self {
        Self::Output(error)
    }
}

/// Says what is wrong with the point.
impl From<Stop> for CliError {
    fn from(Stop { point, run, missing }: Stop) -> Self {
        match missing {
            Some(name) => say(&format!(
                "error: the model has no `{name}` at {point}; use `--get` to ask for what every \
                 point has"
            )),
            None => {
                let errors =
                    run.diagnostics.iter().filter(|found| has_errors(std::slice::from_ref(found)));
                show_diagnostics(&errors.cloned().collect::<Vec<_>>(), &run.program().sources);
                say(&format!("error: stopped at {point}"));
            }
        }
        Self::Reported(1)
    }
}

/// Shows the warnings of the point that the batch starts from.
pub(super) fn show_warnings(batch: &Batch) {
    let run = batch.first();
    let warnings = run.diagnostics.iter().filter(|diagnostic| !diagnostic.code.is_verdict());
    show_diagnostics(&warnings.cloned().collect::<Vec<_>>(), &run.program().sources);
}

/// Tells of failed asserts and missed targets. `points` is such as "101 points".
pub(super) fn show_misses(batch: &Batch, misses: &Misses, points: &str) -> CliResult {
    let study = &batch.study;
    if batch.left_out_goals() {
        say("note: some points have goals that the first lacks, and those are not shown; ask for \
             them with `--get`");
    }
    let Some(point) = &misses.first else { return Ok(()) };
    let run = study.evaluate(point)?;
    say(&format!(
        "note: an assert fails or a target is missed at {} of {points}, first at {}:",
        misses.count,
        study.describe(point, &run)
    ));
    let verdicts = run.diagnostics.iter().filter(|diagnostic| diagnostic.code.is_verdict());
    show_diagnostics(&verdicts.cloned().collect::<Vec<_>>(), &run.program().sources);
    Ok(())
}

/// A bar on a terminal, once a run turns out to be long. Dropping it clears it.
pub(super) struct Progress(ProgressBar);

impl Progress {
    pub fn watch(batch: &mut Batch, total: u64) -> Self {
        const DELAY: Duration = Duration::from_millis(300);
        let style = ProgressStyle::with_template(
            "{elapsed:>4} [{bar:30}] {percent:>3}% of {human_len} points, {eta} left",
        );
        let bar = ProgressBar::with_draw_target(Some(total), ProgressDrawTarget::stderr())
            .with_style(style.expect("the template is valid").progress_chars("=> "));
        let shown = bar.clone();
        let began = Instant::now();
        let done = AtomicU64::new(0);
        // The simulators' own bars would fight with this one.
        batch.study.environment.simulations.watcher = None;
        if batch.is_slow() && !bar.is_hidden() {
            bar.enable_steady_tick(DELAY);
        }
        batch.progress = Box::new(move |points| {
            let done = done.fetch_add(points, Ordering::Relaxed) + points;
            if began.elapsed() > DELAY {
                shown.set_position(done);
            }
        });
        Self(bar)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
