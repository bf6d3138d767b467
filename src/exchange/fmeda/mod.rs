//! FMEDA spreadsheets, in and out.
//!
//! In: `header` finds the columns, `lines` sorts the rows, `parts` and `mode` read them into a `table`,
//! `audit` checks the sheet's own figures, and `model` writes the source.
//! Out: `export` makes a `table` of each goal, and `workbook` or `csv` writes it in the `layout`,
//! with a `summary` of the kinds and of the mechanisms, whose rows `pairing` finds.

mod audit;
mod cell;
mod csv;
mod export;
mod findings;
mod formula;
#[cfg(test)]
mod fuzz;
mod header;
mod import;
mod label;
mod layout;
mod lines;
mod mode;
mod model;
mod options;
mod pairing;
mod parts;
mod remarks;
mod role;
mod summary;
mod table;
mod unit;
mod values;
mod workbook;

pub(crate) use self::csv::write_csv;
pub(crate) use export::export;
pub(crate) use import::{Import, import};
pub(crate) use model::model_text;
pub(crate) use options::{ColumnChoice, Options, UnitChoice};
pub(crate) use workbook::workbook;
