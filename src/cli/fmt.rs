use std::io;
use std::path::{Path, PathBuf};

use super::inputs::is_stdin;
use super::models::Models;
use super::output::{self, CliError, CliResult};
use crate::render::{counted, plain};
use crate::source::{SourceFile, Sources, normalize, read_encoded, write_whole};
use crate::syntax::format;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Files, or folders to search for `.sncv` files; `-` is standard input
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Change nothing; list the files that are not formatted, and fail if there are any
    #[arg(long)]
    check: bool,

    /// Check the files as they are staged for the next commit
    #[arg(long, requires = "check")]
    staged: bool,
}

pub(super) fn run(arguments: Arguments) -> CliResult {
    let models = Models::find(&arguments.paths, arguments.staged)?;
    let mut changed = 0;
    let mut code = 0;
    for path in &models.paths {
        match format_file(path, &models, arguments.check) {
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
fn format_file(path: &Path, models: &Models, check: bool) -> CliResult<bool> {
    let name =
        if is_stdin(path) { "<stdin>".into() } else { normalize(path).display().to_string() };
    let read = models.open(path).and_then(read_encoded);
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
    if is_stdin(path) && !check {
        output::to_stdout(write)?;
        return Ok(false);
    }
    if formatted == text {
        return Ok(false);
    }
    if check {
        // A closed pipe must not turn a failed check into a pass.
        let _ = output::print(&format!("{}\n", plain(&name)));
    } else {
        // This is the one command that is meant to write over its input.
        write_whole(path, write).map_err(|error| output::unwritable(path, &error))?;
    }
    Ok(true)
}
