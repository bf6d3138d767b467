//! Finds a log's headings below any title rows, and what its columns hold.

use rustc_hash::FxHashSet;

use super::words::*;
use super::{Hints, is_number, is_total};
use crate::formats::cause::Heading;
use crate::formats::table::{Row, Sheet};
use crate::formats::{Cause, Position, ReadError};

/// The headings lie within this many rows from the top.
const TOP: usize = 100;

pub(super) enum Columns {
    /// An outcome a row, which stands for one run unless it has a count.
    Long { outcome: usize, count: Option<usize> },
    /// A column of counts for each outcome, and perhaps one of their sums.
    Wide { outcomes: Vec<(usize, String)>, total: Option<usize> },
}

pub(super) struct Layout {
    /// The place of the headings among the rows, if there are any.
    head: Option<usize>,
    pub(super) columns: Columns,
}

impl Layout {
    /// `None` if nothing in the sheet looks like a log.
    pub(super) fn find(sheet: &Sheet, hints: &Hints) -> Result<Option<Self>, Cause> {
        let rows = &sheet.rows;
        let is_long = |row: &Row| outcome_columns(row, hints).next().is_some();
        let is_wide =
            |at: usize| hints.column.is_none() && heads_counts(&rows[at], rows.get(at + 1), hints);
        let is_head = |&at: &usize| {
            !rows[at].filled().any(|(_, cell)| is_number(cell))
                && (is_long(&rows[at]) || is_wide(at))
        };
        // A title may hold a word such as "Results" too, but it is narrower, or else alone and
        // further up.
        let rank = |&at: &usize| match rows[at].filled().count() {
            1 => (1, at),
            width => (width, TOP - at),
        };
        let found = (0..rows.len().min(TOP)).filter(is_head).max_by_key(rank);
        let Some(mut at) = found else { return Ok(Self::without_headings(rows, hints)) };
        at = rows.iter().position(|row| repeats(row, &rows[at])).unwrap_or(at);
        let head = &rows[at];
        let body = body(&rows[at + 1..], Some(head), hints);
        let columns = if is_wide(at) { wide(head, &body)? } else { long(head, &body, hints)? };
        Ok(Some(Self { head: Some(at), columns }))
    }

    /// A bare list of outcomes, or of outcomes that each stand once with a count.
    fn without_headings(rows: &[Row], hints: &Hints) -> Option<Self> {
        let body = body(rows, None, hints);
        let first = body.first()?;
        let mut columns = first.filled().map(|(column, _)| column);
        let outcome = columns.next()?;
        let count = columns.next();
        let text = first.cell(outcome).text();
        let fits = (is_outcome(&text) || hints.is_harmless(&text))
            && hints.column.is_none()
            && body.iter().all(|row| {
                row.filled().all(|(column, _)| column == outcome || Some(column) == count)
            })
            && count.is_none_or(|count| is_number(first.cell(count)) && each_once(&body, outcome));
        fits.then_some(Self { head: None, columns: Columns::Long { outcome, count } })
    }

    /// The rows that hold runs, and pass `only`.
    pub(super) fn rows<'s>(
        &self,
        sheet: &'s Sheet,
        hints: &Hints,
    ) -> Result<Vec<&'s Row>, ReadError> {
        let head = self.head.map(|at| &sheet.rows[at]);
        let mut rows = body(&sheet.rows[self.head.map_or(0, |at| at + 1)..], head, hints);
        let last_heading =
            head.and_then(|head| head.filled().last()).map_or(usize::MAX, |(column, _)| column);
        let overlong = |row: &&&Row| row.filled().any(|(column, _)| column > last_heading);
        if sheet.separator.is_some()
            && let Some(row) = rows.iter().find(overlong)
        {
            return Err(ReadError::at(Position::Row(row.number), Cause::RowTooLong));
        }
        for &(heading, text) in &hints.only {
            let column = column_headed(head, heading)?;
            let wanted = key(text);
            if let Some(row) = rows.iter().find(|row| row.cell(column).is_empty() && !is_total(row))
            {
                let cause = Cause::BlankInFilter { heading: heading.into() };
                return Err(ReadError::at(Position::Row(row.number), cause));
            }
            rows.retain(|row| key(&row.cell(column).text()) == wanted);
            if rows.is_empty() {
                return Err(Cause::NothingPassesFilter {
                    heading: heading.into(),
                    text: text.into(),
                }
                .into());
            }
        }
        Ok(rows)
    }
}

