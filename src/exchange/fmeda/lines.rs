//! Sorts the rows around the header by what they are. Each is used or reported.

use std::collections::BTreeMap;

use super::cell::{as_flag, is_nothing};
use super::findings::{Findings, quoted};
use super::header::Header;
use super::label::Label;
use super::role::ColumnRole;
use super::values::Values;
use crate::formats::table::{Cell, Numeral, Row, Sheet, column_name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Line {
    /// A failure mode, perhaps the first of its part.
    Mode,
    /// A part without a mode: its modes follow, or it is only a heading.
    Part,
    /// Totals or metrics.
    Figures,
}

/// The columns in which an entry makes a row a failure mode.
const OF_MODES: [ColumnRole; 9] = [
    ColumnRole::Mode,
    ColumnRole::Share,
    ColumnRole::SafeShare,
    ColumnRole::Violates,
    ColumnRole::Mechanism,
    ColumnRole::Coverage,
    ColumnRole::MultiPoint,
    ColumnRole::LatentMechanism,
    ColumnRole::LatentCoverage,
];

/// Gives each row the value of the merged cells that reach into it.
pub(super) fn fill_merges(sheet: &mut Sheet, header: &Header, findings: &mut Findings) {
    for merge in sheet.merges.iter().filter(|merge| *merge.rows.start() > header.number) {
        let role = header
            .columns
            .iter()
            .find(|column| column.index == merge.column)
            .and_then(|column| column.role);
        let from = sheet.rows.partition_point(|row| row.number < *merge.rows.start());
        let to = sheet.rows.partition_point(|row| row.number <= *merge.rows.end());
        let (Some(role), [first, rest @ ..]) = (role, &mut sheet.rows[from..to]) else { continue };
        let value = first.cell(merge.column);
        if first.number != *merge.rows.start()
            || value.is_empty()
            || rest.is_empty()
            || role.is_computed()
        {
            continue;
        }
        if matches!(role, ColumnRole::Share | ColumnRole::ModeRate) {
            let message = "is merged over several rows, so it is not clear how much each has; \
                           give each row its own";
            findings.error((first.number, Some(merge.column)), message);
        }
        for row in rest {
            row.cells.resize(row.cells.len().max(merge.column + 1), Cell::Empty);
            row.cells[merge.column] = value.clone();
        }
    }
}

pub(super) fn sort<'s>(
    sheet: &'s Sheet,
    values: &Values,
    findings: &mut Findings,
) -> Vec<(Line, &'s Row)> {
    let header = values.header;
    let headings = &sheet.rows[header.at];
    let mut lines = Vec::new();
    for row in &sheet.rows[..header.at] {
        if has_label(row) {
            lines.push((Line::Figures, row));
        } else if is_judged(row, values)
            && Numeral::of(values.cell(row, ColumnRole::Rate)).is_some()
        {
            findings.error(
                (row.number, None),
                format!(
                    "looks like a failure mode, but stands above the header in row {}",
                    header.number
                ),
            );
        }
    }
    let mut unheaded = BTreeMap::new();
    for row in &sheet.rows[header.end..] {
        if row.filled().eq(headings.filled()) {
            findings.note((row.number, None), "repeats the header");
        } else if let Some(line) = line(row, values) {
            lines.push((line, row));
            if line != Line::Figures {
                for (index, _) in row.filled() {
                    if header.columns.binary_search_by_key(&index, |column| column.index).is_err() {
                        unheaded.entry(index).or_insert(row.number);
                    }
                }
                check_width(sheet, headings, row, findings);
            }
        } else {
            findings.note(
                (row.number, None),
                format!("holds no failure mode and is skipped: {}", quoted(&text(row))),
            );
        }
    }
    // Some programs leave out the empty cells at the end of each row. A lone short row is cut off.
    let is_mode = |&&(line, row): &&(Line, &Row)| {
        line == Line::Mode
            || line == Line::Part
                && !values.has(ColumnRole::Mode)
                && !values.cell(row, ColumnRole::Rate).is_empty()
    };
    let modes = || lines.iter().filter(is_mode).map(|(_, row)| row);
    let last_input = OF_MODES.into_iter().filter_map(|role| values.column(role)).max().unwrap_or(0);
    let short = || modes().filter(|row| row.cells.len() <= last_input);
    if sheet.separator.is_some() && short().count() == 1 && modes().count() > 1 {
        for row in short() {
            findings.warn(
                (row.number, None),
                "has fewer cells than the other rows, so it may be cut off; the rest are read as \
                 empty",
            );
        }
    }
    for (index, row) in unheaded {
        findings.warn(
            (row, Some(index)),
            format!("column {} has no heading and is not used", column_name(index)),
        );
    }
    lines
}

