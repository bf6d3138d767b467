//! Results as text and pictures. Returns them; only the front ends print.

pub(crate) mod annotations;
pub(crate) mod design;
pub(crate) mod diagram;
pub(crate) mod difference;
mod excerpt;
pub(crate) mod explanation;
mod gantt;
pub(crate) mod importance;
pub(crate) mod manual;
pub(crate) mod plot;
mod problem;
#[cfg(test)]
mod reference;
pub(crate) mod report;
pub(crate) mod results;
pub(crate) mod rows;
pub(crate) mod svg;
pub(crate) mod table;
pub(crate) mod uncertainty;

pub use problem::Problem;

pub(crate) use crate::formats::escape::{csv_text, plain};

/// "1 error", "2 errors"
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
