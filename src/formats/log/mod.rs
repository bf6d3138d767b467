//! Another tool's campaign, read from a table. Where a table could mean two things, that is an
//! error.

mod layout;
#[cfg(test)]
mod tests;
mod words;

use indexmap::IndexMap;

use self::layout::{Columns, Layout};
use self::words::{AVERAGES, NO_EFFECT, TOTALS, key, name};
use super::table::{Cell, Numeral, Row, Sheet, sheets};
use super::{Cause, Position, ReadError};
use crate::math::tally::Tally;

const MAX_MODES: usize = 100;
const MAX_RUNS: u64 = 1 << 50;

/// What the user says of the table. All else is found out.
#[derive(Default)]
pub(crate) struct Hints<'a> {
    pub(crate) sheet: Option<&'a str>,
    /// The heading of the outcomes.
    pub(crate) column: Option<&'a str>,
    /// The heading of the counts; empty if each row is one run.
    pub(crate) count: Option<&'a str>,
    /// Only the rows that have these texts under these headings count.
    pub(crate) only: Vec<(&'a str, &'a str)>,
    pub(crate) no_effect: Option<Vec<&'a str>>,
    /// All the failure modes, whether they show or not.
    pub(crate) modes: Option<Vec<&'a str>>,
}

impl Hints<'_> {
    fn is_harmless(&self, outcome: &str) -> bool {
        match &self.no_effect {
            Some(words) => words.iter().any(|word| key(word) == key(outcome)),
            None => NO_EFFECT.hold(outcome),
        }
    }
}

/// The names of the failure modes, in the order in which they first show, and the counts.
pub(crate) fn read(bytes: Vec<u8>, hints: &Hints) -> Result<(Vec<String>, Tally), ReadError> {
    let sheets = sheets(bytes)?;
    let (sheet, layout) = pick_sheet(&sheets, hints)?;
    let mut counter = Counter::new(hints);
    for row in layout.rows(sheet, hints)? {
        match &layout.columns {
            Columns::Long { outcome, count } => counter.add_long_row(row, *outcome, *count)?,
            Columns::Wide { outcomes, total } => counter.add_wide_row(row, outcomes, *total)?,
        }
    }
    Ok(counter.finish()?)
}

/// The one sheet that holds a log.
fn pick_sheet<'s>(sheets: &'s [Sheet], hints: &Hints) -> Result<(&'s Sheet, Layout), Cause> {
    let is_wanted = |sheet: &&Sheet| match hints.sheet {
        Some(name) => key(name) == key(&sheet.name),
        None => !sheet.hidden && !sheet.rows.is_empty(),
    };
    let wanted: Vec<&Sheet> = sheets.iter().filter(is_wanted).collect();
    if wanted.is_empty() {
        return Err(hints.sheet.map_or(Cause::Empty, |name| Cause::NoSuchSheet(name.into())));
    }
    let with_layout = |sheet| Some((sheet, Layout::find(sheet, hints).transpose()?));
    let mut logs: Vec<_> = wanted.into_iter().filter_map(with_layout).collect();
    if logs.len() > 1 {
        return Err(Cause::SeveralSheets(sheets.iter().map(|sheet| sheet.name.clone()).collect()));
    }
    match (logs.pop(), hints.column) {
        (Some((sheet, layout)), _) => Ok((sheet, layout?)),
        (None, Some(heading)) => Err(Cause::NoSuchColumn(heading.into())),
        (None, None) => Err(Cause::NoOutcomeColumn),
    }
}

fn is_total(row: &Row) -> bool {
    row.filled().next().is_some_and(|(_, label)| TOTALS.hold(&label.text()))
}

fn check_total(row: &Row, column: usize, stated: u64, sum: u64) -> Result<(), ReadError> {
    if stated == sum {
        return Ok(());
    }
    let total = Position::Total { row: row.number, column };
    Err(ReadError::at(total, Cause::WrongTotal { stated, sum }))
}

fn count_at(row: &Row, column: usize) -> Result<u64, ReadError> {
    let position = Position::Cell { row: row.number, column };
    count_in(row.cell(column)).map_err(|cause| ReadError::at(position, cause))
}

