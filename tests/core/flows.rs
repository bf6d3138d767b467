//! No FIT is lost or counted twice.

use rand::seq::SliceRandom;

use crate::common::assert_close;
use crate::random_model::{Diagram, Kind, generator};
use crate::{clean, codes, evaluate};

#[test]
fn fits_are_conserved() {
    for seed in 0..200 {
        let diagram = Diagram::new(&mut generator(seed));
        let sources: f64 = diagram
            .blocks
            .iter()
            .map(|block| if let Kind::Source(rate) = block.kind { rate } else { 0.0 })
            .sum();
        let evaluation = evaluate(&diagram.text());
        assert_eq!(evaluation.goals().len(), diagram.goals.len());
        for (index, goal) in evaluation.goals().iter().enumerate() {
            assert_close(goal.residual, diagram.expected(index, 0), 1e-12);
            assert_close(goal.latent, diagram.expected(index, 1), 1e-12);
            assert_close(goal.total, sources, 1e-12);
            assert_close(goal.residual + goal.latent + goal.detected + goal.safe, sources, 1e-12);
        }
    }
}

#[test]
fn the_order_of_statements_changes_no_bit() {
    for seed in 0..100 {
        let random = &mut generator(seed);
        let mut statements = Diagram::new(random).statements();
        let results = |statements: &[String]| {
            let mut goals: Vec<_> = evaluate(&statements.join("\n"))
                .goals()
                .iter()
                .map(|goal| serde_json::to_string(goal).unwrap())
                .collect();
            goals.sort();
            goals
        };
        let written = results(&statements);
        statements.shuffle(random);
        assert_eq!(results(&statements), written, "seed {seed}");
    }
}

/// Edits each wire of each of some diagrams in turn. Gives how often a rule was broken.
fn each_wire(edit: impl Fn(&mut Vec<(usize, usize)>, usize)) -> usize {
    let mut broken = 0;
    for seed in 0..40 {
        let mut sound = Diagram::new(&mut generator(seed));
        let lengths: Vec<_> = sound.ports().iter().map(|flows| flows.len()).collect();
        for (port, wire) in lengths
            .iter()
            .enumerate()
            .flat_map(|(port, &length)| (0..length).map(move |wire| (port, wire)))
        {
            let mut diagram = sound.clone();
            edit(diagram.ports()[port], wire);
            let found = codes(&diagram.text());
            // A block that lost its only input gives zeros, which need no wire.
            let emptied = diagram.blocks.get(port).is_some_and(|block| block.inputs.is_empty());
            if !emptied || diagram.drops() {
                assert_eq!(
                    found.contains(&"dropped_flow"),
                    diagram.drops(),
                    "{found:?}\n{}",
                    diagram.text()
                );
            }
            assert_eq!(
                found.contains(&"double_count"),
                diagram.doubles(),
                "{found:?}\n{}",
                diagram.text()
            );
            broken += usize::from(diagram.drops() || diagram.doubles());
        }
    }
    broken
}

#[test]
fn every_cut_wire_is_reported() {
    assert!(
        each_wire(|flows, wire| {
            flows.remove(wire);
        }) > 300
    );
}

#[test]
fn every_doubled_wire_is_reported() {
    assert!(each_wire(|flows, wire| flows.push(flows[wire])) > 300);
}

#[test]
fn only_what_is_always_zero_may_stay_unwired() {
    let model = |head: &str, dc: &str| {
        format!(
            "{head}\nc = Coverage(BasicEvent(5 FIT), dc: {dc})\ngoal = ASIL([], latent: c.latent)"
        )
    };
    clean(&model("", "100%"));
    clean(&model("full = 1 - 0%", "full"));
    assert_eq!(codes(&model("param full = 100%", "full")), ["dropped_flow"]);
    clean("s = Split(BasicEvent(5 FIT), a: 100%, b: 0%)\ngoal = ASIL(s.a)");
    assert_eq!(
        codes("param r = 0 FIT\nx = BasicEvent(r)\ngoal = ASIL(BasicEvent(1 FIT))"),
        ["dropped_flow"]
    );
}

