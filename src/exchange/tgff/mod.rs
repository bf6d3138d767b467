//! Reads the task graphs of TGFF (Task Graphs For Free) and of the E3S
//! benchmarks, and writes them as a model that calls `harden.Optimize`.
//!
//! `sections` splits the text, `graph` and `table` read the parts, `application` joins them into
//! one hyperperiod on a set of processors, and `writer` makes the source.

mod application;
mod error;
mod graph;
mod sections;
mod table;
#[cfg(test)]
mod tests;
mod writer;

use application::Application;
use error::{Cause, ImportError, LineError};

/// Below this, sums and products of the file's numbers cannot overflow.
const MAX_AMOUNT: f64 = 1e100;

/// A time, a size or a price.
fn amount(word: &str, line: usize) -> Result<f64, LineError> {
    let cause = match word.parse::<f64>() {
        Ok(number) if (0.0..MAX_AMOUNT).contains(&number) => return Ok(number),
        Ok(number) if number < 0.0 => Cause::Negative(word.into()),
        _ if word.contains(',') => Cause::DecimalComma(word.into()),
        _ => Cause::NotANumber(word.into()),
    };
    Err(cause.at(line))
}

fn type_number(word: &str, line: usize) -> Result<u64, LineError> {
    word.parse().map_err(|_| Cause::NotAType(word.into()).at(line))
}

#[derive(Debug, PartialEq)]
pub(crate) struct Import {
    pub text: String,
    pub processes: usize,
    pub messages: usize,
    pub nodes: usize,
    /// On how the file was read, and what was left out.
    pub notes: Vec<String>,
    /// On numbers that the file does not give, and that the model has placeholders for.
    pub warnings: Vec<String>,
}

/// The model for the file `name`. The error names its line.
pub(crate) fn import(name: &str, text: &str) -> Result<Import, ImportError> {
    let placed = |error| ImportError { file: name.into(), error };
    let sections = sections::split(text).map_err(placed)?;
    let application = Application::read(&sections).map_err(placed)?;
    let source = name.rsplit(['/', '\\']).next().unwrap_or(name);
    Ok(writer::model(application, source))
}
