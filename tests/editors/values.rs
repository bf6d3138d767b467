//! Hints and hovers. The numbers are worked out by hand from the shares in the models.

use serde_json::json;

use crate::client::{Editor, MEMORY, offset};

/// Each after the last word before it.
pub fn hints(editor: &mut Editor) -> Vec<String> {
    let range = json!({"start": {"line": 0, "character": 0}, "end": {"line": 999, "character": 0}});
    let hints = editor.ask("inlayHint", "a.sncv", json!({"range": range})).unwrap();
    let text = &editor.texts["a.sncv"];
    let word = |hint: &serde_json::Value| {
        text[..offset(text, &hint["position"])].rsplit(' ').next().unwrap()
    };
    hints
        .as_array()
        .unwrap()
        .iter()
        .map(|hint| format!("{} » {}", word(hint), hint["label"].as_str().unwrap()))
        .collect()
}

fn hover(editor: &mut Editor, place: &str) -> String {
    editor.ask_at("hover", "a.sncv", place, json!({})).unwrap()["contents"]["value"]
        .as_str()
        .expect(place)
        .into()
}

#[test]
fn hints_show_each_flow_and_goal_and_follow_an_edit() {
    let mut editor = Editor::with(&MEMORY.replace("17%", "20%").replace('\n', "\r\n"));
    let expected = [
        "100%) » residual 0 FIT, latent 1610 FIT",
        "miscorrection) » stays 138 FIT, grows 34.5 FIT",
        "FIT) » 0.1 FIT",
        "decode.stays » 138 FIT",
        "decode.grows » 34.5 FIT",
        "broken) » 1610.1 FIT",
        "22.5%) » single 1610 FIT, double 172.5 FIT, multi 517.5 FIT",
        "SecEcc(..array) » double 138 FIT, triple 34.5 FIT, latent 1610.1 FIT",
        "ASIL( » ASIL A: SPFM 70.0%, LFM 0.0%, PMHF 690 FIT",
    ];
    assert_eq!(hints(&mut editor), expected);
    editor.replace("a.sncv", "2300", "4600");
    assert_eq!(
        hints(&mut editor).last().unwrap(),
        "ASIL( » QM: SPFM 70.0%, LFM 0.0%, PMHF 1380 FIT"
    );
}

#[test]
fn a_goal_that_may_have_lost_faults_shows_no_numbers() {
    let mut editor = Editor::with(
        &(MEMORY.replace(", array.multi]", "]") + "margin = 700 FIT - goal.residual\n"),
    );
    assert_eq!(editor.problems("a.sncv").len(), 1);
    assert!(hints(&mut editor).last().unwrap().starts_with("SecEcc(..array) » double"));
    assert!(!hover(&mut editor, "- goal.resi|dual").contains("FIT"));
}

#[test]
fn a_metric_does_not_round_across_its_threshold() {
    let text = "c = Coverage(BasicEvent(100 FIT), dc: 89.99996%, latent_dc: 100%)\ng = ASIL(c.residual, c.latent)\ns = g.spfm\n";
    let hints = hints(&mut Editor::with(text));
    assert!(hints[1].contains("ASIL A: SPFM 89.99996%"), "{hints:?}");
    assert_eq!(hints[2], "g.spfm » 89.99996%");
}

#[test]
fn hover_has_the_type_the_value_and_the_documentation() {
    let editor = &mut Editor::with(&MEMORY.replace("17%", "20%"));
    assert_eq!(
        hover(editor, "(dram_|rate)"),
        "```sncv\nparam dram_rate: rate\n= 2300 FIT\n```\nFailure rate of the DRAM array."
    );
    assert_eq!(
        hover(editor, "[sec.dou|ble"),
        "```sncv\nout double: flow\n= 138 FIT\n```\nStill two bits."
    );
    assert_eq!(hover(editor, "Split(dou|ble"), "```sncv\ndouble: flow\n= 172.5 FIT\n```");
    assert_eq!(hover(editor, "array.mu|lti"), "```sncv\nmulti: flow\n= 517.5 FIT\n```");
    assert!(
        hover(editor, "correct.lat|ent")
            .starts_with("```sncv\nlatent: flow\n= 1610 FIT\n```\ninput")
    );
    assert!(hover(editor, "d|c:").contains("Diagnostic coverage"));
    assert!(hover(editor, "|goal =").contains(
        "residual 690 FIT, latent 1610.1 FIT, detected 0 FIT, safe 0 FIT, total 2300.1 FIT"
    ));
    let component = "```sncv\nSecEcc(single: flow, double: flow, miscorrection: ratio = 20%)\n```\nOn-die single-error correction.";
    assert!(hover(editor, "= Sec|Ecc").starts_with(component));
    assert_eq!(editor.ask_at("hover", "a.sncv", "on d|ie", json!({})), Ok(json!(null)));
}

