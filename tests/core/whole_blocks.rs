//! Goals that take whole blocks, parts at flow ports, and parts that are not safety related.

use crate::{clean, codes};

const PARTS: &str = "component Part(rate: rate) {
    modes = Split(BasicEvent(rate), open: 60%, short: 30%)
    out modes = modes
    out rate = rate
}
R1 = Split(BasicEvent(10 FIT), open: 60%, short: 30%)
R2 = Part(20 FIT)
Rs = [Part(5 FIT) for i in 0..2]
";

fn with_parts(rest: &str) -> String {
    format!("{PARTS}{rest}")
}

#[test]
fn a_part_stands_for_its_named_flows_and_its_remainder_stays_safe() {
    let checks = "assert goal.residual == 36 FIT and goal.safe == 4 FIT and goal.total == 40 FIT";
    for rest in [
        "goal = ASIL([R1, R2, Rs])",
        "goal = ASIL(Sum(R1, R2, Rs))",
        "all = [R1.open, R1.short, R2, Rs]\ngoal = ASIL(all)",
        "param on = true\ngoal = ASIL([if on then R1 else R1.open, R2.modes, Rs.modes])",
        "component Wire(x: flow) { out x = x }\ngoal = ASIL(Wire([R1, R2, Rs]).x)",
        "goal = ASIL(..{residual: [R1, R2, Rs]})",
    ] {
        clean(&with_parts(&format!("{rest}\n{checks}")));
    }
    assert_eq!(codes(&with_parts("goal = ASIL([R1, R2, Rs], safe: R1.open)")), ["double_count"]);
}

#[test]
fn a_remainder_that_is_given_out_under_a_name_is_a_named_flow() {
    clean(
        "component Diode() {
            modes = Split(BasicEvent(100 FIT), open: 20%)
            out open = modes.open
            out short = modes.safe
        }
        assert ASIL(Diode()).residual == 100 FIT",
    );
}

#[test]
fn a_spread_says_that_it_leaves_out_a_later_input() {
    let goal = |entry: &str| format!("goal = ASIL(BasicEvent(1 FIT), ..{{strict: true, {entry}}})");
    assert_eq!(codes(&goal("by_kind: true")), ["unused"]);
    assert_eq!(codes(&goal("unrelated: []")), ["unused"]);
    clean(&goal("of: 5"));
}

#[test]
fn a_block_that_has_sorted_its_faults_fits_no_flow_port() {
    let nested = "component Chip() { out core = Coverage(BasicEvent(1 FIT), dc: 90%) }\n";
    for model in [
        "goal = ASIL(safe: Coverage(BasicEvent(1 FIT), dc: 90%))".to_owned(),
        "goal = ASIL(safe: Split(BasicEvent(1 FIT), latent: 90%))".into(),
        format!("{nested}goal = ASIL(safe: [Chip()])"),
        "component Modes(shares: {ratio}) { out all = Split(BasicEvent(1 FIT), ..shares) }
        goal = ASIL(safe: Modes({residual: 50%}))"
            .into(),
    ] {
        assert_eq!(codes(&model), ["type_mismatch"], "{model}");
    }
}

#[test]
fn of_hands_each_output_to_the_port_of_its_name() {
    clean(&with_parts(
        "component Chip() {
            c = Coverage(BasicEvent(100 FIT), dc: 90%, latent_dc: 50%)
            out residual = c.residual
            out latent = {hidden: c.latent}
            out spare = BasicEvent(7 FIT)
        }
        chip = Chip()
        lanes = [Coverage(r, dc: 50%) for r in Rs]
        goal = ASIL(R1, of: [chip, lanes, {safe: R2}], detected: chip.spare)
        assert goal.residual == 23.5 FIT and goal.latent == 49.5 FIT
        assert goal.detected == 52 FIT and goal.safe == 22 FIT and goal.total == 147 FIT",
    ));
}

#[test]
fn of_takes_only_blocks_that_sort_their_faults() {
    for item in ["R1", "R2", "R1.open", "5 FIT", "ASIL(R1)", "{residual: 1 FIT}"] {
        assert_eq!(codes(&with_parts(&format!("goal = ASIL(of: [{item}])"))), ["type_mismatch"]);
    }
    let cover = "c = Coverage(BasicEvent(1 FIT), dc: 90%)\n";
    assert_eq!(codes(&format!("{cover}goal = ASIL(c.residual, of: c)")), ["double_count"]);
    let other = "goal = ASIL(of: Split(BasicEvent(1 FIT), residual: 10%, other: 20%))";
    assert_eq!(codes(other), ["dropped_flow"]);
}

#[test]
fn a_goal_with_unrelated_parts_must_judge_every_source() {
    let second = |arguments: &str| {
        with_parts(&format!("first = ASIL([R1, R2, Rs])\nsecond = ASIL(R1, {arguments})"))
    };
    clean(&second(""));
    clean(&format!("{}\nassert second.total == 10 FIT", second("unrelated: [R2, Rs]")));
    assert_eq!(codes(&second("unrelated: Rs")), ["dropped_flow"]);
    assert_eq!(codes(&second("unrelated: []")), ["dropped_flow"; 2]);
    assert_eq!(codes(&second("unrelated: [R1, R2, Rs]")), ["double_count"]);
    assert_eq!(codes(&second("unrelated: 5")), ["type_mismatch"]);
    // A part may be unrelated to every goal.
    clean(&with_parts("goal = ASIL(R1, unrelated: [R2, Coverage(Rs, dc: 50%)])"));
}
