//! The command line. Each subcommand is a file with its `Arguments` and a `run`.

mod check;
mod diff;
mod doc;
mod eval;
mod explain;
mod export;
mod fmt;
mod graph;
mod import;
mod inputs;
mod models;
mod new;
mod options;
mod output;
mod params;
mod progress;
mod report;
mod sample;
mod solve;
mod study;
mod sweep;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::output::{CliError, CliResult};

/// Hardware safety analysis (ISO 26262) as text files
#[derive(Parser)]
#[command(name = "sncv", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "Start with `sncv new`, then `sncv eval first.sncv`.

Exit codes: 0 fine; 1 the model has errors or a check failed; 2 wrong usage or an unreadable file.";

#[derive(Subcommand)]
enum Command {
    /// Lint models, then enforce their targets and asserts
    Check(check::Arguments),

    /// Show a model's goals and values
    Eval(eval::Arguments),

    /// Show where the FITs come from and what would help most
    Explain(explain::Arguments),

    /// Evaluate a model on a grid of its parameters, as CSV or a plot
    Sweep(sweep::Arguments),

    /// Find the value of a parameter at which a condition changes
    Solve(solve::Arguments),

    /// Draw the uncertain parameters: percentiles, the chance of each ASIL, rare events
    Sample(sample::Arguments),

    /// Show what an edit does to the safety case
    Diff(diff::Arguments),

    /// Put models in the standard format
    Fmt(fmt::Arguments),

    /// Draw the block diagram as SVG or DOT
    Graph(graph::Arguments),

    /// Write the report for an assessor as one HTML file
    Report(report::Arguments),

    /// Make a model of an FMEDA sheet, and check the sheet's own figures
    Import(import::Arguments),

    /// Write a model's FMEDA table as a workbook with live formulas, or as CSV
    Export(export::Arguments),

    /// Show the manual's entry for a block, a module or a diagnostic
    Doc(doc::Arguments),

    /// Write a starter model, or one of the examples
    New(new::Arguments),

    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },

    /// Serve an editor over standard input and output
    Lsp {
        /// Some editors pass this; it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
}

fn run(command: Command) -> CliResult {
    match command {
        Command::Check(arguments) => check::run(arguments),
        Command::Eval(arguments) => eval::run(arguments),
        Command::Explain(arguments) => explain::run(arguments),
        Command::Sweep(arguments) => sweep::run(arguments),
        Command::Sample(arguments) => sample::run(arguments),
        Command::Solve(arguments) => solve::run(arguments),
        Command::Diff(arguments) => diff::run(arguments),
        Command::Fmt(arguments) => fmt::run(arguments),
        Command::Graph(arguments) => graph::run(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Import(arguments) => import::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Doc(arguments) => doc::run(arguments),
        Command::New(arguments) => new::run(arguments),
        Command::Lsp { .. } => {
            let was_shut_down = crate::lsp::serve();
            if was_shut_down { Ok(()) } else { Err(CliError::Reported(1)) }
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "sncv", &mut script);
            output::print(&String::from_utf8_lossy(&script))
        }
    }
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    match crate::model::on_deep_stack(|| run(command)) {
        Ok(()) | Err(CliError::ClosedPipe) => ExitCode::SUCCESS,
        Err(CliError::Reported(code)) => ExitCode::from(code),
        Err(CliError::Usage(message)) => {
            output::say(&format!("error: {message}"));
            ExitCode::from(2)
        }
    }
}
