//! What stops the import of a TGFF file.

use crate::exchange::text::one_line;
use crate::sim::harden::{MAX_MESSAGES, MAX_NODES, MAX_PROCESSES};

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("{file}:{}: {}", .error.line, .error.cause)]
pub(crate) struct ImportError {
    pub(super) file: String,
    pub(super) error: LineError,
}

/// A cause with its line, counted from 1.
#[derive(Debug, PartialEq)]
pub(super) struct LineError {
    pub(super) line: usize,
    pub(super) cause: Cause,
}

/// The strings are words and names from the file.
#[derive(Debug, PartialEq, thiserror::Error)]
pub(super) enum Cause {
    // Sections.
    #[error("this `{0}` belongs to no section")]
    StrayBrace(String),
    #[error("{} has no closing `}}`", quoted(&format!("@{}", .0)))]
    UnclosedSection(String),
    #[error("{} stands outside any `@NAME {{ … }}` section", quoted(.0))]
    OutsideSection(String),
    #[error("{} stands outside any `@NAME {{ … }}` section; these look like TGFF's options, so \
             run `tgff` and import what it writes", quoted(.0))]
    OptionFile(String),

    // Numbers.
    #[error("{} is negative", quoted(.0))]
    Negative(String),
    #[error("{} has a comma; write decimals with a point", quoted(.0))]
    DecimalComma(String),
    #[error("{} is not a usable number", quoted(.0))]
    NotANumber(String),
    #[error("{} is not the number of a type", quoted(.0))]
    NotAType(String),

    // Task graphs.
    #[error("expected `{0}`")]
    ExpectedForm(&'static str),
    #[error("a line of a graph starts with PERIOD, TASK, ARC, HARD_DEADLINE or SOFT_DEADLINE, \
             not {}", quoted(.0))]
    UnknownKeyword(String),
    #[error("this graph already has a period")]
    SecondPeriod,
    #[error("a period must be above zero")]
    ZeroPeriod,
    #[error("this graph has no `TASK`")]
    NoTask,
    #[error("the task {} is already on line {first_line}", quoted(.name))]
    RepeatedTask { name: String, first_line: usize },
    #[error("this graph has no task {}", quoted(.0))]
    UnknownTask(String),
    #[error("this arc closes a loop: {} already waits for {}", quoted(.from), quoted(.to))]
    Loop { from: String, to: String },

    // Tables.
    #[error(
        "expected {} values, for {}, but found {found}",
        .columns.len(),
        quoted(&.columns.join(" "))
    )]
    RowWidth { columns: Vec<String>, found: usize },
    #[error("the type {0} already has a row in this table")]
    RepeatedType(u64),

    // The whole application.
    #[error("there is no task graph, such as `@TASK_GRAPH 0 {{ … }}`")]
    NoGraph,
    #[error("no graph has a period or a hard deadline")]
    NoPeriod,
    #[error("the periods have no common multiple that keeps within {MAX_PROCESSES} processes")]
    NoHyperperiod,
    #[error(
        "with this graph a hyperperiod has {processes} processes and {messages} messages; the \
         limits are {MAX_PROCESSES} and {MAX_MESSAGES}"
    )]
    TooLarge { processes: usize, messages: usize },
    #[error("there are more than {MAX_NODES} processors")]
    TooManyProcessors,
    #[error("no processor has a valid row for {}, of type {kind}", quoted(.task))]
    UnrunnableTask { task: String, kind: u64 },
    #[error("{} has no row for the type {kind}", quoted(.table))]
    UnknownArcType { table: String, kind: u64 },
}

impl Cause {
    pub(super) fn at(self, line: usize) -> LineError {
        LineError { line, cause: self }
    }
}

/// A word of the file, fit to stand in a message.
pub(super) fn quoted(word: &str) -> String {
    const MAX_SHOWN: usize = 40;
    let word = one_line(word);
    let shown: String = word.chars().take(MAX_SHOWN).collect();
    let more = if shown.len() < word.len() { "…" } else { "" };
    format!("`{shown}{more}`")
}
