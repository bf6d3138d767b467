use std::path::PathBuf;

use super::options::ModelOptions;
use super::output::{self, CliError, CliResult, say};
use super::study::{Loaded, require_condition, show_warnings};
use crate::analysis::solve::{Condition, Probe, Solution, Solver};
use crate::render::{counted, plain};
use crate::value::show;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model; `-` is standard input
    file: PathBuf,

    /// The parameter and where to search, as in 'rate=1 FIT..2500 FIT', or values to try in order
    #[arg(long, value_name = "NAME=LOW..HIGH")]
    vary: String,

    /// A condition, as in 'goal.level >= ASIL_B', or an equation, as in 'goal.spfm == 90%'
    #[arg(long = "for", value_name = "CONDITION", allow_hyphen_values = true)]
    condition: String,

    #[command(flatten)]
    model: ModelOptions,
}

pub(super) fn run(Arguments { file, vary, condition: text, model }: Arguments) -> CliResult {
    let model = Loaded::new(&file, &model)?;
    let mut varies = model.vary(&[vary])?;
    // By itself first, so that a mistake in it is not shown again for its side.
    let alone = model.study([("--for", &text)], &varies)?;
    require_condition("--for", &text, &alone.program.queries[0].1)?;
    let condition = Condition::new(&text);
    let study = model.study(condition.queries.iter().map(|query| ("--for", query)), &varies)?;
    let compared = model.study(condition.compared.iter().map(|side| ("--for", side)), &varies)?;
    let solver = Solver::new(study, varies.remove(0), &condition)?;
    show_warnings(&solver.batch);

    let input = &solver.batch.study.inputs[0];
    let rounded = |at: f64| show::for_people(&input.value(at), &input.ty);
    let (headline, probes) = match solver.solve(compared)? {
        Solution::Found { at, before, later } => {
            output::print(&format!("{}\n", plain(&show::exact(&input.value(at), &input.ty))))?;
            if let Some(before) = before {
                say(&format!(
                    "`{text}` turns from {before} to {} at {} = {}",
                    !before,
                    input.name,
                    rounded(at)
                ));
            }
            if let Some(&[from, to]) = later.first() {
                say(&format!(
                    "note: this is the first of {} changes in the range; the next is between {} \
                     and {}",
                    later.len() + 1,
                    rounded(from),
                    rounded(to)
                ));
            }
            return Ok(());
        }
        Solution::Unchanged { ends, tried } => {
            let finding = if solver.finds_root {
                format!("the sides of `{text}` do not cross")
            } else {
                format!("`{text}` does not change")
            };
            (format!("{finding} in this range, at the {} tried", counted(tried, "value")), ends)
        }
        Solution::Jumps(around) => {
            (format!("`{text}` has no solution: its sides jump past each other"), around)
        }
    };
    say(&format!("error: {headline}"));
    for probe in probes {
        say(&account(&solver, probe)?);
    }
    Err(CliError::Reported(1))
}

/// The model at a probe, such as "at rate = 1 FIT: true, goal.residual = 0.18803 FIT".
fn account(solver: &Solver, probe: Probe) -> CliResult<String> {
    let study = &solver.batch.study;
    let run = study.evaluate(&[probe.at])?;
    let mut line = format!("  at {}: {}", study.describe(&[probe.at], &run), probe.holds);
    for column in solver.batch.columns.iter().skip(1) {
        let Some(value) = column.read(&run) else { continue };
        let shown = column.metric.map_or_else(
            || show::for_people(&value, &column.ty),
            |metric| metric.show(value.number()),
        );
        if shown != column.name {
            line += &format!(", {} = {shown}", column.name);
        }
    }
    Ok(line)
}
