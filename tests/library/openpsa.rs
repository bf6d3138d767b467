use crate::common::{Folder, assert_close};

const TREE: &str = include_str!("../data/openpsa/brakes.xml");
const DATA: &str = include_str!("../data/openpsa/brakes-data.xml");

/// A folder with the imported `model.sncv`, or what the import says against it.
fn import(files: &[&str]) -> Result<Folder, String> {
    let (folder, names) = (Folder::new(), &["0.xml", "1.xml"][..files.len()]);
    names.iter().zip(files).for_each(|(name, text)| drop(folder.write(name, text)));
    let output = folder.sncv(&[&["import", "-o", "model.sncv"], names].concat());
    if output.code != 0 {
        assert!(output.code == 1 && !folder.path().join("model.sncv").exists());
        return Err(output.stderr);
    }
    folder.sncv(&["check", "--deny", "warnings"]).ok();
    Ok(folder)
}

/// A tree with the gate `top`, and the events a, b and c at 0.1, 0.2 and 0.3.
fn small(formula: &str, more: &str) -> String {
    let event = |(name, p)| {
        format!("<define-basic-event name='{name}'><float value='{p}'/></define-basic-event>")
    };
    let events = [("a", 0.1), ("b", 0.2), ("c", 0.3)].map(event).concat();
    format!(
        "<opsa-mef><define-fault-tree name='t'>{events}\n<define-gate name='top'>{formula}</define-gate>\n{more}</define-fault-tree></opsa-mef>"
    )
}

const ABC: &str = "<event name='a'/><event name='b'/><event name='c'/>";

/// The expected values are those of SCRAM 0.16.2.
#[test]
fn two_files_give_scrams_result() {
    let model = import(&[TREE, DATA]).unwrap();
    model.assert_values(5e-6, &[("analysis.probability", 0.113985)]);
    let earlier = ["model.sncv", "--set", "mission_time=1000 h"];
    assert_close(model.values(&earlier, &["analysis.probability"])[0], 0.0335286, 2e-6);
    insta::assert_snapshot!(model.read("model.sncv"));
}

#[test]
fn explain_gives_scrams_importances() {
    let model = import(&[TREE, DATA]).unwrap();
    let tree = &model.sncv(&["explain", "model.sncv", "--format", "json"]).json()["trees"][0];
    // SCRAM calls them MIF, CIF and RAW.
    for (name, birnbaum, criticality, worth) in [
        ("pump", 0.365628, 0.515509, 3.69217),
        ("valve", 0.108468, 0.13255, 1.81905),
        ("seal", 0.244855, 0.374987, 2.77314),
        ("Brakes_Rear_valve", 0.841274, 0.221417, 8.15914),
        ("h_2", 0.233903, 0.359241, 2.69281),
    ] {
        let event =
            tree["events"].as_array().unwrap().iter().find(|event| event["name"] == name).unwrap();
        let [found_birnbaum, found_criticality, top] =
            ["birnbaum", "criticality", "top_if_occurred"].map(|key| event[key].as_f64().unwrap());
        assert_close(found_birnbaum, birnbaum, 5e-6);
        assert_close(found_criticality, criticality, 5e-6);
        assert_close(top / tree["probability"].as_f64().unwrap(), worth, 5e-6);
    }
    assert_eq!(tree["cut_set_count"], 5.0);
    insta::assert_snapshot!(model.sncv(&["explain", "model.sncv"]).ok());
}

#[test]
fn the_rarer_gates() {
    for (formula, expected) in [
        (format!("<xor>{ABC}</xor>"), (1.0 - 0.8 * 0.6 * 0.4) / 2.0),
        (format!("<cardinality min='1' max='2'>{ABC}</cardinality>"), 1.0 - 0.504 - 0.006),
        ("<iff><event name='a'/><event name='b'/></iff>".into(), 0.74),
        ("<imply><event name='a'/><event name='b'/></imply>".into(), 0.92),
        ("<and><event name='a'/><constant value='true'/></and>".into(), 0.1),
        ("<event name='c'/>".into(), 0.3),
    ] {
        import(&[&small(&formula, "")])
            .unwrap()
            .assert_values(1e-14, &[("analysis.probability", expected)]);
    }
}

#[test]
fn each_top_gate_is_analyzed() {
    let model = import(&[&small(
        "<event name='a'/>",
        &format!("<define-gate name='other'><and>{ABC}</and></define-gate>"),
    )])
    .unwrap();
    model.assert_values(
        1e-14,
        &[("top_analysis.probability", 0.1), ("other_analysis.probability", 0.006)],
    );
}

#[test]
fn a_parameter_keeps_its_unit_only_where_that_is_clear() {
    let with = |law: &str| {
        let rate = "<define-parameter name='r' unit='fit'><float value='100'/></define-parameter>";
        import(&[&small(
            "<event name='e'/>",
            &format!(
                "{rate}<define-basic-event name='e'><exponential>{law}</exponential></define-basic-event>"
            ),
        )])
    };
    with("<parameter name='r'/><system-mission-time/>")
        .unwrap()
        .assert_values(1e-12, &[("analysis.rate", 100.0)]);
    let by_hand =
        with("<mul><parameter name='r'/><float value='1e-9'/></mul><system-mission-time/>");
    assert!(by_hand.err().unwrap().contains("years or FIT"));
}

