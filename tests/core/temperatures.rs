//! Temperatures and differences of temperatures, and powers of percentages.

use sncv::{Block, BlockError, Description, Inputs, Model, Outputs};

use crate::common::{Folder, assert_close};
use crate::{clean, codes, evaluate, problems_of};

const ERROR: [&str; 1] = ["unit_mismatch"];
const WARNING: [&str; 1] = ["ambiguous_temperature"];

/// Names that the models below share.
const PRELUDE: &str = "hot = 125 degC
cold = 25 degC
small = 15 K
k = 8.617333262e-5 eV/K
fn junction(ambient: temperature, rise: temperature) -> temperature = ambient + rise
fn less(a: temperature, b: temperature) -> temperature = a - b
fn mean(all: [temperature]) -> temperature = sum(all) / len(all)
fn weighted(all: [temperature], shares: [ratio]) = sum([all[i] * shares[i] for i in 0..len(all)])
component Part(ambient: temperature, rise: temperature = 10 K) {
    out junction = ambient + rise
    out heating = rise
}
";

fn model(text: &str) -> String {
    format!("{PRELUDE}{text}")
}

#[test]
fn a_power_of_a_percentage_is_the_power_of_the_number() {
    for (expression, expected) in [
        ("10%^2", 0.01),
        ("10 %^2", 0.01),
        ("10%²", 0.01),
        ("10%³", 0.001),
        ("10%^-1", 10.0),
        ("10%^0", 1.0),
        ("4%^2.5", 0.00032),
        ("-10%^2", -0.01),
        ("-10%²", -0.01),
        ("-10%³", -0.001),
        ("50%^2^3", 1.0 / 256.0),
        ("10%^2/4", 0.0025),
        ("100% - 10%^2", 0.99),
        ("10%/h * 2 h", 0.2),
    ] {
        let found = evaluate(&format!("x = {expression}")).number("x", "").unwrap();
        assert_close(found, expected, 1e-14);
    }
    for expression in ["0.01 as %^2", "0.01 as %²", "10%²/h", "10%^2/h", "2 degC^2", "2 degC/W"] {
        assert_eq!(codes(&format!("x = {expression}")), ERROR, "{expression}");
    }
    assert!(evaluate("x = 1%").number("x", "%^2").is_err());
}

