//! `diff` on whole blocks, mechanisms, unrelated parts, kinds of fault, and reasons.

use serde_json::{Value, json};

use crate::common::{Folder, Output, assert_close};

const BOARD: &str = "U1 = Split(BasicEvent(18 FIT), high: 30%, low: 30%, dead: 40%)
R1 = BasicEvent(2 FIT)
LED = BasicEvent(3 FIT)
monitor = Mechanism(
    /// From the manual.
    dc: 99%,
    latent_dc: 100%, faults: BasicEvent(2 FIT), self_test: 90%, interval: 1 h,
)
high = Coverage(U1.high, by: monitor)
low = Coverage(U1.low, by: monitor)
goal = ASIL(
    of: [high, low],
    safe: [
        /// The contactor opens.
        U1.dead,
        R1,
    ],
    unrelated: [LED], by_kind: true, lifetime: 8000 h, target: ASIL_B,
)
";

fn edited(edits: &[(&str, &str)]) -> String {
    let mut text = BOARD.to_owned();
    for (old, new) in edits {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    text
}

fn diff(old: &str, new: &str, format: &str) -> Output {
    let folder = Folder::new();
    folder.write("old.sncv", old);
    folder.write("new.sncv", new);
    folder.sncv(&["diff", "old.sncv", "new.sncv", "--fail-on-regression", "--format", format])
}

fn changes(edits: &[(&str, &str)]) -> Value {
    diff(BOARD, &edited(edits), "json").json()["changes"].clone()
}

#[track_caller]
fn assert_says(output: &Output, words: &str) {
    assert!(output.stdout.contains(words), "{words}\n{}{}", output.stdout, output.stderr);
}

#[test]
fn of_means_what_its_wires_mean() {
    let by_hand = "residual: [low.residual, high.residual], latent: [high.latent, low.latent]";
    for wires in [
        "of: [low, [high]]",
        by_hand,
        &format!("{by_hand}, detected: high.detected"),
        "of: low, ..high",
    ] {
        let output = diff(BOARD, &edited(&[("of: [high, low]", wires)]), "human");
        assert_eq!(output.ok(), "No change in meaning.\n", "{wires}");
    }
    let crossed = "residual: [low.residual, high.latent], latent: [high.residual, low.latent]";
    assert_eq!(changes(&[("of: [high, low]", crossed)])[0]["name"], "goal");

    let lanes = |wires: &str| {
        format!(
            "component Unit() {{
                lanes = [Coverage(BasicEvent(1 FIT), dc: 90%) for i in 0..2]
                out goal = ASIL({wires})
            }}
            unit = Unit()"
        )
    };
    let output = diff(&lanes("lanes.residual, lanes.latent"), &lanes("of: lanes"), "human");
    assert_eq!(output.ok(), "No change in meaning.\n");
}

#[test]
fn an_edit_has_the_reasons_of_what_it_changes() {
    let reason = |subject: &str, old: Option<&str>, new: Option<&str>| json!([{"subject": subject, "old": old, "new": new}]);
    let manual = Some("From the manual.");
    let opens = Some("The contactor opens.");
    let dead = "/// The contactor opens.\n        U1.dead,";
    let moved = format!("detected: [\n{dead}\n], unrelated");
    for (edits, expected) in [
        (&[("dc: 99%", "dc: 98%")][..], reason("dc", manual, manual)),
        (&[("99%", "98%"), ("the manual", "a test")], reason("dc", manual, Some("From a test."))),
        (&[("1 h,", "2 h,")], Value::Null),
        (&[(dead, ""), ("unrelated", &moved)], reason("U1.dead at detected", opens, opens)),
        (
            &[(dead, ""), ("unrelated", "detected: U1.dead, unrelated")],
            reason("U1.dead at safe", opens, None),
        ),
    ] {
        assert_eq!(changes(edits)[0]["reasons"], expected, "{edits:?}");
    }
}

