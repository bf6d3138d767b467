//! The system failure probability analysis of the paper's Appendix A.
//!
//! A process runs until it succeeds, so its faults are geometric, and a node fails when their sum
//! passes k. Let T(i, k) be that chance for the node's first i processes. The i-th either succeeds
//! at once or uses up one re-execution and starts afresh:
//!
//! T(i, k) = (1 − pᵢ)·T(i − 1, k) + pᵢ·T(i, k − 1), with T(0, k) = 0 and T(i, −1) = 1.
//!
//! This equals equation 4, takes i·k steps, and only adds positive terms.

use super::problem::MAX_REEXECUTIONS;

/// A failure probability within this share of the goal's is on it.
const GOAL_TOLERANCE: f64 = 1e-9;
/// This many terms of T cost about as much as placing one process, which is a step.
const TERMS_PER_STEP: usize = 8;

/// The failure probability of one node, as it gets one re-execution after another.
#[derive(Clone, Debug, Default)]
pub(super) struct NodeFailure {
    /// For each process: its failure probability, and T up to it for the last k in
    /// `by_reexecutions`.
    column: Vec<(f64, f64)>,
    by_reexecutions: Vec<f64>,
}

impl NodeFailure {
    pub(super) fn clear(&mut self) {
        self.column.clear();
        self.by_reexecutions.clear();
    }

    /// Call it only between `clear` and the first `with`.
    pub(super) fn add_process(&mut self, failure: f64) {
        self.column.push((failure, 1.0));
    }

    /// The chance that the node fails in one iteration if it has so many re-executions.
    pub(super) fn with(&mut self, reexecutions: usize) -> f64 {
        while self.by_reexecutions.len() <= reexecutions {
            let failure = next_column(&mut self.column);
            // Underflow must not turn a risk into none, which would meet a goal of 1.
            let has_risk = self.by_reexecutions.first().is_some_and(|&first| first > 0.0);
            self.by_reexecutions.push(if has_risk {
                failure.max(f64::MIN_POSITIVE)
            } else {
                failure
            });
        }
        self.by_reexecutions[reexecutions]
    }

    /// The fewest re-executions with which this node alone stays within `allowed`.
    pub(super) fn fewest_within(&mut self, allowed: f64) -> Option<usize> {
        (0..=MAX_REEXECUTIONS).find(|&reexecutions| self.with(reexecutions) <= allowed)
    }

    /// The steps taken since `clear`.
    pub(super) fn steps(&self) -> u64 {
        (self.column.len() * self.by_reexecutions.len() / TERMS_PER_STEP) as u64
    }
}

/// Goes from T(·, k − 1) to T(·, k), and gives T for all processes.
fn next_column(column: &mut [(f64, f64)]) -> f64 {
    let mut above = 0.0;
    for (failure, tail) in column {
        above = (1.0 - *failure) * above + *failure * *tail;
        *tail = above;
    }
    above.min(1.0)
}

/// Equation 4: the chance of more faults than `reexecutions` in one iteration of a node's
/// processes.
pub(crate) fn node_failure(failures: &[f64], reexecutions: u64) -> f64 {
    let mut column: Vec<_> = failures.iter().map(|&failure| (failure, 1.0)).collect();
    let mut failure = 1.0;
    for _ in 0..=reexecutions {
        failure = next_column(&mut column);
        if failure == 0.0 {
            break;
        }
    }
    failure
}

/// Equation 5: the chance that any node fails.
pub(crate) fn system_failure(nodes: impl IntoIterator<Item = f64>) -> f64 {
    nodes.into_iter().fold(0.0, |any, node| any + node * (1.0 - any))
}

fn log_reliability(failure: f64, iterations: f64) -> f64 {
    if iterations == 0.0 || failure == 0.0 { 0.0 } else { iterations * (-failure).ln_1p() }
}

/// Equation 6: the chance that none of `iterations` fails.
pub(crate) fn reliability(failure: f64, iterations: f64) -> f64 {
    log_reliability(failure, iterations).exp()
}

/// The chance that any of them does.
pub(crate) fn risk(failure: f64, iterations: f64) -> f64 {
    0.0 - log_reliability(failure, iterations).exp_m1()
}

/// Equation 6 solved for the failure probability of one iteration.
pub(crate) fn allowed_failure(goal: f64, iterations: f64) -> f64 {
    let allowed = -(goal.ln() / iterations).exp_m1() * (1.0 + GOAL_TOLERANCE);
    // A node that is sure to fail meets no goal but 0.
    if goal > 0.0 { allowed.min(1.0 - f64::EPSILON) } else { 1.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(actual: f64, expected: f64, tolerance: f64) {
        assert!((actual / expected - 1.0).abs() <= tolerance, "{actual:e} is not {expected:e}");
    }

    #[test]
    fn appendix_a2() {
        let hourly =
            |k| reliability(system_failure([node_failure(&[1.2e-5, 1.3e-5], k); 2]), 10_000.0);
        assert_close(node_failure(&[1.2e-5, 1.3e-5], 0), 0.000024999844, 1e-14);
        // In exact arithmetic.
        assert_close(hourly(0), 0.6065287612588, 1e-12);
        assert_close(hourly(1), 0.9999906201220, 1e-12);
        // The paper rounds each step to 1e-11, towards failure, and has 10,000 iterations of two
        // nodes.
        for (k, printed) in [(0, 0.60652871884), (1, 0.99999040004)] {
            assert!((0.0..4e-7).contains(&(hourly(k) - printed)));
        }
    }

    /// The sum over combinations with repetitions in equation 3.
    fn combinations(failures: &[f64], faults: u64) -> f64 {
        match faults {
            0 => 1.0,
            _ => (0..failures.len())
                .map(|first| failures[first] * combinations(&failures[first..], faults - 1))
                .sum(),
        }
    }

    #[test]
    fn agrees_with_the_enumeration_in_the_paper() {
        let failures = [0.3, 0.05, 0.0, 0.2, 0.41];
        let no_fault: f64 = failures.iter().map(|p| 1.0 - p).product();
        for k in 0..7 {
            let recovered: f64 =
                (0..=k).map(|faults| no_fault * combinations(&failures, faults)).sum();
            assert_close(node_failure(&failures, k), 1.0 - recovered, 1e-12);
        }
    }

    #[test]
    fn tiny_probabilities_keep_their_digits() {
        // The leading term of the negative binomial tail: C(n + k, k + 1)·p^(k + 1).
        assert_close(node_failure(&[1e-30; 40], 2), 11_480.0 * 1e-90, 1e-12);
        assert_close(system_failure([1e-30, 2e-30]), 3e-30, 1e-15);
        assert_close(allowed_failure(0.5, 1e30), std::f64::consts::LN_2 * 1e-30, 2e-9);
    }

    #[test]
    fn no_number_of_reexecutions_gives_certainty() {
        let mut node = NodeFailure::default();
        node.add_process(1e-9);
        assert_eq!(node.fewest_within(allowed_failure(1.0, 10.0)), None);
        assert_eq!(node.fewest_within(2e-27), Some(2));
    }
}
