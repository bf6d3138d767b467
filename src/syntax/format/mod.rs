//! The standard format of a model, made for small diffs.

mod expression;
mod meaning;
mod printer;
mod statement;
#[cfg(test)]
mod tests;

use super::parse;
use crate::source::{Diagnostic, DiagnosticCode, FileId, Span};
use printer::Printer;

const WIDTH: usize = 100;

/// The text in the standard format, with its own kind of line ends, or else its syntax errors.
pub(crate) fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    let parsed = parse(text, FileId::ROOT);
    if !parsed.diagnostics.is_empty() {
        return Err(parsed.diagnostics);
    }
    let comments = printer::comments(text);
    let mut waiting = &comments[..];
    let mut printed = String::with_capacity(text.len());
    // A statement at a time keeps memory flat. The last turn takes the comments at the end.
    for statement in parsed.tree.iter().map(Some).chain([None]) {
        let arena = pretty::Arena::new();
        let mut printer = Printer { arena: &arena, text, comments: waiting };
        let doc = match statement {
            Some(statement) => printer.statement(statement, false),
            None => printer.comments_before(text.len() as u32, &mut false).unwrap_or(printer.nil()),
        };
        doc.render_fmt(WIDTH, &mut printed).expect("a string takes any text");
        waiting = &waiting[waiting.len() - printer.comments.len()..];
    }

    let line_end = line_end(text);
    let lines = printed.trim_start().lines();
    let formatted: String = lines.flat_map(|line| [line.trim_end(), line_end]).collect();
    if formatted == text || meaning::is_kept(text, &parsed.tree, &formatted) {
        return Ok(formatted);
    }
    let message = "the new layout would not read the same, so the file stays as it is";
    let refusal =
        Diagnostic::new(DiagnosticCode::Syntax, Span::default().at(FileId::ROOT), message);
    Err(vec![
        refusal.help("this is an internal error of `sncv fmt`; please report it with the file"),
    ])
}

/// The line end that most lines have.
fn line_end(text: &str) -> &'static str {
    let both = text.matches("\r\n").count();
    let alone = |end| text.matches(end).count() - both;
    let counts = [(alone('\r'), "\r"), (both, "\r\n"), (alone('\n'), "\n")];
    counts.into_iter().max_by_key(|(count, _)| *count).map_or("\n", |(_, end)| end)
}
