//! The tables below the rows: the metrics of each kind of fault, and the dual-point terms of PMHF.

use rustc_hash::FxHashMap;

use super::findings::Findings;
use super::formula::{Expression, FormulaWriter};
use super::header::Header;
use super::layout::{COVERED, Column, OWN, SEVERAL};
use super::table::{DualPoint, Fmeda, Kinds, MEAN_LIFE, Pairing, Rates};
use crate::analysis::attribution::DOUBLE_COUNT;
use crate::blocks::FaultClass;
use crate::blocks::asil::{KindResults, MetricFormulas, MultiPoint};
use crate::blocks::basic_event::{PERMANENT, TRANSIENT};
use crate::exchange::text::{number, one_line};
use crate::formats::table::{Sheet, column_name};
use crate::units::print;

const KIND_HEADINGS: &[&str] = &[
    "Metrics by kind",
    "Sources (FIT)",
    "Their residual (FIT)",
    "Their latent (FIT)",
    "Their SPFM",
    "Their LFM",
];

const TERM_HEADINGS: &[&str] = &[
    "Dual-point terms",
    "Covered, latent (FIT)",
    "Covered, detected (FIT)",
    "Own, latent (FIT)",
    "Own, detected (FIT)",
    "Test interval (h)",
    "Repair (h)",
    "Exposure (h)",
    "Term (FIT)",
];

const RESIDUAL: Column = Column::Class(FaultClass::Residual);
const LATENT: Column = Column::Class(FaultClass::Latent);
const DETECTED: Column = Column::Class(FaultClass::Detected);

/// The rows give a rate in full if they miss it by less than this share.
const ROUNDING: f64 = 1e-9;

/// A cell of a summary. The texts beside the numbers are formulas.
pub(super) enum Entry {
    Empty,
    Input(f64),
    Number(f64, String),
    Ratio(f64, String),
}

pub(super) struct SummaryRow {
    pub(super) name: String,
    pub(super) entries: Vec<Entry>,
    pub(super) remark: String,
}

/// It stands after an empty row, and has a row of headings.
pub(super) struct Summary {
    pub(super) headings: &'static [&'static str],
    pub(super) rows: Vec<SummaryRow>,
}

/// Where a sheet has what the formulas read. Rows count from 1.
#[derive(Default)]
pub(super) struct Places {
    pub(super) header: usize,
    pub(super) totals: usize,
    /// The name of the cell with the lifetime.
    pub(super) hours: String,
}

#[derive(Default)]
pub(super) struct Summaries {
    pub(super) tables: Vec<Summary>,
    /// The cells of the permanent and of the transient faults, if they decide the level.
    pub(super) kinds: Option<[KindResults<String>; 2]>,
    /// The formula that adds up the terms, if the goal has mechanisms.
    pub(super) dual_point: Option<String>,
}

pub(super) fn summaries(fmeda: &Fmeda, places: &Places) -> Summaries {
    let mut writer = Writer { fmeda, places, row: places.totals, all: Summaries::default() };
    if let Some(kinds) = &fmeda.kinds {
        writer.kinds(kinds);
    }
    if let Some(dual_point) = &fmeda.dual_point {
        writer.terms(dual_point);
    }
    writer.all
}

struct Writer<'a> {
    fmeda: &'a Fmeda,
    places: &'a Places,
    /// The number of the row that is being written.
    row: usize,
    all: Summaries,
}

/// The rows of the FMEDA that feed a row of a summary.
struct Selection {
    /// A formula that gives 1 for each of them, and 0 for any other.
    test: String,
    sums: Rates,
}

