//! The estimator on conditions of standard normal variables whose probability has a closed form.

use super::condition::Condition;
use super::vector::squared_length;
use super::*;
use crate::math::random::stream;

const BUDGET: u64 = 20_000;

/// The upper tail of the standard normal distribution.
fn tail(z: f64) -> f64 {
    0.5 * statrs::function::erf::erfc(z / std::f64::consts::SQRT_2)
}

/// Where regions overlap, `exact` leaves that out: it is less than 1e-5 of the whole.
struct Case {
    name: &'static str,
    variables: usize,
    exact: f64,
    holds: fn(&[f64]) -> bool,
}

impl Case {
    fn outcomes(&self, points: &[Point]) -> Vec<Outcome> {
        let outcome =
            |point: &Point| if (self.holds)(point) { Outcome::Hit } else { Outcome::Miss };
        points.iter().map(outcome).collect()
    }

    fn estimate(&self, seed: u64) -> Estimate {
        estimate(self.variables, BUDGET, &mut stream(seed, 0), |points| self.outcomes(points))
    }
}

fn any_above(x: &[f64], limit: f64) -> bool {
    x.iter().any(|&x| x > limit)
}

fn all_above(x: &[f64], limit: f64) -> bool {
    x.iter().all(|&x| x > limit)
}

fn two_regions() -> Case {
    Case {
        name: "In two separate regions",
        variables: 2,
        exact: tail(6.05) + tail(6.2),
        holds: |x| x[0] > 6.05 || x[1] < -6.2,
    }
}

/// The estimate should be right for these, and trusted.
fn ordinary_cases() -> Vec<Case> {
    let case = |name, variables, exact, holds| Case { name, variables, exact, holds };
    vec![
        case("In two regions that depend on the sum of all", 30, 2.0 * tail(6.1), |x| {
            x.iter().sum::<f64>().abs() > 6.1 * 30f64.sqrt()
        }),
        case("In 30 separate regions", 30, 30.0 * tail(5.5), |x| any_above(x, 5.5)),
        case("Where four are high at once", 4, tail(2.5).powi(4), |x| all_above(x, 2.5)),
        case("In a half-space, or where two are high", 3, tail(4.1).powi(2) + tail(6.1), |x| {
            all_above(&x[..2], 4.1) || x[2] < -6.1
        }),
        case("In a half-space, or where four are high", 5, tail(2.55).powi(4) + tail(6.1), |x| {
            all_above(&x[..4], 2.55) || x[4] < -6.1
        }),
        case("In a half-space, or a band 0.1 wide", 2, tail(6.1) + tail(5.9) - tail(6.0), |x| {
            x[0] > 6.1 || (5.9..6.0).contains(&x[1])
        }),
        case("Outside a circle", 2, (-20.7f64).exp(), |x| squared_length(x) > 41.4),
        case("In two regions, at 1e-30", 3, 2.0 * tail(11.5), |x| x[0] > 11.5 || x[2] > 11.5),
        case("Often", 1, tail(0.5), |x| x[0] > 0.5),
    ]
}

/// For these the budget is tight or too small.
fn hard_cases() -> Vec<Case> {
    let case = |name, variables, exact, holds| Case { name, variables, exact, holds };
    vec![
        case("In a half-space of the sum of all", 100, tail(5.0), |x| x.iter().sum::<f64>() > 50.0),
        case("In 10 regions, each of a sum of three", 30, 10.0 * tail(6.0), |x| {
            x.chunks(3).any(|three| three.iter().sum::<f64>() > 6.0 * 3f64.sqrt())
        }),
        case(
            "In 20 regions, or where four are high",
            24,
            tail(2.2).powi(4) + 20.0 * tail(6.0),
            |x| all_above(&x[..4], 2.2) || any_above(&x[4..], 6.0),
        ),
        case("In 100 separate regions", 100, 100.0 * tail(5.5), |x| any_above(x, 5.5)),
        case("In 400 separate regions", 200, 400.0 * tail(5.5), |x| {
            x.iter().any(|x| x.abs() > 5.5)
        }),
        case("In a half-space, or where six are high", 7, tail(1.85).powi(6) + tail(6.1), |x| {
            all_above(&x[..6], 1.85) || x[6] < -6.1
        }),
        case("In a half-space, or where eight are high", 9, tail(1.45).powi(8) + tail(6.1), |x| {
            all_above(&x[..8], 1.45) || x[8] < -6.1
        }),
    ]
}

/// The shares of the seeds whose estimate has some property.
#[derive(Debug)]
struct Study {
    covered: f64,
    within_a_tenth: f64,
    untrusted: f64,
    /// It is trusted, and off by more than a quarter.
    misleading: f64,
}

