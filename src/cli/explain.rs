use std::path::PathBuf;

use super::eval::Format;
use super::options::ModelOptions;
use super::output::{self, CliError, CliResult};
use crate::analysis::explain::{Explanation, Grouping, explain};
use crate::analysis::importance::{TreeExplanation, explain_trees};
use crate::render::{explanation, importance};
use crate::source::quoted_list;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The model; `-` is standard input
    file: PathBuf,

    /// Explain only this goal or fault tree
    #[arg(long, value_name = "NAME")]
    goal: Option<String>,

    /// What a row stands for
    #[arg(long, value_enum, default_value_t)]
    by: By,

    #[arg(long, value_enum, default_value_t)]
    format: Format,

    #[command(flatten)]
    model: ModelOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum By {
    #[default]
    Source,
    Component,
    Kind,
}

#[derive(serde::Serialize)]
struct Explanations {
    version: u32,
    goals: Vec<Explanation>,
    trees: Vec<TreeExplanation>,
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let run = arguments.model.evaluate(&arguments.file, &[])?;
    let environment = arguments.model.environment();
    let by = match arguments.by {
        By::Source => Grouping::Source,
        By::Component => Grouping::Component,
        By::Kind => Grouping::Kind,
    };
    let wanted = |name: &str| arguments.goal.as_ref().is_none_or(|only| only == name);
    let chosen = run.goals.iter().filter(|goal| wanted(&goal.name));
    let all = Explanations {
        version: 1,
        goals: chosen.map(|goal| explain(&run, goal, by, &environment)).collect(),
        trees: explain_trees(&run, wanted),
    };
    let is_empty = all.goals.is_empty() && all.trees.is_empty();
    if is_empty && let Some(name) = &arguments.goal {
        let trees = explain_trees(&run, |_| true).into_iter().map(|tree| tree.name);
        let known = quoted_list(run.goals.iter().map(|goal| goal.name.clone()).chain(trees));
        return Err(CliError::Usage(format!("the model has no goal `{name}`; it has {known}")));
    }
    let printed = match arguments.format {
        Format::Table if is_empty => output::print(
            "The model has no goal to explain: add an `ASIL` block or a `tree.Analyze`.\n",
        ),
        Format::Table => output::print(
            &all.goals
                .iter()
                .map(|each| explanation::for_people(each, by))
                .chain(all.trees.iter().map(importance::for_people))
                .collect::<Vec<_>>()
                .join("\n"),
        ),
        Format::Json => output::print_json(&all),
        Format::Ron => output::print_ron(&all),
        Format::Csv if all.goals.is_empty() && !is_empty => {
            output::to_stdout(|out| importance::write_csv(&all.trees, out))
        }
        Format::Csv => output::to_stdout(|out| explanation::write_csv(&all.goals, out)),
    };
    std::mem::forget(run);
    printed
}
