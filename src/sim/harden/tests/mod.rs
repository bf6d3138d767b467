mod brute_force;
mod verifier;

use std::ops::RangeInclusive;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::*;
use crate::math::random;

const THOROUGH: Effort = Effort { heuristic: 1, proof_steps: 100_000_000 };
const HEURISTIC: Effort = Effort { heuristic: 1, proof_steps: 0 };

/// Small whole times make ties common. One problem in three is awkward: it has times of zero,
/// releases, deadlines of single processes, and processes that some nodes cannot run.
fn random_problem(seed: u64, processes: RangeInclusive<usize>) -> Problem {
    let random = &mut random::stream(9, seed);
    let count = random.random_range(processes);
    let is_awkward = seed.is_multiple_of(3);
    let shortest = Time::from(!is_awkward);
    let times: Vec<Time> = (0..count).map(|_| random.random_range(shortest..=12)).collect();
    let deadline = 12 + times.iter().sum::<Time>() * random.random_range(50..=140) / 100;
    let process = |_| Process {
        recovery: random.random_range(0..=2),
        release: if is_awkward && random.random_bool(0.3) {
            random.random_range(0..=deadline / 3)
        } else {
            0
        },
        deadline: deadline
            - if is_awkward && random.random_bool(0.3) {
                random.random_range(0..=deadline / 3)
            } else {
                0
            },
    };
    let processes = (0..count).map(process).collect();

    let mut order: Vec<_> = (0..count).collect();
    order.shuffle(random);
    let mut messages = Vec::new();
    for (position, &to) in order.iter().enumerate() {
        for &from in &order[..position] {
            if random.random_bool(1.6 / count.max(2) as f64) {
                messages.push(Message { from, to, time: random.random_range(shortest..=5) });
            }
        }
    }

    let mut nodes = Vec::new();
    for _ in 0..random.random_range(2..=3) {
        let price = random.random_range(1..=6);
        let rate = 10f64.powf(random.random_range(-4.5..-3.0));
        let mut levels = Vec::new();
        for level in 0..random.random_range(1..=3) {
            let run = |&time: &Time| {
                let wcet = time + time * Time::from(random.random_range(0..=2) + level) / 6;
                let run = Execution { wcet, failure: rate * (wcet + 1) as f64 / 30f64.powi(level) };
                (!is_awkward || random.random_bool(0.85)).then_some(run)
            };
            levels.push(HardeningLevel {
                cost: f64::from(price * (level + 1)),
                runs: times.iter().map(run).collect(),
            });
        }
        nodes.push(levels);
    }
    let allowed_failure = 10f64.powf(random.random_range(-5.5..-4.0));
    Problem {
        processes,
        graph: PrecedenceGraph::new(count, messages).unwrap(),
        nodes,
        allowed_failure,
    }
}

fn cost(problem: &Problem, strategy: Strategy, effort: Effort) -> Option<f64> {
    optimize(problem, strategy, effort).unwrap().result.ok().map(|(design, _)| design.cost(problem))
}

/// The exact search without a design from the heuristic, which would hide what it overlooks.
fn exact_cost(problem: &Problem, strategy: Strategy) -> Option<f64> {
    let mut best = None;
    assert!(exact::search(&Catalogue::new(problem, strategy), &mut best, THOROUGH.proof_steps));
    best.inspect(|design| drop(verify::verify(problem, design).unwrap()))
        .map(|design| design.cost(problem))
}

/// `SNCV_SEEDS=100000` makes it a long run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SNCV_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn the_optimum_is_that_of_a_brute_force() {
    let mut feasible = 0;
    let mut infeasible = 0;
    for seed in seeds(90) {
        let problem = random_problem(seed, 1..=5);
        for strategy in [Strategy::Opt, Strategy::Min, Strategy::Max] {
            let expected = brute_force::cheapest(&problem, strategy, 4);
            assert_eq!(exact_cost(&problem, strategy), expected, "seed {seed}, {strategy:?}");
            let outcome = optimize(&problem, strategy, THOROUGH).unwrap();
            assert!(outcome.is_proved, "seed {seed}, {strategy:?}");
            assert_eq!(
                outcome.result.ok().map(|(design, _)| design.cost(&problem)),
                expected,
                "seed {seed}"
            );
            *(if expected.is_some() { &mut feasible } else { &mut infeasible }) += 1;
        }
    }
    assert!(feasible > 100 && infeasible > 30, "{feasible} feasible and {infeasible} infeasible");
}

