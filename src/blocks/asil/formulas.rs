//! The formulas of SPFM, LFM and the dual-point term of PMHF. They stand only here.

use crate::blocks::arithmetic::{Arithmetic, Plain};

/// The multi-point faults of a function, of a mechanism, or of all that has no mechanism.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
pub(crate) struct MultiPoint<N = f64> {
    pub latent: N,
    pub detected: N,
}

/// The results for the permanent or the transient faults alone, over their own sources.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub(crate) struct KindResults<N = f64> {
    pub residual: N,
    pub latent: N,
    pub total: N,
    pub spfm: N,
    pub lfm: N,
}

impl<N> KindResults<N> {
    /// Makes them from the outputs, given by their distance from the first one.
    pub fn from_outputs(output: impl FnMut(usize) -> N) -> Self {
        let [residual, latent, total, spfm, lfm] = std::array::from_fn(output);
        Self { residual, latent, total, spfm, lfm }
    }

    pub fn into_outputs(self) -> [N; 5] {
        [self.residual, self.latent, self.total, self.spfm, self.lfm]
    }
}

/// The formulas, for any arithmetic. One may replace a method only to run the same formula faster.
///
/// Rates are in FIT. The dual-point terms take times in any unit, and `mean_life` is the mean time
/// to failure at 1 FIT in that unit.
pub(crate) trait MetricFormulas: Arithmetic {
    /// SPFM = 1 − residual / total
    #[inline(always)]
    fn spfm(&mut self, residual: Self::Number, total: Self::Number) -> Self::Number {
        let share = self.divide(residual, total);
        self.complement(share)
    }

    /// LFM = 1 − latent / (total − residual)
    ///
    /// A given total or a double count may leave nothing beside the residual, or less than nothing,
    /// which would raise LFM past 100%. It is then 100% without latent faults, and else 0%.
    #[inline(always)]
    fn lfm(
        &mut self,
        residual: Self::Number,
        latent: Self::Number,
        total: Self::Number,
    ) -> Self::Number {
        let rest = self.subtract(total, residual);
        let share = self.divide(latent, rest);
        let metric = self.complement(share);
        let zero = self.constant(0.0);
        let one = self.constant(1.0);
        let without_rest = self.if_at_most(latent, zero, one, zero);
        self.if_at_most(total, residual, without_rest, metric)
    }

    /// A kind without sources meets every threshold.
    fn kind_results(
        &mut self,
        residual: Self::Number,
        latent: Self::Number,
        total: Self::Number,
    ) -> KindResults<Self::Number> {
        let zero = self.constant(0.0);
        let one = self.constant(1.0);
        let spfm = self.spfm(residual, total);
        let spfm = self.if_at_most(total, zero, one, spfm);
        let lfm = self.lfm(residual, latent, total);
        KindResults { residual, latent, total, spfm, lfm }
    }

    /// The SPFM and the LFM that decide the level. `by_kind` and `has_total` are 0 or 1.
    ///
    /// The kinds are judged over their own sources. A given total often leaves out a source that
    /// would flatter the metrics, so the metrics of the sum must then hold as well.
    fn judged(
        &mut self,
        by_kind: Self::Number,
        has_total: Self::Number,
        (spfm, lfm): (Self::Number, Self::Number),
        permanent: &KindResults<Self::Number>,
        transient: &KindResults<Self::Number>,
    ) -> (Self::Number, Self::Number) {
        let off = self.constant(0.0);
        let of_both =
            self.if_at_most(permanent.spfm, transient.spfm, permanent.spfm, transient.spfm);
        let mut judged = |of_sum, of_kinds| {
            let lower = self.if_at_most(of_sum, of_kinds, of_sum, of_kinds);
            let apart = self.if_at_most(has_total, off, of_kinds, lower);
            self.if_at_most(by_kind, off, of_sum, apart)
        };
        (judged(spfm, of_both), judged(lfm, permanent.lfm))
    }

    /// The estimate for faults whose partners are not known: detected · latent · lifetime.
    fn unpaired_term(
        &mut self,
        faults: MultiPoint<Self::Number>,
        lifetime: Self::Number,
        mean_life: f64,
    ) -> Self::Number {
        let pairs = self.multiply(faults.detected, faults.latent);
        let exposed = self.multiply(pairs, lifetime);
        let mean_life = self.constant(mean_life);
        self.divide(exposed, mean_life)
    }

    /// How long a reported fault stays: half the test interval, and the time to its repair.
    fn exposure(&mut self, interval: Self::Number, repair: Self::Number) -> Self::Number {
        let half = self.constant(0.5);
        let waiting = self.multiply(interval, half);
        self.add(waiting, repair)
    }

    /// The term of a function I and its mechanism S: ½·T·(Sl·I + Il·S) + w·(Sd·I + Id·S).
    ///
    /// Either may fail first, and the goal is violated if the other fails while that fault stays. A
    /// latent fault stays for half the lifetime T on average, and a reported one for the exposure w.
    fn pair_term(
        &mut self,
        function: MultiPoint<Self::Number>,
        mechanism: MultiPoint<Self::Number>,
        lifetime: Self::Number,
        exposure: Self::Number,
        mean_life: f64,
    ) -> Self::Number {
        let all_function = self.add(function.latent, function.detected);
        let all_mechanism = self.add(mechanism.latent, mechanism.detected);
        let half = self.constant(0.5);
        let half_life = self.multiply(lifetime, half);
        let mut either_first = |of_mechanism, of_function, stays| {
            let mechanism_first = self.multiply(of_mechanism, all_function);
            let function_first = self.multiply(of_function, all_mechanism);
            let both = self.add(mechanism_first, function_first);
            self.multiply(stays, both)
        };
        let after_latent = either_first(mechanism.latent, function.latent, half_life);
        let after_detected = either_first(mechanism.detected, function.detected, exposure);
        let exposed = self.add(after_latent, after_detected);
        let mean_life = self.constant(mean_life);
        self.divide(exposed, mean_life)
    }
}

impl MetricFormulas for Plain<'_> {}
