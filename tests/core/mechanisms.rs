//! Mechanisms, the dual-point term of PMHF, and the two kinds of fault.

use crate::common::{Folder, assert_close};
use crate::{clean, codes, evaluate};

fn pmhf(model: &str) -> f64 {
    evaluate(model).goals()[0].pmhf
}

#[test]
fn a_mechanism_gives_what_its_coverage_does_not() {
    clean(
        "m = Mechanism(dc: 90%, latent_dc: 50%)
        component Guard(x: flow, by: mechanism) { out c = Coverage(x, by: by) }
        a = Guard(BasicEvent(100 FIT), m).c
        b = Coverage(BasicEvent(100 FIT), dc: 60%, by: m)
        c = Coverage(BasicEvent(100 FIT), ..{latent_dc: 100%}, by: m)
        assert a.residual == 10 FIT and a.latent == 45 FIT
        assert b.residual == 40 FIT and b.latent == 30 FIT
        assert c.residual == 10 FIT and c.detected == 90 FIT",
    );
}

#[test]
fn its_faults_join_once_and_only_where_it_protects() {
    let head = "U9 = Split(BasicEvent(10 FIT), blind: 40%, trips: 60%)
    m = Mechanism(dc: 99%, latent_dc: 100%, faults: U9.blind, self_test: 75%)
    lanes = [Coverage(BasicEvent(100 FIT), by: m) for i in 0..2]
    first = ASIL(of: lanes, safe: U9.trips, lifetime: 1 h)
    assert first.total == 210 FIT and first.latent == 1 FIT and first.detected == 201 FIT\n";
    clean(&format!("{head}second = ASIL(U9.trips, safe: U9.blind)\nassert second.latent == 0 FIT"));
    clean(&format!(
        "{head}second = ASIL(U9.trips, safe: [U9.blind, lanes.residual, lanes.latent])
        assert second.latent == 0 FIT and second.total == 210 FIT"
    ));
    assert_eq!(codes(&format!("{head}second = ASIL(U9.trips)")), ["dropped_flow"]);
    assert_eq!(codes(&head.replace("safe: U9.trips", "safe: U9")), ["double_count"]);
}

#[test]
fn a_mechanism_that_protects_nothing_loses_its_faults() {
    let head = "m = Mechanism(dc: 99%, faults: BasicEvent(2 FIT))\n";
    assert_eq!(codes(&format!("{head}goal = ASIL(BasicEvent(1 FIT))")), ["dropped_flow"]);
    clean(&format!("{head}goal = ASIL(BasicEvent(1 FIT), unrelated: m)"));
}

#[test]
fn wrong_uses_are_refused() {
    let covered = |by: &str| codes(&format!("c = Coverage(BasicEvent(1 FIT), by: {by})"));
    assert_eq!(covered("99%"), ["type_mismatch"]);
    assert_eq!(covered("Coverage([], dc: 1)"), ["type_mismatch"]);
    assert_eq!(covered("Mechanism(dc: 1, interval: -1 h)"), ["out_of_range"]);
    assert_eq!(covered("Mechanism(dc: 1, repair: -1 h)"), ["out_of_range"]);
    assert_eq!(covered("Mechanism()"), ["unbound_port"]);
    assert_eq!(codes("goal = ASIL(Mechanism(dc: 1))"), ["type_mismatch"]);
    let own = "component Mechanism() {\n out latent = Sum()\n out detected = Sum()\n}\n";
    assert_eq!(codes(&format!("{own}c = Coverage([], by: Mechanism())")), ["type_mismatch"]);
}

#[test]
fn without_a_lifetime_pmhf_is_the_residual_and_says_so() {
    let model = |faults: &str| {
        format!(
            "goal = ASIL(of: Coverage(BasicEvent(100 FIT), by: Mechanism(75%, faults: {faults})))"
        )
    };
    assert_eq!(pmhf(&model("BasicEvent(2 FIT)")), 25.0);
    assert_eq!(codes(&model("BasicEvent(2 FIT)")), ["pmhf_estimate"]);
    clean(&model("[]"));
}

#[test]
fn each_mechanism_pairs_only_with_what_it_covers() {
    let model = "a = Mechanism(dc: 90%, faults: BasicEvent(10 FIT))
    b = Mechanism(dc: 50%, latent_dc: 100%, faults: BasicEvent(20 FIT), self_test: 100%, \
        interval: 100 h, repair: 10 h)
    first = Coverage(BasicEvent(1000 FIT), by: a)
    second = Coverage(first.residual, by: b)
    other = Coverage(BasicEvent(300 FIT), dc: 100%, latent_dc: 90%)
    // A later test reports a third of what both leave latent.
    test = Coverage([first.latent, other.latent], dc: 100%, latent_dc: 1 / 3)
    goal = ASIL(of: [second, test], lifetime: 10000 h)";
    // For `a`, Il = 600, Id = 300 and Sl = 10. For `b`, Id = 50 and Sd = 20, with w = 60 h.
    let of_a = 0.5 * 1e4 * (10.0 * 900.0 + 600.0 * 10.0) * 1e-9;
    let of_b = 60.0 * (20.0 * 50.0 + 50.0 * 20.0) * 1e-9;
    let unpaired = 280.0 * 20.0 * 1e4 * 1e-9;
    assert_close(pmhf(model) - 50.0, of_a + of_b + unpaired, 1e-11);

    let explained = Folder::with_model(model).sncv(&["explain", "model.sncv", "--format", "json"]);
    let mechanisms = explained.json()["goals"][0]["mechanisms"].clone();
    let number = |row: usize, key: &str| mechanisms[row][key].as_f64().unwrap();
    assert_eq!([&mechanisms[0]["name"], &mechanisms[1]["name"]], ["a", "b"]);
    assert_close(number(0, "dual_point"), of_a, 1e-12);
    assert_close(number(1, "dual_point"), of_b, 1e-12);
    assert_close(number(0, "residual_without"), 500.0, 1e-12);
    assert_close(number(1, "residual_without"), 100.0, 1e-12);
}

