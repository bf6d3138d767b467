use super::common::assert_close;
use super::*;

fn solve(model: &str, vary: &str, condition: &str) -> Output {
    run(model, &format!("solve | --vary={vary} | --for={condition}"))
}

#[test]
fn the_residual_passes_10_fit_at_53_fit() {
    for condition in ["goal.residual < 10 FIT", "goal.residual == 10 FIT"] {
        let printed = solve(LPDDR5, RATES, condition).ok();
        assert_close(
            printed.strip_suffix(" FIT\n").unwrap().parse().unwrap(),
            10.0 / RESIDUAL_SHARE,
            1e-10,
        );
    }
}

#[test]
fn roots_are_found_at_any_scale() {
    for (vary, condition, root) in [
        ("x=0..2", "x * x == 2", 2f64.sqrt()),
        ("x=2..0", "exp(x) > 3", 3f64.ln()),
        ("x=0..1", "x * x > 2e-60", 2e-60f64.sqrt()),
        ("x=-1..2", "x == 0", 0.0),
        ("x=-7..-1", "x == -7", -7.0),
        ("x=1..1e300", "ln(x) < 2", 2f64.exp()),
    ] {
        assert_close(
            solve("param x = 1", vary, condition).ok().trim().parse().unwrap(),
            root,
            1e-10,
        );
    }
    assert_eq!(solve(CHANNELS, "dc=0%..100%", "goal.residual < 10 FIT").ok(), "0.95\n");
}

#[test]
fn a_change_that_the_ends_do_not_show_is_found() {
    let output = solve("param x = 1", "x=0..10", "abs(x - 5) < 1");
    output.fails(0, "first of 2 changes");
    assert_eq!(output.stdout, "4\n");
}

#[test]
fn counts_and_lists_give_the_first_value_that_differs() {
    assert_eq!(solve(CHANNELS, "n=1..100", "goal.level >= ASIL_B").ok(), "10\n");
    assert_eq!(solve(CHANNELS, "ecc=[false, true]", "goal.level == ASIL_B").ok(), "true\n");
}

#[test]
fn without_a_change_both_ends_are_shown() {
    let output = solve(LPDDR5, RATES, "goal.residual < 1000 FIT");
    output.fails(1, "does not change");
    output.fails(1, "at dram_rate = 1 FIT: true, goal.residual = 0.18803 FIT");
    output.fails(1, "at dram_rate = 2500 FIT: true, goal.residual = 470.09 FIT");
    assert_eq!(output.stdout, "");
}

#[test]
fn a_jump_or_a_pole_is_no_root() {
    solve("param x = 1", "x=0..3", "floor(x) == 1.5").fails(1, "jump");
    solve("param x = 1", "x=0..3", "1 / (x * x - 2) == 0").fails(1, "jump");
    solve("param x = 1", "x=0..3", "1e6 * x + floor(x) == 1000000.5").fails(1, "jump");
    solve("param x = 1", "x=0..3", "x + 1").fails(2, "takes a condition");
}

#[track_caller]
fn assert_first_change(model: &str, vary: &str, condition: &str, expected: f64) {
    let printed = solve(model, vary, condition).ok();
    assert_close(printed.split_whitespace().next().unwrap().parse().unwrap(), expected, 1e-10);
}

#[test]
fn a_level_that_holds_only_near_zero_is_found() {
    let model = "param rate = 100 FIT
c = Coverage(BasicEvent(rate), dc: 99.5%, latent_dc: 100%)
goal = ASIL(c.residual, safe: BasicEvent(10 FIT))";
    // The residual is 0.5% of the rate, and ASIL C is the level from 10 to 100 FIT. A metric
    // within 1e-9 of a threshold is on it.
    let edge = 1.0 - 1e-9;
    assert_first_change(model, "rate=0 FIT..1e8 FIT", "goal.level == ASIL_C", 2000.0 * edge);
    assert_first_change(model, "rate=1e8 FIT..0 FIT", "goal.level == ASIL_C", 20_000.0 * edge);
}

/// The window has a name, so that `solve` cannot see its comparisons.
#[test]
fn the_scan_is_fine_near_zero_one_and_the_ends() {
    for (vary, low, high, first) in [
        ("x=0..1e8", "20", "21", 20.0),
        ("x=0..1", "1e-20", "2e-20", 1e-20),
        ("x=-1e8..0", "-21", "-20", -21.0),
        ("x=-1e8..-1", "-30", "-20", -30.0),
        ("x=-1e8..3e8", "20", "21", 20.0),
        ("x=0..1", "0.99999", "0.999999", 0.99999),
        ("x=0..3", "0.99999", "0.999999", 0.99999),
        ("x=5..6", "5.00001", "5.00002", 5.00001),
    ] {
        let model = format!("param x = 1\ninside = x > {low} and x < {high}");
        assert_first_change(&model, vary, "inside", first);
    }
    let counted = "param n: count = 1\ninside = n == 37";
    assert_first_change(counted, "n=0..1000", "inside", 37.0);
    assert_first_change(&counted.replace("37", "5"), "n=0..1000000", "inside", 5.0);
}

#[test]
fn comparisons_show_two_changes_within_one_step() {
    for (condition, first) in [
        ("x > 5.4321 and x < 5.43211", 5.4321),
        ("not (x < 5.4321 or x > 5.43211)", 5.4321),
        ("abs(x - 5.4321) < 1e-6", 5.432099),
        ("(x - 5.4321)^2 == 1e-12", 5.432099),
        ("(if x < 5.4321 then QM else if x < 5.43211 then ASIL_A else ASIL_B) == ASIL_A", 5.4321),
    ] {
        assert_first_change("param x = 1", "x=0..10", condition, first);
    }
    let counted = "param n: count = 1";
    assert_first_change(counted, "n=0..1000000", "n > 543210 and n < 543212", 543_211.0);
    assert_first_change(counted, "n=0..1000000", "abs(n - 543211) < 1", 543_211.0);
}

#[test]
fn a_model_may_be_noisy_or_overflow_close_to_zero() {
    assert_first_change("param x = 1", "x=-3..2", "x * (exp(x) - 1) / x^2 > 1 / ln(2)", 2f64.ln());
    assert_first_change("param x = 1", "x=-3..2", "x^-60 > 1", -1.0);
}
