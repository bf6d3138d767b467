//! The warnings about wiring and metrics. Each has a model that gets it, and correct ones that do not.

use crate::common::{Folder, repository};
use crate::{clean, codes, problems_of};

const PART: &str = "c = Coverage(BasicEvent(100 FIT), dc: 90%, latent_dc: 50%)\n\
                    other = BasicEvent(5 FIT)\n";

fn messages(text: &str) -> Vec<String> {
    let problems = problems_of(&sncv::Model::from_text(text));
    problems.into_iter().map(|problem| problem.message).collect()
}

/// The code and the message of each problem that `check` finds in these files.
fn checked(files: &[(&str, &str)], path: &str) -> Vec<(String, String)> {
    let folder = Folder::new();
    for (name, text) in files {
        folder.write(name, text);
    }
    let found = folder.sncv(&["check", path, "--format", "json"]).json();
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    let found = found["diagnostics"].as_array().unwrap().iter();
    found.map(|each| (text(&each["code"]), text(&each["message"]))).collect()
}

#[test]
fn every_placement_of_a_coverage_is_judged() {
    let ports = ["residual", "latent", "detected", "safe"];
    for (r, residual_at) in ports.iter().enumerate() {
        for (l, latent_at) in ports.iter().enumerate() {
            let flows = |port: &str| {
                let wires = [("c.residual", *residual_at), ("c.latent", *latent_at)];
                let wires = wires.iter().filter(|wire| wire.1 == port).map(|wire| wire.0);
                wires.collect::<Vec<_>>().join(", ")
            };
            let [a, b, c, d] = ports.map(flows);
            let model = format!("{PART}goal = ASIL([other, [{a}]], [{b}], [{c}], [{d}])");
            let residual_is_crossed = r > 0;
            let latent_is_crossed = l > 1 && r < 3;
            let expected = usize::from(residual_is_crossed) + usize::from(latent_is_crossed);
            assert_eq!(codes(&model), vec!["crossed_ports"; expected], "{model}");
        }
    }
}

#[test]
fn crossed_ports_are_seen_through_lists_sums_and_outputs() {
    let model = "component Part() {
        c = Coverage(BasicEvent(100 FIT), dc: 90%, latent_dc: 50%)
        out residual = Sum(c.latent)
        out latent = [Sum(Sum(c.residual))]
    }
    parts = [Part() for i in 0..3]
    hidden = Sum(parts.latent)
    goal = ASIL(parts.residual, latent: [hidden])";
    let found = messages(model);
    assert_eq!(found.len(), 1, "{found:?}");
    assert!(found[0].contains(".c.residual` holds residual faults, but is wired to `latent`"));
    assert!(found[0].ends_with("(and 2 more like it)"));
    for statement in ["c = ", "out latent", "parts = ", "hidden = ", "goal = "] {
        let allowed = format!("@allow(crossed_ports, \"meant\")\n{statement}");
        clean(&model.replacen(statement, &allowed, 1));
    }
}

#[test]
fn a_residual_may_be_safe_for_one_goal_if_another_counts_it() {
    let harmless = "second = ASIL(other, safe: [c.residual, c.latent])";
    clean(&format!("{PART}first = ASIL(c.residual, c.latent)\n{harmless}"));
    clean(&format!("{PART}first = ASIL(Split(c.residual, bad: 50%).bad, c.latent)\n{harmless}"));
    let nowhere = format!("{PART}first = ASIL(other, safe: [c.residual, c.latent])\n{harmless}");
    assert_eq!(codes(&nowhere), ["crossed_ports"; 2]);
}

#[test]
fn a_block_between_is_a_judgement_and_no_crossing() {
    clean(&format!(
        "{PART}second = Coverage(c.residual, dc: 100%)\n\
         test = Coverage(c.latent, dc: 100%, latent_dc: 100%)\n\
         goal = ASIL(other, latent: second.latent, detected: test.detected)"
    ));
}

#[test]
fn the_latent_faults_of_a_mechanism_are_not_safe_where_it_protects() {
    let model = "m = Mechanism(dc: 90%, faults: BasicEvent(2 FIT))
    goal = ASIL(of: Coverage(BasicEvent(9 FIT), by: m), safe: m.latent, lifetime: 1 h)";
    assert_eq!(codes(model), ["crossed_ports"]);
}

#[test]
fn purely_latent_faults_and_named_shares_can_be_crossed_too() {
    let own = "own = Coverage(BasicEvent(9 FIT), dc: 100%)\nx = BasicEvent(1 FIT)\n";
    assert_eq!(codes(&format!("{own}g = ASIL(x, detected: own.latent)")), ["crossed_ports"]);
    assert_eq!(codes(&format!("{own}g = ASIL(x, safe: own.latent)")), ["crossed_ports"]);
    clean(&format!("{own}g = ASIL(x, safe: own.latent)\nh = ASIL(x, own.latent)"));
    let vendor = "v = Split(BasicEvent(100 FIT), residual: 5%, latent: 0.5%)\n";
    assert_eq!(codes(&format!("{vendor}g = ASIL(v.latent, v.residual)")), ["crossed_ports"]);
    assert_eq!(codes(&format!("{vendor}g = ASIL(v.residual, safe: v.latent)")), ["crossed_ports"]);
}

