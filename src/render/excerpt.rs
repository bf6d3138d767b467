//! The lines of a file that a diagnostic points at, for miette to draw. Handing it the whole file
//! would cost a scan of that for each label, and show lines of any length.

use miette::{LabeledSpan, MietteError, MietteSpanContents, SourceCode, SourceSpan, SpanContents};

use super::plain;
use crate::source::{SourceFile, Span};

/// Bytes that are shown on each side of a label in a very long line.
const MARGIN: usize = 100;

#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    name: String,
    text: String,
    lines: Vec<Line>,
    pub labels: Vec<LabeledSpan>,
}

#[derive(Clone, Debug)]
struct Line {
    /// In the excerpt's text.
    start: usize,
    /// In the file, counted from 0.
    number: usize,
    /// Of its first character that is shown.
    column: usize,
}

impl Excerpt {
    /// The first label is the primary one. Each is cut off at the end of its first line.
    pub fn new(file: &SourceFile, labels: &[(Span, &str)]) -> Self {
        let mut excerpt = Self {
            name: plain(&file.name).into(),
            text: String::new(),
            lines: Vec::new(),
            labels: Vec::new(),
        };
        let mut numbers: Vec<_> = labels.iter().map(|(span, _)| file.line_of(span.start)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        for number in numbers {
            let line = file.line(number);
            let text = line.of(&file.text).trim_end_matches(['\n', '\r']);
            let offset = |at: u32| ((at - line.start) as usize).min(text.len());
            let on_line = || {
                labels
                    .iter()
                    .enumerate()
                    .filter(|(_, (span, _))| file.line_of(span.start) == number)
            };
            let anchor = on_line().next().map_or(0, |(_, (span, _))| offset(span.start));
            let from = if text.len() > 2 * MARGIN {
                text.floor_char_boundary(anchor.saturating_sub(MARGIN))
            } else {
                0
            };
            let to = text.floor_char_boundary(from + 2 * MARGIN);
            let start = excerpt.text.len();
            let shown = |at: u32| start + plain(&text[from..offset(at).min(to)]).len();
            for (index, (span, label)) in
                on_line().filter(|(_, (span, _))| (from..=to).contains(&offset(span.start)))
            {
                let label = Some(plain(label).into_owned()).filter(|label| !label.is_empty());
                let range = shown(span.start)..shown(span.end);
                let labelled = if index == 0 {
                    LabeledSpan::new_primary_with_span
                } else {
                    LabeledSpan::new_with_span
                };
                excerpt.labels.push(labelled(label, range));
            }
            excerpt.lines.push(Line { start, number, column: text[..from].chars().count() });
            excerpt.text.extend([&*plain(&text[from..to]), " \n"]);
        }
        excerpt
    }
}

impl SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let holding = |offset: usize| {
            self.lines
                .partition_point(|line| line.start <= offset)
                .checked_sub(1)
                .ok_or(MietteError::OutOfBounds)
        };
        let first = holding(span.offset())?;
        let last = holding(span.offset() + span.len())?;
        let line = &self.lines[first];
        let range = line.start..self.lines.get(last + 1).map_or(self.text.len(), |next| next.start);
        let column = line.column + self.text[line.start..span.offset()].chars().count();
        let data = &self.text.as_bytes()[range.clone()];
        Ok(Box::new(MietteSpanContents::new_named(
            self.name.clone(),
            data,
            range.into(),
            line.number,
            column,
            last - first + 1,
        )))
    }
}
