//! The import of TGFF task graphs.

use std::path::Path;

use super::draft::{Draft, HEAD_BYTES};
use crate::cli::output::{self, CliError, CliResult, unreadable};
use crate::exchange::tgff;
use crate::render::{counted, plain};
use crate::source::read_text;

pub(super) fn is_tgff(path: &Path, bytes: &[u8]) -> bool {
    let starts = |line: &[u8]| {
        [&b"@HYPERPERIOD"[..], b"@TASK_GRAPH"].iter().any(|label| line.starts_with(label))
    };
    let has_ending = |ending: &std::ffi::OsStr| {
        ["tgff", "tgffopt"].iter().any(|known| ending.eq_ignore_ascii_case(known))
    };
    path.extension().is_some_and(has_ending)
        || bytes[..bytes.len().min(HEAD_BYTES)].split(|&byte| byte == b'\n').any(starts)
}

pub(super) fn draft(path: &Path, bytes: &[u8]) -> CliResult<Draft> {
    let text = read_text(bytes).map_err(|error| unreadable(path, &error))?;
    let import = tgff::import(&path.to_string_lossy(), &text).map_err(|problem| {
        output::say(&format!("error: {}", plain(&problem.to_string())));
        CliError::Reported(1)
    })?;
    for note in &import.notes {
        output::say(&format!("note: {note}"));
    }
    for warning in &import.warnings {
        output::say(&format!("warning: {warning}"));
    }
    let account = format!(
        "The model has {} process{}, {} and {}.\n\
         TGFF has neither units nor faults: check `time_unit`, and fill in the parameters of \
         the fault model.\n",
        import.processes,
        if import.processes == 1 { "" } else { "es" },
        counted(import.messages, "message"),
        counted(import.nodes, "node"),
    );
    Ok(Draft {
        text: import.text,
        account,
        has_warnings: !import.warnings.is_empty(),
        is_slow: true,
    })
}
