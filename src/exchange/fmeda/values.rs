//! Reads cells as flags, rates and ratios. How a bare number is meant is decided for its whole
//! column.

use super::cell::CellError;
use super::cell::{as_flag, is_nothing, keyword};
use super::findings::{Findings, SheetPosition, quoted};
use super::header::Header;
use super::options::Options;
use super::role::{ColumnRole, words};
use super::unit::{self, PERCENT};
use crate::exchange::text::{number, one_line, percent};
use crate::formats::escape::FORMULA_STARTS;
use crate::formats::heading::among;
use crate::formats::table::{Cell, DecimalMark, Figure, Numeral, Row, Sheet, cell_name};

/// Stands for a number that was reported as broken. It fails every later comparison, so that one
/// mistake makes one message.
pub(super) const BROKEN: f64 = f64::NAN;

/// A ratio may pass 1 by this much, as the sum or quotient in a sheet's formula does by rounding.
const RATIO_TOLERANCE: f64 = 1e-12;
/// No rate, quantity or lifetime is this large, and below it their products cannot overflow.
pub(super) const MAX_NUMBER: f64 = 1e30;
/// Bare rates that all lie below this look like failures an hour, and not like FIT.
const MIN_PLAUSIBLE_FIT: f64 = 1e-4;

/// Where the column of a role stands, and how its cells are meant.
#[derive(Clone, Copy, Default)]
struct ColumnFormat {
    column: Option<usize>,
    /// What a bare 1 is worth.
    scale: f64,
    /// Whether a column of flags writes its "no", so that a blank is no answer.
    writes_no: bool,
}

/// Reads the cells of a sheet by the roles of their columns.
pub(super) struct Values<'h> {
    pub(super) header: &'h Header,
    formats: Vec<ColumnFormat>,
    mark: Option<DecimalMark>,
    /// The mark of a number such as `1.234` where nothing else tells.
    usual_point: bool,
}

impl<'h> Values<'h> {
    /// Only finds cells; [`Self::study`] makes it ready for numbers.
    pub(super) fn new(header: &'h Header) -> Self {
        let format_of =
            |&role| ColumnFormat { column: header.index(role), scale: 1.0, writes_no: false };
        Self {
            header,
            formats: ColumnRole::ALL.iter().map(format_of).collect(),
            mark: None,
            usual_point: true,
        }
    }

    pub(super) fn study(
        &mut self,
        sheet: &Sheet,
        rows: &[&Row],
        options: &Options,
        findings: &mut Findings,
    ) {
        self.mark = options.decimal.or_else(|| self.decimal_mark(rows));
        self.usual_point &= sheet.separator != Some(b';');
        let mut in_percent = false;
        for &role in ColumnRole::ALL {
            let Some(column) = self.header.all(role).next() else { continue };
            let chosen = options.units.iter().rfind(|choice| choice.role == role);
            let scale = match chosen {
                Some(choice) => choice.scale,
                None if role.is_rate() => self.rate_scale(role, &column.heading, rows, findings),
                None if role.is_ratio() => {
                    self.ratio_scale(role, &column.heading, in_percent, rows, findings)
                }
                None => 1.0,
            };
            in_percent |= scale == PERCENT && role == ColumnRole::Coverage;
            let is_flag =
                matches!(role, ColumnRole::Related | ColumnRole::Violates | ColumnRole::MultiPoint);
            let writes_no =
                is_flag && rows.iter().any(|row| as_flag(row.cell(column.index)) == Some(false));
            self.formats[role as usize] =
                ColumnFormat { column: Some(column.index), scale, writes_no };
        }
    }

    fn decimal_mark(&mut self, rows: &[&Row]) -> Option<DecimalMark> {
        let mut point = false;
        let mut comma = false;
        for &role in ColumnRole::ALL
            .iter()
            .filter(|&&role| self.has(role) && (role.is_rate() || role.is_ratio()))
        {
            for numeral in rows.iter().filter_map(|row| Numeral::of(self.cell(row, role))) {
                point |= numeral.mark() == Some(DecimalMark::Point);
                comma |= numeral.mark() == Some(DecimalMark::Comma);
            }
        }
        self.usual_point = !comma;
        (point != comma).then_some(if point { DecimalMark::Point } else { DecimalMark::Comma })
    }

