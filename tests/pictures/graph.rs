use std::collections::BTreeMap;

use crate::common::{Folder, assert_close, repository};
use crate::{MEMORY, assert_shows, flat, visible, with_copy};

fn graph(folder: &Folder, format: &str, options: &[&str]) -> String {
    folder.sncv(&[&["graph", "model.sncv", "--format", format], options].concat()).ok()
}

struct Edge {
    from: String,
    to: String,
    ports: String,
    rate: f64,
    class: String,
}

fn attribute<'a>(line: &'a str, name: &str) -> &'a str {
    line.split_once(&format!("{name}=\"")).unwrap().1.split('"').next().unwrap()
}

/// Of a graph of flows.
fn edges(dot: &str) -> Vec<Edge> {
    let edge = |line: &str| {
        let (from, rest) = line.trim().split_once(" -> ")?;
        let label: Vec<_> = attribute(line, "label").split("\\n").collect();
        let rate =
            label.iter().find_map(|line| line.strip_suffix(" FIT")).unwrap().parse().unwrap();
        let (to, class) = (rest.split(' ').next()?.into(), attribute(line, "class").into());
        Some(Edge { from: from.into(), to, ports: label[0].into(), rate, class })
    };
    dot.lines().filter_map(edge).collect()
}

/// What the wires bring to that port of the goals.
fn arriving(dot: &str, port: &str) -> f64 {
    let is_goal = |id: &str| {
        dot.lines().any(|line| line.trim().starts_with(&format!("{id} [")) && line.contains("SPFM"))
    };
    let edges = edges(dot).into_iter().filter(|edge| edge.ports.ends_with(&format!("→ {port}")));
    edges.filter(|edge| is_goal(&edge.to)).map(|edge| edge.rate).sum()
}

#[test]
fn the_readme_diagram_is_up_to_date() {
    let drawn =
        Folder::new().sncv(&["graph", &repository("examples/lpddr5.sncv"), "--format", "svg"]).ok();
    let kept = std::fs::read_to_string(repository("docs/images/lpddr5.svg")).unwrap();
    assert!(
        kept.replace("\r\n", "\n") == drawn,
        "run `cargo run -- graph examples/lpddr5.sncv -o docs/images/lpddr5.svg`"
    );
}

#[test]
fn wires_carry_their_rate_and_their_fate() {
    let dot = graph(&Folder::with_model(MEMORY), "dot", &["--depth", "0"]);
    let wires: Vec<_> =
        edges(&dot).into_iter().map(|edge| (edge.ports, edge.rate, edge.class)).collect();
    let expected = [
        ("2300 FIT", 2300.0, "residual"),
        ("single 70% → single", 1610.0, "latent"),
        ("double 7.5% → double", 172.5, "residual"),
        ("multi 22.5% → residual", 517.5, "residual"),
        ("double → residual", 172.5 * 0.83, "residual"),
        ("triple → residual", 172.5 * 0.17, "residual"),
        ("latent → latent", 1610.1, "latent"),
    ];
    assert_eq!(wires.len(), expected.len(), "{dot}");
    for (ports, rate, class) in expected {
        let wire = wires.iter().find(|wire| wire.0 == ports).expect(ports);
        assert_close(wire.1, rate, 1e-4);
        assert_eq!(wire.2, class, "{ports}");
    }
}

#[test]
fn residual_and_latent_wires_differ_in_colour_and_in_dashes() {
    let svg = graph(&Folder::with_model(MEMORY), "svg", &[]);
    let [residual, latent] = ["residual", "latent"].map(|fate| {
        let group = svg.split_once(&format!("class=\"wire {fate}\"")).unwrap().1;
        [attribute(group, " stroke"), attribute(group, "stroke-dasharray")]
    });
    assert!(residual[0] != latent[0] && residual[1] != latent[1]);
    assert_shows(&svg, &["|1610 FIT|", "|residual 690 FIT|", "|can end as residual|"]);
}

#[test]
fn a_component_opens_and_collapses() {
    let folder = Folder::with_model(MEMORY);
    let is_open = |options: &[&str]| visible(&graph(&folder, "svg", options)).contains("|decode|");
    assert!(is_open(&[]) && is_open(&["--depth", "0", "--expand", "sec"]));
    assert!(!is_open(&["--depth", "0"]) && !is_open(&["--collapse", "sec"]));
    assert!(graph(&folder, "dot", &[]).contains("subgraph cluster"));
    let inside = visible(&graph(&folder, "svg", &["--inside", "sec"]));
    assert!(inside.contains("|decode|") && !inside.contains("|array|"));
}

