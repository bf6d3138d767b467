//! `out ..x` passes the outputs of a block on.

use sncv::Model;

use crate::{clean, codes, problems_of};

const RESISTOR: &str = "component Resistor(rate: rate) {
    modes = Split(BasicEvent(rate), open: 60%, short: 30%)
    out ..modes
}
R1 = Resistor(10 FIT)
";

#[test]
fn a_remainder_stays_a_remainder() {
    clean(&format!(
        "{RESISTOR}goal = ASIL(residual: R1.short, safe: R1.open)
        assert goal.residual == 3 FIT and goal.safe == 7 FIT and R1.safe == 1 FIT"
    ));
    clean(&format!(
        "{RESISTOR}goal = ASIL(residual: R1)\nassert goal.residual == 9 FIT and goal.safe == 1 FIT"
    ));
}

#[test]
fn the_flow_rules_hold_for_what_is_passed_on() {
    assert_eq!(codes(&format!("{RESISTOR}goal = ASIL(residual: R1.short)")), ["dropped_flow"]);
    assert_eq!(codes(&format!("{RESISTOR}goal = ASIL(R1, safe: R1.open)")), ["double_count"]);
    let twice = "component A() {
        modes = Split(BasicEvent(1 FIT), open: 100%)
        out ..modes
        out again = modes.open
    }
    goal = ASIL(residual: A())";
    assert_eq!(codes(twice), ["double_count"]);
}

#[test]
fn spreads_mix_with_each_other_and_with_named_outputs() {
    clean(
        "component Pair() {
            out ..Split(BasicEvent(10 FIT), open: 50%)
            out ..Split(BasicEvent(20 FIT), stuck: 25%)
            out ..{pins: 2, \"a key\": 3}
            out drift = BasicEvent(1 FIT)
        }
        pair = Pair()
        goal = ASIL(residual: [pair.open, pair.stuck, pair.drift])
        assert goal.residual == 11 FIT and goal.safe == 20 FIT
        assert pair.pins == 2 and pair[\"a key\"] == 3",
    );
    clean(
        "component Checked(input: flow) {
            out ..Coverage(input, dc: 90%, latent_dc: 50%)
        }
        goal = ASIL(of: Checked(BasicEvent(10 FIT)))
        assert goal.residual == 1 FIT and goal.latent == 4.5 FIT and goal.detected == 4.5 FIT",
    );
}

#[test]
fn a_name_comes_once() {
    for (body, line) in [
        ("out ..{a: 1}\nout ..{a: 2}", 3),
        ("out a = 1\nout ..{b: 1, a: 2}", 3),
        ("out ..{a: 1}\n\nout a = 2", 4),
    ] {
        let problems = problems_of(&Model::from_text(format!("component A() {{\n{body}\n}}")));
        let found: Vec<_> =
            problems.iter().map(|each| (each.code, each.message.as_str(), each.line)).collect();
        assert_eq!(found, [("duplicate_name", "the output `a` is given twice", line)]);
    }
}

#[test]
fn keys_that_differ_between_instances_must_be_the_only_outputs() {
    let part = |more: &str| {
        format!(
            "component Part(shares: {{ratio}}) {{
                out ..Split(BasicEvent(10 FIT), ..shares)
                {more}
            }}
            a = Part({{open: 30%}})
            b = Part({{stuck: 50%, slow: 10%}})
            goal = ASIL(residual: [a.open, b])
            assert goal.residual == 9 FIT and goal.safe == 11 FIT\n"
        )
    };
    clean(&part(""));
    assert_eq!(codes(&(part("") + "x = a.stuck")), ["unknown_port"]);
    assert_eq!(codes(&part("out pins = 2")), ["type_mismatch"]);
}

#[test]
fn a_wrong_spread_has_one_message() {
    assert_eq!(codes("component A() {\nout ..3\n}\nx = A().a"), ["type_mismatch"]);
    assert_eq!(codes("component A() {\nout ..nothing\n}\nx = A().a"), ["unknown_name"]);
    assert_eq!(codes("component A() {\nout ..\n}\nx = A().a"), ["syntax"]);
    assert_eq!(codes("out ..{a: 1}"), ["syntax"]);
}

#[test]
fn each_entry_keeps_its_kind_of_temperature() {
    let model = "component A() {\nout ..{t: 85 degC, rise: 15 K}\n}\na = A()\n";
    clean(&format!("{model}assert a.t + a.rise == 100 degC"));
    assert_eq!(codes(&format!("{model}x = a.t + a.t")), ["unit_mismatch"]);
}

#[test]
fn out_is_still_a_name() {
    clean("out = 1\nxs = (\n    out ..3\n)\nassert len(xs) == 2");
}
