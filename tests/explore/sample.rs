use serde_json::Value;

use super::common::{assert_close, repository};
use super::*;

const RARE: &str = include_str!("../../examples/rare-failure.sncv");
const UNCERTAIN: &str = include_str!("../../examples/uncertainty.sncv");

fn sample(model: &str, options: &str) -> Value {
    run(model, &format!("sample | --format=json | {options}")).json()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn each_distribution_has_its_closed_form() {
    let model = "param a = 5 ms ~ normal(10 ms, 2 ms)\nparam b = 1 FIT ~ lognormal(100 FIT, 2)\nparam c = 0 ~ uniform(10, 30)\n\
                 param d = 0 ~ triangular(0, 1, 1)\nparam e: ratio = 0 ~ beta(3, 1)\nparam f = 0 ~ normal(c, 5)";
    let json = sample(
        model,
        "--samples=40000 | --get=a as ms | --get=b | --get=c | --get=d | --get=e | --get=f",
    );
    let spread = (2f64.ln() / 1.64485).powi(2);
    let expected: [&[f64]; 6] = [
        &[10.0, 2.0, 6.7103, 10.0, 13.2897],
        &[
            100.0 * (spread / 2.0).exp(),
            100.0 * (spread.exp() * spread.exp_m1()).sqrt(),
            50.0,
            100.0,
            200.0,
        ],
        &[20.0, 20.0 / 12f64.sqrt(), 11.0, 20.0, 29.0],
        &[2.0 / 3.0, 1.0 / 18f64.sqrt(), 0.05f64.sqrt(), 0.5f64.sqrt(), 0.95f64.sqrt()],
        &[0.75, 0.0375f64.sqrt(), 0.05f64.cbrt(), 0.5f64.cbrt(), 0.95f64.cbrt()],
        &[20.0, (400.0 / 12.0 + 25f64).sqrt()],
    ];
    for (index, expected) in expected.into_iter().enumerate() {
        for (key, &expected) in ["mean", "sd", "p05", "p50", "p95"].into_iter().zip(expected) {
            assert_close(number(&json["results"][index][key]), expected, 0.03);
        }
    }
}

#[test]
fn levels_are_chances_of_at_least_each() {
    let model = "param dc: ratio = 90% ~ uniform(80%, 100%)\nc = Coverage(BasicEvent(50 FIT), dc, 100%)\ngoal = ASIL(c.residual, c.latent)";
    let levels = &sample(model, "--samples=40000")["goals"][0]["levels"];
    for (level, chance) in [("ASIL_A", 1.0), ("ASIL_B", 0.5), ("ASIL_C", 0.15), ("ASIL_D", 0.05)] {
        assert!((number(&levels[level]) - chance).abs() < 0.008, "{levels}");
    }
    assert_eq!(sample(model, "--set=dc=98%")["goals"][0]["levels"]["ASIL_C"], 1.0);
}

#[test]
fn drivers_are_ranked_and_need_not_be_monotonic() {
    let model =
        "param a = 0 ~ normal(0, 1)\nparam b = 0 ~ normal(0, 2)\nparam c = 0 ~ normal(0, 9)";
    let json = sample(model, "--get=a + b | --get=c * c");
    let drivers = |index: usize| json["results"][index]["drivers"].as_array().unwrap().clone();
    assert_eq!(drivers(0).iter().map(|driver| &driver["param"]).collect::<Vec<_>>(), ["b", "a"]);
    // For normal variables that explain a share r of the variance, it is 6/π asin(r/2) of the ranks'.
    assert_close(number(&drivers(0)[0]["share"]), 6.0 / std::f64::consts::PI * 0.4f64.asin(), 0.03);
    assert!(drivers(1).len() == 1 && number(&drivers(1)[0]["share"]) > 0.98);
}

#[test]
fn a_drawn_count_changes_the_structure() {
    let json = sample(
        &CHANNELS.replace("n = 2", "n = 2 ~ uniform(0.5, 4.5)"),
        "--get=goal.residual | --get=n > 1 | --get=goal.level",
    );
    assert_close(number(&json["results"][0]["mean"]), 25.0, 0.02);
    assert_close(number(&json["results"][1]["mean"]), 0.75, 0.02);
    assert_eq!(json["results"][2]["chances"]["ASIL_B"], 1.0);
}

#[test]
fn a_campaign_varies_by_its_counts_and_equal_ones_vary_together() {
    let folder = Folder::with_model(
        "use std.inject\na = inject.Campaign(\"q.elf\", \"bus\", runs: 20)\nb = inject.Campaign(\"q.elf\", \"bus\", runs: 20)",
    );
    folder.write("q.elf", std::fs::read(repository("examples/workloads/quicksort.elf")).unwrap());
    let json = run_in(
        &folder,
        "sample | --samples=2000 | --format=json | --get=a.failure | --get=a.failure - b.failure",
    )
    .json();
    let (failure, p) = (&json["results"][0], number(&json["results"][0]["mean"]));
    assert_close(number(&failure["sd"]), (p * (1.0 - p) / 20.0).sqrt(), 0.2);
    assert!(number(&failure["drivers"][0]["share"]) > 0.9);
    assert_eq!(json["results"][1]["sd"], 0.0);
}

#[test]
fn only_the_seed_decides_the_bytes() {
    let with = |options| {
        run(
            UNCERTAIN,
            &format!(
                "sample | --samples=3000 | --rare=goal.pmhf > 2000 FIT | --format=json | {options}"
            ),
        )
        .ok()
    };
    assert_eq!(with("--jobs=1"), with("--jobs=4"));
    assert_ne!(with("--seed=1"), with("--seed=2"));
}

#[test]
fn a_draw_out_of_range_stops_the_run() {
    let model = "param dc: ratio = 99% ~ normal(99%, 1%)";
    run(model, "sample | --get=dc").fails(1, "stopped at dc = 1.0");
    run(model, "sample | --rare=dc < 93% | --samples=2000").fails(1, "stopped at dc = 1.0");
}

#[test]
fn a_rare_failure_with_two_regions_is_found() {
    let rare = &sample(RARE, "--rare=fails")["rare"];
    // Each margin has a deviation of 50 mV, so these are the normal tails at 6.1 and 6.2.
    assert_close(number(&rare["probability"]), 5.3034e-10 + 2.8232e-10, 0.1);
    assert!(rare["evaluations"] == 20_000 && rare["trusted"] == true, "{rare}");
    assert_eq!(rare["regions"].as_array().unwrap().len(), 2);
}

#[test]
fn the_search_may_leave_the_valid_range_where_that_is_too_unlikely_to_matter() {
    let rare =
        &sample("param r: rate = 100 FIT ~ normal(100 FIT, 10 FIT)", "--rare=r > 160 FIT")["rare"];
    assert_close(number(&rare["probability"]), 9.8659e-10, 0.1);
}

#[test]
fn an_estimate_says_when_it_cannot_be_trusted() {
    let output = run(RARE, "sample | --rare=read_margin == 1 mV | --samples=2000 | --format=json");
    output.fails(0, "cannot be trusted: the condition held at no point");
    assert_eq!(output.json()["rare"]["trusted"], false);
    run(RARE, "sample | --rare=fails | --samples=500").fails(0, "cannot be trusted");
}

/// The probability of a condition, which must be trusted.
#[track_caller]
fn trusted(folder: &Folder, condition: &str) -> f64 {
    let json = run_in(folder, &format!("sample | --format=json | --rare={condition}")).json();
    assert_eq!(json["rare"]["trusted"], true, "{json}");
    number(&json["rare"]["probability"])
}

#[test]
fn any_of_thirty_cells_may_fail() {
    let names: Vec<_> = (0..30).map(|cell| format!("x{cell}")).collect();
    let params: Vec<_> = names.iter().map(|x| format!("param {x} = 0 ~ normal(0, 1)")).collect();
    let folder = Folder::with_model(&params.join("\n"));
    // The normal tail at 5.5 is 1.89896e-8.
    let found = trusted(&folder, &format!("max({}) > 5.5", names.join(", ")));
    assert_close(found, 30.0 * 1.89896e-8, 0.15);
}

/// The chance that a share of the distribution Beta(a, b) is above `limit`. It is that of fewer
/// than `a` successes in `a + b - 1` trials.
fn beta_above(limit: f64, a: i32, b: i32) -> f64 {
    let trials = a + b - 1;
    let mut term = (1.0 - limit).powi(trials);
    let mut sum = 0.0;
    for successes in 0..a {
        sum += term;
        term *= f64::from(trials - successes) / f64::from(successes + 1) * limit / (1.0 - limit);
    }
    sum
}

#[test]
fn the_search_reaches_unlikely_shares_of_a_log() {
    let folder = Folder::with_model(
        "use std.inject\nparam x = 0 ~ normal(0, 1)\nlog = inject.Log(\"log.csv\")",
    );
    folder.write("log.csv", "outcome,count\nSDC,10\nhang,4\nmasked,986\n");
    // The posterior is Dirichlet(11, 5, 987). The normal tail at 6 is 9.8659e-10.
    for (condition, exact) in [
        ("x > 6 or log.failure > 4.2%", 9.8659e-10 + beta_above(0.042, 16, 987)),
        ("x > 6 or log.modes.sdc > 4.2%", 9.8659e-10 + beta_above(0.042, 11, 992)),
        ("x > 6 and log.modes.hang > 1%", 9.8659e-10 * beta_above(0.01, 5, 998)),
    ] {
        assert_close(trusted(&folder, condition), exact, 0.15);
    }
    let shown = run_in(&folder, "sample | --rare=x > 6 or log.failure > 4.2%").ok();
    assert!(shown.contains("near unlikely shares of log"), "{shown}");
}

#[test]
fn a_log_that_changes_with_a_draw_is_not_trusted() {
    let folder = Folder::with_model(
        "use std.inject\nparam x = 0 ~ normal(0, 1)\n\
         log = inject.Log(\"log.csv\", no_effect: [if x > 1 then \"hang\" else \"masked\"])",
    );
    folder.write("log.csv", "outcome,count\nhang,4\nmasked,986\n");
    let output = run_in(&folder, "sample | --samples=2000 | --rare=x > 6 and log.failure > 0");
    output.fails(0, "its unlikely shares were not searched");
}
