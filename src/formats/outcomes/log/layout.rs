//! Finds a log's headings below any title rows, and what its columns hold.

use rustc_hash::FxHashSet;

use super::super::words::*;
use super::{Hints, is_number, is_total, quoted};
use crate::formats::table::{Row, Sheet, column_name};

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
    pub(super) fn find(sheet: &Sheet, hints: &Hints) -> Result<Option<Self>, String> {
        let rows = &sheet.rows;
        let is_long = |row: &Row| outcome_columns(row, hints).next().is_some();
        let is_wide =
            |at: usize| hints.column.is_none() && heads_counts(&rows[at], rows.get(at + 1), hints);
        let is_head = |&at: &usize| {
            !rows[at].filled().any(|(_, cell)| is_number(cell))
                && (is_long(&rows[at]) || is_wide(at))
        };
        // A title may hold a word such as "Results" too, but it is narrower, or else alone and further up.
        let rank = |&at: &usize| match rows[at].filled().count() {
            1 => (1, at),
            width => (width, TOP - at),
        };
        let found = (0..rows.len().min(TOP)).filter(is_head).max_by_key(rank);
        let Some(mut at) = found else { return Ok(Self::without_headings(rows, hints)) };
        at = rows.iter().position(|row| repeats(row, &rows[at])).unwrap_or(at);
        let (head, body) = (&rows[at], body(&rows[at + 1..], Some(&rows[at]), hints));
        let columns = if is_wide(at) { wide(head, &body)? } else { long(head, &body, hints)? };
        Ok(Some(Self { head: Some(at), columns }))
    }

    /// A bare list of outcomes, or of outcomes that each stand once with a count.
    fn without_headings(rows: &[Row], hints: &Hints) -> Option<Self> {
        let body = body(rows, None, hints);
        let first = body.first()?;
        let mut columns = first.filled().map(|(column, _)| column);
        let (outcome, count) = (columns.next()?, columns.next());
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
    pub(super) fn rows<'s>(&self, sheet: &'s Sheet, hints: &Hints) -> Result<Vec<&'s Row>, String> {
        let head = self.head.map(|at| &sheet.rows[at]);
        let mut rows = body(&sheet.rows[self.head.map_or(0, |at| at + 1)..], head, hints);
        let last_heading =
            head.and_then(|head| head.filled().last()).map_or(usize::MAX, |(column, _)| column);
        let overlong = |row: &&&Row| row.filled().any(|(column, _)| column > last_heading);
        if let Some(row) = rows.iter().find(overlong).filter(|_| sheet.separator.is_some()) {
            return Err(format!(
                "row {} has more cells than there are headings; quote a cell that holds the separator",
                row.number
            ));
        }
        for &(heading, text) in &hints.only {
            let (column, wanted) = (column_headed(head, heading)?, key(text));
            if let Some(row) = rows.iter().find(|row| row.cell(column).is_empty() && !is_total(row))
            {
                return Err(format!(
                    "row {} has nothing under {}, so `only` cannot tell whether it counts",
                    row.number,
                    quoted(heading)
                ));
            }
            rows.retain(|row| key(&row.cell(column).text()) == wanted);
            if rows.is_empty() {
                return Err(format!("no row has {} under {}", quoted(text), quoted(heading)));
            }
        }
        Ok(rows)
    }
}

/// Without comments, headings that stand again where logs were joined, and sentences below the table.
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

fn column_headed(head: Option<&Row>, heading: &str) -> Result<usize, String> {
    let mut columns = head
        .into_iter()
        .flat_map(Row::filled)
        .filter(|(_, cell)| key(&cell.text()) == key(heading));
    match (columns.next(), columns.next()) {
        (Some((column, _)), None) => Ok(column),
        (None, _) => Err(format!("no column is headed {}", quoted(heading))),
        _ => Err(format!("two columns are headed {}", quoted(heading))),
    }
}

fn each_once(body: &[&Row], column: usize) -> bool {
    let mut seen = FxHashSet::default();
    body.iter().all(|row| seen.insert(key(&row.cell(column).text())))
}

fn headings(head: &Row, columns: &[usize]) -> String {
    let heading = |&column: &usize| {
        format!("{} (column {})", quoted(&head.cell(column).text()), column_name(column))
    };
    columns.iter().take(5).map(heading).collect::<Vec<_>>().join(" and ")
}

fn long(head: &Row, body: &[&Row], hints: &Hints) -> Result<Columns, String> {
    let mut columns: Vec<usize> = outcome_columns(head, hints).collect();
    let mut prefer = |test: &dyn Fn(usize) -> bool| {
        if columns.iter().any(|&column| test(column)) {
            columns.retain(|&column| test(column));
        }
    };
    let holds_outcomes = |column| {
        body.iter().any(|row| {
            Some(row.cell(column).text())
                .is_some_and(|text| is_outcome(&text) || hints.is_harmless(&text))
        })
    };
    prefer(&holds_outcomes);
    prefer(&|column| OUTCOME_HEADS.hold(&head.cell(column).text()));
    let [outcome] = columns[..] else {
        return Err(format!(
            "{} may each hold the outcomes; name one with `column:`",
            headings(head, &columns)
        ));
    };
    if hints.column.is_none() && !holds_outcomes(outcome) {
        // A column `type` or `mode` may well describe the fault instead.
        let better = head.filled().map(|(column, _)| column).find(|&column| holds_outcomes(column));
        if let Some(better) = better {
            return Err(format!(
                "{} may each hold the outcomes; name one with `column:`",
                headings(head, &[outcome, better])
            ));
        }
    }
    let count = match hints.count {
        Some("") => None,
        Some(heading) => Some(column_headed(Some(head), heading)?),
        None => count_column(head, body, outcome)?,
    };
    Ok(Columns::Long { outcome, count })
}

fn count_column(head: &Row, body: &[&Row], outcome: usize) -> Result<Option<usize>, String> {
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
    let doubtful = headings(head, &doubtful);
    Err(format!(
        "{doubtful} may or may not count runs; name the counts' heading with `count:`, or write `count: \"\"` if each row is one run"
    ))
}

fn wide(head: &Row, body: &[&Row]) -> Result<Columns, String> {
    let (mut outcomes, mut total) = (Vec::new(), None);
    for (column, cell) in head.filled() {
        let heading = cell.text();
        if heading.contains('%') {
            return Err(format!(
                "{} holds shares, not counts of runs; give shares to a Split directly",
                headings(head, &[column])
            ));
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
        return Err("no column holds counts of an outcome".into());
    }
    Ok(Columns::Wide { outcomes, total })
}