#[test]
fn every_problem_is_named_with_its_line() {
    let gate = "<event name='a'/>";
    let event = |body: &str| format!("<define-basic-event name='e'>{body}</define-basic-event>");
    let law = |operands: &str| format!("<exponential>{operands}</exponential>");
    let rate = "<define-parameter name='r'><float value='0.1'/></define-parameter>";
    let in_years = law("<float value='0.1'/><system-mission-time unit='years'/>");
    let in_fit = law("<parameter name='r' unit='fit'/><system-mission-time/>");
    for (text, expected) in [
        (
            small(gate, "<define-CCF-group name='pumps'/>"),
            "0.xml:3: <define-CCF-group> is not supported",
        ),
        (small(gate, &event("<periodic-test/>")), "0.xml:3: <periodic-test> is not supported"),
        (small("<inhibit/>", ""), "0.xml:2: <inhibit> is not supported"),
        (small(gate, &event("")), "`e` has no value"),
        (small(gate, &event("<float value='0,1'/>")), "write a decimal point"),
        (small(gate, &event("<float value='1.5'/>")), "must be from 0 to 1"),
        (small("<event name='d'/>", ""), "`d` is not defined"),
        (small("<gate name='a'/>", ""), "`a` is a basic event, not a gate"),
        (small("<gate name='top'/>", ""), "a loop runs through `top`"),
        (small(gate, "<define-house-event name='b'/>"), "`b` is defined twice"),
        (small(&format!("<not>{ABC}</not>"), ""), "has 3 operands"),
        (small(&format!("<atleast min='4'>{ABC}</atleast>"), ""), "`min` of <atleast>"),
        (small(&format!("<atleast min='0'>{ABC}</atleast>"), ""), "from 1 to 3"),
        (small(&format!("<atleast min='1' max='2'>{ABC}</atleast>"), ""), "takes no `max`"),
        (small(&format!("<or min='2'>{ABC}</or>"), ""), "takes no `min`"),
        (small(&format!("<cardinality min='3' max='2'>{ABC}</cardinality>"), ""), "its `min`, 3"),
        (small(&format!("<cardinality min='1' max='4'>{ABC}</cardinality>"), ""), "`max` of"),
        (small(&format!("<atleast min='2'>{ABC}<event name='t.a'/></atleast>"), ""), "`a` twice"),
        (small(gate, "<define-component name='c' role='Private'/>"), "not `Private`"),
        (small(gate, &event(&in_years)), "years or FIT"),
        (small(gate, &format!("{rate}{}", event(&in_fit))), "`r` is used in `fit`"),
        (small(&"<not>".repeat(100), ""), "nest more than"),
        (TREE[..TREE.find("</define-component>").unwrap()].into(), "may be cut off"),
        (DATA.into(), "there is no gate"),
        ("<html/>".into(), "<opsa-mef>"),
    ] {
        let error = import(&[&text]).err().expect(expected);
        assert!(error.contains(expected), "{error}");
    }
}

/// The probability of `formula` in the component `T.C`, and the notes of the import. The other
/// definitions stand in the component, in the tree `T` around it, and in a second tree.
fn in_component(formula: &str, [inner, outer, elsewhere]: [&str; 3]) -> (f64, String) {
    let folder = Folder::new();
    folder.write(
        "tree.xml",
        format!(
            "<opsa-mef><define-fault-tree name='T'>{outer}<define-component name='C'>{inner}\
             <define-gate name='top'>{formula}</define-gate></define-component>\
             </define-fault-tree><define-fault-tree name='U'>{elsewhere}</define-fault-tree>\
             </opsa-mef>"
        ),
    );
    let output = folder.sncv(&["import", "tree.xml", "-o", "model.sncv"]);
    assert_eq!(output.code, 0, "{}", output.stderr);
    let model = folder.read("model.sncv");
    let analysis = if model.contains("top_analysis") { "top_analysis" } else { "analysis" };
    let probability = folder.values(&["model.sncv"], &[&format!("{analysis}.probability")])[0];
    (probability, output.stderr)
}

/// The rules are those of SCRAM's `Initializer::GetEntity`.
#[test]
fn a_private_name_holds_only_in_its_own_container() {
    let define = |kind: &str, role: &str, body: &str| {
        format!("<define-{kind} name='x' role='{role}'>{body}</define-{kind}>")
    };
    let [never, always] = ["<constant value='false'/>", "<constant value='true'/>"];
    let [zero, one] = ["<float value='0'/>", "<float value='1'/>"];
    let user = "<define-basic-event name='e'><parameter name='x'/></define-basic-event>";
    for (kind, formula, inner, private, public) in [
        ("gate", "<gate name='x'/>", "", never, always),
        ("house-event", "<house-event name='x'/>", "", never, always),
        ("basic-event", "<event name='x'/>", "", zero, one),
        ("parameter", "<event name='e'/>", user, zero, one),
    ] {
        let private = define(kind, "private", private);
        let public = define(kind, "public", public);
        let (found, notes) = in_component(formula, [inner, &private, &public]);
        assert!(found == 1.0 && notes.contains("not as `T.x`"), "{kind}: {found}, {notes}");
        let (found, notes) = in_component(formula, [&format!("{inner}{private}"), "", &public]);
        assert!(found == 0.0 && !notes.contains("taken as"), "{kind}: {found}, {notes}");
        // Without a public one, the name can mean nothing else.
        let (found, notes) = in_component(formula, [inner, &private, ""]);
        assert!(found == 0.0 && notes.contains("full path"), "{kind}: {found}, {notes}");
    }

    let private = define("basic-event", "private", zero);
    let gate = define("gate", "public", always);
    assert_eq!(in_component("<gate name='x'/>", [&private, "", &gate]).0, 1.0);
    // A full path goes before one from a container further out.
    let namesake = format!("<define-component name='U'>{private}</define-component>");
    assert_eq!(in_component("<event name='U.x'/>", ["", &namesake, &gate]).0, 1.0);
}
