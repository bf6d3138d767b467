use std::path::PathBuf;
use std::sync::Arc;

use super::eval::Format;
use super::options::ModelOptions;
use super::output::{self, CliError, CliResult, say};
use super::study::{
    Loaded, Progress, refuse_paths, require_condition, show_misses, show_warnings, unsound,
};
use crate::analysis::sample::{Hunt, Sampler, drawing};
use crate::eval::Run;
use crate::model;
use crate::render::plot::histograms;
use crate::render::uncertainty::Uncertainty;

/// Percentiles need every sample of every result; this many take 1 GiB.
const MAX_VALUES: u64 = 1 << 27;
const MAX_SAMPLES: u64 = 1 << 25;

const DEFAULT_SAMPLES: u64 = 10_000;
const DEFAULT_RARE_SAMPLES: u64 = 20_000;

/// Fewer do not pay for the search.
const MIN_RARE_SAMPLES: u64 = 500;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model; `-` is standard input
    file: PathBuf,

    /// How many times to evaluate the model [default: 10000, with --rare 20000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(2..))]
    samples: Option<u64>,

    /// The same seed gives the same results
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,

    /// A result to sum up [default: the metrics of each goal]
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    get: Vec<String>,

    /// Estimate the probability of a condition that plain samples would hardly ever meet
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    rare: Option<String>,

    /// Draw a histogram of each result
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// The plot's title [default: the name of the model's file]
    #[arg(long, value_name = "TEXT", requires = "plot")]
    title: Option<String>,

    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    model: ModelOptions,
}

pub(super) fn run(
    Arguments { file, samples, seed, get, rare, plot, title, format, model }: Arguments,
) -> CliResult {
    let count =
        samples.unwrap_or(if rare.is_some() { DEFAULT_RARE_SAMPLES } else { DEFAULT_SAMPLES });
    if rare.is_some() && count < MIN_RARE_SAMPLES {
        return Err(CliError::Usage(format!("`--rare` needs at least {MIN_RARE_SAMPLES} samples")));
    }
    refuse_paths(&file, None, plot.as_deref())?;
    let model = Loaded::new(&file, &model)?;
    let queries =
        get.iter().map(|text| ("--get", text)).chain(rare.iter().map(|text| ("--rare", text)));
    let study = model.study(queries, &[])?;
    if let Some(text) = &rare {
        require_condition("--rare", text, &study.program.queries[get.len()].1)?;
    }
    let graph = Arc::new(model::expand(&study.program, &[], &*study.environment.files));
    let nominal = Run::of(graph, &[], &study.environment.without_simulating());
    if !nominal.is_sound() {
        return Err(unsound(&nominal));
    }
    let study = drawing(study, &nominal);
    let mut sampler = Sampler::new(study.clone(), &get, seed)?;
    show_warnings(&sampler.batch);
    let columns = sampler.batch.columns.len() as u64;
    if columns == 0 && (rare.is_none() || plot.is_some()) {
        return Err(CliError::Usage(
            "the model has no goal; say what to show with `--get EXPR`".into(),
        ));
    }
    let most = (MAX_VALUES / columns.max(1)).min(MAX_SAMPLES);
    if columns > 0 && count > most {
        return Err(CliError::Usage(format!(
            "with these results, memory holds {most} samples at most; for a small probability, \
             use `--rare`"
        )));
    }

    let mut report = Uncertainty::new(&sampler);
    if report.is_certain() {
        say("note: nothing in this model is uncertain; give a parameter a distribution, as in \
             `param rate = 100 FIT ~ lognormal(100 FIT, 3)`");
    }
    if columns > 0 {
        let progress = Progress::watch(&mut sampler.batch, count);
        let samples = sampler.run(count);
        drop(progress);
        let samples = samples?;
        report.add_samples(&sampler, &samples);
        show_misses(&sampler.batch, &samples.misses, &format!("{count} samples"))?;
        if let Some(path) = plot {
            let picture = histograms(&sampler, &samples, title.as_deref().unwrap_or(model.name()));
            output::write_file(&path, |out| out.write_all(picture.as_bytes()))?;
        }
    }
    if let Some(condition) = rare {
        let mut hunt = Hunt::new(study, get.len(), &condition)?;
        let progress = Progress::watch(&mut hunt.batch, count);
        let estimate = hunt.run(count, seed);
        drop(progress);
        for doubt in report.add_rare(&hunt, &estimate?) {
            say(&format!("warning: this probability cannot be trusted: {doubt}"));
        }
    }
    match format {
        Format::Table => output::print(&report.for_people()),
        Format::Json => output::print_json(&report),
        Format::Ron => output::print_ron(&report),
        Format::Csv => output::to_stdout(|out| report.write_csv(out)),
    }
}
