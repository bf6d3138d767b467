//! The tables of processors and of communication. TGFF lets its user name the tables and their
//! columns, so they are told by the names that are common.

use std::collections::btree_map::{BTreeMap, Entry};

use super::error::{Cause, LineError};
use super::sections::{Line, Section};
use super::{amount, type_number};

const TIMES: [&str; 10] = [
    "exec_time",
    "execution_time",
    "task_time",
    "wcet",
    "run_time",
    "runtime",
    "comm_time",
    "trans_time",
    "delay",
    "time",
];
const CYCLES: [&str; 2] = ["cycles", "exec_cycles"];
const QUANTITIES: [&str; 8] =
    ["quantity", "magnitude", "quant", "size", "data_size", "volume", "bits", "bytes"];
const PRICES: [&str; 2] = ["price", "cost"];
const COMMUNICATION: [&str; 6] = ["COMM", "LINK", "ARC", "BUS", "TRANS", "EDGE"];

/// What the numbers of a table count.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    Time,
    Cycles,
    Quantity,
}

/// A number for each type of task or arc that the table is valid for.
pub(super) struct TypeTable<'a> {
    pub(super) section: &'a Section<'a>,
    pub(super) measure: Measure,
    pub(super) by_type: BTreeMap<u64, f64>,
    /// Whether a type has more than one valid version. The first counts.
    pub(super) has_versions: bool,
}

pub(super) fn is_communication(section: &Section) -> bool {
    let label = section.label.to_ascii_uppercase();
    label
        .split('_')
        .any(|part| part == "COM" || COMMUNICATION.iter().any(|start| part.starts_with(start)))
}

fn position(header: &[&str], names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| header.iter().position(|column| column.eq_ignore_ascii_case(name)))
}

/// The comment that names the columns by type. E3S also has comments that only start with the word.
fn type_header<'a>(line: &'a Line) -> Option<&'a [&'a str]> {
    let mut headers = line.comments.iter().filter(|words| words[0].eq_ignore_ascii_case("type"));
    headers
        .clone()
        .find(|words| words.len() == line.words.len())
        .or(headers.next())
        .map(Vec::as_slice)
}

/// A value that stands above the rows by type, under a comment with its name.
fn attribute(section: &Section, names: &[&str]) -> Result<Option<f64>, LineError> {
    for line in section.body.iter().take_while(|line| type_header(line).is_none()) {
        let mut headers = line.comments.iter().filter(|header| header.len() == line.words.len());
        if let Some(column) = headers.find_map(|header| position(header, names)) {
            return amount(line.words[column], line.number).map(Some);
        }
    }
    Ok(None)
}

pub(super) fn price(section: &Section) -> Result<Option<f64>, LineError> {
    attribute(section, &PRICES)
}

/// The time that a link takes for one unit of data.
pub(super) fn transfer_time(section: &Section) -> Result<Option<f64>, LineError> {
    attribute(section, &["bit_time", "unit_time"])
}

impl<'a> TypeTable<'a> {
    /// `None` if the section has no rows by type, or no column that is of use.
    pub(super) fn read(section: &'a Section<'a>) -> Result<Option<Self>, LineError> {
        let named = section
            .body
            .iter()
            .enumerate()
            .find_map(|(first, line)| Some((first, type_header(line)?)));
        let is_quantities = section.label.to_ascii_uppercase().ends_with("QUANT");
        let (first, header) = match named {
            Some(named) => named,
            None if is_quantities => (0, &["type", "quantity"][..]),
            None => return Ok(None),
        };
        let other = if is_communication(section) {
            (&QUANTITIES[..], Measure::Quantity)
        } else {
            (&CYCLES[..], Measure::Cycles)
        };
        let found = [(&TIMES[..], Measure::Time), other]
            .map(|(names, measure)| Some((position(header, names)?, measure)));
        let Some((column, measure)) = found[0].or(found[1]) else { return Ok(None) };
        let valid = position(header, &["valid"]);
        let has_version = position(header, &["version"]).is_some();

        let mut table = Self { section, measure, by_type: BTreeMap::new(), has_versions: false };
        for Line { number, words, .. } in &section.body[first..] {
            if words.len() != header.len() {
                let columns = header.iter().map(ToString::to_string).collect();
                return Err(Cause::RowWidth { columns, found: words.len() }.at(*number));
            }
            let kind = type_number(words[0], *number)?;
            if let Some(valid) = valid
                && amount(words[valid], *number)? == 0.0
            {
                continue;
            }
            let value = amount(words[column], *number)?;
            match table.by_type.entry(kind) {
                Entry::Vacant(row) => {
                    row.insert(value);
                }
                Entry::Occupied(_) if has_version => table.has_versions = true,
                Entry::Occupied(_) => return Err(Cause::RepeatedType(kind).at(*number)),
            }
        }
        Ok(Some(table))
    }
}
