//! Completion and signature help, in half-typed code.

use serde_json::{Value, json};

use crate::client::{Editor, MEMORY, each, position};

/// Asks at the `|` in `text`.
fn ask(editor: &mut Editor, method: &str, text: &str) -> Value {
    editor.open("a.sncv", &text.replace('|', ""));
    editor
        .ask(method, "a.sncv", json!({"position": position(text, text.find('|').unwrap())}))
        .unwrap()
}

fn labels(editor: &mut Editor, text: &str) -> Vec<String> {
    each(&ask(editor, "completion", text)["items"], "label").into_iter().map(String::from).collect()
}

#[test]
fn after_a_dot_come_the_outputs() {
    let editor = &mut Editor::new();
    for typed in [
        "x = sec.|",
        "x = Sum([array.multi, sec.tr|",
        "x = if sec.| > 1",
        "x = [s.| for s in secs]",
        "x = secs[1 + 0].|",
        "x = SecEcc(..array).|",
    ] {
        let text = format!("{typed}\n{MEMORY}secs = [sec, sec]\n");
        assert_eq!(labels(editor, &text), ["double", "triple", "latent"], "{typed}");
    }
    assert_eq!(
        labels(editor, &MEMORY.replace("decode.grows", "decode.|")),
        ["stays", "grows", "safe"]
    );
    assert_eq!(
        labels(editor, &MEMORY.replace("correct.latent, broken)", "\n        correct.|")),
        ["residual", "latent", "detected"]
    );
}

#[test]
fn a_call_offers_the_ports_that_are_still_open() {
    let editor = &mut Editor::new();
    assert_eq!(labels(editor, "x = Coverage(y, |")[..3], ["dc", "latent_dc", "by"]);
    assert_eq!(labels(editor, "x = Coverage(\n    y,\n    latent_dc: 1%,\n    |\n)"), ["dc", "by"]);
    assert_eq!(labels(editor, "x = Coverage(y, l|, dc: 1%)")[..3], ["latent_dc", "by", "x"]);
    assert_eq!(
        labels(editor, &format!("{MEMORY}x = SecEcc(single: [], |")),
        ["double", "miscorrection"]
    );
    let list = ask(editor, "completion", "x = Coverage(y, d|c");
    assert_eq!(
        editor.edited("a.sncv", &json!([list["items"][0]["textEdit"]])),
        "x = Coverage(y, dc: c"
    );
}

#[test]
fn names_are_those_in_scope() {
    let editor = &mut Editor::new();
    let has = |labels: &[String], names: &[&str]| {
        names.iter().map(|name| labels.iter().any(|label| label == name)).collect::<Vec<_>>()
    };
    let names = ["miscorrection", "decode", "dram_rate", "Coverage", "sqrt", "ASIL_B", "triple"];
    let inside = labels(editor, &MEMORY.replace("0.1 FIT)", "2 * |"));
    assert_eq!(has(&inside, &names), [true, true, true, true, true, true, false]);
    let outside = labels(editor, &MEMORY.replace("700 FIT", "d|"));
    assert_eq!(has(&outside, &names), [false, false, true, true, true, true, false]);
    assert_eq!(labels(editor, "fn f(base: rate) -> rate = 2 * |")[0], "base");
    assert_eq!(labels(editor, "component A(input: flow) {\n    out x = |")[0], "input");

    let many: String = (0..1000).map(|n| format!("source_{n} = 1\n")).collect();
    let list = ask(editor, "completion", &format!("{many}x = e_99|"));
    assert_eq!(
        (each(&list["items"], "label")[0], &list["isIncomplete"]),
        ("source_99", &json!(true))
    );
}

