//! Holds the figures that a sheet works out itself against those that its rows give.

use super::cell::CellError;
use super::cell::is_nothing;
use super::findings::{Findings, SheetPosition, quoted};
use super::label::{self, Label};
use super::lines;
use super::parts::Entry;
use super::role::ColumnRole;
use super::table::{Fmeda, Metrics, Rates};
use super::unit::{self, PERCENT};
use super::values::MAX_NUMBER;
use super::values::Values;
use crate::formats::table::{Cell, Figure, Numeral, Row};
use crate::units::print::rounded;

/// Two figures may differ by the rounding of binary arithmetic: by this share of their size, and by
/// this share of the finest step in their column.
const RELATIVE_NOISE: f64 = 1e-9;
const STEP_NOISE: f64 = 1e-12;
/// A figure with fewer digits than its column still agrees if it is off by no more than this share.
const COARSE_FIGURE_TOLERANCE: f64 = 0.005;
/// What a sheet's subtraction leaves of a rate in place of 0, as a share of that rate.
const CANCELLATION_NOISE: f64 = 1e-14;
/// A rate is taken to have one decimal at least, and so is a metric in percent.
const COARSEST_RATE_STEP: f64 = 0.1;
const COARSEST_METRIC_STEP: f64 = 0.001;

/// How many of the sheet's own figures were checked, and how many of them are wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tally {
    pub(crate) checked: usize,
    pub(crate) wrong: usize,
}

/// A label with the figure that it stands before.
struct Labelled {
    label: Label,
    text: String,
    cell: Cell,
    at: SheetPosition,
}

fn is_figure(cell: &Cell) -> bool {
    Numeral::of(cell).is_some() || cell.error().is_some()
}

/// The labels of a row that have a figure of their own, and the figures that have no such label.
fn labelled(row: &Row) -> (Vec<Labelled>, Vec<(usize, &Cell)>) {
    let mut pairs = Vec::new();
    let mut rest = Vec::new();
    // The last label, while it waits for its figure.
    let mut open = None;
    let is_sum = |label| matches!(label, Label::Total | Label::Subtotal);
    for (column, cell) in row.filled() {
        let at = (row.number, Some(column));
        if let Some(label) = Label::of(cell) {
            let whole = cell.text();
            let (text, figure) = label::split(&whole);
            // A figure may stand behind its formula: `SPFM = 1 - 9/100 = 91%`.
            let cell = Cell::from_text(figure.rsplit('=').next().unwrap_or(figure));
            open = None;
            if is_figure(&cell) {
                pairs.push(Labelled { label, text: text.into(), cell, at });
            } else if !is_sum(label) {
                open = Some((label, text.to_owned()));
            }
        } else if is_figure(cell) {
            match open.take() {
                Some((label, text)) => pairs.push(Labelled { label, text, cell: cell.clone(), at }),
                None => rest.push((column, cell)),
            }
        }
    }
    (pairs, rest)
}

/// Takes the figures that are inputs: the lifetime and a given total.
pub(super) fn read_settings(
    rows: &[&Row],
    values: &Values,
    fmeda: &mut Fmeda,
    findings: &mut Findings,
) {
    for Labelled { label, text, cell, at } in rows.iter().flat_map(|row| labelled(row).0) {
        let (read, setting, unit) = match label {
            Label::GivenTotal => {
                let scale = unit::of_rates(&text).unwrap_or(1.0);
                (
                    values.scaled(&cell, false, scale).map(|figure| figure.value),
                    &mut fmeda.total,
                    "FIT",
                )
            }
            Label::Lifetime if fmeda.lifetime.is_none() => {
                let hours = values.figure(&cell, false).and_then(|(figure, unit)| {
                    let scale =
                        unit::at_end(if unit.is_empty() { &text } else { &unit }, unit::hours_per);
                    Ok(figure.value * scale.ok_or(CellError::NotALifetime)?)
                });
                (hours, &mut fmeda.lifetime, "h")
            }
            _ => continue,
        };
        match read {
            Ok(value)
                if value > 0.0 && value < MAX_NUMBER
                    || value == 0.0 && label == Label::Lifetime =>
            {
                findings.note(at, format!("the goal takes {} as {value} {unit}", quoted(&text)));
                *setting = Some(value);
            }
            Ok(_) => findings.error(at, format!("{} is out of range", quoted(&cell.text()))),
            Err(problem) if label == Label::Lifetime => {
                findings.warn(at, format!("{problem}; it is not used"))
            }
            Err(problem) => findings.error(at, problem),
        }
    }
}

pub(super) struct Audit<'a> {
    pub(super) values: &'a Values<'a>,
    pub(super) findings: &'a mut Findings,
    pub(super) tally: Tally,
}

