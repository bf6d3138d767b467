//! From the flows upstream of a goal to its rates and metrics, in any arithmetic.
//!
//! The plain evaluator, the vector code of a sweep and the derivatives all run these functions.

use crate::blocks::asil::{KindResults, MetricFormulas, MultiPoint, port};
use crate::blocks::{FaultClass, PerClass, mechanism};
use crate::model::{Graph, NodeId, Pair, Piece, Portion, PortionStep, Reader, Slot, Term};
use crate::units::Dimension;
use crate::value::Value;

/// No product of three numbers below this overflows. Nor does a quotient with a total above its
/// inverse: what the total has over the residual is 0, or at least its last bit.
pub(super) const LARGEST: f64 = 1e90;
pub(super) const SMALLEST_TOTAL: f64 = 1e-90;

/// The numbers that a goal gives. Rates are in FIT.
pub(crate) struct Totals<N> {
    pub rates: PerClass<N>,
    pub total: N,
    pub spfm: N,
    pub lfm: N,
    pub pmhf: N,
    pub permanent: KindResults<N>,
    pub transient: KindResults<N>,
}

impl<N: Copy> Totals<N> {
    /// All of the goal's outputs but its level, in their order.
    pub fn outputs(&self) -> impl Iterator<Item = N> + use<N> {
        let rates = FaultClass::ALL.map(|class| self.rates[class]);
        let whole = [self.total, self.spfm, self.lfm, self.pmhf];
        let kinds = [self.permanent, self.transient].map(KindResults::into_outputs);
        rates.into_iter().chain(whole).chain(kinds.into_iter().flatten())
    }
}

/// The faults of one mechanism and of what it covers, and their part of PMHF.
pub(crate) struct PairTotals<N> {
    pub function: MultiPoint<N>,
    pub own: MultiPoint<N>,
    /// How long a reported fault stays, in seconds.
    pub exposure: N,
    /// This is 0 without a lifetime.
    pub term: N,
}

/// The formulas of one goal.
pub(crate) struct GoalFormulas<'a, R> {
    pub math: &'a mut R,
    pub graph: &'a Graph,
    pub goal: NodeId,
}