impl Writer<'_> {
    fn start_table(&mut self, headings: &'static [&'static str]) {
        self.row += 2;
        self.all.tables.push(Summary { headings, rows: Vec::new() });
    }

    fn put(&mut self, name: &str, entries: Vec<Entry>, remark: String) {
        if let Some(table) = self.all.tables.last_mut() {
            table.rows.push(SummaryRow { name: name.into(), entries, remark });
        }
    }

    /// The names of the row's first cells after its label.
    fn cells<const N: usize>(&self) -> [String; N] {
        std::array::from_fn(|position| format!("{}{}", column_name(position + 1), self.row))
    }

    /// From the heading on, so that a row put in at the top counts too.
    fn range(&self, column: Column) -> String {
        format!("{0}${1}:{0}${2}", column.letter(), self.places.header, self.places.totals - 1)
    }

    /// SUMIF would ignore case, and read a `*` in a name as a pattern.
    fn equals(&self, column: Column, text: &str) -> String {
        format!("EXACT({},{text})", self.range(column))
    }

    /// The sum of a column over some rows. What they lack of the model's `rate` is added as a number,
    /// and goes to `fixed`.
    fn sum(&self, rows: &Selection, column: Column, rate: f64, fixed: &mut Vec<f64>) -> Entry {
        let mut formula = format!("SUMPRODUCT({},{})", rows.test, self.range(column));
        let of_rows = match column {
            Column::Class(class) => rows.sums.classes()[class],
            _ => rows.sums.rate,
        };
        let rest = rate - of_rows;
        if rest.abs() > ROUNDING * rate {
            formula += &format!("+{}", number(rest));
            fixed.push(rest);
        } else {
            fixed.push(0.0);
        }
        Entry::Number(rate, formula)
    }

    fn kinds(&mut self, kinds: &Kinds) {
        self.start_table(KIND_HEADINGS);
        let rates_of = |wanted: &dyn Fn(&str) -> bool| {
            let modes = self.fmeda.modes().filter(|mode| wanted(&one_line(&mode.kind)));
            modes.map(|mode| mode.rates()).sum()
        };
        let is_transient = self.equals(Column::Kind, &format!("\"{TRANSIENT}\""));
        let is_double = self.equals(Column::Kind, &format!("\"{DOUBLE_COUNT}\""));
        let permanent = Selection {
            test: format!("1-{is_transient}-{is_double}"),
            sums: rates_of(&|kind| kind != TRANSIENT && kind != DOUBLE_COUNT),
        };
        let transient = Selection {
            test: format!("1*{is_transient}"),
            sums: rates_of(&|kind| kind == TRANSIENT),
        };
        let about = "Every kind but “transient”. Their SPFM and LFM decide the level.";
        let permanent = self.kind(PERMANENT, &kinds.permanent, &permanent, about);
        let about = "Their SPFM decides the level too, but not their LFM.";
        let transient = self.kind(TRANSIENT, &kinds.transient, &transient, about);
        self.all.kinds = Some([permanent, transient]);
    }

    /// Gives the names of its cells.
    fn kind(
        &mut self,
        name: &str,
        results: &KindResults,
        rows: &Selection,
        about: &str,
    ) -> KindResults<String> {
        self.row += 1;
        let [total, residual, latent, spfm, lfm] = self.cells();
        let cells = KindResults { residual, latent, total, spfm, lfm };
        let mut math = FormulaWriter::default();
        let [total, residual, latent] =
            [&cells.total, &cells.residual, &cells.latent].map(|cell| math.atom(cell));
        let formulas = math.kind_results(residual, latent, total);
        let mut fixed = Vec::new();
        let entries = vec![
            self.sum(rows, Column::ModeRate, results.total, &mut fixed),
            self.sum(rows, RESIDUAL, results.residual, &mut fixed),
            self.sum(rows, LATENT, results.latent, &mut fixed),
            Entry::Ratio(results.spfm, math.text(formulas.spfm).into()),
            Entry::Ratio(results.lfm, math.text(formulas.lfm).into()),
        ];
        self.put(name, entries, remark(&fixed, DOUBLE_COUNT, about));
        cells
    }

    fn terms(&mut self, dual_point: &DualPoint) {
        self.start_table(TERM_HEADINGS);
        let first = self.row + 1;
        let mut sums = FxHashMap::<Pairing, Rates>::default();
        for mode in self.fmeda.modes() {
            let sum = sums.entry(mode.pairing).or_default();
            *sum = *sum + mode.rates();
        }
        let rows_of = |writer: &Self, pairing, text: &str| Selection {
            test: format!("1*{}", writer.equals(Column::Pairing, text)),
            sums: sums.get(&pairing).copied().unwrap_or_default(),
        };
        for (position, pair) in dual_point.pairs.iter().enumerate() {
            self.row += 1;
            let side = |side| format!("A{}&\"{side}\"", self.row);
            let covered = rows_of(self, Pairing::Covered(position), &side(COVERED));
            let own = rows_of(self, Pairing::Own(position), &side(OWN));
            let [exposure, term] = self.pair_formulas();
            let mut fixed = Vec::new();
            let entries = vec![
                self.sum(&covered, LATENT, pair.covered.latent, &mut fixed),
                self.sum(&covered, DETECTED, pair.covered.detected, &mut fixed),
                self.sum(&own, LATENT, pair.own.latent, &mut fixed),
                self.sum(&own, DETECTED, pair.own.detected, &mut fixed),
                Entry::Input(pair.interval),
                Entry::Input(pair.repair),
                Entry::Number(pair.exposure(), exposure),
                Entry::Number(pair.term(self.fmeda.lifetime), term),
            ];
            self.put(&pair.name, entries, remark(&fixed, SEVERAL, &pair.remark));
        }
        let unpaired = rows_of(self, Pairing::Unpaired, "\"\"");
        self.estimate(dual_point, &unpaired);
        let terms = column_name(TERM_HEADINGS.len() - 1);
        self.all.dual_point = Some(format!("SUM({terms}{first}:{terms}{})", self.row));
    }

    /// The formulas of the exposure and of the term.
    fn pair_formulas(&self) -> [String; 2] {
        let mut math = FormulaWriter::default();
        let cells: [Expression; 7] = self.cells().map(|cell| math.atom(cell));
        let [latent, detected, own_latent, own_detected, interval, repair, exposure] = cells;
        let covered = MultiPoint { latent, detected };
        let own = MultiPoint { latent: own_latent, detected: own_detected };
        let hours = &self.places.hours;
        let lifetime = math.atom(hours);
        let term = math.pair_term(covered, own, lifetime, exposure, MEAN_LIFE);
        let exposure = math.exposure(interval, repair);
        [math.text(exposure).into(), format!("IF(ISNUMBER({hours}),{},0)", math.text(term))]
    }

    /// The row of the faults that belong to no mechanism.
    fn estimate(&mut self, dual_point: &DualPoint, rows: &Selection) {
        self.row += 1;
        let mut math = FormulaWriter::default();
        let [latent, detected] = self.cells().map(|cell| math.atom(cell));
        let lifetime = math.atom(&self.places.hours);
        let term = math.unpaired_term(MultiPoint { latent, detected }, lifetime, MEAN_LIFE);
        let mut fixed = Vec::new();
        let mut entries = vec![
            self.sum(rows, LATENT, dual_point.unpaired.latent, &mut fixed),
            self.sum(rows, DETECTED, dual_point.unpaired.detected, &mut fixed),
        ];
        entries.resize_with(TERM_HEADINGS.len() - 2, || Entry::Empty);
        entries
            .push(Entry::Number(dual_point.estimate(self.fmeda.lifetime), math.text(term).into()));
        let about = "The rows without a pair, estimated as detected · latent · lifetime.";
        self.put("(no mechanism)", entries, remark(&fixed, SEVERAL, about));
    }
}