    /// The numbers above zero that stand in a column without a unit, with their rows.
    fn bare(&self, role: ColumnRole, rows: &[&Row]) -> Vec<(usize, f64)> {
        let bare = |row: &&Row| {
            let numeral =
                Numeral::of(self.cell(row, role)).filter(|numeral| numeral.unit.is_empty())?;
            let value = numeral.figure(None).unwrap_or_else(|[smaller, _]| smaller).value;
            (value > 0.0).then_some((row.number, value))
        };
        rows.iter().filter_map(bare).collect()
    }

    fn rate_scale(
        &self,
        role: ColumnRole,
        heading: &str,
        rows: &[&Row],
        findings: &mut Findings,
    ) -> f64 {
        if let Some(scale) = unit::of_rates(heading) {
            return scale;
        }
        if role != ColumnRole::Rate && self.has(ColumnRole::Rate) {
            return self.scale(ColumnRole::Rate);
        }
        if role.is_computed() {
            return self.scale(ColumnRole::ModeRate);
        }
        let bare = self.bare(role, rows);
        let doubt = if heading.contains(['(', '[', '/']) {
            "names no known unit"
        } else if bare.iter().all(|&(_, value)| value < MIN_PLAUSIBLE_FIT) {
            "names no unit, and its numbers look like failures an hour"
        } else {
            return 1.0;
        };
        if !bare.is_empty() {
            let name = role.name();
            findings.error(
                (self.header.number, self.column(role)),
                format!(
                    "{} {doubt}; say which with `--unit {name}=FIT` or `--unit {name}=/h`",
                    quoted(heading)
                ),
            );
        }
        1.0
    }

    fn ratio_scale(
        &self,
        role: ColumnRole,
        heading: &str,
        others_in_percent: bool,
        rows: &[&Row],
        findings: &mut Findings,
    ) -> f64 {
        let bare = self.bare(role, rows);
        let column = self.column(role);
        let name = role.name();
        let first = |fits: fn(f64) -> bool| bare.iter().copied().find(|&(_, value)| fits(value));
        let ask = format!("say which with `--unit {name}=percent` or `--unit {name}=fraction`");
        let marked = heading.contains(['%', '％'])
            || words(heading).iter().any(|word| among(word, "percent pct"));
        let large = first(|value| value > 1.0 && value <= 100.0);
        match (first(|value| value < 1.0), first(|value| value == 1.0), large) {
            // Shares have their sum to show a wrong reading.
            _ if role == ColumnRole::Share => {}
            (Some((row, small)), _, Some((other, large))) => {
                let small = number(small);
                let large = number(large);
                let other = cell_name(other, column.unwrap_or(0));
                findings.error(
                    (row, column),
                    format!(
                        "{small} looks like a fraction, but {large} in {other} like a \
                         percentage; write a % sign in the cells, or {ask}"
                    ),
                );
            }
            (None, Some(_), Some(_)) => {
                for &(row, _) in bare.iter().filter(|&&(_, value)| value == 1.0) {
                    findings.warn(
                        (row, column),
                        "1 is read as 1%, not 100%, since the column holds percentages",
                    );
                }
            }
            (Some((row, small)), _, None) if marked => {
                let number = number(small);
                let percent = percent(small);
                let message = format!(
                    "{number} is read as {percent}, since no number under {} is above 1; if it \
                     is not, use `--unit {name}=percent`",
                    quoted(heading)
                );
                findings.note((row, column), message);
            }
            (None, Some((row, _)), None) => {
                let typed = |row: &&Row| match self.cell(row, role) {
                    Cell::Text(text) => text.ends_with('%'),
                    _ => false,
                };
                if marked || others_in_percent || rows.iter().any(typed) {
                    findings.error(
                        (row, column),
                        format!(
                            "1 under {} is ambiguous: it could be 1% or 100%; {ask}",
                            quoted(heading)
                        ),
                    );
                }
            }
            _ => {}
        }
        if large.is_some() { PERCENT } else { 1.0 }
    }

    pub(super) fn column(&self, role: ColumnRole) -> Option<usize> {
        self.formats[role as usize].column
    }

    pub(super) fn has(&self, role: ColumnRole) -> bool {
        self.column(role).is_some()
    }

    pub(super) fn scale(&self, role: ColumnRole) -> f64 {
        self.formats[role as usize].scale
    }

    pub(super) fn writes_no(&self, role: ColumnRole) -> bool {
        self.formats[role as usize].writes_no
    }

    /// Reads the column of one role as that of another.
    pub(super) fn recast(&mut self, from: ColumnRole, to: ColumnRole) {
        self.formats.swap(from as usize, to as usize);
    }