impl<R: Reader + MetricFormulas> GoalFormulas<'_, R> {
    pub fn totals(&mut self) -> Totals<R::Number> {
        let connections = self.graph.connections(self.goal);
        let rates = PerClass::from_fn(|class| self.rate(class));
        let sources = self.sum(&connections.sources);
        let total = self.given(port::TOTAL).unwrap_or(sources);
        let total = self.math.expect(total, SMALLEST_TOTAL..=LARGEST);
        let (permanent, transient) = match &connections.kinds {
            Some(kinds) => (self.kind(&kinds.permanent), self.kind(&kinds.transient)),
            None => {
                let none = self.math.constant(0.0);
                let permanent = self.math.kind_results(rates.residual, rates.latent, sources);
                (permanent, self.math.kind_results(none, none, none))
            }
        };
        Totals {
            spfm: self.math.spfm(rates.residual, total),
            lfm: self.math.lfm(rates.residual, rates.latent, total),
            pmhf: self.pmhf(&rates),
            rates,
            total,
            permanent,
            transient,
        }
    }

    /// The SPFM and the LFM that decide the level.
    pub fn judged(&mut self, totals: &Totals<R::Number>) -> (R::Number, R::Number) {
        let by_kind = self.math.number(&self.graph.dag[self.goal].inputs[port::BY_KIND]);
        let has_total = self.given(port::TOTAL).is_some();
        let has_total = self.math.constant(f64::from(has_total));
        let Totals { spfm, lfm, permanent, transient, .. } = totals;
        self.math.judged(by_kind, has_total, (*spfm, *lfm), permanent, transient)
    }

    pub fn pair(&mut self, pair: &Pair) -> PairTotals<R::Number> {
        let function = self.multi_point(&pair.function);
        let own = self.multi_point(&pair.own);
        // A later mechanism may be the one that reports a fault, and may take longer to do so.
        let mut exposure = self.exposure(pair.mechanism);
        for &later in pair.function.mechanisms.iter().chain(&pair.own.mechanisms) {
            let other = self.exposure(later);
            exposure = self.math.if_at_most(other, exposure, exposure, other);
        }
        let term = match self.lifetime() {
            Some(lifetime) => self.math.pair_term(function, own, lifetime, exposure, mean_life()),
            None => self.math.constant(0.0),
        };
        PairTotals { function, own, exposure, term }
    }

    fn exposure(&mut self, mechanism: NodeId) -> R::Number {
        let inputs = &self.graph.dag[mechanism].inputs;
        let interval = self.math.number(&inputs[mechanism::port::INTERVAL]);
        let repair = self.math.number(&inputs[mechanism::port::REPAIR]);
        self.math.exposure(interval, repair)
    }

    /// The multi-point faults that belong to no mechanism.
    pub fn unpaired(&mut self) -> MultiPoint<R::Number> {
        match &self.graph.connections(self.goal).unpaired {
            Some(portion) => self.multi_point(portion),
            None => MultiPoint {
                latent: self.rate(FaultClass::Latent),
                detected: self.rate(FaultClass::Detected),
            },
        }
    }

    fn pmhf(&mut self, rates: &PerClass<R::Number>) -> R::Number {
        let Some(lifetime) = self.lifetime() else { return rates.residual };
        let connections = self.graph.connections(self.goal);
        let unpaired = match &connections.unpaired {
            Some(portion) => self.multi_point(portion),
            None => MultiPoint { latent: rates.latent, detected: rates.detected },
        };
        let mut terms = vec![self.math.unpaired_term(unpaired, lifetime, mean_life())];
        for pair in &connections.pairs {
            terms.push(self.pair(pair).term);
        }
        let dual_point = self.math.sum(terms, |_, term| term);
        let pmhf = self.math.add(rates.residual, dual_point);
        self.math.expect(pmhf, 0.0..=f64::MAX)
    }

    /// The flows at a port, and those that count there without a wire.
    fn rate(&mut self, class: FaultClass) -> R::Number {
        let wired = self.math.rate(&self.graph.dag[self.goal].inputs[class.port()]);
        let implied = self.sum(&self.graph.connections(self.goal).implied[class]);
        let rate = self.math.add(wired, implied);
        self.math.expect(rate, 0.0..=LARGEST)
    }

    fn sum(&mut self, flows: &[Slot]) -> R::Number {
        let sum = self.math.sum(flows.iter().copied(), R::read);
        self.math.expect(sum, 0.0..=f64::MAX)
    }

    fn given(&mut self, port: usize) -> Option<R::Number> {
        match &self.graph.dag[self.goal].inputs[port] {
            Term::Const(Value::Absent) => None,
            term => Some(self.math.number(term)),
        }
    }

    fn lifetime(&mut self) -> Option<R::Number> {
        let lifetime = self.given(port::LIFETIME)?;
        Some(self.math.expect(lifetime, 0.0..=LARGEST))
    }

    fn kind(&mut self, portion: &Portion) -> KindResults<R::Number> {
        let computed = self.steps(portion);
        let residual = self.pieces(&portion.ends.residual, &computed);
        let latent = self.pieces(&portion.ends.latent, &computed);
        let total = self.pieces(&portion.starts, &computed);
        self.math.kind_results(residual, latent, total)
    }

    fn multi_point(&mut self, portion: &Portion) -> MultiPoint<R::Number> {
        let computed = self.steps(portion);
        MultiPoint {
            latent: self.pieces(&portion.ends.latent, &computed),
            detected: self.pieces(&portion.ends.detected, &computed),
        }
    }

    /// The result of each of a portion's steps.
    fn steps(&mut self, portion: &Portion) -> Vec<R::Number> {
        let mut computed = Vec::with_capacity(portion.steps.len());
        for step in &portion.steps {
            let rate = match *step {
                PortionStep::Sum(ref pieces) => self.pieces(pieces, &computed),
                PortionStep::Output { input, slot } => {
                    let input = self.pieces(&[input], &computed);
                    let block = self.graph.dag[self.graph.owner(slot)].transfer();
                    block.map_or(input, |block| block.output(self.math, input, slot))
                }
                PortionStep::Source { slot, condition, wanted } => {
                    let rate = self.math.read(slot);
                    let condition = self.math.read(condition);
                    let zero = self.math.constant(0.0);
                    let (if_false, if_true) = if wanted { (zero, rate) } else { (rate, zero) };
                    self.math.if_at_most(condition, zero, if_false, if_true)
                }
            };
            computed.push(rate);
        }
        computed
    }

    fn pieces(&mut self, pieces: &[Piece], computed: &[R::Number]) -> R::Number {
        self.math.sum(pieces, |math, piece| match *piece {
            Piece::Whole(slot) => math.read(slot),
            Piece::Computed(step) => computed[step as usize],
        })
    }
}

/// The mean time to failure at 1 FIT, in seconds.
pub(crate) fn mean_life() -> f64 {
    Dimension::RATE.scale()
}