#[test]
fn every_view_brings_the_goal_its_rates() {
    let folder = with_copy("examples/lpddr5.sncv");
    let goal = &folder.sncv(&["eval", "model.sncv", "--format", "json"]).json()["goals"][0];
    for options in [&[][..], &["--all"], &["--expand", "secded", "--expand", "core_latent"]] {
        let dot = graph(&folder, "dot", options);
        for port in ["residual", "latent"] {
            assert_close(arriving(&dot, port), goal[port].as_f64().unwrap(), 1e-4);
        }
        assert!(dot.contains("counted twice"));
    }
}

#[test]
fn what_enters_a_box_leaves_it() {
    let folder = with_copy("tests/pictures/large.sncv");
    let dot = graph(&folder, "dot", &["--goal", "perception", "--all"]);
    let mut balances = BTreeMap::<_, [f64; 2]>::new();
    for edge in edges(&dot) {
        balances.entry(edge.to).or_default()[0] += edge.rate;
        balances.entry(edge.from).or_default()[1] += edge.rate;
    }
    // The others are sources and ends.
    let passed: Vec<_> =
        balances.values().filter(|[enters, leaves]| enters * leaves > 0.0).collect();
    assert!(passed.len() > 16 * 10);
    passed.into_iter().for_each(|&[enters, leaves]| assert_close(leaves, enters, 2e-4));
    assert!(!dot.contains("clusters") && !dot.contains("braking"));
}

#[test]
fn a_crowded_level_keeps_the_largest_parts_and_all_the_faults() {
    let folder = flat(400);
    let dot = graph(&folder, "dot", &[]);
    assert_close(arriving(&dot, "residual"), 0.1 * 80_200.0, 1e-4);
    assert_close(arriving(&dot, "latent"), 0.45 * 80_200.0, 1e-4);
    assert!(dot.contains("part400\\n") && dot.contains("393 more") && !dot.contains("part393\\n"));
    assert!(graph(&folder, "dot", &["--all"]).contains("part1\\n"));
}

#[test]
fn a_long_chain_loses_its_middle() {
    let stage = |i: usize| format!("s{i} = Split(s{}.on, on: 99%)\n", i - 1);
    let stages: String = (1..500).map(stage).collect();
    let model =
        format!("s0 = Split(BasicEvent(1000 FIT), on: 99%)\n{stages}goal = ASIL(s499.on)\n");
    let dot = graph(&Folder::with_model(&model), "dot", &[]);
    assert_close(arriving(&dot, "residual"), 1000.0 * 0.99f64.powi(500), 1e-4);
    assert!(dot.contains("494 more"), "{dot}");
}

#[test]
fn a_list_is_one_box_whose_items_can_be_opened() {
    let folder = with_copy("tests/pictures/large.sncv");
    assert_shows(
        &graph(&folder, "svg", &[]),
        &["|channels|16 × Channel|", "|clusters|8 × Cluster|"],
    );
    // The least of the 64, which would be folded away.
    let svg = graph(&folder, "svg", &["--expand", "clusters[2].cores[0]"]);
    assert_shows(&svg, &["|cores[0]|Core|", "|lockstep|Coverage|dc 99%|", "|57 more|"]);
}