#[test]
fn a_name_in_a_component_has_a_value_for_each_instance() {
    let editor = &mut Editor::with(
        "component C(r: rate) {\n    out f = BasicEvent(r)\n}\nall = [C(i * 1 FIT) for i in 1..11]\nx = all[2].f\n",
    );
    assert_eq!(hints(editor)[0], "BasicEvent(r) » 1 FIT in all[0], 1 of 10");
    let text = hover(editor, "out |f");
    assert!(
        text.contains("\n= 2 FIT // in all[1]\n") && text.contains("and 2 more instances"),
        "{text}"
    );
    assert_eq!(hover(editor, "[2].|f"), "```sncv\nout f: flow\n= 3 FIT\n```");
}

#[test]
fn documentation_stays_text() {
    let editor = &mut Editor::with("/// ![a](b.png) <img> `x[0]` a*b\nx = 1\n");
    assert!(hover(editor, "|x =").ends_with(r"!\[a\](b.png) \<img\> `x[0]` a\*b"));
}

const BOARD: &str = "U1 = Split(BasicEvent(100 FIT), high: 60%, dead: 40%)
LED = BasicEvent(3 FIT)
monitor = Mechanism(
    /// From the manual.
    dc: 99%,
    faults: BasicEvent(2 FIT), self_test: 90%,
)
component Watch(input: flow, guard: mechanism) { out seen = Coverage(input, by: guard) }
watched = Watch(U1.high, monitor).seen
goal = ASIL(
    of: watched,
    safe: [
        /// The *contactor* opens.
        U1.dead,
    ],
    /// Only a lamp.
    unrelated: LED,
)
hard = goal.permanent
metric = goal.permanent.spfm
";

#[test]
fn hover_has_the_reasons_of_a_flow_and_of_an_argument() {
    let editor = &mut Editor::with(BOARD);
    let opens = "Reasons:\n- `U1.dead → goal.safe`: The \\*contactor\\* opens.";
    for (place, reasons) in [
        ("|U1 =", opens),
        ("U1.de|ad", opens),
        ("|LED =", "Reasons:\n- `LED → goal.unrelated`: Only a lamp."),
        ("unrel|ated:", "Reasons:\n- Only a lamp."),
        ("d|c:", "Reasons:\n- From the manual."),
        ("of: wat|ched", "Reasons:\n- `dc`: From the manual."),
    ] {
        let text = hover(editor, place);
        assert!(text.ends_with(reasons), "{place}: {text}");
    }
    assert!(!hover(editor, "U1.hi|gh").contains("Reasons"));
}

#[test]
fn mechanisms_and_later_ports_have_values_and_documentation() {
    let editor = &mut Editor::with(BOARD);
    for (place, words) in [
        ("by: gu|ard", "dc 99%, latent_dc 0%, faults 2 FIT, self_test 90%"),
        ("b|y: guard", "by?: mechanism"),
        ("o|f: watched", "Whole blocks."),
        ("= Mech|anism", "A safety mechanism that is named once"),
        ("goal.perm|anent\n", "= residual 0.6 FIT, latent 59.6 FIT, total 102 FIT, spfm 99.4%"),
        ("permanent.sp|fm", "permanent.spfm: number\n= 99.4%\n```\nTheir SPFM"),
    ] {
        let text = hover(editor, place);
        assert!(text.contains(words), "{place}: {text}");
    }
    let hints = hints(editor);
    assert!(hints.contains(&"Mechanism( » latent 0.2 FIT, detected 1.8 FIT".into()), "{hints:?}");
    assert_eq!(hints.last().unwrap(), "goal.permanent.spfm » 99.4%");
}
