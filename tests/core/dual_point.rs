//! The dual-point term of PMHF against the exact Markov chain of a function and its mechanism.

use rand::RngExt;

use crate::common::assert_close;
use crate::random_model::generator;
use crate::{clean, codes, evaluate};

const LIFETIME: f64 = 10_000.0;
const FIT: f64 = 1e-9;

const SOUND: usize = 0;
const MECHANISM_LATENT: usize = 1;
const MECHANISM_DETECTED: usize = 2;
const FUNCTION_LATENT: usize = 3;
const FUNCTION_DETECTED: usize = 4;
const VIOLATED: usize = 5;

type Matrix = [[f64; 6]; 6];

/// Rates are in FIT, and `delay` in hours.
#[derive(Clone, Copy, Debug)]
struct Case {
    function: f64,
    mechanism: f64,
    dc: f64,
    latent_dc: f64,
    self_test: f64,
    delay: f64,
    /// Detected faults go at each multiple of `delay`, and not after a random time of that mean.
    is_periodic: bool,
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    std::array::from_fn(|i| std::array::from_fn(|j| (0..6).map(|k| a[i][k] * b[k][j]).sum()))
}

fn identity() -> Matrix {
    std::array::from_fn(|i| std::array::from_fn(|j| f64::from(i == j)))
}

/// exp(rates · hours), by a Taylor series over a short time and repeated squaring.
fn exponential(rates: &Matrix, hours: f64) -> Matrix {
    const SQUARINGS: i32 = 16;
    let step = rates.map(|row| row.map(|rate| rate * hours / 2_f64.powi(SQUARINGS)));
    let mut sum = identity();
    let mut term = identity();
    for order in 1..20 {
        term = product(&term, &step).map(|row| row.map(|entry| entry / f64::from(order)));
        sum = std::array::from_fn(|i| std::array::from_fn(|j| sum[i][j] + term[i][j]));
    }
    (0..SQUARINGS).fold(sum, |matrix, _| product(&matrix, &matrix))
}

impl Case {
    fn transitions(&self) -> Matrix {
        let function = self.function * FIT;
        let mechanism = self.mechanism * FIT;
        let residual = function * (1.0 - self.dc);
        let mut rates = [[0.0; 6]; 6];
        rates[SOUND][MECHANISM_LATENT] = mechanism * (1.0 - self.self_test);
        rates[SOUND][MECHANISM_DETECTED] = mechanism * self.self_test;
        rates[SOUND][FUNCTION_LATENT] = function * self.dc * (1.0 - self.latent_dc);
        rates[SOUND][FUNCTION_DETECTED] = function * self.dc * self.latent_dc;
        rates[SOUND][VIOLATED] = residual;
        for state in [MECHANISM_LATENT, MECHANISM_DETECTED] {
            rates[state][VIOLATED] = function;
        }
        for state in [FUNCTION_LATENT, FUNCTION_DETECTED] {
            rates[state][VIOLATED] = mechanism + residual;
        }
        for state in [MECHANISM_DETECTED, FUNCTION_DETECTED] {
            rates[state][SOUND] = if self.is_periodic { 0.0 } else { 1.0 / self.delay };
        }
        for (state, row) in rates.iter_mut().enumerate() {
            row[state] = -row.iter().sum::<f64>();
        }
        rates
    }

    fn exact_pmhf(&self) -> f64 {
        let mut whole = identity();
        if self.is_periodic {
            let mut period = exponential(&self.transitions(), self.delay);
            for row in &mut period {
                row[SOUND] += std::mem::take(&mut row[MECHANISM_DETECTED]);
                row[SOUND] += std::mem::take(&mut row[FUNCTION_DETECTED]);
            }
            let mut periods = (LIFETIME / self.delay) as u32;
            while periods > 0 {
                if periods % 2 == 1 {
                    whole = product(&whole, &period);
                }
                period = product(&period, &period);
                periods /= 2;
            }
        } else {
            whole = exponential(&self.transitions(), LIFETIME);
        }
        whole[SOUND][VIOLATED] / LIFETIME / FIT
    }

    /// What the faults of the mechanism add to the exact PMHF.
    fn exact(&self) -> f64 {
        self.exact_pmhf() - Self { mechanism: 0.0, ..*self }.exact_pmhf()
    }

    fn computed(&self) -> f64 {
        let Self { function, mechanism, dc, latent_dc, self_test, delay, .. } = self;
        let time = if self.is_periodic { "interval" } else { "repair" };
        let evaluation = evaluate(&format!(
            "m = Mechanism({dc}, {latent_dc}, BasicEvent({mechanism} FIT), {self_test}, \
             {time}: {delay} h)
            goal = ASIL(of: Coverage(BasicEvent({function} FIT), by: m), lifetime: {LIFETIME} h)"
        ));
        evaluation.goals()[0].pmhf - evaluation.goals()[0].residual
    }
}

