use std::path::PathBuf;

use super::options::ModelOptions;
use super::output::{self, CliError, CliResult};
use crate::exchange::fmeda;
use crate::source::quoted_list;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model; `-` is standard input
    file: PathBuf,

    /// The workbook or CSV file to write [default: CSV on standard output]
    #[arg(long, short, value_name = "FILE.xlsx|FILE.csv")]
    output: Option<PathBuf>,

    /// Only this goal. A CSV file holds one
    #[arg(long, value_name = "NAME")]
    goal: Option<String>,

    #[command(flatten)]
    model: ModelOptions,
}

pub(super) fn run(Arguments { file, output, goal, model }: Arguments) -> CliResult {
    let target = output.filter(|path| path.as_os_str() != "-");
    let ending =
        target.as_ref().map(|path| path.extension().unwrap_or_default().to_ascii_lowercase());
    let is_workbook = ending.as_ref().is_some_and(|ending| ending == "xlsx");
    if !is_workbook && ending.is_some_and(|ending| ending != "csv") {
        return Err(CliError::Usage("the output must end in `.xlsx` or `.csv`".into()));
    }
    let run = model.evaluate(&file, &[])?;
    let goals: Vec<_> = run
        .goals
        .iter()
        .filter(|found| goal.as_ref().is_none_or(|name| *name == found.name))
        .collect();
    let names = || quoted_list(run.goals.iter().map(|goal| &goal.name));
    match (&goals[..], goal, target) {
        ([], Some(name), _) if !run.goals.is_empty() => {
            Err(CliError::Usage(format!("the model has no goal `{name}`, only {}", names())))
        }
        ([], ..) => {
            output::say(
                "error: the model has no goal, and an FMEDA is about one; add an `ASIL` block",
            );
            Err(CliError::Reported(1))
        }
        (_, _, Some(path)) if is_workbook => {
            let sheets = goals.iter().map(|&goal| (goal, fmeda::export(&run, goal)));
            let book = fmeda::workbook(sheets).map_err(|cause| {
                CliError::Usage(format!("cannot write `{}`: {cause}", path.display()))
            })?;
            output::write_file(&path, |out| out.write_all(&book))
        }
        ([goal], _, target) => {
            let table = fmeda::export(&run, goal);
            match target {
                Some(path) => output::write_file(&path, |out| fmeda::write_csv(&table, out)),
                None => output::to_stdout(|out| fmeda::write_csv(&table, out)),
            }
        }
        _ => Err(CliError::Usage(format!(
            "a CSV file holds one goal; pick one of {} with `--goal`, or write `.xlsx`",
            names()
        ))),
    }
}
