//! The operations that the formulas of flows and goals are written in.
//!
//! Such a formula stands once, for any [`Arithmetic`]. With [`Plain`] it gives a number. Other
//! implementations turn it into vector code, into derivatives, or into a spreadsheet's formula.

use crate::value::{Value, sum};

/// A way to compute with numbers, or with something that stands for them.
pub(crate) trait Arithmetic: Sized {
    type Number: Copy;

    fn constant(&mut self, value: f64) -> Self::Number;
    fn add(&mut self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn subtract(&mut self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn multiply(&mut self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn divide(&mut self, a: Self::Number, b: Self::Number) -> Self::Number;

    /// Gives `then` if `a` ≤ `b`, and else `otherwise`. The one that is not chosen may be NaN.
    fn if_at_most(
        &mut self,
        a: Self::Number,
        b: Self::Number,
        then: Self::Number,
        otherwise: Self::Number,
    ) -> Self::Number;

    /// Adds up a term for each item.
    fn sum<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut term: impl FnMut(&mut Self, T) -> Self::Number,
    ) -> Self::Number {
        let mut total = self.constant(0.0);
        for item in items {
            let term = term(self, item);
            total = self.add(total, term);
        }
        total
    }

    /// Gives 1 − `ratio`.
    #[inline(always)]
    fn complement(&mut self, ratio: Self::Number) -> Self::Number {
        let one = self.constant(1.0);
        self.subtract(one, ratio)
    }

    /// Gives what is left beside shares that add up to `total`. What 70% + 20% + 10% leave is only
    /// rounding, and counts as nothing.
    #[inline(always)]
    fn remainder(&mut self, total: Self::Number) -> Self::Number {
        let whole = self.constant(1.0 - f64::EPSILON);
        let nothing = self.constant(0.0);
        let rest = self.complement(total);
        self.if_at_most(whole, total, nothing, rest)
    }
}

/// Ordinary floating-point numbers. Each operation is inlined, because the loops of the vector code
/// use these too.
#[derive(Clone, Copy)]
pub(crate) struct Plain<'a> {
    /// The value of each slot of a graph, for the formulas that read from one.
    pub values: &'a [Value],
}

impl Plain<'_> {
    /// For a formula that is given all its numbers.
    pub const fn new() -> Self {
        Self { values: &[] }
    }
}

impl Arithmetic for Plain<'_> {
    type Number = f64;

    #[inline(always)]
    fn constant(&mut self, value: f64) -> f64 {
        value
    }

    #[inline(always)]
    fn add(&mut self, a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn subtract(&mut self, a: f64, b: f64) -> f64 {
        a - b
    }

    #[inline(always)]
    fn multiply(&mut self, a: f64, b: f64) -> f64 {
        a * b
    }

    #[inline(always)]
    fn divide(&mut self, a: f64, b: f64) -> f64 {
        a / b
    }

    #[inline(always)]
    fn if_at_most(&mut self, a: f64, b: f64, then: f64, otherwise: f64) -> f64 {
        if a <= b { then } else { otherwise }
    }

    fn sum<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut term: impl FnMut(&mut Self, T) -> f64,
    ) -> f64 {
        sum(items.into_iter().map(|item| term(self, item)))
    }
}