/// At the shortest deadline that can be met few orders are left, so a bound that cuts too much
/// shows.
#[test]
fn the_shortest_deadline_is_that_of_a_brute_force() {
    let mut compared = 0;
    for seed in seeds(40) {
        let problem = random_problem(seed, 4..=5);
        let shifted = |shift: Time| {
            let mut problem = problem.clone();
            problem
                .processes
                .iter_mut()
                .for_each(|process| process.deadline = (process.deadline + shift).max(0));
            problem
        };
        let shifts: Vec<Time> = (-60..60).collect();
        let first =
            shifts.partition_point(|&shift| exact_cost(&shifted(shift), Strategy::Min).is_none());
        if let Some(&shift) = shifts.get(first).filter(|_| first > 0) {
            assert_eq!(
                brute_force::cheapest(&shifted(shift - 1), Strategy::Min, 4),
                None,
                "seed {seed}"
            );
            compared += 1;
        }
    }
    assert!(compared > 30);
}

#[test]
fn the_heuristic_alone_is_within_five_percent_of_the_optimum() {
    let mut excess = Vec::new();
    for seed in seeds(60) {
        let problem = random_problem(seed, 5..=8);
        if let Some(optimum) = exact_cost(&problem, Strategy::Opt) {
            // Finding nothing counts as twice the cost.
            excess.push(
                cost(&problem, Strategy::Opt, HEURISTIC).map_or(1.0, |found| found / optimum - 1.0),
            );
        }
    }
    assert!(excess.len() > 40 && excess.iter().all(|&excess| excess >= 0.0));
    let mean = excess.iter().sum::<f64>() / excess.len() as f64;
    assert!(mean < 0.05, "{mean}");
}

#[test]
fn opt_is_never_worse_than_a_baseline_and_repeats() {
    for seed in seeds(4) {
        let problem = random_problem(seed, 12..=14);
        let costs = [Strategy::Opt, Strategy::Min, Strategy::Max]
            .map(|strategy| cost(&problem, strategy, HEURISTIC));
        let [opt, min, max] = costs.map(|cost| cost.unwrap_or(f64::INFINITY));
        assert!(opt <= min && opt <= max, "seed {seed}: {costs:?}");
        assert_eq!(
            optimize(&problem, Strategy::Min, HEURISTIC),
            optimize(&problem, Strategy::Min, HEURISTIC)
        );
    }
}

#[test]
fn a_search_that_runs_out_of_steps_claims_no_proof() {
    let mut cut_short = 0;
    for seed in seeds(20) {
        let problem = random_problem(seed, 6..=7);
        let optimum = exact_cost(&problem, Strategy::Opt);
        for steps in [0, 30, 300, 3_000, 30_000] {
            let mut best = None;
            if exact::search(&Catalogue::new(&problem, Strategy::Opt), &mut best, steps) {
                assert_eq!(
                    best.map(|design| design.cost(&problem)),
                    optimum,
                    "seed {seed}, {steps} steps"
                );
            } else {
                cut_short += 1;
            }
        }
    }
    assert!(cut_short > 40);
}

#[test]
fn a_large_application_gets_to_enough_nodes_before_its_steps_run_out() {
    let count = 600;
    let runs = vec![Some(Execution { wcet: 10, failure: 0.0 }); count];
    let problem = Problem {
        processes: vec![Process { recovery: 0, release: 0, deadline: 100 }; count],
        graph: PrecedenceGraph::new(count, Vec::new()).unwrap(),
        nodes: vec![vec![HardeningLevel { cost: 1.0, runs }]; 60],
        allowed_failure: 1e-9,
    };
    let found = heuristic::search(&Catalogue::new(&problem, Strategy::Opt), 1, 1_000_000);
    assert!(matches!(found, Found::OnTime(design) if design.stations.len() == 60));
}
