use serde_json::json;

use crate::client::{Editor, MEMORY, each};

const NONE: [&str; 0] = [];

#[test]
fn places_count_utf16_units_and_crlf_is_one_line_end() {
    let mut editor = Editor::with("größe = 1\r\nx = {\"😀é\": grüße}\r\n");
    let range = json!({"start": {"line": 1, "character": 12}, "end": {"line": 1, "character": 17}});
    assert_eq!(editor.diagnostics("a.sncv")[0]["range"], range);
    let version = editor.replace("a.sncv", "ü", "ö");
    let sent = editor.receive(|message| message["params"]["version"] == version);
    assert_eq!(sent["params"]["diagnostics"], json!([]));
}

#[test]
fn they_are_those_of_check() {
    let text = MEMORY.replace("2300 FIT", "9000 FIT") + "param idle = 1\n";
    let mut editor = Editor::with(&text);
    editor.save("a.sncv", &text);
    let output = editor.sncv(&["check", "--format", "json"]);
    let checked: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(each(&checked["diagnostics"], "code"), ["target_missed", "assert_failed", "unused"]);
    let shown = editor.diagnostics("a.sncv");
    assert_eq!(shown.len(), 3);
    for (shown, checked) in shown.iter().zip(checked["diagnostics"].as_array().unwrap()) {
        assert_eq!(shown["code"], checked["code"]);
        assert_eq!(shown["range"]["start"]["line"], checked["line"].as_u64().unwrap() - 1);
        assert!(
            shown["message"].as_str().unwrap().starts_with(checked["message"].as_str().unwrap())
        );
    }
}

#[test]
fn an_import_is_read_from_its_buffer_while_that_is_open() {
    let mut editor = Editor::new();
    editor.save("a part.sncv", "rate = 5 FIT\n");
    editor.open("a.sncv", "use \"a part.sncv\" as part\nassert part.rate < 6 FIT\n");
    editor.open("a part.sncv", "rate = 5 FIT\n");
    assert_eq!(editor.problems("a.sncv"), NONE);

    editor.replace("a part.sncv", "5", "7");
    assert_eq!(editor.problems("a.sncv"), ["assert_failed part.rate < 6 FIT"]);
    assert!(editor.other.iter().any(|message| message["method"] == "workspace/inlayHint/refresh"));

    editor.replace("a part.sncv", "7 FIT", "seven");
    assert_eq!(editor.problems("a part.sncv"), ["unknown_name seven"]);
    assert_eq!(editor.problems("a.sncv"), ["unknown_name use \"a part.sncv\" as part"]);

    editor.notify(
        "textDocument/didClose",
        json!({"textDocument": {"uri": editor.uri("a part.sncv")}}),
    );
    assert_eq!(editor.problems("a.sncv"), NONE);
    assert_eq!(editor.problems("a part.sncv"), NONE);
}

#[test]
fn an_import_may_appear_on_disk_or_as_a_buffer_that_was_never_saved() {
    let mut editor = Editor::with("use \"b.sncv\"\nuse \"c.sncv\"\nx = b.y + c.y\n");
    assert_eq!(editor.problems("a.sncv"), ["unknown_name \"b.sncv\"", "unknown_name \"c.sncv\""]);
    assert_eq!(editor.other[0]["method"], "client/registerCapability");
    editor.save("b.sncv", "y = z\n");
    editor.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": editor.uri("b.sncv"), "type": 1}]}),
    );
    assert_eq!(editor.problems("b.sncv"), ["unknown_name z"]);
    editor.save("b.sncv", "y = 10\n");
    editor.open("c.sncv", "y = 1\n");
    assert_eq!([editor.problems("a.sncv"), editor.problems("b.sncv")], [NONE, NONE]);
}

#[test]
fn a_parameter_is_not_unused_while_an_open_model_imports_its_file() {
    let mut editor = Editor::new();
    editor.open("b.sncv", "param rate = 1 FIT\n");
    assert_eq!(editor.problems("b.sncv"), ["unused rate"]);
    editor.open("a.sncv", "use \"b.sncv\"\nx = b.rate\n");
    assert_eq!(editor.problems("b.sncv"), NONE);
}

#[test]
fn a_problem_that_a_call_causes_in_an_import_shows_at_the_call() {
    let mut editor = Editor::new();
    editor.save("b.sncv", "component Part(n: number) {\n    assert n < 3\n}\n");
    editor.open("a.sncv", "use \"b.sncv\"\nx = b.Part(4)\n");
    assert_eq!(editor.problems("a.sncv"), ["assert_failed b.Part"]);
    assert_eq!(editor.problems("b.sncv"), ["assert_failed n < 3"]);
}

#[test]
fn quick_fixes_mend_a_misspelt_name_and_a_missing_unit() {
    let mut editor = Editor::new();
    editor.open("untitled:1", "array = BasicEvent(5)\nall = Sum(aray)\n");
    for (line, mended) in [
        "array = BasicEvent(5 FIT)\nall = Sum(aray)\n",
        "array = BasicEvent(5)\nall = Sum(array)\n",
    ]
    .into_iter()
    .enumerate()
    {
        let range = json!({"start": {"line": line, "character": 0}, "end": {"line": line, "character": 99}});
        let actions = editor
            .ask(
                "codeAction",
                "untitled:1",
                json!({"range": range, "context": {"diagnostics": []}}),
            )
            .unwrap();
        assert_eq!(each(&actions, "kind"), ["quickfix"]);
        assert_eq!(
            editor.edited("untitled:1", &actions[0]["edit"]["changes"]["untitled:1"]),
            mended
        );
    }
}

#[test]
fn a_problem_of_a_variant_names_it() {
    let mut editor = Editor::with("param p = 1\nassert p < 2\nvariant large = {p: 3}\n");
    assert_eq!(editor.problems("a.sncv"), ["assert_failed p < 2"]);
    let shown = editor.diagnostics("a.sncv");
    assert!(shown[0]["message"].as_str().unwrap().starts_with("in the variant `large`: "));
    editor.replace("a.sncv", "param p = 1", "param p = 0.5");
    editor.replace("a.sncv", "{p: 3}", "{q: 3}");
    assert_eq!(editor.problems("a.sncv"), ["unknown_name q"]);
}
