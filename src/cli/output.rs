//! Standard output, standard error, files, and how a command ends.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use super::inputs;
use crate::render::{Problem, plain};
use crate::source::{self, Diagnostic, Sources, cause};

pub(super) type CliResult<T = ()> = Result<T, CliError>;

/// Why a command ends early, or with an exit code above 0.
#[derive(Debug, thiserror::Error)]
pub(super) enum CliError {
    /// Wrong usage, or a file that cannot be read or written. The exit code is 2.
    #[error("{0}")]
    Usage(String),
    /// All has been said; this is the exit code.
    #[error("exit code {0}")]
    Reported(u8),
    /// The reader has had enough, which is no error.
    #[error("the output is closed")]
    ClosedPipe,
}

impl CliError {
    pub fn usage(error: impl std::fmt::Display) -> Self {
        Self::Usage(error.to_string())
    }
}

/// For writing to standard output. A file's errors name the file instead.
impl From<io::Error> for CliError {
    fn from(error: io::Error) -> Self {
        let inner = error
            .get_ref()
            .and_then(|inner| inner.downcast_ref::<csv::Error>())
            .map(csv::Error::kind);
        let error = if let Some(csv::ErrorKind::Io(inner)) = inner { inner } else { &error };
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Usage(format!("cannot write the output: {}", cause(error))),
        }
    }
}

/// A closed pipe must not turn a failed check into a pass.
pub(super) fn with_exit_code(printed: CliResult, code: u8) -> CliResult {
    match printed {
        Ok(()) | Err(CliError::ClosedPipe) if code > 0 => Err(CliError::Reported(code)),
        printed => printed,
    }
}

pub(super) fn unreadable(path: &Path, error: &io::Error) -> CliError {
    CliError::Usage(format!("cannot read `{}`: {}", path.display(), cause(error)))
}

pub(super) fn to_stdout(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> CliResult {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    fill(&mut out)?;
    Ok(out.flush()?)
}

pub(super) fn print(text: &str) -> CliResult {
    to_stdout(|out| out.write_all(text.as_bytes()))
}

pub(super) fn print_json(value: &impl serde::Serialize) -> CliResult {
    to_stdout(|out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

pub(super) fn print_ron(value: &impl serde::Serialize) -> CliResult {
    let text = ron::ser::to_string_pretty(value, Default::default()).map_err(io::Error::other)?;
    print(&format!("{text}\n"))
}

pub(super) fn unwritable(path: &Path, error: &io::Error) -> CliError {
    CliError::Usage(format!("cannot write `{}`: {}", path.display(), cause(error)))
}

/// Writes a file whole or not at all, and never over one that the command has read.
pub(super) fn write_file(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> CliResult {
    stream_to_file(path, fill).map_err(|error| unwritable(path, &error))
}

/// The same, for a `fill` that evaluates a model as it goes, and so may read more files.
pub(super) fn stream_to_file<E: From<io::Error>>(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> Result<(), E>,
) -> Result<(), E> {
    refuse_input(path)?;
    source::write_whole(path, |out| {
        fill(out)?;
        Ok(refuse_input(path)?)
    })
}

/// Fails if the command has read this file, under whatever name.
pub(super) fn refuse_input(path: &Path) -> io::Result<()> {
    let Some(name) = inputs::name_of(path) else { return Ok(()) };
    let name = source::normalize(&name);
    Err(io::Error::other(format!("it is the input `{}`; name another output", name.display())))
}

/// For commands that overwrite nothing without `--force`.
pub(super) fn refuse_existing(path: &Path, force: bool) -> CliResult {
    if !force && path.symlink_metadata().is_ok() {
        return Err(CliError::Usage(format!(
            "`{}` exists; `--force` overwrites it",
            path.display()
        )));
    }
    Ok(())
}

/// A message for people, on standard error. If that is closed, nobody is listening.
pub(super) fn say(message: &str) {
    let lines: String = message.lines().map(|line| format!("{}\n", plain(line))).collect();
    let _ = io::stderr().write_all(lines.as_bytes());
}

/// More would scroll the first ones away.
const MAX_SHOWN: usize = 100;

/// On standard error.
pub(super) fn show_problems(problems: impl ExactSizeIterator<Item = Problem>) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let hidden = problems.len().saturating_sub(MAX_SHOWN);
    let text: String =
        problems.take(MAX_SHOWN).map(|problem| format!("{}\n", problem.draw(colour))).collect();
    let _ = io::stderr().write_all(text.as_bytes());
    if hidden > 0 {
        say(&format!("… and {hidden} more; `sncv check --format json` lists all"));
    }
}

pub(super) fn show_diagnostics(diagnostics: &[Diagnostic], sources: &Sources) {
    show_problems(diagnostics.iter().map(|diagnostic| Problem::new(diagnostic, sources)));
}