#[test]
fn a_changed_reason_alone_is_listed_and_passes() {
    let new = edited(&[("contactor opens", "<b>relay</b> opens"), ("R1,", "/// A pull-up.\nR1,")]);
    let output = diff(BOARD, &new, "human");
    assert_eq!(output.code, 0);
    assert_says(
        &output,
        "  changed only reasons in goal
    changed reason for U1.dead at safe: “The contactor opens.” → “The <b>relay</b> opens.”
    new reason for R1 at safe: “A pull-up.”\n",
    );
    let markdown = diff(BOARD, &new, "markdown");
    assert_says(&markdown, "- changed only reasons in goal\n  - changed reason for U1.dead");
    assert!(!markdown.stdout.contains("<b>"));

    let wrapped = edited(&[("contactor opens", "contactor\n/// opens")]);
    assert_eq!(diff(BOARD, &wrapped, "human").ok(), "No change in meaning.\n");
    let swapped = |first: &str, second: &str| {
        let lane = |rate, why| format!("Coverage(BasicEvent({rate} FIT),\n/// {why}\ndc: 9%)");
        format!("goal = ASIL(of: [{}, {}])", lane(1, first), lane(2, second))
    };
    assert_says(&diff(&swapped("a", "b"), &swapped("b", "a"), "human"), "dc: “a” → “b”");
}

#[test]
fn the_inputs_of_a_mechanism_get_their_effects() {
    let effect = |old, new| changes(&[(old, new)])[0]["effects"][0].clone();
    // 10.8 FIT are covered, and the mechanism has 2 FIT of its own.
    assert_close(effect("dc: 99%", "dc: 98%")["residual"].as_f64().unwrap(), 0.108, 1e-9);
    assert_close(effect("90%", "95%")["latent"].as_f64().unwrap(), -0.1, 1e-9);
    // The wait grows by 1000 h, in the term w · (Sd · I + Id · S).
    let pmhf = 1000.0 * (1.8 + 2.0) * 10.692 * 1e-9;
    assert_close(effect("1 h,", "2001 h,")["pmhf"].as_f64().unwrap(), pmhf, 1e-9);
    let output = diff(BOARD, &edited(&[("1 h,", "2001 h,")]), "human");
    assert_says(&output, "PMHF, FIT\n  monitor");
}

#[test]
fn a_goal_that_judges_less_is_weakened() {
    let moved = [("R1,\n", "\n"), ("[LED]", "[LED, R1]")];
    let incomplete = [("unrelated: [LED], ", ""), ("LED = BasicEvent(3 FIT)", "")];
    for (edits, words) in [
        (&[("by_kind: true, ", "")][..], "`goal` no longer judges permanent and transient"),
        (&incomplete, "`goal` has lost `unrelated:`"),
        (&moved, "`R1` is newly listed as unrelated to `goal`"),
    ] {
        let output = diff(BOARD, &edited(edits), "json");
        assert_eq!(output.code, 1, "{words}");
        for list in ["weakened", "regressions"] {
            let messages = output.json()[list].clone();
            assert_eq!(messages.as_array().unwrap().len(), 1, "{messages}");
            assert!(messages[0]["message"].as_str().unwrap().contains(words), "{messages}");
        }
        assert_eq!(diff(&edited(edits), BOARD, "json").code, 0, "{words}");
    }
    assert_eq!(diff(BOARD, &edited(&[("LED", "LAMP")]), "json").json()["weakened"], json!([]));

    let goal = |more: &str| format!("goal = ASIL(BasicEvent(1 FIT), {more})");
    assert_says(&diff(&goal("unrelated: []"), &goal(""), "human"), "changed goal");
}

#[test]
fn a_goal_by_kind_shows_the_metrics_that_decide() {
    let new = edited(&[("(2 FIT)\nLED", "(2 FIT, kind: \"transient\")\nLED")]);
    let output = diff(BOARD, &new, "human");
    assert_says(&output, "permanent SPFM   ");
    assert_says(&output, "permanent LFM, points\n  R1");
    let effect = &diff(BOARD, &new, "json").json()["changes"][0]["effects"][0];
    assert_close(effect["permanent_spfm"].as_f64().unwrap(), 0.108 / 22.0 - 0.108 / 20.0, 1e-9);
}
