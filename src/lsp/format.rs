//! Formatting, as `sncv fmt` does it.

use gen_lsp_types as lsp;

use super::error::RequestError;
use super::place;
use super::transport::Document;
use super::workspace::Workspace;
use crate::source::Span;

/// One edit from the first line that changes to the last. None for a file with a syntax error.
pub(super) fn format(
    workspace: &mut Workspace,
    params: Document,
) -> Result<Option<Vec<lsp::TextEdit>>, RequestError> {
    let source = workspace.source(&params.text_document.uri)?;
    let old = &source.text;
    let Ok(new) = crate::syntax::format(old) else { return Ok(None) };
    if *old == new {
        return Ok(Some(Vec::new()));
    }
    let head = common_bytes(lines(old), lines(&new));
    let tail = common_bytes(lines(&old[head..]).rev(), lines(&new[head..]).rev());
    let range = place::range(&source, Span::new(head, old.len() - tail));
    Ok(Some(vec![lsp::TextEdit { range, new_text: new[head..new.len() - tail].into() }]))
}

fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split_inclusive('\n')
}

/// The length of the lines that both start with.
fn common_bytes<'a>(
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