/// Prints a row of the table in `docs/validation.md` too.
fn study(case: &Case, seeds: u64) -> Study {
    let estimates: Vec<Estimate> = (0..seeds).map(|seed| case.estimate(seed)).collect();
    assert!(estimates.iter().all(|each| each.evaluations == BUDGET));
    let share = |has: &dyn Fn(&Estimate) -> bool| {
        estimates.iter().filter(|each| has(each)).count() as f64 / seeds as f64
    };
    let error = |each: &Estimate| (each.probability / case.exact - 1.0).abs();
    let study = Study {
        covered: share(&|each| (each.low..=each.high).contains(&case.exact)),
        within_a_tenth: share(&|each| error(each) < 0.1),
        untrusted: share(&|each| !each.doubts.is_empty()),
        misleading: share(&|each| each.doubts.is_empty() && error(each) > 0.25),
    };
    let cells = [study.covered, study.within_a_tenth, study.untrusted, study.misleading]
        .map(|share| format!("{}%", (1000.0 * share).round() / 10.0));
    println!("| {} | {} | {seeds} | {} |", case.name, case.variables, cells.join(" | "));
    study
}

#[test]
fn the_interval_covers_about_as_often_as_it_claims() {
    let study = study(&two_regions(), 30);
    // This is three standard errors below 95%.
    assert!(study.covered > 0.83, "{study:?}");
    assert!(study.within_a_tenth == 1.0 && study.untrusted == 0.0, "{study:?}");
}

#[test]
fn regions_of_other_shapes_and_numbers_are_found() {
    for case in ordinary_cases() {
        // Up to 2% of all seeds are not trusted, so a second one may stand in for the first.
        let mut estimates = (0..2).map(|seed| case.estimate(seed));
        let found = estimates.find(|each| each.doubts.is_empty()).expect(case.name);
        assert!((found.probability / case.exact - 1.0).abs() < 0.15, "{}: {found:?}", case.name);
    }
}

#[test]
fn splitting_alone_is_right_within_its_error() {
    let case = two_regions();
    for seed in 0..10 {
        let mut evaluate = |points: &[Point]| case.outcomes(points);
        let condition = &mut Condition::new(case.variables, BUDGET, &mut evaluate);
        let found = splitting::estimate(4.5, condition, &mut stream(seed, 0)).unwrap();
        let distance = (found.log_probability - case.exact.ln()).abs();
        assert!(found.error < 0.5 && distance < 3.0 * found.error, "{distance}, {}", found.error);
    }
}

/// The doubt about an estimate that knows only of the region beyond 6 in the first variable.
fn doubt_with_one_region(holds: fn(&[f64]) -> bool) -> Option<Doubt> {
    let case = Case { holds, ..two_regions() };
    let mut evaluate = |points: &[Point]| case.outcomes(points);
    let condition = &mut Condition::new(case.variables, BUDGET, &mut evaluate);
    let random = &mut stream(0, 0);
    // With a defensive component that is not wide, nothing else can notice the other region.
    let proposal = Proposal::shaped(&[Region::new(vec![6.15, 0.0], 1.0)], 1.0);
    let splitting = splitting::estimate(4.5, condition, random);
    let sample = importance::sample(&proposal, 1, condition, random);
    cross_check(&sample.hits, &proposal, splitting)
}

#[test]
fn the_cross_check_notices_a_missing_region() {
    assert_eq!(doubt_with_one_region(|x| x[0] > 6.0), None);
    let as_likely = doubt_with_one_region(|x| x[0] > 6.0 || x[1] > 6.0);
    assert!(matches!(as_likely, Some(Doubt::Neglected(_))), "{as_likely:?}");
    let far_likelier = doubt_with_one_region(|x| x[0] > 6.0 || x[1] > 5.0);
    assert!(matches!(far_likelier, Some(Doubt::Disagreement(_))), "{far_likelier:?}");
}

#[test]
fn the_least_budget_is_kept() {
    for case in ordinary_cases() {
        let found =
            estimate(case.variables, 500, &mut stream(0, 0), |points| case.outcomes(points));
        assert_eq!(found.evaluations, 500, "{}", case.name);
    }
}

#[test]
#[ignore = "takes minutes without optimisation"]
fn over_2000_seeds_it_covers_neither_less_nor_more_often() {
    let study = study(&two_regions(), 2000);
    assert!((study.covered - 0.95).abs() < 0.015 && study.within_a_tenth > 0.995, "{study:?}");
}

#[test]
#[ignore = "takes minutes without optimisation"]
fn over_many_seeds_an_estimate_is_right_or_untrusted() {
    for case in ordinary_cases() {
        let study = study(&case, 200);
        // The first is three standard errors below 95%.
        assert!(study.covered > 0.9 && study.untrusted < 0.05, "{}: {study:?}", case.name);
        assert_eq!(study.misleading, 0.0, "{}", case.name);
    }
    for case in hard_cases() {
        let study = study(&case, 50);
        assert!(study.misleading < 0.05, "{}: {study:?}", case.name);
    }
}
