//! The arithmetic of a kernel. Each instruction is a loop over a strip of points, written so that
//! the compiler turns it into vector code.
//!
//! NaN stands for a value that could not be had, and every instruction passes it on.

use std::cmp::Ordering;
use std::sync::LazyLock;

use super::draw;
use crate::blocks::asil::{Metric, MetricFormulas, Metrics};
use crate::blocks::{Arithmetic, Plain};
use crate::units::Dimension;
use crate::value::{Distribution, Level, Op, Range, compare};

/// A register times a factor. Most of a safety model is flows times constant shares, and this way
/// those products are never stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Operand {
    pub register: u32,
    pub factor: f64,
}

/// The register that holds 1.
pub(super) const ONE: u32 = 0;

impl Operand {
    pub fn constant(factor: f64) -> Self {
        Self { register: ONE, factor }
    }

    pub fn as_constant(self) -> Option<f64> {
        (self.register == ONE).then_some(self.factor)
    }

    pub fn negated(self) -> Self {
        Self { factor: -self.factor, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Formula {
    Copy,
    Add,
    Multiply,
    Divide,
    /// Compensated, of any number of operands.
    Sum,
    Min,
    Max,
    /// An operator with [`Op::arithmetic`], of two operands.
    Apply(Op),
    Compare(Op, Dimension),
    /// Condition, then, else.
    Select,
    Admit(Range),
    /// What a Split leaves, from the sum of its shares.
    Remainder,
    /// The operands are those of [`Arithmetic::if_at_most`].
    IfAtMost,
    /// The operands are the residual and the total.
    Spfm,
    /// The operands are the residual, the latent faults and the total.
    Lfm,
    /// The operands are SPFM, LFM and PMHF.
    Level {
        strict: bool,
    },
    /// Of a standard normal variable and three arguments; `true` for a count.
    Draw(Distribution, bool),
}

/// The registers that an instruction may read: all but the one between these that it writes.
pub(super) struct Registers<'a> {
    pub below: &'a [f64],
    pub above: &'a [f64],
    pub width: usize,
}

impl<'a> Registers<'a> {
    #[inline(always)]
    pub fn get(&self, register: u32, len: usize) -> &'a [f64] {
        let start = register as usize * self.width;
        match start.checked_sub(self.below.len() + self.width) {
            Some(start) => &self.above[start..][..len],
            None => &self.below[start..][..len],
        }
    }
}

/// Plain loops throughout: a helper that is not inlined would miss the caller's vector extensions.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn map<const N: usize>(
    out: &mut [f64],
    registers: &Registers,
    operands: &[Operand],
    formula: impl Fn([f64; N]) -> f64,
) {
    let len = out.len();
    let mut lists = [&[][..]; N];
    let mut factors = [0.0; N];
    for n in 0..N {
        lists[n] = registers.get(operands[n].register, len);
        factors[n] = operands[n].factor;
    }
    for lane in 0..len {
        let mut values = factors;
        for n in 0..N {
            values[n] *= lists[n][lane];
        }
        out[lane] = formula(values);
    }
}

/// A sum and what its rounding lost (Knuth). The same as a step of `value::sum`, without a branch.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

#[inline(always)]
fn short_sum<const N: usize>(terms: [f64; N]) -> f64 {
    let (mut total, mut lost) = two_sum(terms[0], terms[1]);
    for &term in &terms[2..] {
        let (next, error) = two_sum(total, term);
        (total, lost) = (next, lost + error);
    }
    total + lost
}

#[inline(always)]
fn long_sum(out: &mut [f64], registers: &Registers, terms: &[Operand], lost: &mut [f64]) {
    let len = out.len();
    let lost = &mut lost[..len];
    out.fill(0.0);
    lost.fill(0.0);
    for term in terms {
        let list = registers.get(term.register, len);
        for lane in 0..len {
            let (next, error) = two_sum(out[lane], list[lane] * term.factor);
            out[lane] = next;
            lost[lane] += error;
        }
    }
    for lane in 0..len {
        out[lane] += lost[lane];
    }
}

#[inline(always)]
fn unless_gap(a: f64, b: f64, result: f64) -> f64 {
    if a.is_nan() | b.is_nan() { f64::NAN } else { result }
}