/// Without comments, headings that stand again where logs were joined, and sentences below the
/// table.
fn body<'s>(rows: &'s [Row], head: Option<&Row>, hints: &Hints) -> Vec<&'s Row> {
    let lead = |row: &'s Row| row.filled().next().map(|(_, cell)| cell.text()).unwrap_or_default();
    let is_comment = |row: &'s Row| lead(row).starts_with("# ") || lead(row).starts_with("//");
    let mut rows: Vec<_> = rows
        .iter()
        .filter(|&row| !is_comment(row) && !head.is_some_and(|head| repeats(row, head)))
        .collect();
    let is_note = |row: &'s Row| {
        row.filled().count() == 1 && lead(row).contains(' ') && !is_outcome(&lead(row))
    };
    // Under the heading of the outcomes, it may be one.
    let is_aside = |row: &Row| {
        head.is_some_and(|head| {
            outcome_columns(head, hints).all(|column| row.cell(column).is_empty())
        })
    };
    while rows.pop_if(|row| is_note(row) && is_aside(row)).is_some() {}
    rows
}

fn repeats(row: &Row, head: &Row) -> bool {
    row.filled().eq(head.filled())
}

fn heads_outcomes(text: &str) -> bool {
    OUTCOME_HEADS.hold(text) || VAGUE_OUTCOME_HEADS.hold(text)
}

fn outcome_columns<'r>(row: &'r Row, hints: &'r Hints) -> impl Iterator<Item = usize> + 'r {
    let fits = |text: &str| {
        hints.column.map_or_else(|| heads_outcomes(text), |heading| key(heading) == key(text))
    };
    row.filled().filter(move |(_, cell)| fits(&cell.text())).map(|(column, _)| column)
}

/// Whether `row` names outcomes, one of them harmless, over numbers.
fn heads_counts(row: &Row, below: Option<&Row>, hints: &Hints) -> bool {
    let over_number = |column| below.is_some_and(|below| is_number(below.cell(column)));
    let counted = || row.filled().filter(|&(column, _)| over_number(column));
    counted().count() > 1 && counted().any(|(_, cell)| hints.is_harmless(&cell.text()))
}

fn column_headed(head: Option<&Row>, heading: &str) -> Result<usize, Cause> {
    let mut columns = head
        .into_iter()
        .flat_map(Row::filled)
        .filter(|(_, cell)| key(&cell.text()) == key(heading));
    match (columns.next(), columns.next()) {
        (Some((column, _)), None) => Ok(column),
        (None, _) => Err(Cause::NoSuchColumn(heading.into())),
        _ => Err(Cause::RepeatedHeading(heading.into())),
    }
}

fn each_once(body: &[&Row], column: usize) -> bool {
    let mut seen = FxHashSet::default();
    body.iter().all(|row| seen.insert(key(&row.cell(column).text())))
}

fn headings(head: &Row, columns: &[usize]) -> Vec<Heading> {
    columns
        .iter()
        .map(|&column| Heading { column, text: head.cell(column).text().into() })
        .collect()
}

