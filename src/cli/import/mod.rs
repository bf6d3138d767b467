//! Each format gives a [`Draft`], which is formatted and checked before it is written.

mod draft;
mod sheet;
mod tasks;
mod trees;

use std::path::{Path, PathBuf};

use self::draft::Draft;
use super::inputs;
use super::options::require_sound;
use super::output::{self, CliError, CliResult, unreadable};
use crate::eval::{Environment, Run};
use crate::model::{Request, compile};
use crate::render::results;
use crate::source::{Disk, Severity, SourceFile, has_errors, read_bytes};
use crate::syntax;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An FMEDA sheet (csv, tsv, xlsx, xls, ods), the files of an Open-PSA fault tree (xml),
    /// or task graphs (tgff)
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// The model to write [default: standard output]
    #[arg(long, short, value_name = "FILE.sncv")]
    output: Option<PathBuf>,

    /// Overwrite the output
    #[arg(long)]
    force: bool,

    /// Write nothing if there are warnings
    #[arg(long, value_name = "warnings", value_parser = ["warnings"], hide_possible_values = true)]
    deny: Option<String>,

    #[command(flatten)]
    sheet: sheet::Arguments,
}

fn read(path: &Path) -> CliResult<Vec<u8>> {
    let file = inputs::open(path).map_err(|error| unreadable(path, &error))?;
    read_bytes(file).map_err(|error| unreadable(path, &error))
}

fn draft(arguments: &Arguments, mut contents: Vec<Vec<u8>>) -> CliResult<Draft> {
    match &arguments.files[..] {
        files @ [first, ..] if trees::is_open_psa(first, &contents[0]) => {
            trees::draft(files, contents)
        }
        [file] if tasks::is_tgff(file, &contents[0]) => tasks::draft(file, &contents[0]),
        [file] => sheet::draft(file, contents.remove(0), &arguments.sheet),
        _ => Err(CliError::Usage(
            "only a fault tree may span files; import these one at a time".into(),
        )),
    }
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let target = arguments.output.as_deref().filter(|path| path.as_os_str() != "-");
    let contents = arguments.files.iter().map(|file| read(file)).collect::<CliResult<_>>()?;
    if let Some(path) = target {
        output::refuse_input(path).map_err(|error| output::unwritable(path, &error))?;
        output::refuse_existing(path, arguments.force)?;
    }
    let Draft { text, mut account, has_warnings, is_slow } = draft(&arguments, contents)?;
    // If it has no layout, it has errors, which the check shows.
    let text = syntax::format(&text).unwrap_or(text);
    let file = SourceFile::new(target.unwrap_or(Path::new("<imported>")), text.clone());
    let diagnostics = if is_slow {
        let mut program = compile(file, &Request::default(), &Disk);
        // Only an evaluation applies the `@allow` lines.
        program.diagnostics.retain(|found| found.severity == Severity::Error);
        output::show_diagnostics(&program.diagnostics, &program.sources);
        program.diagnostics
    } else {
        let mut checked =
            require_sound(Run::new(file, &Request::default(), &Environment::default()))?;
        account.extend(checked.goals.iter().map(|goal| format!("\n{}", results::goal(goal))));
        let diagnostics = std::mem::take(&mut checked.diagnostics);
        std::mem::forget(checked);
        diagnostics
    };
    if has_errors(&diagnostics) {
        return Err(CliError::Reported(1));
    }
    let model_has_warnings = diagnostics.iter().any(|found| found.severity == Severity::Warning);
    if arguments.deny.is_some() && (has_warnings || model_has_warnings) {
        output::say("error: there are warnings, so no model is written");
        return Err(CliError::Reported(1));
    }
    match target {
        Some(path) => {
            output::write_file(path, |out| out.write_all(text.as_bytes()))?;
            output::print(&account)
        }
        None => {
            output::say(&account);
            output::print(&text)
        }
    }
}
