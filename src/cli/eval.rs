use std::path::PathBuf;

use super::options::ModelOptions;
use super::output::{self, CliResult};
use crate::render::plain;
use crate::render::results::{self, Results};
use crate::value::show;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model; `-` is standard input
    file: PathBuf,

    /// Print only this expression, with all its digits
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true)]
    get: Vec<String>,

    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    model: ModelOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Format {
    #[default]
    Table,
    Json,
    Ron,
    Csv,
}

pub(super) fn run(Arguments { file, get, format, model }: Arguments) -> CliResult {
    let run = model.evaluate(&file, &get)?;
    let printed = match format {
        Format::Table if get.is_empty() => output::print(&results::for_people(&run)),
        Format::Table => output::to_stdout(|out| {
            run.answers()
                .try_for_each(|(value, ty)| writeln!(out, "{}", plain(&show::exact(&value, ty))))
        }),
        Format::Json => output::print_json(&Results::new(&run, &get)),
        Format::Ron => output::print_ron(&Results::new(&run, &get)),
        Format::Csv => {
            output::to_stdout(|out| Results::new(&run, &get).write_csv(get.is_empty(), out))
        }
    };
    // The process ends here, and freeing a large graph piece by piece would only delay that.
    std::mem::forget(run);
    printed
}