#[test]
fn blocks_without_flows_are_joined_through_arithmetic() {
    let model = "use std.tree\n\
                 pump = tree.Analyze(tree.And(tree.Event(0.1), tree.Event(0.2)))\n\
                 demands = 500 FIT * pump.probability\n\
                 goal = ASIL(BasicEvent(2 * demands))\n";
    let dot = graph(&Folder::with_model(model), "dot", &[]);
    assert!(dot.contains(r#"label="probability → rate\n0.02", class="value""#), "{dot}");
    assert_eq!(dot.matches("class=\"value\"").count(), 4);
}

#[test]
fn an_import_that_is_built_within_a_component_stands_before_it() {
    let folder = Folder::with_model(
        "use \"part.sncv\" as part\n\
         component Unit() {\n    own = BasicEvent(1 FIT)\n    out all = Sum(own, part.faults)\n}\n\
         unit = Unit()\ngoal = ASIL(unit.all)\n",
    );
    folder.write("part.sncv", "faults = BasicEvent(2 FIT)\n");
    for depth in ["0", "1"] {
        assert_shows(
            &graph(&folder, "svg", &["--depth", depth]),
            &["|part.faults|", "|2 FIT|", "|3 FIT|"],
        );
    }
}

#[test]
fn users_text_stays_text() {
    let folder = with_copy("tests/pictures/markup.sncv");
    let svg = graph(&folder, "svg", &[]);
    assert!(!svg.contains("<b>"));
    assert_shows(&svg, &["|</text><b>kind</b>|", "|<b>share</b> 30%|", "|電源|"]);
    assert!(graph(&folder, "dot", &[]).contains(r#"a \"quoted\" \\N mode"#));

    let folder =
        Folder::with_model("goal = ASIL(BasicEvent(1 FIT, kind: \"a\u{1B}b\u{202E}c\u{FFFF}\"))\n");
    assert_shows(&graph(&folder, "svg", &[]), &["|a\u{FFFD}b\u{FFFD}c\u{FFFD}|"]);
}

#[test]
fn a_model_without_blocks_or_goals_is_drawn() {
    assert_shows(&graph(&Folder::with_model("x = 1\n"), "svg", &[]), &["The model has no blocks."]);
    let folder = Folder::with_model("ecc = Coverage(BasicEvent(10 FIT), dc: 90%)\n");
    assert_shows(&graph(&folder, "svg", &[]), &["|1 FIT|", "|9 FIT|"]);
}

#[test]
fn the_name_of_the_output_picks_the_format() {
    let folder = Folder::with_model(MEMORY);
    for (name, start) in [("a.SVG", "<svg"), ("a.dot", "digraph")] {
        assert_eq!(folder.sncv(&["graph", "model.sncv", "-o", name]).ok(), "");
        assert!(folder.read(name).starts_with(start));
    }
}

#[test]
fn mistakes_are_named_and_write_nothing() {
    let folder = Folder::with_model(MEMORY);
    let graph = |options: &[&str]| folder.sncv(&[&["graph", "model.sncv"], options].concat());
    graph(&["-o", "a.png"]).fails(2, ".svg or .dot");
    graph(&["-o", "model.sncv", "--format", "dot"]).fails(2, "name of a model");
    graph(&["-o", "a.svg", "--expand", "secc"]).fails(2, "`sec`");
    graph(&["-o", "a.svg", "--goal", "other"]).fails(2, "no goal `other`");
    graph(&["-o", "a.svg", "--set", "dram_rate=-1 FIT"]).fails(1, "out_of_range");
    assert!(!folder.path().join("a.svg").exists() && folder.read("model.sncv") == MEMORY);
    flat(2000).sncv(&["graph", "model.sncv", "--all", "-o", "a.svg"]).fails(2, "too many boxes");
}

/// The graph without the links of `by:`, and the labels of those.
fn without_protections(dot: &str) -> (String, Vec<&str>) {
    let (links, rest): (Vec<_>, Vec<_>) =
        dot.lines().partition(|line| line.contains("class=\"protection\""));
    (rest.join("\n"), links.into_iter().map(|line| attribute(line, "label")).collect())
}

#[test]
fn a_mechanism_protects_its_coverages_and_its_faults_join_the_goal() {
    let folder = with_copy("tests/pictures/mechanisms.sncv");
    let dot = graph(&folder, "dot", &["--depth", "0"]);
    let (flows, links) = without_protections(&dot);
    assert_eq!(links, ["protects → by", "protects → guard"]);
    assert!(!dot.contains("class=\"value\""), "{dot}");
    assert_close(arriving(&flows, "latent"), 0.2 + 5.0, 1e-9);
    // Only the lamp reaches no goal.
    assert_close(arriving(&flows, "unrelated"), 2.0 * 3.0, 1e-9);
    let svg = graph(&folder, "svg", &[]);
    assert_shows(&svg, &["|leaves out 48 FIT|", "|not safety related|", "|a mechanism protects|"]);
}

#[test]
fn the_view_of_a_goal_has_only_what_that_goal_counts() {
    let folder = with_copy("tests/pictures/mechanisms.sncv");
    let dot = graph(&folder, "dot", &["--goal", "overcharge"]);
    assert!(["U2", "lamp", "clock", "watchdog"].iter().all(|name| !dot.contains(name)), "{dot}");
    let (flows, _) = without_protections(&dot);
    for (port, rate) in [("residual", 0.1), ("latent", 0.2), ("detected", 11.7), ("safe", 12.0)] {
        assert_close(arriving(&flows, port), rate, 1e-9);
    }
    // A mechanism whose Coverage reaches only `safe` does not protect the goal.
    let folder = Folder::with_model(
        "idle = Mechanism(dc: 50%, faults: BasicEvent(1 FIT))\n\
         c = Coverage(BasicEvent(8 FIT), by: idle)\n\
         first = ASIL(safe: [c.residual, c.latent])\nsecond = ASIL(of: c)\n",
    );
    assert!(!graph(&folder, "dot", &["--goal", "first"]).contains("idle"));
    assert!(graph(&folder, "dot", &["--goal", "second"]).contains("idle"));
}
