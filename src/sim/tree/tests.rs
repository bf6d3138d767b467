use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::math::failure::{Chance, FailureDistribution};

fn fixed(probabilities: &[f64]) -> Vec<Chance> {
    probabilities.iter().map(|&p| FailureDistribution::Fixed(p).chance(0.0)).collect()
}

fn events(tree: &mut Tree, count: usize) -> Vec<Edge> {
    (0..count).map(|_| tree.event()).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found:e} is not {expected:e}");
}

/// A random tree, and its truth table over the states of its events, worked out on the side.
fn random_tree(random: &mut ChaCha8Rng, count: usize, negation: bool) -> (Tree, Edge, Vec<bool>) {
    let mut tree = Tree::new();
    let states = 0..1_usize << count;
    let mut pool: Vec<(Edge, Vec<bool>)> = (0..count)
        .map(|event| {
            (tree.event(), states.clone().map(|state| (state >> event) & 1 == 1).collect())
        })
        .collect();
    for _ in 0..random.random_range(1..12) {
        let connective = random.random_range(0..if negation { 7 } else { 5 });
        let width = random.random_range(2..5);
        // Taking an input out of the pool leaves it unshared, which makes modules.
        let inputs: Vec<_> = (0..width)
            .map(|_| match random.random_range(0..pool.len()) {
                place if pool.len() > 2 && random.random_bool(0.3) => pool.remove(place),
                place => pool[place].clone(),
            })
            .collect();
        let edges: Vec<Edge> = inputs.iter().map(|input| input.0).collect();
        let k = random.random_range(0..=width + 1);
        let holds = |state: usize| {
            let held = inputs.iter().filter(|input| input.1[state]).count();
            match connective {
                0 | 1 => held == width,
                2 | 3 => held > 0,
                4 => held >= k,
                5 => !inputs[0].1[state],
                _ => inputs[0].1[state] != inputs[1].1[state],
            }
        };
        let gate = match connective {
            0 | 1 => tree.and(edges),
            2 | 3 => tree.or(edges),
            4 => tree.at_least(k, edges),
            5 => !edges[0],
            _ => tree.xor(edges[0], edges[1]),
        };
        pool.push((gate, states.clone().map(holds).collect()));
    }
    let (top, truth) = pool.pop().unwrap();
    (tree, top, truth)
}

#[test]
fn random_trees_agree_with_brute_force() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for round in 0..1500 {
        let count = random.random_range(2..9);
        let (tree, top, truth) = random_tree(&mut random, count, round % 2 == 1);
        let decades = if round % 3 == 0 { 25.0 } else { 2.0 };
        let p: Vec<f64> =
            (0..count).map(|_| 10_f64.powf(-random.random_range(0.01..decades))).collect();
        let weight = |state: usize| -> f64 {
            (0..count).map(|e| if (state >> e) & 1 == 1 { p[e] } else { 1.0 - p[e] }).product()
        };
        let total = |keep: &dyn Fn(usize) -> bool| -> f64 {
            (0..truth.len()).filter(|&s| keep(s)).map(weight).sum()
        };
        let diagram = Diagram::new(&tree, top).unwrap();
        let chances = fixed(&p);
        let result = diagram.evaluate(&chances);
        assert_close(result.top().yes, total(&|s| truth[s]));
        assert_close(result.top().no, total(&|s| !truth[s]));

        let birnbaum = result.birnbaum().unwrap();
        let critical = result.critical().unwrap();
        for event in 0..count {
            let bit = 1 << event;
            let rise = total(&|s| truth[s | bit] && !truth[s & !bit]);
            let fall = total(&|s| !truth[s | bit] && truth[s & !bit]);
            assert_close(critical[event], rise);
            if round % 2 == 0 {
                assert_close(birnbaum[event], rise);
            } else {
                assert!((birnbaum[event] - (rise - fall)).abs() < 1e-12);
            }
        }

        let minimal = |&s: &usize| truth[s] && (0..s).all(|t| t & s != t || !truth[t]);
        let product =
            |s: usize| -> f64 { (0..count).filter(|e| (s >> e) & 1 == 1).map(|e| p[e]).product() };
        let mut expected: Vec<usize> = (0..truth.len()).filter(minimal).collect();
        expected.sort_by(|&a, &b| product(b).total_cmp(&product(a)));
        let sets = result.cut_sets(5).unwrap();
        assert_eq!(sets.count, expected.len() as f64);
        assert_eq!(sets.leading.len(), expected.len().min(5));
        for (set, state) in sets.leading.iter().zip(expected) {
            assert_eq!(set.events.iter().map(|e| 1 << e).sum::<usize>(), state);
            assert_close(set.probability, product(state));
        }
    }
}

#[test]
fn a_wide_vote_is_a_binomial_tail() {
    let mut tree = Tree::new();
    let inputs = events(&mut tree, 600);
    let top = tree.at_least(150, inputs);
    let found = Diagram::new(&tree, top).unwrap().evaluate(&fixed(&[0.1; 600])).top();
    assert_close(found.yes, crate::math::probability::binomial_above(149.0, 600.0, 0.1));
}

#[test]
fn a_long_chain_of_shared_events_needs_few_steps_and_no_deep_stack() {
    let mut tree = Tree::new();
    let chain = events(&mut tree, 20_000);
    let pairs = chain.windows(2).map(|pair| tree.and(pair.to_vec())).collect();
    let top = tree.or(pairs);
    let diagram = Diagram::within(&tree, top, 1_000_000).unwrap();
    let chances = fixed(&[1e-15; 20_000]);
    let result = diagram.evaluate(&chances);
    assert_close(result.top().yes, 19_999e-30);
    assert_close(result.birnbaum().unwrap()[7], 2e-15);
    assert_eq!(result.cut_sets(3).unwrap().count, 19_999.0);
}

#[test]
fn a_wide_vote_under_a_common_cause_needs_few_steps() {
    let mut tree = Tree::new();
    let cause = tree.event();
    let lanes =
        events(&mut tree, 5000).into_iter().map(|lane| tree.or(vec![cause, lane])).collect();
    let top = tree.at_least(2, lanes);
    let found = Diagram::within(&tree, top, 300_000).unwrap().evaluate(&fixed(&[1e-6; 5001])).top();
    assert_close(
        found.yes,
        1e-6 + (1.0 - 1e-6) * crate::math::probability::binomial_above(1.0, 5000.0, 1e-6),
    );
}

#[test]
fn a_tree_without_a_good_order_stops_at_the_limit() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut tree = Tree::new();
    let pool = events(&mut tree, 200);
    let mut triple = || (0..3).map(|_| pool[random.random_range(0..200)]).collect();
    let cut_sets = (0..600).map(|_| tree.and(triple())).collect();
    let top = tree.or(cut_sets);
    assert_eq!(Diagram::within(&tree, top, 200_000).err(), Some(TooLarge));
}

#[test]
fn the_hazard_is_the_slope_of_the_chance() {
    for distribution in [
        FailureDistribution::Exponential { rate: 0.3 },
        FailureDistribution::Weibull { scale: 4.0, shape: 2.5 },
    ] {
        let slope =
            (distribution.chance(2.0 + 1e-5).yes - distribution.chance(2.0 - 1e-5).yes) / 2e-5;
        assert_close(distribution.hazard(2.0) * distribution.chance(2.0).no, slope);
    }
}
