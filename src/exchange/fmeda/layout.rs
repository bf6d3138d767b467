//! The columns of an exported FMEDA, and what each row holds in them.

use std::sync::LazyLock;

use super::formula::{FormulaWriter, WithFlags};
use super::table::{Fmeda, Mode, Part, Rates, Row};
use crate::blocks::{Arithmetic, FaultClass, PerClass};
use crate::formats::table::column_name;

#[derive(Clone, Copy, Debug)]
pub(super) enum Value<'f> {
    Text(&'f str),
    Rate(f64),
    Ratio(f64),
    Flag(bool),
    /// A rate that the sheet works out. In the formula, [`ROW`] stands for the row's number.
    Computed(f64, &'static str),
}

pub(super) const ROW: char = '#';

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Column {
    Part,
    PartRate,
    SafetyRelated,
    Mode,
    Kind,
    Distribution,
    ModeRate,
    SafeShare,
    Violates,
    Mechanism,
    Coverage,
    MultiPoint,
    LatentMechanism,
    LatentCoverage,
    Class(FaultClass),
    Remarks,
}

/// Each column in its order, with its heading and its least width in characters. Positions and
/// letters follow from this.
pub(super) const COLUMNS: [(Column, &str, u8); 19] = [
    (Column::Part, "Part", 18),
    (Column::PartRate, "Failure rate (FIT)", 12),
    (Column::SafetyRelated, "Safety related?", 12),
    (Column::Mode, "Failure mode", 14),
    (Column::Kind, "Fault kind", 12),
    (Column::Distribution, "Failure mode distribution", 13),
    (Column::ModeRate, "Mode rate (FIT)", 12),
    (Column::SafeShare, "Safe share", 10),
    (Column::Violates, "Violates goal?", 9),
    (Column::Mechanism, "Safety mechanism", 14),
    (Column::Coverage, "Coverage", 11),
    (Column::MultiPoint, "Multi-point fault?", 11),
    (Column::LatentMechanism, "Latent mechanism", 14),
    (Column::LatentCoverage, "Latent coverage", 11),
    (Column::Class(FaultClass::Residual), "Residual (FIT)", 12),
    (Column::Class(FaultClass::Latent), "Latent (FIT)", 12),
    (Column::Class(FaultClass::Detected), "Detected (FIT)", 12),
    (Column::Class(FaultClass::Safe), "Safe (FIT)", 12),
    (Column::Remarks, "Remarks", 14),
];

impl Column {
    pub(super) fn position(self) -> usize {
        COLUMNS.iter().take_while(|(column, ..)| *column != self).count()
    }

    pub(super) fn letter(self) -> String {
        column_name(self.position())
    }
}

pub(super) const GIVEN_TOTAL: &str = "Given total (FIT)";
pub(super) const LIFETIME: &str = "Lifetime (h)";

/// The formulas of a row's computed cells.
struct RowFormulas {
    mode_rate: String,
    classes: PerClass<String>,
}

static FORMULAS: LazyLock<RowFormulas> = LazyLock::new(|| {
    let mut math = FormulaWriter::default();
    let mut cell = |column: Column| math.atom(format!("{}{ROW}", column.letter()));
    let related = cell(Column::SafetyRelated);
    let part_rate = cell(Column::PartRate);
    let share = cell(Column::Distribution);
    let row = Row {
        rate: cell(Column::ModeRate),
        safe_share: cell(Column::SafeShare),
        violates: cell(Column::Violates),
        coverage: cell(Column::Coverage),
        multi_point: cell(Column::MultiPoint),
        latent_coverage: cell(Column::LatentCoverage),
    };
    let rate = math.multiply(part_rate, share);
    let nothing = math.constant(0.0);
    let mode_rate = math.if_flag(related, rate, nothing);
    let classes = row.classes(&mut math);
    RowFormulas {
        mode_rate: math.text(mode_rate).into(),
        classes: PerClass::from_fn(|class| math.text(classes[class]).into()),
    }
});

pub(super) struct Line<'f> {
    pub(super) part: &'f Part,
    pub(super) mode: &'f Mode,
    /// How many rows of its part stand above it.
    pub(super) place: usize,
    remark: String,
}

pub(super) fn lines(fmeda: &Fmeda) -> impl Iterator<Item = Line<'_>> {
    fmeda.parts.iter().flat_map(|part| {
        part.modes.iter().enumerate().map(move |(place, mode)| {
            let remark = format!("{}\n{}", if place == 0 { &part.remark } else { "" }, mode.remark);
            Line { part, mode, place, remark: remark.trim().into() }
        })
    })
}

impl Line<'_> {
    pub(super) fn values(&self) -> [Value<'_>; COLUMNS.len()] {
        use Value::{Computed, Flag, Rate, Ratio, Text};
        let mode = self.mode;
        let rates = mode.rates();
        COLUMNS.map(|(column, ..)| match column {
            Column::Part => Text(&self.part.name),
            Column::PartRate => Rate(self.part.rate.unwrap_or(mode.rate)),
            Column::SafetyRelated => Flag(true),
            Column::Mode => Text(&mode.name),
            Column::Kind => Text(&mode.kind),
            Column::Distribution => Ratio(mode.share),
            Column::ModeRate => Computed(rates.rate, &FORMULAS.mode_rate),
            Column::SafeShare => Ratio(mode.safe_share),
            Column::Violates => Flag(mode.violates),
            Column::Mechanism => Text(&mode.mechanism.name),
            Column::Coverage => Ratio(mode.mechanism.coverage),
            Column::MultiPoint => Flag(mode.multi_point),
            Column::LatentMechanism => Text(&mode.latent_mechanism.name),
            Column::LatentCoverage => Ratio(mode.latent_mechanism.coverage),
            Column::Class(class) => Computed(rates.classes()[class], &FORMULAS.classes[class]),
            Column::Remarks => Text(&self.remark),
        })
    }
}

/// The columns that are summed, with their sums.
pub(super) fn sums(rates: &Rates) -> Vec<(Column, f64)> {
    let classes = FaultClass::ALL.map(|class| (Column::Class(class), rates.classes()[class]));
    [(Column::ModeRate, rates.rate)].into_iter().chain(classes).collect()
}
