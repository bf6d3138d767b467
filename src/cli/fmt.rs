use std::io;
use std::path::{Path, PathBuf};

use super::check::model_files;
use super::output::{self, CliError, CliResult};
use crate::render::{counted, plain};
use crate::source::{SourceFile, Sources, normalize, read_encoded};
use crate::syntax::format;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files, or folders to search for `.sncv` files; `-` is standard input
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Change nothing; list the files that are not in the layout, and fail if there are any
    #[arg(long)]
    check: bool,
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let files = model_files(&arguments.paths)?;
    let (mut changed, mut code) = (0, 0);
    for path in &files {
        match format_file(path, arguments.check) {
            Ok(differs) => changed += usize::from(differs),
            Err(CliError::Reported(failed)) => code = code.max(failed),
            Err(CliError::Usage(message)) => {
                output::say(&format!("error: {message}"));
                code = 2;
            }
            Err(CliError::ClosedPipe) => {}
        }
    }
    if changed > 0 && arguments.check {
        output::say(&format!("`sncv fmt` would change {}", counted(changed, "file")));
        code = code.max(1);
    } else if changed > 0 {
        output::say(&format!("Formatted {}", counted(changed, "file")));
    }
    if code == 0 { Ok(()) } else { Err(CliError::Reported(code)) }
}

/// Tells whether a file was changed or, with `check`, would be.
fn format_file(path: &Path, check: bool) -> CliResult<bool> {
    let is_input = path.as_os_str() == "-";
    let name = if is_input { "<stdin>".into() } else { normalize(path).display().to_string() };
    let read = match is_input {
        true => read_encoded(io::stdin().lock()),
        false => std::fs::File::open(path).and_then(read_encoded),
    };
    let (text, encoding) = read.map_err(|error| output::unreadable(path, &error))?;
    let formatted = match format(&text) {
        Ok(formatted) => formatted,
        Err(diagnostics) => {
            let mut sources = Sources::default();
            sources.add(SourceFile::named(name, text));
            output::show_diagnostics(&diagnostics, &sources);
            return Err(CliError::Reported(1));
        }
    };
    let write = |out: &mut dyn io::Write| out.write_all(&encoding.encode(&formatted));
    match (check, formatted != text) {
        (false, _) if is_input => output::to_stdout(write).map(|()| false),
        (_, false) => Ok(false),
        (false, true) => output::write_file(path, write).map(|()| true),
        // A closed pipe must not turn a failed check into a pass.
        (true, true) => output::print(&format!("{}\n", plain(&name))).map(|()| true).or(Ok(true)),
    }
}