#[test]
fn a_fault_stays_until_the_slowest_mechanism_on_its_way_reports_it() {
    let model = "ecc = Mechanism(dc: 100%, faults: BasicEvent(1000 FIT), self_test: 100%)
    scrub = Mechanism(dc: 100%, latent_dc: 100%, interval: 4000 h)
    masked = Coverage(BasicEvent(10000 FIT), by: ecc)
    goal = ASIL(of: Coverage(masked.latent, by: scrub), lifetime: 10000 h)";
    // The exact term is 20 FIT: only the masked faults wait 2000 h. One w for both orders doubles it.
    assert_close(pmhf(model), 40.0, 1e-12);
}

#[test]
fn a_mechanism_without_faults_beside_latent_ones_is_warned_of() {
    let model = "f = Coverage(BasicEvent(10000 FIT), by: Mechanism(dc: 100%, latent_dc: 100%))
    own = Coverage(BasicEvent(500 FIT), dc: 100%)
    goal = ASIL(of: [f, own], lifetime: 10000 h)";
    assert_eq!(codes(model), ["pmhf_estimate"]);
}

#[test]
fn by_kind_does_not_undo_a_given_total() {
    let evaluation = evaluate(
        "c = Coverage(BasicEvent(10 FIT), dc: 50%, latent_dc: 100%)
        goal = ASIL(of: c, safe: BasicEvent(9000 FIT), total: 10 FIT, by_kind: true)",
    );
    assert_eq!(evaluation.goals()[0].level, sncv::Level::A);
}

const MIXED: &str = "hard = BasicEvent(100 FIT)
pins = BasicEvent(20 FIT, kind: \"package\")
soft = BasicEvent(880 FIT, kind: \"transient\")
";

#[test]
fn the_kinds_are_followed_through_shared_blocks() {
    clean(&format!(
        "{MIXED}modes = Split([hard, soft], bad: 50%)
        c = Coverage(modes.bad, dc: 90%, latent_dc: 80%)
        goal = ASIL([c.residual, pins], c.latent)
        p = goal.permanent
        t = goal.transient
        assert p.total == 120 FIT and p.residual == 25 FIT and p.latent == 9 FIT
        assert t.total == 880 FIT and t.residual == 44 FIT and t.latent == 79.2 FIT
        assert close(p.spfm, 1 - 25 / 120, 1e-12) and close(p.lfm, 1 - 9 / 95, 1e-12)
        assert close([goal].transient.spfm[0], 95%, 1e-12)"
    ));
}

#[test]
fn by_kind_needs_both_spfms_the_permanent_lfm_and_the_whole_pmhf() {
    let level = |hard: &str, soft: &str| {
        let model = format!(
            "{MIXED}goal = ASIL(of: [Coverage([hard, pins], {hard}), Coverage(soft, {soft})], \
             by_kind: true)"
        );
        evaluate(&model).goals()[0].level
    };
    use sncv::Level::{A, B, C, D};
    assert_eq!(level("99%, 90%", "99.9%, 0%"), D);
    assert_eq!(level("93%, 90%", "99.9%, 100%"), B);
    assert_eq!(level("99%, 85%", "99.9%, 100%"), C);
    assert_eq!(level("100%, 100%", "89%, 100%"), A);
    // Each kind is below 10 FIT, and their sum is not.
    assert_eq!(level("99%, 100%", "99%, 100%"), C);
}

#[test]
fn a_kind_without_sources_meets_everything() {
    clean(
        "c = Coverage(BasicEvent(9 FIT, kind: \"transient\"), dc: 99%)
        goal = ASIL(of: c, by_kind: true, target: ASIL_D)
        assert goal.permanent == {residual: 0 FIT, latent: 0 FIT, total: 0 FIT, spfm: 1, lfm: 1}",
    );
}

#[test]
fn a_kind_may_depend_on_a_parameter() {
    let mut model = sncv::Model::from_text(
        "param kind = \"transient\"
        goal = ASIL([BasicEvent(3 FIT, kind), BasicEvent(5 FIT)])\nsoft = goal.transient.residual",
    );
    assert_eq!(model.evaluate().unwrap().number("soft", "FIT").unwrap(), 3.0);
    model.set("kind", "\"die\"");
    assert_eq!(model.evaluate().unwrap().number("soft", "FIT").unwrap(), 0.0);
}