#[test]
fn units_types_lints_and_files_come_where_they_fit() {
    let editor = &mut Editor::new();
    editor.save("b.sncv", "rate = 1 FIT\nfn twice(x: number) = 2 * x\n");
    for (text, first) in [
        ("x = BasicEvent(2.5 |", "FIT"),
        ("x = y as m|", "FIT"),
        ("x = 13/cm^2/|", "FIT"),
        ("component A(a: flow, b: [|", "flow"),
        ("fn f(a: number = 1) -> |", "flow"),
        ("param p: probability<|", "bit"),
        ("@allow(|", "dropped_flow"),
        ("x = f(1)\npa|", "param"),
        ("use \"|", "b.sncv"),
        ("use \"b.sncv\"\nx = b.|", "rate"),
    ] {
        assert_eq!(labels(editor, text).first().map(String::as_str), Some(first), "{text}");
    }
    for text in
        ["x = 5|", "x = 2.|", "x = 1 // a|", "x = \"a|\"", "param na|", "component A(a: flow, |"]
    {
        assert_eq!(labels(editor, text), [""; 0], "{text}");
    }
    let list = ask(editor, "completion", "x = 5F|");
    assert_eq!(editor.edited("a.sncv", &json!([list["items"][0]["textEdit"]])), "x = 5 FIT");
}

#[test]
fn std_offers_its_modules_and_their_members() {
    let editor = &mut Editor::new();
    assert!(labels(editor, "use |").contains(&"std.dram".into()));
    assert!(labels(editor, "use std.d|").contains(&"dram".into()));
    assert!(labels(editor, "use std.dram as m\nx = 2 * m.|").contains(&"Sec".into()));
    assert_eq!(
        labels(editor, "use std.dram\nx = dram.Sec(|")[..3],
        ["single", "double", "miscorrection"]
    );
}

#[test]
fn signature_help_marks_the_input_that_is_being_given() {
    let editor = &mut Editor::new();
    for (typed, marked) in [
        ("x = Coverage(|", "input: flow"),
        ("x = Coverage(Sum(a, b), (1 - |", "dc: ratio"),
        ("x = Coverage(a, latent_dc: |", "latent_dc: ratio = 0%"),
        ("x = ASIL(\n    latent: [a, b],\n    ta|", "target?: level"),
        ("x = Split(a, open: 1%, short: |", "shares: {ratio}"),
        ("x = max(1, 2, |", "items"),
        ("x = SecEcc([a, b], c, |)", "miscorrection: ratio = 17%"),
        ("fn größe(ä: number, ö: number) = ä + ö\nx = größe(1, |", "ö: number"),
    ] {
        let help = ask(editor, "signatureHelp", &format!("{typed}\n{MEMORY}"));
        let signature = &help["signatures"][0];
        let ends = &signature["parameters"]
            [help["activeParameter"].as_u64().expect(typed) as usize]["label"];
        let range = json!({"start": {"line": 0, "character": ends[0]}, "end": {"line": 0, "character": ends[1]}});
        assert_eq!(crate::client::slice(signature["label"].as_str().unwrap(), &range), marked);
    }
    assert_eq!(ask(editor, "signatureHelp", "x = Sum(\ny = |"), Value::Null);
}

#[test]
fn a_statement_may_open_a_variant_or_pass_outputs_on() {
    let editor = &mut Editor::new();
    assert!(labels(editor, "x = 1\nvar|").contains(&"variant".into()));
    let text = "component A() {\n    modes = {a: 1}\n    out ..mo|\n}\n";
    assert!(labels(editor, text).contains(&"modes".into()));
}

#[test]
fn later_ports_and_mechanisms_are_offered() {
    let editor = &mut Editor::new();
    let goal = "g = ASIL(BasicEvent(1 FIT))\n";
    assert_eq!(labels(editor, &format!("{goal}x = g.|"))[9..], ["permanent", "transient"]);
    let list = ask(editor, "completion", &format!("{goal}x = g.transient.|"));
    assert_eq!(each(&list["items"], "label"), ["residual", "latent", "total", "spfm", "lfm"]);
    assert_eq!(list["items"][2]["documentation"]["value"], "The sum of the transient sources.");
    assert_eq!(labels(editor, "g = ASIL(total: 1 FIT, |")[7..], ["of", "unrelated", "by_kind"]);
    assert_eq!(labels(editor, "m = Mechanism(dc: 9%, |")[..2], ["latent_dc", "faults"]);
    assert!(labels(editor, "component A(m: |").contains(&"mechanism".into()));
    let help = ask(editor, "signatureHelp", "x = Coverage(a, by: |");
    assert!(help["signatures"][0]["label"].as_str().unwrap().ends_with("by?: mechanism)"));
    assert_eq!(help["activeParameter"], 3);
}
