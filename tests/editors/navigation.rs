//! Definition, references, rename, outline and formatting.

use serde_json::{Value, json};

use crate::client::{Editor, MEMORY, each, offset};

/// The file's name, then the line from the place on.
fn shown(editor: &Editor, location: &Value) -> String {
    let name = editor.name(location["uri"].as_str().unwrap());
    let text = editor
        .texts
        .get(&name)
        .cloned()
        .unwrap_or_else(|| std::fs::read_to_string(&name["file://".len()..]).unwrap());
    let line = text[offset(&text, &location["range"]["start"])..].lines().next().unwrap();
    format!("{}: {line}", name.rsplit('/').next().unwrap())
}

fn definition(editor: &mut Editor, place: &str) -> String {
    let location = editor.ask_at("definition", "a.sncv", place, json!({})).unwrap();
    shown(editor, &location)
}

/// The new texts by file name, or the reason for a refusal.
fn rename(editor: &mut Editor, name: &str, place: &str, new: &str) -> Result<Value, String> {
    let edit = editor
        .ask_at("rename", name, place, json!({"newName": new}))
        .map_err(|error| error["message"].to_string())?;
    let changes = edit["changes"].as_object().unwrap().iter();
    Ok(changes
        .map(|(uri, edits)| (editor.name(uri), editor.edited(&editor.name(uri), edits)))
        .collect())
}

#[test]
fn definition_tells_inputs_outputs_and_shares_of_one_name_apart() {
    let editor =
        &mut Editor::with(&format!("{MEMORY}x = [array.double + sec for sec in [1 FIT]]\n"));
    assert_eq!(definition(editor, "[sec.dou|ble"), "a.sncv: double = decode.stays");
    assert_eq!(
        definition(editor, "Split(dou|ble"),
        "a.sncv: double: flow, miscorrection: ratio = 17%) {"
    );
    assert_eq!(definition(editor, "array.dou|ble"), "a.sncv: double: 7.5%, multi: 22.5%)");
    assert_eq!(definition(editor, "+ sec|"), "a.sncv: sec in [1 FIT]]");
    assert_eq!(definition(editor, "[|sec.double"), "a.sncv: sec = SecEcc(..array) // on die");
}

#[test]
fn definition_leads_into_imports_and_std() {
    let editor = &mut Editor::new();
    editor.save("a part.sncv", "// The part.\nfn f(x: number) = x\n");
    editor.open("a.sncv", "use \"a part.sncv\" as p\nuse std.dram\nx = p.f(x: 1)\nz = dram.Array(1 FIT)\ny = Coverage([], dc: x).latent\n");
    assert_eq!(definition(editor, "a pa|rt"), "a part.sncv: // The part.");
    assert_eq!(definition(editor, "p.|f"), "a part.sncv: f(x: number) = x");
    assert_eq!(definition(editor, "f(|x"), "a part.sncv: x: number) = x");
    assert!(definition(editor, "Ar|ray").starts_with("dram.sncv: Array("));
    assert!(definition(editor, "Cov|erage").starts_with("built-in.sncv: Coverage(input: flow"));
    assert!(definition(editor, "|dc").starts_with("built-in.sncv: dc: ratio  Diagnostic"));
    assert!(definition(editor, ".lat|ent").starts_with("built-in.sncv: latent: flow"));

    let page = editor.ask_at("definition", "a.sncv", "Ar|ray", json!({})).unwrap()["uri"]
        .as_str()
        .unwrap()
        .to_owned();
    editor.open(&page, &std::fs::read_to_string(&page["file://".len()..]).unwrap());
    assert_eq!(editor.problems(&page), [""; 0]);
}

#[test]
fn references_and_rename_reach_files_that_are_not_open() {
    let editor = &mut Editor::new();
    let part = "component Core(rate: rate) {\r\n    out lost = BasicEvent(rate)\r\n}\r\n";
    let user = "use \"a part.sncv\" as p\n// lost\nlost = {\"😀\": p.Core(rate: 1 FIT).lost}\n";
    editor.save("a part.sncv", "");
    editor.save("b.sncv", user);
    editor.save("other.sncv", &format!("// of no use\n{part}"));
    editor.open("a part.sncv", part);
    let found = editor
        .ask_at(
            "references",
            "a part.sncv",
            "out lo|st",
            json!({"context": {"includeDeclaration": true}}),
        )
        .unwrap();
    let found: Vec<_> =
        found.as_array().unwrap().iter().map(|location| shown(editor, location)).collect();
    assert_eq!(found, ["a part.sncv: lost = BasicEvent(rate)", "b.sncv: lost}"]);

    let expected = json!({"a part.sncv": part.replace("(rate", "(fit"), "b.sncv": user.replace("rate:", "fit:")});
    assert_eq!(rename(editor, "a part.sncv", "Event(ra|te", "fit"), Ok(expected));
}

#[test]
fn rename_follows_the_folders_of_the_workspace() {
    let editor = &mut Editor::new();
    for folder in ["parts", "ecu"] {
        std::fs::create_dir(editor.path(folder)).unwrap();
    }
    editor.save("parts/memory.sncv", "");
    editor.save("ecu/USER.SNCV", "use \"../parts/memory.sncv\"\nx = memory.dc\n");
    editor.open("parts/memory.sncv", "dc = 99%\n");
    for (added, removed, reaches) in
        [("parts", "", false), ("ecu", "", true), ("parts", "ecu", false)]
    {
        let [added, removed] =
            [added, removed].map(|name| json!([{"uri": editor.uri(name), "name": name}]));
        let event = json!({"event": {"added": added, "removed": removed}});
        editor.notify("workspace/didChangeWorkspaceFolders", event);
        let renamed = rename(editor, "parts/memory.sncv", "d|c", "coverage").unwrap();
        assert_eq!(renamed.get("ecu/USER.SNCV").is_some(), reaches);
    }
}

