//! An FMEDA as plain rows, which the import reads and the export writes. Rates are in FIT.

use std::iter::Sum;
use std::ops::Add;

use super::formula::WithFlags;
use crate::blocks::asil::{KindResults, MetricFormulas, MultiPoint};
use crate::blocks::{Outlet, PerClass, Plain, coverage};

/// The mean time to failure at 1 FIT, in hours.
pub(super) const MEAN_LIFE: f64 = 1e9;

#[derive(Debug, Default)]
pub(crate) struct Fmeda {
    pub(crate) remark: String,
    pub(crate) parts: Vec<Part>,
    /// Replaces the sum of the rates in SPFM and LFM.
    pub(crate) total: Option<f64>,
    /// In hours.
    pub(crate) lifetime: Option<f64>,
    /// This is there if the two kinds decide the level.
    pub(crate) kinds: Option<Kinds>,
    /// This is there if the goal has mechanisms.
    pub(crate) dual_point: Option<DualPoint>,
}

#[derive(Debug)]
pub(crate) struct Kinds {
    pub(crate) permanent: KindResults,
    pub(crate) transient: KindResults,
}

/// The multi-point faults, by the term of PMHF that they belong to.
#[derive(Debug)]
pub(crate) struct DualPoint {
    pub(crate) pairs: Vec<Pair>,
    pub(crate) unpaired: MultiPoint,
}

/// A mechanism's own faults, and those that it covers. Times are in hours.
#[derive(Debug)]
pub(crate) struct Pair {
    pub(crate) name: String,
    pub(crate) remark: String,
    pub(crate) covered: MultiPoint,
    pub(crate) own: MultiPoint,
    pub(crate) interval: f64,
    pub(crate) repair: f64,
}

/// Where the multi-point faults of a row count. A number is a position in [`DualPoint::pairs`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Pairing {
    #[default]
    Unpaired,
    Covered(usize),
    Own(usize),
    /// They count in more than one place, in shares that the row does not show.
    Several,
}

impl Pair {
    pub(super) fn exposure(&self) -> f64 {
        Plain::new().exposure(self.interval, self.repair)
    }

    pub(super) fn term(&self, lifetime: Option<f64>) -> f64 {
        let Some(hours) = lifetime else { return 0.0 };
        Plain::new().pair_term(self.covered, self.own, hours, self.exposure(), MEAN_LIFE)
    }
}

impl DualPoint {
    /// The term of the faults that belong to no mechanism.
    pub(super) fn estimate(&self, lifetime: Option<f64>) -> f64 {
        Plain::new().unpaired_term(self.unpaired, lifetime.unwrap_or(0.0), MEAN_LIFE)
    }

    fn sum(&self, lifetime: Option<f64>) -> f64 {
        self.estimate(lifetime) + self.pairs.iter().map(|pair| pair.term(lifetime)).sum::<f64>()
    }
}

