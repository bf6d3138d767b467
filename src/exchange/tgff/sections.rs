//! Splits a file into its `@LABEL number { … }` sections, and those into words.

use super::error::{Cause, LineError};

pub(super) struct Line<'a> {
    pub(super) number: usize,
    /// At least one.
    pub(super) words: Vec<&'a str>,
    /// The words of each comment since the line before. Tables name their columns there.
    pub(super) comments: Vec<Vec<&'a str>>,
}

pub(super) struct Section<'a> {
    pub(super) line: usize,
    /// Without the `@`.
    pub(super) label: &'a str,
    pub(super) arguments: Vec<&'a str>,
    /// The comment right above it, where E3S names a processor.
    pub(super) title: &'a str,
    pub(super) body: Vec<Line<'a>>,
}

impl Section<'_> {
    /// As in `CORE 2`.
    pub(super) fn name(&self) -> String {
        self.arguments
            .first()
            .map_or(self.label.into(), |number| format!("{} {number}", self.label))
    }
}

/// Braces count as words even without spaces around them.
fn words(text: &str) -> Vec<&str> {
    let pieces = text.split_whitespace().flat_map(|word| word.split_inclusive(['{', '}']));
    let parts = pieces.flat_map(|piece| {
        let (word, brace) = piece.split_at(piece.trim_end_matches(['{', '}']).len());
        [word, brace]
    });
    parts.filter(|part| !part.is_empty()).collect()
}

pub(super) fn split(text: &str) -> Result<Vec<Section<'_>>, LineError> {
    let mut sections: Vec<Section> = Vec::new();
    let mut is_open = false;
    // Whether the last section has a label, but no body yet.
    let mut may_open = false;
    let mut comments = Vec::new();
    let mut title = "";
    let lines = text.lines().flat_map(|line| line.split('\r'));
    for (number, line) in (1..).zip(lines) {
        let (content, comment) = line.split_once('#').unwrap_or((line, ""));
        let words = words(content);
        if words.is_empty() {
            title = comment.trim();
            if !title.is_empty() {
                comments.push(title.split_whitespace().collect());
            }
            continue;
        }
        for run in words.split_inclusive(|&word| word == "{" || word == "}") {
            let brace = run.last().copied().filter(|&word| word == "{" || word == "}");
            let run = &run[..run.len() - usize::from(brace.is_some())];
            match (run.first().map(|first| first.strip_prefix('@')), sections.last_mut()) {
                (None, _) => {}
                (Some(Some(_)), Some(open)) if is_open => return unclosed(open),
                (Some(Some(label)), _) => {
                    sections.push(Section {
                        line: number,
                        label,
                        arguments: run[1..].to_vec(),
                        title,
                        body: Vec::new(),
                    });
                    may_open = true;
                }
                (Some(None), Some(open)) if is_open => {
                    open.body.push(Line {
                        number,
                        words: run.to_vec(),
                        comments: std::mem::take(&mut comments),
                    });
                }
                (Some(None), _) => return outside(run[0], number),
            }
            match brace {
                Some("{") if may_open => {
                    is_open = true;
                    may_open = false;
                    comments.clear();
                }
                Some("}") if is_open => is_open = false,
                Some(brace) => {
                    return Err(Cause::StrayBrace(brace.into()).at(number));
                }
                None => {}
            }
        }
        title = "";
    }
    match sections.last() {
        Some(open) if is_open => unclosed(open),
        _ => Ok(sections),
    }
}

fn unclosed<T>(section: &Section) -> Result<T, LineError> {
    Err(Cause::UnclosedSection(section.name()).at(section.line))
}

fn outside<T>(word: &str, line: usize) -> Result<T, LineError> {
    let is_option =
        ["tg_", "task_", "table_", "period_", "seed"].iter().any(|start| word.starts_with(start));
    let cause =
        if is_option { Cause::OptionFile(word.into()) } else { Cause::OutsideSection(word.into()) };
    Err(cause.at(line))
}