/// In a text file, one separator too many moves every cell behind it.
fn check_width(sheet: &Sheet, headings: &Row, row: &Row, findings: &mut Findings) {
    if let Some(separator) = sheet.separator
        && let Some((index, _)) = row.filled().find(|&(index, _)| index >= headings.cells.len())
    {
        let separator = char::from(separator).escape_default();
        findings.error(
            (row.number, Some(index)),
            format!(
                "the row has more cells than the header; put quotes around a cell that holds a \
                 `{separator}`"
            ),
        );
    }
}

/// All that a row says.
pub(super) fn text(row: &Row) -> String {
    row.filled().map(|(_, cell)| cell.text()).collect::<Vec<_>>().join(" ")
}

fn has_label(row: &Row) -> bool {
    row.filled().any(|(_, cell)| Label::of(cell).is_some())
}

fn is_judged(row: &Row, values: &Values) -> bool {
    [ColumnRole::Related, ColumnRole::Violates, ColumnRole::MultiPoint]
        .iter()
        .any(|&role| as_flag(values.cell(row, role)).is_some())
}

fn line(row: &Row, values: &Values) -> Option<Line> {
    let filled = |role| !is_nothing(values.cell(row, role));
    if holds_figures(row, values) {
        return Some(Line::Figures);
    }
    let names_part =
        values.header.all(ColumnRole::Part).any(|column| !row.cell(column.index).is_empty());
    if OF_MODES.into_iter().any(filled)
        || filled(ColumnRole::ModeRate) && (names_part || !values.has(ColumnRole::Mode))
    {
        Some(Line::Mode)
    } else if names_part || filled(ColumnRole::Related) {
        Some(Line::Part)
    } else {
        ColumnRole::ALL.iter().any(|&role| role.is_rate() && filled(role)).then_some(Line::Figures)
    }
}

/// A part may be called `Sum amplifier` and a mode `Total loss`, so a label alone does not tell.
fn holds_figures(row: &Row, values: &Values) -> bool {
    let is_text =
        |cell: &Cell| !is_nothing(cell) && Numeral::of(cell).is_none() && cell.error().is_none();
    let is_worded_flag =
        |role| is_text(values.cell(row, role)) && as_flag(values.cell(row, role)).is_some();
    if [ColumnRole::Related, ColumnRole::Violates, ColumnRole::MultiPoint]
        .into_iter()
        .any(is_worded_flag)
    {
        return false;
    }
    let remarks: Vec<_> =
        values.header.all(ColumnRole::Remark).map(|column| column.index).collect();
    let is_aside = |index: usize| {
        remarks.contains(&index)
            || values.header.columns.iter().any(|c| c.index == index && c.role.is_none())
    };
    let mut texts = row.filled().filter(|(_, cell)| is_text(cell));
    let Some((index, label)) = texts.find_map(|(index, cell)| Some((index, Label::of(cell)?)))
    else {
        return false;
    };
    let mode = values.cell(row, ColumnRole::Mode);
    let has_amount = [ColumnRole::Share, ColumnRole::ModeRate]
        .iter()
        .any(|&role| !values.cell(row, role).is_empty());
    let first = row.filled().next().is_some_and(|(first, _)| first == index);
    match label {
        Label::Spfm
        | Label::Lfm
        | Label::Pmhf
        | Label::GivenTotal
        | Label::Lifetime
        | Label::Level
            if first =>
        {
            true
        }
        _ if Some(index) == values.column(ColumnRole::Mode) => {
            !is_judged(row, values) && (label == Label::Total || !has_amount)
        }
        _ if is_text(mode) => !has_amount && first && !is_judged(row, values),
        _ if is_aside(index) && !first => {
            !has_amount && !is_judged(row, values) && values.cell(row, ColumnRole::Part).is_empty()
        }
        _ => {
            !is_judged(row, values)
                || first && values.has(ColumnRole::Mode) && mode.is_empty() && !has_amount
        }
    }
}
