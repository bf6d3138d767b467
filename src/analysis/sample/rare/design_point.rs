//! Moves a hit to the design point of its region: the likeliest point, nearest to the origin.

use super::condition::Condition;
use super::region::Region;
use super::vector::Point;

/// A bisection ends at this width, in standard deviations.
const PRECISION: f64 = 0.15;

/// If no more variables than this are left, each is examined by itself.
const MAX_EXAMINED: usize = 12;

/// A variable is bounded if it cannot lose this share of its size when the others gain that.
const TRADE_LOSS: f64 = 0.5;
const TRADE_GAIN: f64 = 2.0;

/// Gives a region whose centre is the design point. It takes some tens of evaluations, and stays
/// where it is once the condition has been evaluated `limit` times in all.
pub(super) fn descend(hit: Point, limit: u64, condition: &mut Condition) -> Region {
    let mut variables: Vec<usize> = (0..hit.len()).collect();
    variables.sort_by(|&a, &b| hit[a].abs().total_cmp(&hit[b].abs()));
    let mut descent = Descent { point: hit, limit, condition };
    // Capping comes first, because variables that can stand in for each other are likeliest when
    // they are alike.
    descent.cap(&variables);
    descent.zero(&variables);
    variables.retain(|&variable| descent.point[variable] != 0.0);
    let mut bounded = Vec::new();
    if (2..=MAX_EXAMINED).contains(&variables.len()) {
        for &variable in &variables {
            if descent.is_bounded(variable, &variables) {
                descent.cap(&[variable]);
                bounded.push(variable);
            }
        }
    }
    Region { bounded, ..Region::new(descent.point, 0.0) }
}

struct Descent<'a, 'b> {
    /// This is always a hit.
    point: Point,
    limit: u64,
    condition: &'a mut Condition<'b>,
}

impl Descent<'_, '_> {
    /// `None` if the evaluations are used up.
    fn holds(&mut self, point: &Point) -> Option<bool> {
        if self.condition.used() >= self.limit {
            return None;
        }
        Some(self.condition.holds(point))
    }

    /// Goes there if it is a hit.
    fn try_move(&mut self, point: Point) -> bool {
        let holds = self.holds(&point) == Some(true);
        if holds {
            self.point = point;
        }
        holds
    }

    /// Bisects for the least size that these variables can be limited to.
    fn cap(&mut self, variables: &[usize]) {
        let sizes = variables.iter().map(|&variable| self.point[variable].abs());
        let mut high = sizes.fold(0.0, f64::max);
        let mut low: f64 = 0.0;
        while high - low > PRECISION {
            let middle = low.midpoint(high);
            let mut point = self.point.clone();
            for &variable in variables {
                point[variable] = point[variable].clamp(-middle, middle);
            }
            if self.try_move(point) {
                high = middle;
            } else {
                low = middle;
            }
        }
    }

    /// Sets to zero what it can of these variables, which come with the smallest first.
    fn zero(&mut self, variables: &[usize]) {
        let (smaller, larger) = variables.split_at(variables.len() / 2);
        for half in [smaller, larger] {
            let mut point = self.point.clone();
            for &variable in half {
                point[variable] = 0.0;
            }
            let is_done = half.is_empty() || self.try_move(point);
            if !is_done && half.len() > 1 {
                self.zero(half);
            }
        }
    }

    /// Whether the other `variables` cannot stand in for this one.
    fn is_bounded(&mut self, variable: usize, variables: &[usize]) -> bool {
        let mut point = self.point.clone();
        for &each in variables {
            if each == variable {
                point[each] *= 1.0 - TRADE_LOSS;
            } else {
                point[each] *= 1.0 + TRADE_GAIN;
            }
        }
        self.holds(&point) == Some(false)
    }
}
