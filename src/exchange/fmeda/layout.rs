//! The columns of an exported FMEDA, and what each row holds in them.

use std::sync::LazyLock;

use super::formula::{FormulaWriter, WithFlags};
use super::table::{Fmeda, Mode, Pairing, Part, Rates, Row};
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
    Pairing,
    Remarks,
}

/// Each column in its order, with its heading and its least width in characters. Positions and
/// letters follow from this.
const COLUMNS: [(Column, &str, u8); 20] = [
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
    (Column::Pairing, "PMHF pair", 14),
    (Column::Remarks, "Remarks", 14),
];

/// Only a goal with mechanisms has the column of the pairs. No formula reads the one behind it.
pub(super) fn columns(fmeda: &Fmeda) -> impl Iterator<Item = (Column, &'static str, u8)> + use<> {
    let has_pairs = fmeda.dual_point.is_some();
    COLUMNS.into_iter().filter(move |(column, ..)| has_pairs || *column != Column::Pairing)
}

/// In the column of the pairs, these follow the name of a mechanism.
pub(super) const COVERED: &str = ": covered";
pub(super) const OWN: &str = ": own fault";
/// Stands there for a row that belongs to more than one term.
pub(super) const SEVERAL: &str = "several";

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
    fmeda: &'f Fmeda,
    pub(super) part: &'f Part,
    pub(super) mode: &'f Mode,
    /// How many rows of its part stand above it.
    pub(super) place: usize,
    pairing: String,
    remark: String,
}

pub(super) fn lines(fmeda: &Fmeda) -> impl Iterator<Item = Line<'_>> {
    fmeda.parts.iter().flat_map(move |part| {
        part.modes.iter().enumerate().map(move |(place, mode)| {
            let remark = format!("{}\n{}", if place == 0 { &part.remark } else { "" }, mode.remark);
            let pairing = pairing_text(fmeda, mode.pairing);
            Line { fmeda, part, mode, place, pairing, remark: remark.trim().into() }
        })
    })
}

fn pairing_text(fmeda: &Fmeda, pairing: Pairing) -> String {
    let pairs = fmeda.dual_point.as_ref().map_or(&[][..], |dual_point| &dual_point.pairs);
    match pairing {
        Pairing::Unpaired => String::new(),
        Pairing::Covered(position) => format!("{}{COVERED}", pairs[position].name),
        Pairing::Own(position) => format!("{}{OWN}", pairs[position].name),
        Pairing::Several => SEVERAL.into(),
    }
}

impl Line<'_> {
    pub(super) fn values(&self) -> impl Iterator<Item = Value<'_>> {
        use Value::{Computed, Flag, Rate, Ratio, Text};
        let mode = self.mode;
        let rates = mode.rates();
        columns(self.fmeda).map(move |(column, ..)| match column {
            Column::Part => Text(&self.part.name),
            Column::PartRate => Rate(self.part.rate.unwrap_or(mode.rate)),
            Column::SafetyRelated => Flag(!self.part.is_unrelated),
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
            Column::Pairing => Text(&self.pairing),
            Column::Remarks => Text(&self.remark),
        })
    }
}

/// The columns that are summed, with their sums.
pub(super) fn sums(rates: &Rates) -> Vec<(Column, f64)> {
    let classes = FaultClass::ALL.map(|class| (Column::Class(class), rates.classes()[class]));
    [(Column::ModeRate, rates.rate)].into_iter().chain(classes).collect()
}