/// Says first what does not follow the rows that are marked with `mark`. `fixed` has that rate for
/// each cell from the second on.
fn remark(fixed: &[f64], mark: &str, about: &str) -> String {
    let cells = (1..).zip(fixed).filter(|(_, rate)| **rate != 0.0);
    let named = |(column, &rate)| format!("{} in column {}", print::fit(rate), column_name(column));
    let fixed = cells.map(named).collect::<Vec<_>>().join(", ");
    if fixed.is_empty() {
        return about.into();
    }
    format!("Fixed, so an edit of the rows marked “{mark}” does not change it: {fixed}. {about}")
}

/// Takes the summaries out of a sheet that is imported, and says what the model will lack.
pub(super) fn set_aside(sheet: &mut Sheet, header: &Header, findings: &mut Findings) {
    let losses = [
        (
            KIND_HEADINGS,
            "the sheet judges permanent and transient faults apart, and the model judges their \
             sum, so its level may be too high; add `by_kind: true` to its goal",
        ),
        (
            TERM_HEADINGS,
            "the sheet pairs faults with their mechanisms, and the model does not, so its PMHF and \
             its level may differ; write a `Mechanism` for each, and name it with `by:`",
        ),
    ];
    for (headings, loss) in losses {
        let start = (header.end..sheet.rows.len()).find(|&at| {
            let row = &sheet.rows[at];
            (0..2).all(|column| row.cell(column).text() == headings[column])
        });
        let Some(start) = start else { continue };
        let first = sheet.rows[start].number;
        let rows = sheet.rows[start..].iter().zip(first..);
        let count = rows.take_while(|(row, number)| row.number == *number).count();
        sheet.rows.drain(start..start + count);
        let last = first + count - 1;
        findings.warn((first, None), format!("rows {first} to {last} are not read: {loss}"));
    }
}
