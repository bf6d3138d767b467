use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use super::options::ModelOptions;
use super::output::{self, CliError, CliResult};
use super::study::{Halt, Loaded, Progress, refuse_paths, show_misses, show_warnings};
use crate::analysis::sweep::{Axis, Grid, Kept, Sweep};
use crate::analysis::vary::{Values, Vary};
use crate::eval::batch::Misses;
use crate::render::counted;
use crate::render::plot::SweepPlot;
use crate::render::rows::Rows;
use crate::render::table::Table;

/// A terminal gets a table up to here, and CSV beyond.
const MAX_TABLE_ROWS: u64 = 2000;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model; `-` is standard input
    file: PathBuf,

    /// A parameter and its values, as in 'rate=1 FIT..2500 FIT' or 'ecc=[false, true]';
    /// the last runs fastest
    #[arg(long, value_name = "NAME=VALUES", required = true)]
    vary: Vec<String>,

    /// The number of points in each range, or one number for each, as in 50,20 [default: 101]
    #[arg(long, value_name = "N", value_delimiter = ',')]
    #[arg(value_parser = clap::value_parser!(u64).range(2..))]
    points: Vec<u64>,

    /// Space all ranges logarithmically, or with `--log=NAME` only that one
    #[arg(long, value_name = "NAME")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "")]
    log: Vec<String>,

    /// A result to give for each point [default: the metrics of each goal]
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    get: Vec<String>,

    /// Write the points to a CSV file
    #[arg(long, short, value_name = "FILE.csv")]
    output: Option<PathBuf>,

    /// Draw the results: lines over one range, a heat map over two
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// Plot over this result instead of a parameter, as for latency over bandwidth
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    x: Option<String>,

    /// The plot's title [default: the name of the model's file]
    #[arg(long, value_name = "TEXT", requires = "plot")]
    title: Option<String>,

    #[command(flatten)]
    model: ModelOptions,
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let Arguments { file, get, output, plot, x, .. } = &arguments;
    refuse_paths(file, output.as_deref(), plot.as_deref())?;
    let model = Loaded::new(file, &arguments.model)?;
    let varies = model.vary(&arguments.vary)?;
    let grid = grid(&arguments, &varies)?;
    let own_x = x.iter().filter(|x| !get.iter().any(|text| text.trim() == x.trim()));
    let queries: Vec<_> =
        own_x.map(|x| ("--x", x)).chain(get.iter().map(|text| ("--get", text))).collect();
    let names: Vec<_> = queries.iter().map(|query| query.1.clone()).collect();
    let mut sweep = Sweep::new(model.study(queries, &varies)?, grid, &names, get.is_empty())?;
    show_warnings(&sweep.batch);
    if get.is_empty() && sweep.batch.first().goals.is_empty() {
        return Err(CliError::Usage(
            "the model has no goal; say what to show with `--get EXPR`".into(),
        ));
    }
    let planned = plot.as_ref().map(|_| SweepPlot::new(&sweep, x.as_deref(), get.is_empty()));
    let planned = planned.transpose().map_err(CliError::usage)?;

    if let Some(path) = plot {
        // The plot is written last, and the run may be long.
        output::refuse_input(path).map_err(|error| output::unwritable(path, &error))?;
    }

    let on_terminal = output.is_none() && plot.is_none() && io::stdout().is_terminal();
    let as_table = on_terminal && sweep.grid.len <= MAX_TABLE_ROWS;
    // Rows that scroll by show progress well enough, and a bar would cut into them.
    let progress =
        (as_table || !on_terminal).then(|| Progress::watch(&mut sweep.batch, sweep.grid.len));
    let mut kept = plot.as_ref().map(|_| Kept::default());
    let mut table = as_table.then(|| Table::new("r"));
    let mut misses = Misses::default();
    let mut run = |out: Option<&mut dyn Write>| {
        misses = match &mut table {
            Some(table) => tabulate(&sweep, table)?,
            None => stream(&sweep, out, kept.as_mut())?,
        };
        Ok(())
    };
    let ended = match output {
        Some(path) if path.as_os_str() != "-" => output::stream_to_file(path, |out| run(Some(out))),
        None if plot.is_some() || as_table => run(None),
        _ => run(Some(&mut io::stdout().lock())),
    };
    drop(progress);
    ended.map_err(|halt| match (halt, output) {
        (Halt::Point(stop), _) => stop.into(),
        (Halt::Output(error), Some(path)) if error.kind() != io::ErrorKind::BrokenPipe => {
            output::unwritable(path, &error)
        }
        (Halt::Output(error), _) => error.into(),
    })?;
    if let Some(table) = table {
        output::print(&table.finish())?;
    }
    if let (Some(path), Some(planned), Some(kept)) = (plot, planned, kept) {
        let picture =
            planned.draw(&sweep, &kept, arguments.title.as_deref().unwrap_or(model.name()));
        output::write_file(path, |out| out.write_all(picture.as_bytes()))?;
    }
    show_misses(&sweep.batch, &misses, &counted(sweep.grid.len as usize, "point"))
}

fn grid(Arguments { points, log, .. }: &Arguments, varies: &[Vary]) -> CliResult<Grid> {
    let is_range = |vary: &Vary| matches!(vary.values, Values::Range { .. });
    let ranges: Vec<_> =
        varies.iter().filter(|vary| is_range(vary)).map(|vary| &vary.input.name).collect();
    if points.len() > 1 && points.len() != ranges.len() {
        let ranges = counted(ranges.len(), "range");
        return Err(CliError::usage(format!(
            "`--points` has {} numbers for {ranges}",
            points.len()
        )));
    }
    if let Some(name) = log.iter().find(|name| !name.is_empty() && !ranges.contains(name)) {
        let message = format!("`--log={name}` names no parameter that is varied over a range");
        return Err(CliError::Usage(message));
    }
    // A single number serves every range.
    let mut counts = points.iter().copied().cycle();
    let mut axes = Vec::new();
    for vary in varies {
        let count = if is_range(vary) { counts.next() } else { None };
        let is_log = log.iter().any(|name| name.is_empty() || *name == vary.input.name);
        axes.push(Axis::new(vary, count, is_log).map_err(CliError::usage)?);
    }
    Grid::new(axes).map_err(CliError::usage)
}

/// Writes the points to `out` as CSV, and gathers them in `kept` for a plot.
fn stream(
    sweep: &Sweep,
    mut out: Option<&mut dyn Write>,
    mut kept: Option<&mut Kept>,
) -> Result<Misses, Halt> {
    let rows = Rows::new(&sweep.batch);
    let writes = out.is_some();
    let keeps = kept.is_some();
    if let Some(out) = &mut out {
        out.write_all(&rows.header())?;
    }
    sweep.run(
        |(text, some): &mut (Vec<u8>, Kept), points| {
            if writes {
                rows.push_csv(text, points);
            }
            if keeps {
                some.add(&sweep.batch, points);
            }
        },
        |(text, some)| {
            if let Some(kept) = &mut kept {
                kept.append(&sweep.batch, &some);
            }
            if let Some(out) = &mut out {
                out.write_all(&text)?;
            }
            Ok(())
        },
    )
}

fn tabulate(sweep: &Sweep, table: &mut Table) -> Result<Misses, Halt> {
    let rows = Rows::new(&sweep.batch);
    table.row(rows.names());
    sweep.run(
        |some, points| rows.push_for_people(some, points),
        |some| {
            for row in some {
                table.row(row);
            }
            Ok(())
        },
    )
}