    pub(super) fn cell<'r>(&self, row: &'r Row, role: ColumnRole) -> &'r Cell {
        self.column(role).map_or(&Cell::Empty, |column| row.cell(column))
    }

    pub(super) fn place(&self, row: &Row, role: ColumnRole) -> SheetPosition {
        (row.number, self.column(role))
    }

    /// A name, or nothing for `-` and `none`.
    pub(super) fn name(&self, row: &Row, role: ColumnRole, findings: &mut Findings) -> String {
        let cell = self.cell(row, role);
        if let Some(cause) = cell.error() {
            findings.error(self.place(row, role), cause);
        }
        if is_nothing(cell) { String::new() } else { one_line(unguarded(&cell.text())) }
    }

    /// Reads a cell as yes or no. A blank gives `None`.
    pub(super) fn flag(
        &self,
        row: &Row,
        role: ColumnRole,
        findings: &mut Findings,
    ) -> Option<bool> {
        let cell = self.cell(row, role);
        if cell.is_empty() {
            return None;
        }
        if let Some(flag) = as_flag(cell) {
            return Some(flag);
        }
        if let Some(cause) = cell.error() {
            findings.error(self.place(row, role), cause);
        } else if !is_nothing(cell) {
            let message = format!("{} is neither yes nor no; write Y or N", quoted(&cell.text()));
            findings.error(self.place(row, role), message);
        }
        Some(false)
    }

    /// A number with its unit, as the cell has it.
    pub(super) fn figure(
        &self,
        cell: &Cell,
        is_ratio: bool,
    ) -> Result<(Figure, String), CellError> {
        let text = || cell.text().into_owned();
        let numeral = Numeral::of(cell).ok_or_else(|| match (cell, cell.error()) {
            (Cell::Date(_), _) => CellError::Date(text()),
            (_, Some(cause)) => CellError::Formula(cause),
            (_, None) => CellError::NotANumber(text()),
        })?;
        let figure = match numeral.figure(if is_ratio { None } else { self.mark }) {
            Ok(figure) => figure,
            Err([smaller, _]) if is_ratio || self.usual_point && cell.text().contains('.') => {
                smaller
            }
            Err([smaller, larger]) => {
                return Err(CellError::AmbiguousMark {
                    text: text(),
                    smaller: smaller.value,
                    larger: larger.value,
                });
            }
        };
        Ok((figure, numeral.unit))
    }

    /// In FIT or as a fraction. `scale` is for a bare number.
    pub(super) fn scaled(
        &self,
        cell: &Cell,
        is_ratio: bool,
        scale: f64,
    ) -> Result<Figure, CellError> {
        let (figure, unit) = self.figure(cell, is_ratio)?;
        let scale = if unit.is_empty() {
            scale
        } else if is_ratio {
            unit::ratio_per(&unit).ok_or_else(|| CellError::NotAShare(cell.text().into()))?
        } else {
            unit::fit_per(&unit).ok_or_else(|| CellError::NotARate(cell.text().into()))?
        };
        let value = if scale == PERCENT { figure.value / 100.0 } else { figure.value * scale };
        Ok(Figure { value, step: figure.step * scale })
    }

    /// A rate, a ratio or a quantity; `None` for a blank.
    pub(super) fn number(
        &self,
        row: &Row,
        role: ColumnRole,
        findings: &mut Findings,
    ) -> Option<f64> {
        let cell = self.cell(row, role);
        if cell.is_empty() || role.is_ratio() && is_nothing(cell) {
            return None;
        }
        if matches!(role, ColumnRole::Coverage | ColumnRole::LatentCoverage) {
            // The classes of ISO 26262-5, Annex D.
            match &*keyword(cell) {
                "low" => return Some(0.6),
                "medium" => return Some(0.9),
                "high" => return Some(0.99),
                _ => {}
            }
        }
        let text = || cell.text().into_owned();
        let figure = self.scaled(cell, role.is_ratio(), self.scale(role));
        let problem = match figure.map(|figure| figure.value) {
            Ok(value) if value < 0.0 => CellError::Negative(text()),
            Ok(value) if role.is_ratio() && value > 1.0 + RATIO_TOLERANCE => {
                CellError::OverOne(text())
            }
            Ok(value) if value > MAX_NUMBER => CellError::TooLarge(text()),
            Ok(value) => return Some(if role.is_ratio() { value.min(1.0) } else { value }),
            Err(problem) => problem,
        };
        findings.error(self.place(row, role), problem);
        Some(BROKEN)
    }
}

/// Without the apostrophe that keeps a text in a CSV file from being a formula.
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_STARTS)).unwrap_or(text)
}