/// The columns of a table with one outcome a row.
fn long(head: &Row, body: &[&Row], hints: &Hints) -> Result<Columns, Cause> {
    let mut columns: Vec<usize> = outcome_columns(head, hints).collect();
    let mut prefer = |test: &dyn Fn(usize) -> bool| {
        if columns.iter().any(|&column| test(column)) {
            columns.retain(|&column| test(column));
        }
    };
    let holds_outcomes = |column| {
        body.iter().any(|row| {
            let text = row.cell(column).text();
            is_outcome(&text) || hints.is_harmless(&text)
        })
    };
    prefer(&holds_outcomes);
    prefer(&|column| OUTCOME_HEADS.hold(&head.cell(column).text()));
    let [outcome] = columns[..] else {
        return Err(Cause::AmbiguousOutcomes(headings(head, &columns)));
    };
    if hints.column.is_none() && !holds_outcomes(outcome) {
        // A column `type` or `mode` may well describe the fault instead.
        let better = head.filled().map(|(column, _)| column).find(|&column| holds_outcomes(column));
        if let Some(better) = better {
            return Err(Cause::AmbiguousOutcomes(headings(head, &[outcome, better])));
        }
    }
    let count = match hints.count {
        Some("") => None,
        Some(heading) => Some(column_headed(Some(head), heading)?),
        None => count_column(head, body, outcome)?,
    };
    Ok(Columns::Long { outcome, count })
}

/// The column that counts runs, if one surely does. One that only may is an error.
fn count_column(head: &Row, body: &[&Row], outcome: usize) -> Result<Option<usize>, Cause> {
    let columns = |test: &dyn Fn(usize, &str) -> bool| -> Vec<usize> {
        head.filled()
            .filter(|&(column, cell)| column != outcome && test(column, &cell.text()))
            .map(|(column, _)| column)
            .collect()
    };
    let numbers_runs = |column: usize| {
        let first = body
            .first()
            .and_then(|row| row.cell(column).text().parse::<u8>().ok())
            .filter(|&first| first < 2);
        let counts_up = |first: u8| {
            body.iter()
                .zip(u64::from(first)..)
                .all(|(row, next)| row.cell(column).text() == next.to_string())
        };
        body.len() > 1 && first.is_some_and(counts_up)
    };
    let named = columns(&|_, heading| is_count_head(heading));
    let vague =
        columns(&|column, heading| VAGUE_COUNT_HEADS.hold(heading) && !numbers_runs(column));
    let summary = each_once(body, outcome);
    let doubtful = match (&named[..], &vague[..]) {
        (&[column], _) if !numbers_runs(column) || summary => return Ok(Some(column)),
        ([], &[column]) if summary => return Ok(Some(column)),
        // Where no outcome repeats, the table is more likely a summary than a list of runs.
        ([], _) if summary && body.len() > 1 => columns(&|column, heading| {
            body.iter().all(|row| is_number(row.cell(column)))
                && !numbers_runs(column)
                && !LABEL_HEADS.hold(heading)
        }),
        ([], _) => {
            vague.into_iter().filter(|&column| key(&head.cell(column).text()) != "value").collect()
        }
        _ => named,
    };
    let names_run = |heading: &str| {
        ["run", "fault", "injection", "experiment"]
            .iter()
            .any(|word| key(heading).starts_with(word))
    };
    let lists_runs =
        !columns(&|column, heading| names_run(heading) && numbers_runs(column)).is_empty();
    if doubtful.is_empty()
        || lists_runs && !doubtful.iter().any(|&column| is_count_head(&head.cell(column).text()))
    {
        return Ok(None);
    }
    Err(Cause::AmbiguousCounts(headings(head, &doubtful)))
}

/// The columns of a table with a count for each outcome in every row.
fn wide(head: &Row, body: &[&Row]) -> Result<Columns, Cause> {
    let mut outcomes = Vec::new();
    let mut total = None;
    for (column, cell) in head.filled() {
        let heading = cell.text();
        if heading.contains('%') {
            return Err(Cause::SharesForCounts(Heading { column, text: heading.into() }));
        } else if TOTALS.hold(&heading)
            || COUNT_HEADS.hold(&heading)
            || VAGUE_COUNT_HEADS.hold(&heading)
        {
            total = Some(column);
        } else if is_outcome(&heading)
            || !LABEL_HEADS.hold(&heading) && body.iter().any(|row| is_number(row.cell(column)))
        {
            outcomes.push((column, heading.into_owned()));
        }
    }
    if outcomes.is_empty() {
        return Err(Cause::NoCountColumn);
    }
    Ok(Columns::Wide { outcomes, total })
}