#[test]
fn the_exemption_follows_the_flow_and_not_its_name() {
    let model = |flow: &str| {
        format!(
            "component C() {{\n s = Split(BasicEvent(5 FIT), a: 10%, b: 20%)\n out a = [s.a{}]\n out {flow}\n}}\ngoal = ASIL(C().a)",
            if flow.contains("s.b") { "" } else { ", s.b" }
        )
    };
    clean(&model("rest = s.safe"));
    assert_eq!(codes(&model("safe = s.b")), ["dropped_flow"]);
}

#[test]
fn reading_a_flow_is_no_use_of_it() {
    clean("a = BasicEvent(5 FIT)\ngoal = ASIL(a)\nassert a + a == 10 FIT");
    assert_eq!(
        codes("a = BasicEvent(5 FIT)\ngoal = ASIL(BasicEvent(1 FIT))\nassert a > 1 FIT"),
        ["dropped_flow"]
    );
}

#[test]
fn a_rate_computed_from_a_flow_is_a_second_use() {
    let head = "a = BasicEvent(5 FIT)\nfn half(r: rate) = r / 2\n";
    assert_eq!(codes(&format!("{head}goal = ASIL([a, BasicEvent(half(a))])")), ["double_count"]);
    assert_eq!(
        codes(&format!("{head}one = ASIL(a)\ntwo = ASIL([a, BasicEvent(one.residual)])")),
        ["double_count"]
    );
    clean(&format!("{head}one = ASIL(a)\ntwo = ASIL(BasicEvent(half(a)))"));
}

#[test]
fn a_top_level_flow_in_a_component_is_used_by_each_instance() {
    let model = |count| {
        format!(
            "a = BasicEvent(5 FIT)\ncomponent C() {{ out x = Sum(a) }}\ngoal = ASIL([C().x for i in 0..{count}])"
        )
    };
    clean(&model(1));
    assert_eq!(codes(&model(2)), ["double_count"]);
}

#[test]
fn an_allow_lifts_only_its_own_pairs() {
    let allow = "@allow(double_count, \"meant\")\n";
    let model = |[b, c, d]: [&str; 3]| {
        format!(
            "a = BasicEvent(5 FIT)\n{b}b = Sum(a)\n{c}c = Sum(a)\n{d}d = Sum(a)\ngoal = ASIL([b, c, d])"
        )
    };
    assert_eq!(codes(&model([allow, "", ""])), ["double_count"]);
    clean(&model([allow, "", allow]));
    // Both uses come after the allowed statement, so it stands on neither.
    assert_eq!(
        codes(&format!("a = BasicEvent(5 FIT)\n{allow}b = a\ngoal = ASIL([b, b])")),
        ["double_count"]
    );
}

#[test]
fn a_dropped_flow_may_be_allowed_where_it_is_named() {
    let model = "component C() {\n 1 c = Coverage(BasicEvent(5 FIT), dc: 90%)\n out residual = c.residual\n 2 out latent = c.latent\n}\n3 x = C()\n4 goal = ASIL(x.residual)";
    let with = |place: &str| {
        ["1 ", "2 ", "3 ", "4 "].iter().fold(model.to_string(), |text, mark| {
            text.replace(
                mark,
                if *mark == place { "@allow(dropped_flow, \"meant\")\n" } else { "" },
            )
        })
    };
    assert_eq!(codes(&with("")), ["dropped_flow"]);
    ["1 ", "2 ", "3 ", "4 "].into_iter().for_each(|place| clean(&with(place)));
}

#[test]
fn other_errors_hide_no_flow_error_and_cause_none() {
    assert_eq!(
        codes("c = Coverage(BasicEvent(5), dc: 90%)\ngoal = ASIL(c.residual)"),
        ["dropped_flow", "unit_mismatch"]
    );
    assert_eq!(
        codes(
            "s = Split(BasicEvent(5 FIT), a: 5%, b: 5%)\nc = Covrage(s.a, 9%)\ngoal = ASIL([c.residual, s.b])"
        ),
        ["unknown_name"]
    );
    assert_eq!(
        codes("c = Coverage(BasicEvent(5 FIT), dc: 90%)\ngoal = ASIL(c.residual, latnt: c.latent)"),
        ["unknown_port"]
    );
}
