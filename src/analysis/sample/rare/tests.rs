use super::*;
use crate::math::random::stream;

/// The upper tail of the standard normal distribution.
fn tail(z: f64) -> f64 {
    0.5 * statrs::function::erf::erfc(z / std::f64::consts::SQRT_2)
}

fn search(dimensions: usize, seed: u64, holds: fn(&[f64]) -> bool) -> Estimate {
    let outcome = |point: &Vec<f64>| if holds(point) { Outcome::Hit } else { Outcome::Miss };
    let judge = |points: &[Vec<f64>]| Ok::<_, ()>(points.iter().map(outcome).collect());
    estimate(dimensions, 20_000, stream(seed, 0), judge).unwrap()
}

/// Over many seeds, for 1e-9 in two regions: the shares that cover it, and that are within 10%.
fn coverage(seeds: u64) -> (f64, f64) {
    let truth = tail(6.05) + tail(6.2);
    let estimates: Vec<_> =
        (0..seeds).map(|seed| search(2, seed, |x| x[0] > 6.05 || x[1] < -6.2)).collect();
    assert!(estimates.iter().all(|each| each.evaluations == 20_000 && each.doubts.is_empty()));
    let share = |holds: &dyn Fn(&&Estimate) -> bool| {
        estimates.iter().filter(holds).count() as f64 / seeds as f64
    };
    (
        share(&|each| (each.low..=each.high).contains(&truth)),
        share(&|each| (each.probability / truth - 1.0).abs() < 0.1),
    )
}

#[test]
fn the_interval_covers_about_as_often_as_it_claims() {
    // Three standard errors below 95%.
    let (covered, close) = coverage(30);
    assert!(covered > 0.83 && close == 1.0, "{covered}, {close}");
}

#[test]
#[ignore = "takes minutes without optimisation"]
fn over_2000_seeds_it_covers_neither_less_nor_more_often() {
    let (covered, close) = coverage(2000);
    println!("covered: {covered}, within 10%: {close}");
    assert!((covered - 0.95).abs() < 0.015 && close > 0.995);
}

#[test]
fn regions_of_other_shapes_and_numbers_are_found() {
    type Case = (usize, f64, fn(&[f64]) -> bool);
    let cases: [Case; 6] = [
        (30, 2.0 * tail(6.1), |x| x.iter().sum::<f64>().abs() > 6.1 * 30f64.sqrt()),
        (3, tail(4.1).powi(2) + tail(6.1), |x| x[0] > 4.1 && x[1] > 4.1 || x[2] < -6.1),
        (12, 12.0 * tail(6.5), |x| x.iter().any(|&x| x > 6.5)),
        (2, (-20.7f64).exp(), |x| dot(x, x) > 41.4),
        (3, 2.0 * tail(11.5), |x| x[0] > 11.5 || x[2] > 11.5),
        (1, tail(0.5), |x| x[0] > 0.5),
    ];
    for (dimensions, truth, holds) in cases {
        let found = search(dimensions, 0, holds);
        assert!(
            (found.probability / truth - 1.0).abs() < 0.15 && found.doubts.is_empty(),
            "{truth}: {found:?}"
        );
    }
}
