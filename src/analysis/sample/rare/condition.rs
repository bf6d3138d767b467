//! The condition as the methods see it: something to evaluate at points, within a budget.

use super::vector::Point;

/// Beyond this budget, and so much more for each variable, further points teach a search little.
/// They go to the final estimate.
const SEARCH_BUDGET: u64 = 100_000;
const SEARCH_BUDGET_PER_VARIABLE: u64 = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Outcome {
    Miss,
    Hit,
    /// The model has no result there.
    Invalid,
}

/// Tells the outcome of each of some points.
pub(super) type Evaluate<'a> = dyn FnMut(&[Point]) -> Vec<Outcome> + 'a;

pub(super) struct Condition<'a> {
    pub dimensions: usize,
    evaluate: &'a mut Evaluate<'a>,
    budget: u64,
    used: u64,
}

impl<'a> Condition<'a> {
    pub fn new(dimensions: usize, budget: u64, evaluate: &'a mut Evaluate<'a>) -> Self {
        Self { dimensions, evaluate, budget, used: 0 }
    }

    pub fn outcomes(&mut self, points: &[Point]) -> Vec<Outcome> {
        self.used += points.len() as u64;
        (self.evaluate)(points)
    }

    /// Those of the points at which it holds.
    pub fn hits(&mut self, points: Vec<Point>) -> Vec<Point> {
        let outcomes = self.outcomes(&points);
        let judged = points.into_iter().zip(outcomes);
        judged.filter(|(_, outcome)| *outcome == Outcome::Hit).map(|(point, _)| point).collect()
    }

    pub fn holds(&mut self, point: &Point) -> bool {
        self.outcomes(std::slice::from_ref(point)) == [Outcome::Hit]
    }

    /// The evaluations so far.
    pub fn used(&self) -> u64 {
        self.used
    }

    pub fn remaining(&self) -> u64 {
        self.budget.saturating_sub(self.used)
    }

    /// The evaluations for a stage that has this share of the budget.
    pub fn portion(&self, share: f64) -> u64 {
        let most = SEARCH_BUDGET + SEARCH_BUDGET_PER_VARIABLE * self.dimensions as u64;
        ((self.budget.min(most) as f64 * share) as u64).max(1)
    }
}