const SHEET: &str = "component Part() { out modes = Split(BasicEvent(5 FIT), open: 100%) }
U1 = BasicEvent(100 FIT)
Q7 = [Part() for i in 0..2]
spare_rate = 3 FIT
";

#[test]
fn an_imported_source_that_nothing_uses_is_named() {
    let found = |root: &str| {
        let root = format!("use \"power.sncv\" as power\n{root}");
        checked(&[("power.sncv", SHEET), ("board.sncv", &root)], "board.sncv")
    };
    let expected = [("unwired_source".into(), "`power.Q7` reaches no goal".into())];
    assert_eq!(found("goal = ASIL(power.U1)"), expected);
    assert_eq!(found("goal = ASIL(power.U1, safe: power.Q7.modes.open)"), []);
    assert_eq!(found("goal = ASIL(power.U1, unrelated: power.Q7)"), []);
    assert_eq!(found("component Spare() { out x = power.Q7 }\ngoal = ASIL(power.U1)"), expected);
    // The model uses the file as a library, or chooses between its parts.
    assert_eq!(found("goal = ASIL(power.Part().modes.open)"), []);
    assert_eq!(found("param a = true\ngoal = ASIL(if a then power.U1 else power.Q7)"), []);
    assert_eq!(found("goal = ASIL(power.U1, unrelated: [])")[0].0, "dropped_flow");

    let root = "@allow(unwired_source, \"not fitted\")\nuse \"power.sncv\" as power\n\
                goal = ASIL(power.U1)";
    assert_eq!(checked(&[("power.sncv", SHEET), ("board.sncv", root)], "."), []);
}

#[test]
fn a_goal_with_half_of_an_instance_is_warned_of() {
    let head = "component Block() { out x = BasicEvent(5 FIT) }
    component Mcu() {\n out hard = Block().x\n out soft = Block().x\n }
    mcu = Mcu()\nlone = Block()\nfirst = ASIL([mcu.hard, mcu.soft, lone.x])\n";
    assert_eq!(
        messages(&format!("{head}second = ASIL(mcu.hard)")),
        ["the goal `second` has some faults of `mcu`, but not those of `mcu.soft.x`"]
    );
    clean(&format!("{head}second = ASIL(lone.x)"));
    clean(&format!("{head}second = ASIL(mcu.hard, safe: mcu.soft)"));
    clean(&format!("{head}second = ASIL(mcu.hard, unrelated: [mcu.soft, lone])"));
    clean(&format!("{head}@allow(unwired_source, \"off\")\nsecond = ASIL(mcu.hard)"));
    // A component that holds the goals is a system, and no part.
    clean(
        "component System() {\n out a = ASIL(BasicEvent(1 FIT))\n out b = ASIL(BasicEvent(2 FIT))\n}
        system = System()",
    );
}

#[test]
fn the_target_of_an_imported_goal_is_enforced_or_warned_of() {
    let root = ("root.sncv", "use \"lib.sncv\" as lib\ngoal = ASIL(lib.x)");
    let codes = |lib: &str, path: &str| {
        let lib = format!("x = BasicEvent(500 FIT)\n{lib}");
        let found = checked(&[root, ("lib.sncv", &lib)], path);
        found.into_iter().map(|(code, _)| code).collect::<Vec<_>>()
    };
    let inside = "component Judge(f: flow) { out g = ASIL(f, target: ASIL_D) }\nown = Judge(x)";
    for lib in ["own = ASIL(x, target: ASIL_D)", "own = ASIL(x, ..{target: ASIL_D})", inside] {
        assert_eq!(codes(lib, "root.sncv"), ["dropped_target"]);
        assert_eq!(codes(lib, "."), ["target_missed"]);
    }
    assert!(codes("own = ASIL(x)", "root.sncv").is_empty());
}

#[test]
fn one_mechanism_twice_on_a_path_is_warned_of() {
    let model = |head: &str, first: &str, second: &str| {
        format!(
            "{head}\ncomponent Guard(x: flow, dc: ratio) {{ out c = Coverage(x, dc, 100%) }}
            a = Coverage(BasicEvent(100 FIT), {first}, latent_dc: 100%)
            b = Coverage(Split(Sum(a.residual), bad: 50%).bad, {second}, latent_dc: 100%)
            goal = ASIL(b.residual)"
        )
    };
    let repeated = ["repeated_mechanism"];
    assert_eq!(codes(&model("param p = 90%", "dc: p", "dc: p")), repeated);
    assert_eq!(codes(&model("p = 90%", "dc: p", "dc: p")), repeated);
    assert_eq!(codes(&model("m = Mechanism(dc: 90%)", "by: m", "by: m")), repeated);
    assert_eq!(codes(&model("param p = 90%\nm = Mechanism(dc: p)", "by: m", "dc: p")), repeated);
    assert_eq!(codes(&model("m = Mechanism(dc: 90%)", "by: m", "by: m, dc: 95%")), repeated);
    let table = "sm = {crc: 90%, ecc: 90%}";
    assert_eq!(codes(&model(table, "dc: sm.crc", "dc: sm.crc")), repeated);
    clean(&model(table, "dc: sm.crc", "dc: sm.ecc"));
    clean(&model("param p = 90%\nm = Mechanism(p)\nn = Mechanism(p)", "by: m", "by: n"));
    let nested = "param p = 90%\ncomponent G(x: flow, dc: ratio) { out c = Coverage(x, dc, 100%) }
    goal = ASIL(G(G(BasicEvent(9 FIT), p).c.residual, p).c.residual)";
    assert_eq!(codes(nested), repeated);

    clean(&model("param p = 90%\nparam q = 90%", "dc: p", "dc: q"));
    clean(&model("", "dc: 90%", "dc: 90%"));
    clean(
        "param p = 90%\nlanes = [Coverage(BasicEvent(9 FIT), p, 100%) for i in 0..3]
        goal = ASIL(Coverage(lanes.residual, 60%, 100%).residual)",
    );
}

