//! All that can be wrong with a file, and the words for it.

use super::position::column_name;
use crate::source::encoding::DecodeError;

/// How many characters or bytes of a file's own text a message shows.
const MAX_QUOTED: usize = 40;

/// What is wrong. A message that starts with a verb follows the name of its cell, row or file.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Cause {
    // Any file.
    #[error(transparent)]
    NotText(#[from] DecodeError),
    /// It holds the system's words for the reason.
    #[error("cannot read it: {0}")]
    Unreadable(String),

    // Tables.
    /// It holds the words of the library that found the damage.
    #[error("it is damaged or not a workbook ({0})")]
    Damaged(String),
    #[error("it is protected by a password; save a copy without one")]
    Locked,
    #[error("it is a binary workbook (xlsb); save it as xlsx")]
    BinaryWorkbook,
    #[error("it is a web page or XML; open it and save it as xlsx or CSV")]
    Markup,
    #[error("it unpacks to more than 1 GiB, which is the limit")]
    ArchiveTooLarge,
    #[error("it has more than 500,000 rows, which is the limit")]
    TooManyRows,
    #[error("it has more than 20 million cells, which is the limit")]
    TooManyCells,
    #[error("opens a quote that is never closed")]
    QuoteNeverClosed,
    #[error("opens a quote that takes in the rows below it")]
    QuoteSpansRows,
    #[error("opens a quote that is not closed where the cell ends")]
    QuoteClosedEarly,
    #[error("holds the error value {0}")]
    ErrorValue(String),
    #[error("holds a formula that was never calculated; recalculate the workbook and save it")]
    Uncalculated,

    // The layout of a campaign's log.
    #[error("it is empty")]
    Empty,
    #[error("it has no sheet {}", quoted(.0))]
    NoSuchSheet(String),
    #[error("more than one of its sheets ({}) holds outcomes; name one with `sheet:`", list(.0))]
    SeveralSheets(Vec<String>),
    #[error("no column is headed {}", quoted(.0))]
    NoSuchColumn(String),
    #[error("two columns are headed {}", quoted(.0))]
    RepeatedHeading(String),
    #[error(
        "no column is headed like `outcome`, `result` or `no effect`; name the outcomes' heading \
         with `column:`"
    )]
    NoOutcomeColumn,
    #[error("{} may each hold the outcomes; name one with `column:`", headings(.0))]
    AmbiguousOutcomes(Vec<Heading>),
    #[error("{} may or may not count runs; name the counts' heading with `count:`, or write \
             `count: \"\"` if each row is one run", headings(.0))]
    AmbiguousCounts(Vec<Heading>),
    #[error("{0} holds shares, not counts of runs; give shares to a Split directly")]
    SharesForCounts(Heading),
    #[error("no column holds counts of an outcome")]
    NoCountColumn,
    #[error("has more cells than there are headings; quote a cell that holds the separator")]
    RowTooLong,
    #[error("has nothing under {}, so `only` cannot tell whether it counts", quoted(.heading))]
    BlankInFilter { heading: String },
    #[error("no row has {} under {}", quoted(.text), quoted(.heading))]
    NothingPassesFilter { heading: String, text: String },

    // The runs in a campaign's log.
    #[error("it holds no runs")]
    NoRuns,
    #[error("brings the runs to more than 2^50")]
    TooManyRuns,
    #[error("is a summary among single runs; remove it")]
    SummaryAmongRuns,
    #[error("is {stated}, but the counts add up to {sum}")]
    WrongTotal { stated: u64, sum: u64 },
    #[error("is empty, where a count of runs belongs")]
    MissingCount,
    #[error("holds {}, in which the point may mark decimals or thousands; write the count \
             without it", quoted(.0))]
    AmbiguousPoint(String),
    #[error("holds {}, which is no count of runs; shares do not tell how sure they are, so give \
             those to a Split directly", quoted(.0))]
    NotACount(String),
    #[error("holds no outcome")]
    MissingOutcome,
    #[error("holds no outcome, but {}", quoted(.0))]
    NotAnOutcome(String),
    #[error("holds {}, which is neither among `modes` nor known to mean no effect", quoted(.0))]
    UnlistedOutcome(String),
    #[error("holds the code {}; say with `no_effect:` which codes are harmless", quoted(.0))]
    NumericOutcome(String),
    #[error("holds yet another outcome after {limit}; name the right heading with `column:`")]
    TooManyOutcomes { limit: usize },

    // Memory traces.
    #[error("holds no requests")]
    NoRequests,
    #[error("{} is in no known trace format: {}", quoted_bytes(.line), .examples.join(", "))]
    UnknownTraceFormat { line: Vec<u8>, examples: Vec<&'static str> },
    #[error("{problem}; lines here look like {example}")]
    BadLine { problem: LineProblem, example: &'static str },
}

/// How a line departs from the format of its trace.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum LineProblem {
    /// `found` is empty at the end of the line.
    #[error("expected {what}, found {}", word_or_end(.found))]
    Expected { what: &'static str, found: Vec<u8> },
    #[error("expected an operation ({}), found {}", .known.join(", "), word_or_end(.found))]
    UnknownOperation { known: Vec<&'static str>, found: Vec<u8> },
    #[error("the length is {0}, but must be between 1 B and 1 GiB")]
    BadLength(u64),
}

/// A column of a table, with the text at its head.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Heading {
    pub(crate) column: usize,
    pub(crate) text: String,
}

impl std::fmt::Display for Heading {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} (column {})", quoted(&self.text), column_name(self.column))
    }
}

fn headings(headings: &[Heading]) -> String {
    const MAX_SHOWN: usize = 5;
    headings.iter().take(MAX_SHOWN).map(Heading::to_string).collect::<Vec<_>>().join(" and ")
}

fn list(texts: &[String]) -> String {
    texts.iter().map(|text| quoted(text)).collect::<Vec<_>>().join(", ")
}

/// A file's text in backticks: short, and safe to print whatever the file holds.
fn quoted(text: &str) -> String {
    let printable = |c: char| if c.is_control() { ' ' } else { c };
    let shown: String = text.chars().take(MAX_QUOTED).map(printable).collect();
    let more = if text.chars().nth(MAX_QUOTED).is_some() { "…" } else { "" };
    format!("`{shown}{more}`")
}

/// The same for bytes that need not be text.
fn quoted_bytes(bytes: &[u8]) -> String {
    let shown = &bytes[..bytes.len().min(MAX_QUOTED)];
    let more = if shown.len() < bytes.len() { "…" } else { "" };
    format!("`{}{more}`", String::from_utf8_lossy(shown).escape_debug())
}

fn word_or_end(word: &[u8]) -> String {
    if word.is_empty() { "the end of the line".into() } else { quoted_bytes(word) }
}