/// For each strictness, level from A to D, and metric: the last number that still meets it. Found
/// by bisection on [`Metrics::meets`], so the rules stand in one place.
static LIMITS: LazyLock<[[[f64; 3]; 4]; 2]> = LazyLock::new(|| {
    let limit = |strict, level, metric: Metric| {
        if metric.threshold(level).is_none() {
            return if metric == Metric::Pmhf { f64::INFINITY } else { f64::NEG_INFINITY };
        }
        let ends = [0.0, f64::MAX].map(f64::to_bits);
        let [mut good, mut bad] = if metric == Metric::Pmhf { ends } else { [ends[1], ends[0]] };
        while good.abs_diff(bad) > 1 {
            let middle = good.midpoint(bad);
            let x = f64::from_bits(middle);
            if (Metrics { spfm: x, lfm: x, pmhf: x }).meets(metric, level, strict) {
                good = middle;
            } else {
                bad = middle;
            }
        }
        f64::from_bits(good)
    };
    [false, true].map(|strict| {
        [Level::A, Level::B, Level::C, Level::D]
            .map(|level| Metric::ALL.map(|metric| limit(strict, level, metric)))
    })
});

impl Formula {
    /// `spare` is as long as `out`, or longer.
    #[inline(always)]
    pub fn run(self, out: &mut [f64], from: &Registers, operands: &[Operand], spare: &mut [f64]) {
        macro_rules! each {
            ($($values:ident),* => $result:expr) => {
                map(out, from, operands, #[inline(always)] |[$($values),*]| $result)
            };
        }
        match self {
            Self::Copy => each!(a => a),
            Self::Add => each!(a, b => a + b),
            Self::Multiply => each!(a, b => a * b),
            Self::Divide => each!(a, b => a / b),
            Self::Sum => match operands.len() {
                3 => each!(a, b, c => short_sum([a, b, c])),
                4 => each!(a, b, c, d => short_sum([a, b, c, d])),
                5 => each!(a, b, c, d, e => short_sum([a, b, c, d, e])),
                6 => each!(a, b, c, d, e, f => short_sum([a, b, c, d, e, f])),
                7 => each!(a, b, c, d, e, f, g => short_sum([a, b, c, d, e, f, g])),
                _ => long_sum(out, from, operands, spare),
            },
            Self::Min => each!(a, b => unless_gap(a, b, if b < a { b } else { a })),
            Self::Max => each!(a, b => unless_gap(a, b, if b > a { b } else { a })),
            Self::Apply(Op::Sqrt) => each!(a => a.sqrt()),
            Self::Apply(Op::Abs) => each!(a => a.abs()),
            Self::Apply(op) => {
                each!(a, b => unless_gap(a, b, op.arithmetic(a, b).unwrap_or(f64::NAN)))
            }
            Self::Compare(op, dimension) => {
                let [less, equal, greater] = [Ordering::Less, Ordering::Equal, Ordering::Greater]
                    .map(|order| f64::from(op.holds(order) == Some(true)));
                each!(a, b => {
                    let unequal = if a < b { less } else { greater };
                    unless_gap(a, b, if compare(a, b, dimension).is_eq() { equal } else { unequal })
                })
            }
            Self::Select => {
                each!(condition, yes, no => {
                    unless_gap(condition, condition, if condition == 0.0 { no } else { yes })
                })
            }
            Self::Admit(Range::Any) => each!(a => Range::Any.admit(a).unwrap_or(f64::NAN)),
            Self::Admit(Range::Ratio | Range::Probability) => {
                each!(a => Range::Ratio.admit(a).unwrap_or(f64::NAN))
            }
            Self::Admit(range) => each!(a => range.admit(a).unwrap_or(f64::NAN)),
            Self::Remainder => each!(total => Plain::new().remainder(total)),
            Self::IfAtMost => {
                each!(a, b, yes, no => unless_gap(a, b, Plain::new().if_at_most(a, b, yes, no)))
            }
            Self::Spfm => each!(residual, total => Plain::new().spfm(residual, total)),
            Self::Lfm => {
                each!(residual, latent, total => Plain::new().lfm(residual, latent, total))
            }
            Self::Draw(Distribution::Normal, false) => {
                each!(z, a, b => draw::value(Distribution::Normal, false, z, [a, b, 0.0]))
            }
            Self::Draw(distribution, whole) => {
                each!(z, a, b, c => draw::value(distribution, whole, z, [a, b, c]))
            }
            Self::Level { strict } => {
                let limits = LIMITS[usize::from(strict)];
                each!(spfm, lfm, pmhf => {
                    let mut reached = 0.0;
                    for (index, limit) in limits.iter().enumerate() {
                        let meets = (spfm >= limit[0]) & (lfm >= limit[1]) & (pmhf <= limit[2]);
                        reached = if meets { (index + 1) as f64 } else { reached };
                    }
                    reached
                })
            }
        }
    }
}