#[test]
fn a_near_miss_of_a_kind_is_warned_of() {
    let of_kind = |kind: &str| messages(&format!("x = BasicEvent(1 FIT, kind: \"{kind}\")"));
    for kind in ["Transient", "transiant", "transients", "transient ", "trans", "transient fault"] {
        assert!(of_kind(kind)[0].contains("is not \"transient\""), "{kind}");
    }
    for kind in ["PERMANENT", "permenant", "perm."] {
        assert!(of_kind(kind)[0].contains("is not \"permanent\""), "{kind}");
    }
    for kind in ["permanent", "transient", "package", "transistor", "non-transient", "die", ""] {
        assert!(of_kind(kind).is_empty(), "{kind}");
    }
}

#[test]
fn transient_faults_do_not_hide_permanent_ones() {
    let model = |dc: &str, latent_dc: &str, options: &str| {
        format!(
            "hard = Coverage(BasicEvent(100 FIT), dc: {dc}, latent_dc: {latent_dc})
            soft = Coverage(BasicEvent(900 FIT, kind: \"transient\"), dc: 99.9%, latent_dc: 100%)
            goal = ASIL(Sum(hard.residual, soft.residual), hard.latent, {options})"
        )
    };
    let found = messages(&model("93%", "100%", "target: ASIL_D"));
    assert!(found[0].contains("permanent ones alone: SPFM is 93.0%"), "{found:?}");
    let found = messages(&model("99%", "50%", "target: ASIL_D"));
    assert!(found[0].contains("permanent ones alone: LFM is 50.0%"), "{found:?}");
    clean(&model("93%", "100%", "target: ASIL_B"));
    clean(&model("99%", "90%", "target: ASIL_D"));
    assert_eq!(codes(&model("93%", "100%", "target: ASIL_D, by_kind: true")), ["target_missed"]);

    let shown = Folder::with_model(&model("93%", "100%", "")).sncv(&["eval", "model.sncv"]).ok();
    assert!(shown.contains("The permanent faults alone do not reach ASIL D"), "{shown}");
}

#[test]
fn eval_says_that_the_released_brake_owes_its_level_to_transient_faults() {
    let shown = Folder::new().sncv(&["eval", &repository("tests/compat/0.1/brake.sncv")]).ok();
    let (_, self_braking) = shown.split_once("self_braking: ASIL D").unwrap();
    assert!(self_braking.contains("SPFM is 98.2%, but must be ≥ 99%"), "{shown}");
}

#[test]
fn pairs_of_latent_faults_that_would_cost_a_level_are_warned_of() {
    // ½ · latent² · 10,000 h reaches the 10 FIT of ASIL D at 1414.2 FIT.
    let model = |latent: u32| {
        format!(
            "goal = ASIL(latent: BasicEvent({latent} FIT), safe: BasicEvent(20000 FIT), \
             lifetime: 10000 h)"
        )
    };
    clean(&model(1414));
    assert_eq!(codes(&model(1415)), ["pmhf_estimate"]);
}

/// The board has a soft-error rate of 900 FIT at an SPFM of 99.8%, beside some 200 FIT of hardware.
#[test]
fn the_board_gets_only_the_warnings_that_are_true() {
    let board = repository("tests/data/board/bms.sncv");
    let found = Folder::new().sncv(&["check", &board, "--format", "json"]).json();
    let [warning] = &found["diagnostics"].as_array().unwrap()[..] else { panic!("{found:#}") };
    assert_eq!(warning["code"], "masked_permanent");

    // Without its soft errors, the board must indeed miss that target and no other.
    let arguments = ["check", &board, "--set", "mcu.soft_rate=0 FIT", "--format", "json"];
    let found = Folder::new().sncv(&arguments).json();
    let [error] = &found["diagnostics"].as_array().unwrap()[..] else { panic!("{found:#}") };
    assert_eq!(error["code"], "target_missed");
    for said in [warning, error] {
        let message = said["message"].as_str().unwrap();
        assert!(message.starts_with("`overcurrent`") && message.contains("SPFM is 98.4%"));
    }
}