/// Each has the inputs, then the exact value and the formula's for periodic tests, and the same for
/// a delay. The exact values are from matrix exponentials at 50 digits.
const CASES: [([f64; 6], [f64; 4]); 7] = [
    ([1e3, 100.0, 0.99, 1.0, 0.9, 1.0], [0.04942448, 0.04959405, 0.04951847, 0.0496881]),
    ([1e3, 100.0, 0.99, 1.0, 0.0, 1.0], [0.4932059, 0.4950495, 0.4932551, 0.495099]),
    ([1e3, 100.0, 0.99, 0.0, 0.0, 1.0], [0.9845248, 0.99, 0.9845248, 0.99]),
    ([1e3, 1e3, 1.0, 0.99, 0.99, 20.0], [0.1194565, 0.1198, 0.1391714, 0.1396]),
    ([1e3, 1e3, 1.0, 1.0, 1.0, 500.0], [0.4997489, 0.5, 0.9486478, 1.0]),
    ([1e3, 100.0, 0.99, 0.0, 1.0, 1.0], [0.4932059, 0.4950495, 0.4932551, 0.495099]),
    ([2e4, 2e4, 0.99, 0.9, 0.6, 20.0], [900.6343, 995.94, 905.9717, 1001.88]),
];

#[test]
fn seven_cases_have_their_exact_values_and_their_terms() {
    for ([function, mechanism, dc, latent_dc, self_test, delay], expected) in CASES {
        for (is_periodic, expected) in [true, false].into_iter().zip(expected.chunks(2)) {
            let case = Case { function, mechanism, dc, latent_dc, self_test, delay, is_periodic };
            assert_close(case.exact(), expected[0], 1e-5);
            assert_close(case.computed(), expected[1], 1e-6);
        }
    }
}

#[test]
fn the_term_is_an_upper_bound_and_tight_for_small_rates() {
    let random = &mut generator(0);
    let mut tight = 0;
    for _ in 0..300 {
        let case = Case {
            function: 10_f64.powf(random.random_range(1.0..4.0)),
            mechanism: 10_f64.powf(random.random_range(1.0..4.0)),
            dc: random.random_range(0.6..=1.0),
            latent_dc: random.random_range(0.0..=1.0),
            self_test: random.random_range(0.0..=1.0),
            delay: [1.0, 10.0, 50.0, 500.0, 5000.0][random.random_range(0..5)],
            is_periodic: random.random_bool(0.5),
        };
        let ratio = case.computed() / case.exact();
        assert!(ratio >= 1.0, "{ratio} for {case:?}");
        if (case.function + case.mechanism) * FIT * LIFETIME <= 0.01 && case.delay <= 50.0 {
            assert!(ratio <= 1.01, "{ratio} for {case:?}");
            tight += 1;
        }
    }
    assert!(tight > 50, "{tight}");
}

#[test]
fn a_small_board_has_the_numbers_that_follow_by_hand() {
    let evaluation = evaluate(
        "use std.parts
        U1 = Split(BasicEvent(18 FIT), high: 30%, low: 30%, dead: 40%)
        U9 = Split(BasicEvent(4 FIT), blind: 50%, trips: 50%)
        R1 = parts.Resistor(0.3 FIT)
        LED1 = parts.Led(2 FIT)
        monitor = Mechanism(99%, 100%, faults: U9.blind, self_test: 90%, interval: 1 h)
        bad_supply = Coverage([U1.high, U1.low, R1], by: monitor)
        goal = ASIL(of: bad_supply, safe: [U1.dead, U9.trips], unrelated: LED1, lifetime: 8000 h)",
    );
    let goal = &evaluation.goals()[0];
    let found = [goal.residual, goal.latent, goal.detected, goal.safe, goal.total, goal.pmhf];
    for (found, expected) in found.into_iter().zip([0.111, 0.2, 12.789, 9.2, 22.3, 0.111008812079])
    {
        assert_close(found, expected, 1e-11);
    }
    assert!(evaluation.diagnostics().is_empty());
}

#[test]
fn two_channels_follow_the_beta_model() {
    for beta in [0.0_f64, 0.01, 0.02, 0.1] {
        let evaluation = evaluate(&format!(
            "use std.parts
            pair = parts.Redundant(BasicEvent(1000 FIT), BasicEvent(1000 FIT), common: {beta})
            goal = ASIL(of: pair, lifetime: {LIFETIME} h)"
        ));
        let goal = &evaluation.goals()[0];
        let alone = (1.0 - beta) * 1000.0;
        assert_close(goal.pmhf, beta * 1000.0 + alone * alone * LIFETIME * FIT, 1e-12);
        assert_close(goal.safe, beta * 1000.0, 1e-12);
        assert_close(goal.latent, 2.0 * alone, 1e-12);

        let fails = |rate: f64| -(-rate * FIT * LIFETIME).exp_m1();
        let exact = 1.0 - (1.0 - fails(beta * 1000.0)) * (1.0 - fails(alone).powi(2));
        let ratio = goal.pmhf / (exact / LIFETIME / FIT);
        assert!((1.0..1.011).contains(&ratio), "{ratio}");
    }
}

#[test]
fn a_missing_channel_is_not_a_perfect_one() {
    for second in ["[]", "BasicEvent(0 FIT)"] {
        let model = format!("use std.parts\nx = parts.Redundant(BasicEvent(5 FIT), {second}, 1%)");
        assert_eq!(codes(&model), ["out_of_range"]);
    }
}

#[test]
fn the_shares_of_a_part_must_add_up() {
    let part = |shares: &str| format!("use std.parts\nR = parts.Resistor(1 FIT, {shares})");
    clean(&part("open: 50%, short: 14%"));
    assert_eq!(codes(&part("open: 50%")), ["out_of_range"]);
    assert!(!codes(&part("open: 70%")).is_empty());
    assert_eq!(codes("use std.parts\nR = parts.Resistor()"), ["unbound_port"]);
}