fn count_in(cell: &Cell) -> Result<u64, Cause> {
    if let Some(cause) = cell.error() {
        return Err(cause);
    }
    if cell.is_empty() {
        return Err(Cause::MissingCount);
    }
    let Some(numeral) = Numeral::of(cell).filter(|numeral| numeral.unit.is_empty()) else {
        return Err(Cause::NotACount(cell.text().into()));
    };
    let value = match numeral.figure(None) {
        Ok(figure) => figure.value,
        // `1,234` can only be a count if the mark groups thousands. So can `1,000`, which no one
        // writes for one run. But a program may print one run as `1.000`.
        Err([small, _]) if small.value.fract() == 0.0 && cell.text().contains('.') => {
            return Err(Cause::AmbiguousPoint(cell.text().into()));
        }
        Err([_, large]) => large.value,
    };
    if value.fract() == 0.0 && (0.0..=MAX_RUNS as f64).contains(&value) {
        Ok(value as u64)
    } else {
        Err(Cause::NotACount(cell.text().into()))
    }
}

fn is_number(cell: &Cell) -> bool {
    Numeral::of(cell).is_some_and(|numeral| matches!(&*numeral.unit, "" | "%"))
}

struct Counter<'a> {
    hints: &'a Hints<'a>,
    /// By key: the name and the runs.
    modes: IndexMap<String, (String, u64)>,
    no_effect: u64,
    runs: u64,
}

impl<'a> Counter<'a> {
    fn new(hints: &'a Hints) -> Self {
        let modes = hints.modes.iter().flatten().map(|mode| (key(mode), (name(mode), 0))).collect();
        Self { hints, modes, no_effect: 0, runs: 0 }
    }

    fn add_long_row(
        &mut self,
        row: &Row,
        outcome: usize,
        count: Option<usize>,
    ) -> Result<(), ReadError> {
        let runs = count.map_or(Ok(1), |column| count_at(row, column))?;
        if is_total(row) {
            return match count {
                Some(column) => check_total(row, column, runs, self.runs),
                None => Err(ReadError::at(Position::Row(row.number), Cause::SummaryAmongRuns)),
            };
        }
        let cell = Position::Cell { row: row.number, column: outcome };
        self.add(&row.cell(outcome).text(), runs).map_err(|cause| ReadError::at(cell, cause))
    }

    fn add_wide_row(
        &mut self,
        row: &Row,
        outcomes: &[(usize, String)],
        total: Option<usize>,
    ) -> Result<(), ReadError> {
        if row.filled().next().is_some_and(|(_, label)| AVERAGES.hold(&label.text())) {
            return Ok(());
        }
        let counts = outcomes.iter().map(|&(column, _)| count_at(row, column));
        let counts: Vec<u64> = counts.collect::<Result<_, _>>()?;
        let runs = counts.iter().copied().fold(0, u64::saturating_add);
        if let Some(column) = total {
            check_total(row, column, count_at(row, column)?, runs)?;
        }
        if is_total(row) && self.runs > 0 {
            return check_total(row, outcomes[0].0, runs, self.runs);
        }
        for ((column, outcome), count) in outcomes.iter().zip(counts) {
            let heading = Position::HeadingOver { row: row.number, column: *column };
            self.add(outcome, count).map_err(|cause| ReadError::at(heading, cause))?;
        }
        Ok(())
    }

    fn add(&mut self, outcome: &str, runs: u64) -> Result<(), Cause> {
        let key = key(outcome);
        self.runs += runs;
        if let Some(cause) = Cell::from_text(outcome).error() {
            return Err(cause);
        } else if self.runs > MAX_RUNS {
            return Err(Cause::TooManyRuns);
        } else if let Some((_, count)) = self.modes.get_mut(&key) {
            *count += runs;
        } else if outcome.is_empty() {
            return Err(Cause::MissingOutcome);
        } else if key.is_empty() {
            return Err(Cause::NotAnOutcome(outcome.into()));
        } else if self.hints.is_harmless(outcome) {
            self.no_effect += runs;
        } else if self.hints.modes.is_some() {
            return Err(Cause::UnlistedOutcome(outcome.into()));
        } else if self.hints.no_effect.is_none() && is_number(&Cell::from_text(outcome)) {
            return Err(Cause::NumericOutcome(outcome.into()));
        } else if self.modes.len() == MAX_MODES {
            return Err(Cause::TooManyOutcomes { limit: MAX_MODES });
        } else {
            self.modes.insert(key, (name(outcome), runs));
        }
        Ok(())
    }

    fn finish(self) -> Result<(Vec<String>, Tally), Cause> {
        if self.runs == 0 {
            return Err(Cause::NoRuns);
        }
        let (names, modes) = self.modes.into_values().unzip();
        Ok((names, Tally { modes, no_effect: self.no_effect, reach: 1.0 }))
    }
}