#[derive(Debug, Default)]
pub(crate) struct Part {
    pub(crate) name: String,
    pub(crate) remark: String,
    /// What the modes are shares of. Without it, each has only its own rate.
    pub(crate) rate: Option<f64>,
    /// A part that is not safety related has modes without a rate.
    pub(crate) is_unrelated: bool,
    pub(crate) modes: Vec<Mode>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mode {
    pub(crate) name: String,
    pub(crate) remark: String,
    /// A label such as `transient`, or empty.
    pub(crate) kind: String,
    pub(crate) share: f64,
    pub(crate) rate: f64,
    pub(crate) safe_share: f64,
    pub(crate) violates: bool,
    pub(crate) mechanism: Mechanism,
    pub(crate) multi_point: bool,
    pub(crate) latent_mechanism: Mechanism,
    pub(crate) pairing: Pairing,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Mechanism {
    /// Empty if the sheet names none.
    pub(crate) name: String,
    pub(crate) coverage: f64,
}

/// Where a rate ends up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Rates {
    pub(crate) rate: f64,
    pub(crate) residual: f64,
    /// The part of `residual` that no mechanism covers at all.
    pub(crate) single_point: f64,
    pub(crate) latent: f64,
    pub(crate) detected: f64,
    pub(crate) safe: f64,
}

impl Rates {
    pub(crate) fn classes(&self) -> PerClass<f64> {
        let Self { residual, latent, detected, safe, .. } = *self;
        PerClass { residual, latent, detected, safe }
    }
}

/// The cells of a row that decide where its rate ends up, as numbers or as a sheet's references.
pub(super) struct Row<A: WithFlags> {
    pub(super) rate: A::Number,
    pub(super) safe_share: A::Number,
    pub(super) violates: A::Flag,
    pub(super) coverage: A::Number,
    pub(super) multi_point: A::Flag,
    pub(super) latent_coverage: A::Number,
}

impl<A: WithFlags> Row<A> {
    /// A row is a safe share and a Coverage. A mode that cannot violate the goal alone is wholly
    /// covered, and what is covered is harmless unless the row says that it is multi-point.
    pub(super) fn classes(&self, math: &mut A) -> PerClass<A::Number> {
        let nothing = math.constant(0.0);
        let all = math.constant(1.0);
        let dangerous_share = math.complement(self.safe_share);
        let dangerous = math.multiply(self.rate, dangerous_share);
        let dc = math.if_flag(self.violates, self.coverage, all);
        let mut output = |outlet: Outlet, latent_dc| {
            let ratio = |port| if port == coverage::port::DC { dc } else { latent_dc };
            outlet.rate(math, dangerous, |_, port, _| ratio(port))
        };
        let residual = output(coverage::RESIDUAL, nothing);
        let covered = output(coverage::LATENT, nothing);
        let latent = output(coverage::LATENT, self.latent_coverage);
        let detected = output(coverage::DETECTED, self.latent_coverage);
        let safe = math.multiply(self.rate, self.safe_share);
        let harmless = math.if_flag(self.multi_point, nothing, covered);
        PerClass {
            residual,
            latent: math.if_flag(self.multi_point, latent, nothing),
            detected: math.if_flag(self.multi_point, detected, nothing),
            safe: math.add(safe, harmless),
        }
    }
}

impl Mode {
    pub(crate) fn rates(&self) -> Rates {
        let row = Row {
            rate: self.rate,
            safe_share: self.safe_share,
            violates: self.violates,
            coverage: self.mechanism.coverage,
            multi_point: self.multi_point,
            latent_coverage: self.latent_mechanism.coverage,
        };
        let PerClass { residual, latent, detected, safe } = row.classes(&mut Plain::new());
        let single_point = if self.mechanism.coverage == 0.0 { residual } else { 0.0 };
        Rates { rate: self.rate, residual, single_point, latent, detected, safe }
    }
}

impl Add for Rates {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            rate: self.rate + other.rate,
            residual: self.residual + other.residual,
            single_point: self.single_point + other.single_point,
            latent: self.latent + other.latent,
            detected: self.detected + other.detected,
            safe: self.safe + other.safe,
        }
    }
}

impl Sum for Rates {
    fn sum<I: Iterator<Item = Self>>(rates: I) -> Self {
        rates.fold(Self::default(), Add::add)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Metrics {
    pub(crate) rates: Rates,
    pub(crate) total: f64,
    pub(crate) spfm: f64,
    pub(crate) lfm: f64,
    pub(crate) pmhf: f64,
}

impl Fmeda {
    pub(crate) fn modes(&self) -> impl Iterator<Item = &Mode> {
        self.parts.iter().flat_map(|part| &part.modes)
    }

    pub(crate) fn metrics(&self) -> Metrics {
        let rates: Rates = self.modes().map(Mode::rates).sum();
        let total = self.total.unwrap_or(rates.rate);
        let math = &mut Plain::new();
        let spfm = math.spfm(rates.residual, total);
        let lfm = math.lfm(rates.residual, rates.latent, total);
        let unpaired = MultiPoint { latent: rates.latent, detected: rates.detected };
        let without_pairs = DualPoint { pairs: Vec::new(), unpaired };
        let dual_point = self.dual_point.as_ref().unwrap_or(&without_pairs);
        let pmhf = rates.residual + dual_point.sum(self.lifetime);
        Metrics { rates, total, spfm, lfm, pmhf }
    }
}