impl Audit<'_> {
    /// What belongs in a column. `None` if the sheet does not compute it.
    fn expected(&self, role: ColumnRole, rates: &Rates) -> Option<f64> {
        let both =
            self.values.has(ColumnRole::Residual) && self.values.has(ColumnRole::SinglePoint);
        Some(match role {
            ColumnRole::Rate | ColumnRole::ModeRate => rates.rate,
            ColumnRole::Residual if both => rates.residual - rates.single_point,
            ColumnRole::SinglePoint if both => rates.single_point,
            ColumnRole::Residual | ColumnRole::SinglePoint => rates.residual,
            ColumnRole::Latent => rates.latent,
            ColumnRole::Detected => rates.detected,
            ColumnRole::Safe => rates.safe,
            _ => return None,
        })
    }

    /// Counts a figure, and reports it unless it is one of `ours` as far as its digits go.
    /// `finest` is the smallest step in its column: beside 0.125, a bare 5 does not stand for 5.4.
    fn compare(
        &mut self,
        at: SheetPosition,
        what: &str,
        theirs: Result<Figure, CellError>,
        ours: &[f64],
        finest: f64,
        unit: &str,
    ) {
        self.tally.checked += 1;
        let scale = if unit == "%" { 100.0 } else { 1.0 };
        let shown = |value: f64, digits| format!("{}{unit}", rounded(value * scale, digits));
        let agrees = |theirs: Figure, ours: f64| {
            let off = (theirs.value - ours).abs()
                - RELATIVE_NOISE * ours.abs()
                - STEP_NOISE * finest.min(1.0);
            off <= theirs.step / 2.0
                && (off <= finest / 2.0 || off <= COARSE_FIGURE_TOLERANCE * ours.abs())
        };
        let message = match theirs {
            Ok(theirs) if ours.iter().any(|&ours| agrees(theirs, ours)) => return,
            Ok(theirs) => {
                let digits = (6..15)
                    .find(|&digits| shown(theirs.value, digits) != shown(ours[0], digits))
                    .unwrap_or(15);
                format!(
                    "the sheet has {} for {what}, but its rows give {}",
                    shown(theirs.value, digits),
                    shown(ours[0], digits)
                )
            }
            Err(problem) => format!("{problem}; the rows give {} for {what}", shown(ours[0], 6)),
        };
        self.tally.wrong += 1;
        self.findings.warn(at, message);
    }

    fn heading(&self, role: ColumnRole) -> String {
        self.values
            .header
            .all(role)
            .next()
            .map_or(role.name().into(), |column| quoted(&column.heading))
    }

    /// Checks the computed columns, row by row.
    pub(super) fn columns(&mut self, entries: &[Entry]) {
        let values = self.values;
        let shares_count = values.has(ColumnRole::Share) && values.has(ColumnRole::Rate);
        for &role in ColumnRole::ALL
            .iter()
            .filter(|&&role| role.is_computed() || role == ColumnRole::ModeRate && shares_count)
        {
            let modes = || entries.iter().filter(|entry| entry.is_mode);
            let read = |entry: &Entry| {
                values.scaled(values.cell(entry.row, role), false, values.scale(role))
            };
            if modes().all(|entry| is_nothing(values.cell(entry.row, role))) {
                continue;
            }
            let finest = modes()
                .filter_map(|entry| read(entry).ok())
                .fold(COARSEST_RATE_STEP, |finest, figure| figure.step.min(finest));
            let what = self.heading(role);
            for entry in modes() {
                let at = values.place(entry.row, role);
                let cell = values.cell(entry.row, role);
                let ours = self.expected(role, &entry.rates).unwrap_or(0.0);
                // A row that is left out may still show its rate, also as safe.
                let excused = entry.rates.rate == 0.0
                    && matches!(role, ColumnRole::ModeRate | ColumnRole::Safe);
                if excused || is_nothing(cell) && (ours == 0.0 || role == ColumnRole::ModeRate) {
                    continue;
                }
                let theirs = if is_nothing(cell) { Err(CellError::Blank) } else { read(entry) };
                // Sheets round in binary: what is left of a rate may be a trace of it in place of
                // 0.
                let noise = CANCELLATION_NOISE * entry.rates.rate;
                let ours = match theirs {
                    Ok(theirs) if (theirs.value - ours).abs() <= noise => theirs.value,
                    _ => ours,
                };
                self.compare(at, &what, theirs, &[ours], finest, " FIT");
            }
        }
    }

    /// Checks the rows of totals and the metrics.
    pub(super) fn figures(&mut self, rows: &[&Row], entries: &[Entry], metrics: &Metrics) {
        let whole = Sums::of(entries);
        let mut start = 0;
        for row in rows {
            let before = self.tally.checked;
            let (pairs, sums) = labelled(row);
            let end = entries.partition_point(|entry| entry.row.number < row.number);
            let first = row.filled().find_map(|(_, cell)| Label::of(cell));
            if matches!(
                first,
                None | Some(Label::Total | Label::Subtotal | Label::AllRates | Label::RelatedRates)
            ) {
                let section = &entries[start..end];
                let last_part = section
                    .iter()
                    .rev()
                    .take_while(|entry| Some(entry.part) == section.last().map(|last| last.part));
                let spans = match first {
                    Some(Label::Subtotal) if !section.is_empty() => {
                        vec![Sums::of(section), Sums::of(last_part), whole]
                    }
                    // A plain total closes a section only if it is one of several.
                    _ if !section.is_empty() => vec![
                        if end == entries.len() { whole } else { Sums::of(section) },
                        Sums::of(section),
                    ],
                    _ => vec![whole],
                };
                self.sums(row, &sums, &spans);
                start = end;
            }
            let is_setting =
                pairs.iter().any(|pair| matches!(pair.label, Label::GivenTotal | Label::Lifetime));
            for pair in pairs {
                self.labelled(pair, whole, metrics);
            }
            let is_blank_setting = row.filled().count() == 1
                && matches!(first, Some(Label::GivenTotal | Label::Lifetime));
            if self.tally.checked == before
                && !is_setting
                && !is_blank_setting
                && first != Some(Label::Level)
                && row.number > self.values.header.number
            {
                self.findings.note(
                    (row.number, None),
                    format!("holds nothing to check and is skipped: {}", quoted(&lines::text(row))),
                );
            }
        }
    }

    fn sums(&mut self, row: &Row, cells: &[(usize, &Cell)], spans: &[Sums]) {
        let values = self.values;
        for &(column, cell) in cells {
            let Some(&role) = ColumnRole::ALL
                .iter()
                .find(|&&role| role.is_rate() && values.column(role) == Some(column))
            else {
                continue;
            };
            let mut ours: Vec<_> =
                spans.iter().filter_map(|span| self.expected(role, &span.rates)).collect();
            if !role.is_computed() {
                ours.extend(spans.iter().map(|span| span.rates.rate + span.unrelated));
            }
            let what = format!("the sum of {}", self.heading(role));
            self.compare(
                (row.number, Some(column)),
                &what,
                values.scaled(cell, false, values.scale(role)),
                &ours,
                COARSEST_RATE_STEP,
                " FIT",
            );
        }
    }

    fn labelled(
        &mut self,
        Labelled { label, text, cell, at }: Labelled,
        whole: Sums,
        metrics: &Metrics,
    ) {
        let values = self.values;
        let rates = metrics.rates;
        let ours = match label {
            Label::Spfm | Label::Lfm => {
                let ours = if label == Label::Spfm { metrics.spfm } else { metrics.lfm };
                let read = |scale| values.scaled(&cell, true, scale);
                // A bare number may be either; the nearer reading is the one meant.
                let theirs = read(1.0).and_then(|plain| {
                    let percent = read(PERCENT)?;
                    let is_nearer = (percent.value - ours).abs() < (plain.value - ours).abs();
                    let is_percent = plain.value > 1.0 || (is_nearer && text.contains('%'));
                    Ok(if is_percent { percent } else { plain })
                });
                return self.compare(
                    at,
                    &quoted(&text),
                    theirs,
                    &[ours],
                    COARSEST_METRIC_STEP,
                    "%",
                );
            }
            Label::Total | Label::Subtotal | Label::AllRates => {
                vec![rates.rate, rates.rate + whole.unrelated, metrics.total]
            }
            Label::RelatedRates => vec![rates.rate],
            Label::UnrelatedRates => vec![whole.unrelated],
            Label::Residual => vec![rates.residual],
            Label::Latent => vec![rates.latent],
            Label::Detected => vec![rates.detected],
            Label::Safe => vec![rates.safe],
            Label::Pmhf => vec![metrics.pmhf],
            Label::GivenTotal | Label::Lifetime | Label::Level => return,
        };
        let scale =
            unit::of_rates(&text).unwrap_or(values.scale(if values.has(ColumnRole::Rate) {
                ColumnRole::Rate
            } else {
                ColumnRole::ModeRate
            }));
        self.compare(
            at,
            &quoted(&text),
            values.scaled(&cell, false, scale),
            &ours,
            COARSEST_RATE_STEP,
            " FIT",
        );
    }
}

#[derive(Clone, Copy, Default)]
struct Sums {
    rates: Rates,
    unrelated: f64,
}

impl Sums {
    fn of<'e>(entries: impl IntoIterator<Item = &'e Entry<'e>>) -> Self {
        entries.into_iter().fold(Self::default(), |sum, entry| Self {
            rates: sum.rates + entry.rates,
            unrelated: sum.unrelated + entry.unrelated,
        })
    }
}
