//! The import of Open-PSA fault trees.

use std::path::{Path, PathBuf};

use super::draft::{Draft, HEAD_BYTES};
use crate::cli::output::{self, CliError, CliResult, unreadable};
use crate::exchange::openpsa;
use crate::render::plain;
use crate::source::read_text;

pub(super) fn is_open_psa(path: &Path, bytes: &[u8]) -> bool {
    const ROOT: &[u8] = b"<opsa-mef";
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let is_xml = |ending: &std::ffi::OsStr| {
        ["xml", "opsa"].iter().any(|known| ending.eq_ignore_ascii_case(known))
    };
    path.extension().is_some_and(is_xml) || head.windows(ROOT.len()).any(|window| window == ROOT)
}

pub(super) fn draft(paths: &[PathBuf], contents: Vec<Vec<u8>>) -> CliResult<Draft> {
    let mut files = Vec::new();
    for (path, bytes) in paths.iter().zip(contents) {
        let text = read_text(&bytes[..]).map_err(|error| unreadable(path, &error))?;
        files.push((path.to_string_lossy().into_owned(), text));
    }
    match openpsa::import(&files) {
        Ok(import) => {
            for note in &import.notes {
                output::say(&format!("note: {}", plain(note)));
            }
            Ok(Draft {
                text: import.text,
                account: import.account,
                has_warnings: false,
                is_slow: true,
            })
        }
        Err(problems) => {
            for problem in &problems {
                output::say(&format!("error: {}", plain(&problem.to_string())));
            }
            Err(CliError::Reported(1))
        }
    }
}