#[test]
fn a_power_of_a_percentage_means_the_same_wherever_it_is_written() {
    let folder = Folder::with_model("param miss = 10%^2\nx = miss * 2000\n");
    folder.write("set.ron", r#"{"miss": "50%^2"}"#);
    let get =
        |more: &[&str]| folder.sncv(&[&["eval", "model.sncv", "--get", "x"], more].concat()).ok();
    assert_eq!(get(&["--set", "miss=50%^2"]), "500\n");
    assert_eq!(get(&["--params", "set.ron"]), "500\n");
    let vary = ["sweep", "model.sncv", "--vary", "miss=[50%^2, 50%³]", "--get", "x"];
    assert!(folder.sncv(&vary).ok().ends_with("0.25,500\n0.125,250\n"));
    let before = get(&[]);
    folder.sncv(&["fmt", "model.sncv"]).ok();
    assert_eq!(folder.read("model.sncv"), "param miss = 10% ^ 2\nx = miss * 2000\n");
    assert_eq!(get(&[]), before);
}

#[test]
fn correct_uses_are_quiet_and_give_their_values() {
    let boltzmann = 8.617333262e-5;
    let arrhenius = 0.7 / boltzmann * (1.0 / 298.15 - 1.0 / 398.15);
    for (expression, unit, expected) in [
        ("hot + small", "degC", 140.0),
        ("small + hot", "degC", 140.0),
        ("hot - small", "degC", 110.0),
        ("cold + 235 K", "degC", 260.0),
        ("hot - 300 K", "K", 98.15),
        ("abs(300 K - hot)", "K", 98.15),
        ("-cold + hot", "K", 100.0),
        ("hot + cold - 20 degC", "degC", 130.0),
        ("cold + (hot - cold) * 30%", "degC", 55.0),
        ("2 * hot - cold", "degC", 225.0),
        ("(hot + cold) / 2", "degC", 75.0),
        ("(hot + 298.15 K) / 2", "degC", 75.0),
        ("(298.15 K + hot) / 2", "degC", 75.0),
        ("hot / 2 + cold / 2", "degC", 75.0),
        ("10% * hot + 90% * cold", "degC", 35.0),
        ("90% * hot + 10% * 298.15 K", "degC", 115.0),
        ("(hot * 1 h + cold * 3 h) / (4 h)", "degC", 50.0),
        ("sum(hot, cold, 0 degC) / 3", "degC", 50.0),
        ("sum([t / 2 for t in [hot, cold]])", "degC", 75.0),
        ("sum([cold + i * small for i in 0..3]) / 3", "degC", 40.0),
        (
            "sum([p.t * p.share for p in [{t: hot, share: 10%}, {t: cold, share: 90%}]])",
            "degC",
            35.0,
        ),
        ("mean([hot])", "degC", 125.0),
        ("weighted([hot], [100%])", "degC", 125.0),
        ("weighted([hot, 298.15 K], [10%, 90%])", "degC", 35.0),
        ("mean([hot, cold])", "degC", 75.0),
        ("mean([hot - cold, 20 K])", "K", 60.0),
        ("weighted([hot, cold], [10%, 90%])", "degC", 35.0),
        ("junction(hot, small)", "degC", 140.0),
        ("junction(small, hot)", "degC", 140.0),
        ("junction(300 K, 15 K)", "K", 315.0),
        ("junction(hot - cold, small)", "K", 115.0),
        ("junction(cold, less(hot, cold))", "degC", 125.0),
        ("Part(hot).junction", "degC", 135.0),
        ("Part(..{ambient: cold, rise: hot - cold}).junction", "degC", 125.0),
        ("cold + 2 W * 20 K/W", "degC", 65.0),
        ("[hot, small][0] + [hot, small][1]", "degC", 140.0),
        ("hot + (if hot > cold then small else 0 K)", "degC", 140.0),
        ("max(hot, 300 K, 4 K)", "degC", 125.0),
        ("max(cold - hot, 0 K)", "K", 0.0),
        ("interpolate(75 degC, [cold, hot], [0 K, 10 K]) + cold", "degC", 30.0),
        ("interpolate(hot - cold, [0 K, 50 K, 400 K], [0, 1, 8])", "", 2.0),
        ("k * (85 degC)", "eV", boltzmann * 358.15),
        ("3 / 2 * k * hot", "eV", 1.5 * boltzmann * 398.15),
        ("2 * hot * k", "eV", 2.0 * boltzmann * 398.15),
        ("k * (hot + cold) / 2", "eV", boltzmann * 348.15),
        ("2 / (k * (hot + cold)) * 1 eV", "", 1.0 / (boltzmann * 348.15)),
        ("0.7 eV / k * (1 / cold - 1 / hot)", "", arrhenius),
        ("0.7 eV / k * (hot - cold) / (hot * cold)", "", arrhenius),
        ("8123 K / hot", "", 8123.0 / 398.15),
        ("exp(-8000 K / hot)", "", (-8000.0_f64 / 398.15).exp()),
        ("exp(-1 * 8000 K / hot)", "", (-8000.0_f64 / 398.15).exp()),
        ("exp(-0.7 eV / (8.617e-5 eV/K) / hot)", "", (-0.7_f64 / 8.617e-5 / 398.15).exp()),
        ("-3091 K / hot + 3091 K / cold", "", 3091.0 / 298.15 - 3091.0 / 398.15),
        ("-300 K + hot", "K", 98.15),
        ("hot - 273.15 K", "K", 125.0),
        ("hot - cold + 273.15 K", "K", 373.15),
        ("hot / cold", "", 398.15 / 298.15),
        ("(hot - cold) / hot", "", 100.0 / 398.15),
        ("(hot - cold) / (300 K)", "", 1.0 / 3.0),
        ("hot / (1 K)", "", 398.15),
        ("1 K / hot", "", 1.0 / 398.15),
        ("2^((hot - 55 degC) / (10 K))", "", 128.0),
        ("(hot / (300 K))^2", "", (398.15_f64 / 300.0).powi(2)),
        ("sqrt(hot * cold)", "K", (398.15_f64 * 298.15).sqrt()),
        ("300 K as degC", "degC", 26.85),
    ] {
        let text = model(&format!("x = {expression}"));
        clean(&text);
        assert_close(evaluate(&text).number("x", unit).unwrap(), expected, 1e-12);
    }
}

#[test]
fn correct_models_are_quiet() {
    for text in [
        "assert hot - cold < 120 K and hot < 400 K and cold > 0 K and hot > cold",
        "nitrogen = -196 degC\nassert nitrogen + small < 100 K",
        "assert hot - 273.15 K < 150 K and hot - cold + 5 K > 100 K",
        "x = exp(-(hot - cold) / (30 K)) + exp(-30 K / (hot - cold))",
        "limit = 450 K\nassert hot < 90% * limit",
        "assert close(less(hot, cold), 100 K, 1e-9) and close(hot, 398.15 K, 1e-9)",
        "assert [hot, hot - cold] != [cold, small]",
        "fn mix(a: temperature, b: temperature, w: ratio) = a * (1 - w) + b * w\n\
         x = [mix(hot, cold, 0%), mix(hot, cold, 30%), mix(hot, cold, 100%), mix(hot, 300 K, 9%)]",
        "w = 30%\nx = (1 - w) * hot + w * cold\ny = abs(1 - w) * hot + w * cold",
        "all = [{t: hot, w: 0.5}, {t: cold, w: 0.5}]\n\
         x = sum([p.t * p.w for p in all]) / sum(all.w)",
        "all = [{t: hot, w: 3}, {t: cold, w: 1}]\nx = sum([p.t * p.w for p in all]) / sum(all.w)",
        "all = [{t: hot, w: 1}]\nx = sum([p.t * p.w for p in all]) / sum(all.w)",
        "all = [{t: hot, on: 3 h}, {t: 300 K, on: 1 h}]\n\
         x = sum([p.t * p.on / sum(all.on) for p in all]) + small",
        "param n = 1\nx = sum([hot]) / n",
        "total = hot + cold\nassert close(total / 2, 75 degC, 1e-9)",
        "a = 30% * hot\nb = 70% * cold\nassert a + b < hot",
        "param w = 30%\nassert w * hot + (1 - w) * cold < hot and (hot + w * cold) / (1 + w) < hot",
        "param w = 30%\nassert w * hot + (1 - w) * 300 K < hot and cold - w * cold + w * hot < hot",
        "param n = 2\nassert (hot + cold) / n < hot and sum([hot for i in 0..n]) / n <= hot",
        "param t = 85 degC ~ normal(85 degC, 5 K)\nassert t < hot",
        "param t = 85 degC ~ lognormal(358 K, 1.01)\nassert t < hot",
        "param rise = 5 K ~ uniform(0 K, 9 K)\nassert cold + rise < hot",
        "fn f(rise: temperature_difference) = cold + rise\nassert f(small) < f(hot - cold)",
        "component M(all: [temperature]) {\n total = sum(all)\n out mean = total / len(all)\n}\n\
         assert M([hot, cold]).mean < hot",
        "use std.mission\nassert mission.profile_factor(1 eV, cold, [hot, 300 K], [5%, 9%]) > 1",
        "@allow(ambiguous_temperature, \"an ideal gas\")\nexpansion = small / cold",
    ] {
        clean(&model(text));
    }
}

#[test]
fn what_no_model_can_mean_is_an_error() {
    for text in [
        "x = hot + 10 degC",
        "x = hot + small + 10 degC",
        "x = -hot",
        "param n = 85\nx = n * 1 degC",
        "param derating = 80%\nassert cold < derating * hot + 5 K",
        "param duty = 50%\nx = hot - duty * 15 degC",
        "x = abs(-40 degC)",
        "x = hot - cold - 10 degC",
        "x = (hot + cold) / 3",
        "x = 30% * hot + 60% * cold",
        "x = sum(hot, cold)",
        "x = k * (hot + 10 degC)",
        "x = junction(hot, 15 degC)",
        "t = junction(hot, 15 degC)\nx = k * (t - 5 K) * 90%",
        "t = junction(hot, 15 degC)\nx = k * (t - cold)",
        "use std.mission\nx = mission.arrhenius(1 eV, cold, 2 * 40 degC)",
        "x = junction(junction(hot, small), 15 degC)",
        "x = less(less(hot, cold), 15 degC)",
        "t = junction(hot, 15 degC)\nx = 2^((t - 55 degC) / (10 K))",
        "use std.mission\nx = mission.arrhenius(1 eV, cold, junction(hot, 15 degC))",
        "x = Part(hot, 15 degC)",
        "x = Part(..{ambient: hot, rise: 15 degC})",
        "x = hot + Part(small, 15 degC).heating",
        "fn f(t: temperature, rise: temperature = 5 degC) = t + rise\nx = f(hot)",
        "fn f(p: {t: temperature, rise: temperature}) = p.t + p.rise\n\
         x = f({t: hot, rise: 5 degC})",
        "fn f(rises: [temperature]) = [hot + rise for rise in rises]\nx = f([5 K, 5 degC])",
        "fn f(rises: [temperature]) = hot + sum(rises)\nx = f([5 degC for i in 0..3])",
        "fn f(rise: temperature) = hot + 2 * rise\nx = f(5 degC)",
        "fn f(rise: temperature_difference) = rise\nx = f(5 degC)",
        "fn f(t: temperature) -> temperature_difference = t\nx = f(hot)",
        "param rise: temperature_difference = 5 degC\nx = rise",
        "rises = [5 K, 5 degC]\nx = [hot + rises[i] for i in 0..2]",
        "x = [hot + rise for rise in [{rise: 5 degC}].rise]",
        "x = hot + (if hot > cold then 5 degC else 0 K)",
        "assert hot - cold < 20 degC",
        "assert 20 degC > less(hot, cold)",
        "assert junction(hot, 100 K) - cold < 20 degC",
        "assert abs(cold - hot) < 20 degC",
        "param p = 2 W\nassert p * 20 K/W < 20 degC",
        "assert close(hot - cold, 100 degC, 1%)",
        "fn f(limit: temperature) = hot - cold < limit\nx = f(20 degC)",
        "x = max(hot - cold, 0 degC)",
        "x = interpolate(hot - cold, [-200 degC, 200 degC], [1, 2])",
        "x = hot + interpolate(1, [0, 2], [0 degC, 9 degC])",
        "x = hot - cold as degC",
        "x = [less(hot, cold)] as degC",
        "param t = 85 degC ~ normal(85 degC, 5 degC)\nx = t",
        "param rise = 5 K ~ uniform(0 degC, 9 degC)\nx = hot + rise",
    ] {
        assert_eq!(codes(&model(text)), ERROR, "{text}");
    }
}

#[test]
fn what_a_model_rarely_means_is_a_warning() {
    for text in [
        "x = 2^((hot - 55 degC) / (10 degC))",
        "x = (hot - cold) / (2 * 5 degC)",
        "x = (50 degC / (hot - cold))^2",
        "x = small / (10 degC)",
        "x = hot / (1 degC)",
        "fn f(t: temperature, step: temperature) = 2^((t - cold) / step)\nx = f(hot, 10 degC)",
        "fn f(swing: temperature) = (swing / (30 K))^2\nx = f(40 degC)",
        "fn f(rise: temperature) = 2^((hot + rise - 55 degC) / (10 K))\nx = f(15 degC)",
        "fn f(t: temperature, rise: temperature) = 1 eV / (k * (t + rise))\nx = f(hot, 15 degC)",
        "fn f(t: temperature) = 90% * t\nx = f(hot)",
        "param duty = 50%\nx = hot + duty * 15 degC",
        "param p = 2 W\nx = hot + 50 degC / (1 W) * p",
        "x = junction(300 K, 15 degC)",
        "x = 1 / cold - 1 / (hot - 15 degC)",
        "use std.mission\nx = mission.arrhenius(0.1 eV, cold, less(hot, 15 degC))",
        "assert small < 20 degC",
        "assert hot - cold + 5 degC > 100 K",
        "limit = 100 K\nassert limit < hot - cold + 5 degC",
        "x = hot < 150 K",
        "x = hot + 273.15 K",
        "x = hot + 273 K + small",
        "zero = 273.15 K\nfn kelvin(t: temperature) = t + zero\nx = kelvin(hot)",
        "x = exp(-0.7 eV / (k * (hot - 15 degC)))",
        "x = exp(-(0.7 eV / k / less(hot, 15 degC)))",
        "x = exp(-8000 K / (hot - 15 degC))",
        "x = small as degC",
        "x = hot - 300 K as degC",
        "x = if hot > cold then hot - cold else 0 degC",
    ] {
        assert_eq!(codes(&model(text)), WARNING, "{text}");
    }
}

#[test]
fn weights_must_add_up_to_one() {
    // With `LAST` as 30% each of these is a mean, or a difference of two.
    for text in [
        "ts = [20 degC, 60 degC, 85 degC]\nws = [20%, 50%, LAST]\n\
         x = sum([ts[i] * ws[i] for i in 0..3]) as degC",
        "param a = 70%\nparam b = LAST\nx = (a * 85 degC + b * 25 degC) as degC",
        "param b = LAST\nx = 70% * hot + b * cold + 5 K",
        "param b = LAST\nx = hot - (70% * hot + b * cold)",
        "param b = LAST\nx = exp(-1 eV / (k * (70% * hot + b * cold)))",
        "param b = LAST\nx = (hot + cold) / (b + 170%)",
        "x = weighted([hot, cold], [70%, LAST]) + 40 K",
        "param b = LAST\nall = [{t: hot, w: 70%}, {t: cold, w: b}]\n\
         x = sum([p.t * p.w for p in all])",
        "all = [{t: hot, on: 70000 h}, {t: cold, on: LAST * 100000 h}]\n\
         x = sum([p.t * p.on for p in all]) / (100000 h)",
        "component M(w: ratio) {\n out t = 70% * max(hot, cold) + w * cold\n}\nx = M(LAST).t",
    ] {
        clean(&model(&text.replace("LAST", "30%")));
        assert_eq!(codes(&model(&text.replace("LAST", "20%"))), WARNING, "{text}");
    }
}

#[test]
fn weights_that_are_not_fixed_must_add_up_for_any_value() {
    for weight in
        ["param w = 30% ~ uniform(20%, 40%)", "w = Heater(300 K, 1 K).junction / (1000 K)"]
    {
        let codes = |mean: &str| -> Vec<_> {
            let mut model = Model::from_text(model(&format!("{weight}\nx = {mean}")));
            problems_of(model.register(Heater).unwrap()).iter().map(|found| found.code).collect()
        };
        assert!(codes("w * hot + (1 - w) * cold").is_empty(), "{weight}");
        assert!(codes("(w * hot + 70% * cold) / (w + 70%)").is_empty(), "{weight}");
        assert_eq!(codes("w * hot + 70% * cold"), WARNING, "{weight}");
    }
}

#[test]
fn weights_are_checked_as_they_are_set_or_varied() {
    let folder =
        Folder::with_model("param a = 30%\nparam b = 70%\nx = a * 85 degC + b * 25 degC\n");
    let run = |command: &str, more: &[&str]| {
        folder.sncv(&[&[command, "model.sncv", "--get", "x"], more].concat())
    };
    run("eval", &["--set", "a=20%"]).fails(0, "they add up to 0.9");
    run("sweep", &["--vary", "a=30%..50%"]).fails(0, "they add up to 1.2");
    run("sweep", &["--vary", "a=[30%, 40%]", "--vary", "b=[70%, 60%]"]).fails(0, "add up to 1.1");
    for right in [
        run("eval", &["--set", "a=20%", "--set", "b=80%"]),
        run("sweep", &["--set", "b=1 - a", "--vary", "a=0%..100%"]),
    ] {
        assert_eq!((right.code, right.stderr.as_str()), (0, ""));
    }
}

#[test]
fn an_error_in_an_import_shows_the_call_and_the_argument() {
    let folder = Folder::with_model("use \"heat.sncv\"\nt = heat.junction(85 degC, 15 degC)\n");
    folder.write("heat.sncv", "fn junction(a: temperature, rise: temperature) = a + rise\n");
    let output = folder.sncv(&["check", "model.sncv"]);
    for words in ["heat.sncv:1:54", "it is in `degC` here", "`heat.junction`"] {
        output.fails(1, words);
    }
}

#[test]
fn a_comparison_shows_which_side_is_the_difference() {
    let folder = Folder::with_model("x = 85 degC - 10 degC\nassert x < 100 degC\n");
    folder.sncv(&["check", "model.sncv"]).fails(1, "╰── a difference of temperatures");
}

#[test]
fn a_parameter_keeps_its_kind_however_it_is_replaced() {
    let text = "param t = 85 degC\nparam rise = 100 K\nparam step = 100 K\n\
        param gap = t - 25 degC\nx = 2^((t + rise - 55 degC - gap) / step)\ny = t + rise\n";
    let folder = Folder::with_model(text);
    folder.write("wrong.ron", r#"{"rise": "20 degC"}"#);
    let run =
        |command: &str, more: &[&str]| folder.sncv(&[&[command, "model.sncv"], more].concat());
    let sweep = |vary: &str, get: &str| run("sweep", &["--vary", vary, "--get", get]);
    for wrong in [
        run("eval", &["--set", "rise=20 degC"]),
        run("eval", &["--set", "gap=20 degC"]),
        run("eval", &["--set", "t=30 degC - 20 degC"]),
        run("eval", &["--params", "wrong.ron"]),
        run("eval", &["--get", "gap as degC"]),
        sweep("rise=0 degC..20 degC", "x"),
        sweep("rise=[5 K, 20 degC]", "x"),
        sweep("rise=20 degC", "x"),
        sweep("gap=0 K..20 K as degC", "x"),
        sweep("step=5 degC..9 degC", "t + step"),
        run("solve", &["--vary", "rise=0 degC..20 degC", "--for", "x > 2"]),
    ] {
        wrong.fails(1, "unit_mismatch");
    }
    sweep("step=5 degC..9 degC", "x").fails(0, "ambiguous_temperature");
    for right in [
        run("eval", &["--set", "t=300 K", "--set", "rise=20 K"]),
        sweep("rise=0 K..20 K", "x"),
        sweep("t=300 K..125 degC", "x"),
        sweep("t=t..t + 10 K", "y as degC"),
    ] {
        assert_eq!((right.code, right.stderr.as_str()), (0, ""));
    }
    assert_eq!(problems_of(Model::from_text(text).set("rise", "20 degC"))[0].code, ERROR[0]);
}

#[test]
fn a_difference_is_never_shown_in_celsius() {
    let text = model("param top = 398.15 K\nx = hot - junction(cold, small)\ny = hot - top + 9 K");
    let evaluation = evaluate(&text);
    assert!(evaluation.number("x", "degC").is_err());
    assert_close(evaluation.number("x", "K").unwrap(), 85.0, 1e-12);

    let folder = Folder::with_model(&format!("{text}\nlimit = 20 K\nassert hot - 25 degC < limit"));
    let output = folder.sncv(&["eval", "model.sncv"]);
    assert!(output.stdout.contains(" 85 K") && output.stdout.contains(" 9 K"), "{}", output.stdout);
    let folder = Folder::with_model(&model("assert 20 K > hot - 25 degC"));
    folder.sncv(&["check", "model.sncv"]).fails(1, "20 K is not above 100 K");
}

struct Heater;

impl Block for Heater {
    fn describe(&self) -> Description {
        Description::new("Heater", "Adds a rise to a temperature.")
            .input("ambient", "temperature as degC", "Around the part.")
            .input("rise", "temperature_difference", "Within the part.")
            .output("junction", "temperature as degC", "Their sum.")
    }

    fn evaluate(&self, inputs: &Inputs, outputs: &mut Outputs) -> Result<(), BlockError> {
        let sum = inputs.number("ambient", "degC")? + inputs.number("rise", "K")?;
        outputs.set("junction", sum, "degC")
    }
}

#[test]
fn a_native_block_says_which_kind_each_port_has() {
    let codes = |text: &str| -> Vec<_> {
        let mut model = Model::from_text(text);
        problems_of(model.register(Heater).unwrap()).iter().map(|problem| problem.code).collect()
    };
    assert!(codes("assert close(Heater(300 K, 15 K).junction, 315 K, 1e-9)").is_empty());
    assert_eq!(codes("x = Heater(25 degC, 15 degC)"), ERROR);
    assert_eq!(codes("x = Heater(30 degC - 25 degC, 15 K)"), ERROR);
    assert_eq!(codes("x = Heater(300 K, 1 K).junction + Heater(300 K, 1 K).junction"), ERROR);
}

#[test]
fn a_model_with_too_many_paths_says_that_it_is_not_checked() {
    let mut text = String::from("fn f0(t: temperature) = t\n");
    for level in 1..40 {
        let below = level - 1;
        text += &format!("fn f{level}(t: temperature) = max(f{below}(t), f{below}(t))\n");
    }
    assert_eq!(codes(&format!("{text}fn unused() = f39(25 degC)")), WARNING);
}