#[test]
fn renaming_an_import_keeps_its_path() {
    let editor = &mut Editor::with("use std.dram\nx = dram.Array(1 FIT)\n");
    assert_eq!(
        rename(editor, "a.sncv", "= dr|am", "m"),
        Ok(json!({"a.sncv": "use std.dram as m\nx = m.Array(1 FIT)\n"}))
    );
    assert!(rename(editor, "a.sncv", "Ar|ray", "m").unwrap_err().contains("part of sncv"));
}

#[test]
fn a_rename_that_would_change_the_model_is_refused() {
    let editor = &mut Editor::with(MEMORY);
    assert_eq!(
        rename(editor, "a.sncv", "mul|ti:", "many"),
        Ok(json!({"a.sncv": MEMORY.replace("multi", "many")}))
    );
    for (place, new, reason) in [
        ("sin|gle: 70%", "one", "the spread at"),
        ("sin|gle: flow", "one", "the spread at"),
        ("mul|ti:", "miscorrection", "would pass it"),
        ("|sec =", "array", "given twice"),
        ("|sec =", "two words", "is not a name"),
        ("Cov|erage", "Cover", "part of sncv"),
    ] {
        let refusal = rename(editor, "a.sncv", place, new).unwrap_err();
        assert!(refusal.contains(reason), "{place}: {refusal}");
    }
    // Neither of these would raise any diagnostic.
    editor.open("a.sncv", "k = 2\nfn f(x: number) = k * x\n");
    assert!(
        rename(editor, "a.sncv", "|k =", "x").unwrap_err().contains("would mean something else")
    );
    editor.open(
        "a.sncv",
        "component A() { out latent_dc = 50%\n out dc = 90% }\nc = Coverage([], ..A())\n",
    );
    assert!(rename(editor, "a.sncv", "|latent_dc", "other").unwrap_err().contains("the spread at"));
    editor.open("a.sncv", "k = 2\ny = (k +\n");
    assert!(rename(editor, "a.sncv", "|k =", "x").unwrap_err().contains("syntax error"));
}

#[test]
fn highlights_mark_the_uses_of_a_name() {
    let marks =
        Editor::with(MEMORY).ask_at("documentHighlight", "a.sncv", "|sec =", json!({})).unwrap();
    let lines: Vec<_> =
        marks.as_array().unwrap().iter().map(|mark| &mark["range"]["start"]["line"]).collect();
    assert_eq!(lines, [16, 19, 19, 20]);
}

#[test]
fn the_outline_nests_a_component() {
    let outline = Editor::with(&format!("{MEMORY}half = ("))
        .ask("documentSymbol", "a.sncv", json!({}))
        .unwrap();
    assert_eq!(each(&outline, "name"), ["dram_rate", "SecEcc", "array", "sec", "goal", "half"]);
    assert_eq!(each(&outline, "detail")[..4], ["2300 FIT", "", "Split", "SecEcc"]);
    assert_eq!(each(&outline[1]["children"], "name")[2..4], ["miscorrection", "correct"]);
}

#[test]
fn formatting_keeps_line_ends_and_leaves_a_broken_file() {
    let tidy = MEMORY.replace('\n', "\r\n");
    let mut editor = Editor::with(&tidy.replace("sec = ", "sec=").replace("    out", "out"));
    let options = json!({"options": {"tabSize": 2, "insertSpaces": false}});
    let edits = editor.ask("formatting", "a.sncv", options.clone()).unwrap();
    assert_eq!(editor.edited("a.sncv", &edits), tidy);
    editor.replace("a.sncv", "2300", "(");
    assert_eq!(editor.ask("formatting", "a.sncv", options), Ok(Value::Null));
}

#[test]
fn a_rename_reaches_the_keys_of_variants() {
    let editor = &mut Editor::new();
    let part = "param cutoff = 1\n";
    let text = "use \"b.sncv\" as valve\nparam hall = 1\nx = hall + valve.cutoff\n\
        variant base = {hall: 2, \"valve.cutoff\": hall}\n";
    editor.save("b.sncv", part);
    editor.open("a.sncv", text);
    for (place, old) in [("param ha|ll", "hall"), ("as val|ve", "valve")] {
        let expected = json!({"a.sncv": text.replace(old, "other")});
        assert_eq!(rename(editor, "a.sncv", place, "other"), Ok(expected));
    }
    let expected = json!({"a.sncv": text.replace("cutoff", "dc"), "b.sncv": "param dc = 1\n"});
    assert_eq!(rename(editor, "a.sncv", "\"valve.cut|off", "dc"), Ok(expected));
    let outline = editor.ask("documentSymbol", "a.sncv", json!({})).unwrap();
    assert_eq!(each(&outline, "name"), ["valve", "hall", "x", "base"]);
}

#[test]
fn an_output_that_is_passed_on_leads_to_its_share() {
    let text = "component R() {\n    out ..Split(BasicEvent(1 FIT), open: 100%)\n}\nx = R().open\n";
    let editor = &mut Editor::with(text);
    assert_eq!(definition(editor, "R().op|en"), "a.sncv: open: 100%)");
    let expected = json!({"a.sncv": text.replace("open", "lost")});
    assert_eq!(rename(editor, "a.sncv", "R().op|en", "lost"), Ok(expected));
}
