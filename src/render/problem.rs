//! A diagnostic as it leaves the program: with file names, lines and columns.

use std::fmt;

use miette::{GraphicalReportHandler, GraphicalTheme};

use super::excerpt::Excerpt;
use super::plain;
use crate::eval::{Finding, Occurrence};
use crate::source::{Diagnostic, Location, Sources};

/// An error, a warning or a note about a model. It prints as on the command line.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Problem {
    /// Such as `dropped_flow`.
    pub code: &'static str,
    /// `error`, `warning` or `note`.
    pub severity: &'static str,
    /// What is wrong.
    pub message: String,
    /// The file, or the option that gave the expression.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
    pub(crate) end_line: usize,
    pub(crate) end_column: usize,
    /// How to fix it.
    pub help: Option<String>,
    /// Other places that belong to it, then the chain of instances, innermost first.
    pub(crate) related: Vec<Related>,
    /// Only the problems of a model with variants have this.
    #[serde(flatten)]
    pub(crate) occurrence: Option<Occurrence>,
    #[serde(skip)]
    drawing: Drawing,
}

#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Related {
    pub message: String,
    pub file: String,
    pub line: usize,
    pub column: usize,
}

/// One for each file.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
struct Drawing {
    code: Option<&'static str>,
    severity: miette::Severity,
    message: String,
    help: Option<String>,
    excerpt: Excerpt,
    others: Vec<Drawing>,
}

/// Of a longer chain of instances, only both ends are shown.
const MAX_INSTANCES: usize = 8;

impl Problem {
    pub(crate) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Self {
        let chain = &diagnostic.instances;
        let ends = chain
            .iter()
            .enumerate()
            .filter(|(index, _)| *index.min(&(chain.len() - 1 - index)) < MAX_INSTANCES / 2);
        let others: Vec<_> =
            diagnostic.related.iter().chain(ends.map(|(_, instance)| instance)).collect();
        let help = diagnostic.help.clone().map(|help| with_comma_hint(help, diagnostic, sources));

        let mut by_file = indexmap::IndexMap::<_, Vec<_>>::new();
        for (at, label) in [(diagnostic.at, &diagnostic.label)]
            .into_iter()
            .chain(others.iter().map(|(at, label)| (*at, label)))
        {
            by_file.entry(at.file).or_default().push((at.span, label.as_str()));
        }
        let mut drawings = by_file.iter().map(|(&file, labels)| Drawing {
            code: None,
            severity: miette::Severity::Advice,
            message: format!("in {}", plain(&sources[file].name)),
            help: None,
            excerpt: Excerpt::new(&sources[file], labels),
            others: Vec::new(),
        });
        let main = drawings.next().expect("the diagnostic's own place comes first");
        let drawing = Drawing {
            code: Some(diagnostic.code.name()),
            severity: [
                miette::Severity::Advice,
                miette::Severity::Warning,
                miette::Severity::Error,
            ][diagnostic.severity as usize],
            message: plain(&diagnostic.message).into(),
            help: help.as_ref().map(|help| help.lines().map(plain).collect::<Vec<_>>().join("\n")),
            others: drawings.collect(),
            ..main
        };
        let related = |(at, label): &(Location, String)| {
            let (line, column) = sources[at.file].position(at.span.start);
            Related { message: label.clone(), file: sources[at.file].name.clone(), line, column }
        };
        let file = &sources[diagnostic.at.file];
        let (line, column) = file.position(diagnostic.at.span.start);
        let (end_line, end_column) = file.position(diagnostic.at.span.end);
        Self {
            code: diagnostic.code.name(),
            severity: diagnostic.severity.name(),
            message: diagnostic.message.clone(),
            file: file.name.clone(),
            line,
            column,
            end_line,
            end_column,
            help,
            related: others.into_iter().map(related).collect(),
            occurrence: None,
            drawing,
        }
    }

    pub(crate) fn of_finding(finding: &Finding, sources: &Sources) -> Self {
        Self { occurrence: finding.occurrence.clone(), ..Self::new(&finding.diagnostic, sources) }
    }

    pub(crate) fn draw(&self, colour: bool) -> String {
        let theme =
            if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        let handler = GraphicalReportHandler::new_themed(theme)
            .with_context_lines(0)
            .with_wrap_lines(false)
            .with_links(false);
        let mut text = String::new();
        let _ = handler.with_show_related_as_nested(true).render_report(&mut text, &self.drawing);
        text.trim_matches('\n').lines().map(|line| format!("{}\n", line.trim_end())).collect()
    }
}

/// `max(1,5 FIT)` is valid syntax, and fails only later for a reason that would puzzle.
fn with_comma_hint(help: String, diagnostic: &Diagnostic, sources: &Sources) -> String {
    let text = sources[diagnostic.at.file].text.as_bytes();
    let span = diagnostic.at.span.range();
    let is_comma = |at: usize| {
        matches!(
            text.get(at.wrapping_sub(1)..at.wrapping_add(2)),
            Some([b'0'..=b'9', b',', b'0'..=b'9'])
        )
    };
    if diagnostic.code != crate::source::DiagnosticCode::Syntax
        && (is_comma(span.start.wrapping_sub(1)) || is_comma(span.end))
    {
        format!("{help}; if the comma here is a decimal comma, write a point")
    } else {
        help
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.draw(false))
    }
}

impl miette::Diagnostic for Drawing {
    fn code<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        let severity = ["note", "warning", "error"][self.severity as usize];
        self.code.map(|code| Box::new(format!("{severity}: sncv::{code}")) as _)
    }

    fn severity(&self) -> Option<miette::Severity> {
        Some(self.severity)
    }

    fn help<'a>(&'a self) -> Option<Box<dyn fmt::Display + 'a>> {
        self.help.as_ref().map(|help| Box::new(help) as _)
    }

    fn source_code(&self) -> Option<&dyn miette::SourceCode> {
        Some(&self.excerpt)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = miette::LabeledSpan> + '_>> {
        Some(Box::new(self.excerpt.labels.iter().cloned()))
    }

    fn related<'a>(&'a self) -> Option<Box<dyn Iterator<Item = &'a dyn miette::Diagnostic> + 'a>> {
        (!self.others.is_empty()).then(|| {
            Box::new(self.others.iter().map(|other| other as &dyn miette::Diagnostic)) as _
        })
    }
}
