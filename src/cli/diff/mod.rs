//! `diff` in its three forms: two files, a git revision, and as git's diff driver.

mod comparer;
mod driver;
mod repeats;
mod revision;

use std::path::PathBuf;

use self::comparer::{Comparer, is_nothing, root_at};
use super::options::ModelOptions;
use super::output::{self, CliError, CliResult};
use crate::render::difference::{self, Style};
use crate::render::plain;

#[derive(clap::Args)]
#[command(override_usage = "sncv diff [OPTIONS] <OLD> <NEW>
       sncv diff [OPTIONS] --rev <REV> [PATH]...")]
pub(super) struct Arguments {
    /// Two models; with --rev, files or folders [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Compare the work tree with this git revision, and all that each version reads
    #[arg(long)]
    rev: Option<String>,

    /// Exit with 1 on a lower level, a newly missed or weakened target, a removed variant, or errors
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

pub(super) fn run(arguments: Arguments) -> CliResult {
    let options = &arguments.model;
    let files = match (&arguments.rev, &arguments.paths[..]) {
        (Some(revision), []) => revision::compare(revision, &[".".into()], options)?,
        (Some(revision), paths) => revision::compare(revision, paths, options)?,
        (None, [old, new]) => {
            let name = if is_nothing(new) { old } else { new };
            let roots = [root_at(old, old)?, root_at(new, new)?];
            Comparer::on_disk(options)?.compare(name, roots).into_files()
        }
        (None, paths) if let Some(call) = driver::Call::parse(paths) => call.compare(options)?,
        // This is how git calls its driver for a file with a merge conflict.
        (None, [path]) if std::env::var_os("GIT_DIFF_PATH_TOTAL").is_some() => {
            return output::print(&format!("{}: unmerged\n", plain(&path.to_string_lossy())));
        }
        _ => return Err(CliError::Usage("give two files, or a git revision with `--rev`".into())),
    };
    let printed = match arguments.format {
        Format::Human => output::print(&difference::for_people(&files, Style::Terminal)),
        Format::Markdown => output::print(&difference::for_people(&files, Style::Markdown)),
        Format::Json => output::print_json(&difference::json(&files)),
    };
    let regressed = files.iter().any(|file| !file.difference.regressions.is_empty());
    output::with_exit_code(printed, u8::from(arguments.fail_on_regression && regressed))
}
