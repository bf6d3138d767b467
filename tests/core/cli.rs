use std::process::Stdio;

use serde_json::json;

use crate::common::{Folder, Output};

const MODEL: &str = "param rate = 100 FIT
param vdd = 820 mV
ecc = Coverage(BasicEvent(rate), dc: 75%, latent_dc: 100%)
goal = ASIL(ecc.residual, target: ASIL_A)
table = {\"=cmd\": \"=1+1\", xs: [vdd]}
";

#[test]
fn get_prints_what_reads_back() {
    let folder = Folder::with_model(MODEL);
    for (expression, expected) in [
        ("goal.residual", "25 FIT"),
        ("goal.residual / (1 FIT)", "25"),
        ("goal.residual as 1/h", "2.5e-8 /h"),
        ("goal.spfm", "0.75"),
        ("goal.spfm as %", "75 %"),
        ("goal.level", "ASIL_A"),
        ("goal.level < ASIL_B", "true"),
        ("vdd", "0.82 V"),
        ("1 / 3", "0.3333333333333333"),
        ("-1", "-1"),
        ("[ecc.residual, ecc.latent]", "[25 FIT, 0 FIT]"),
        ("6400 MT/s", "6400000000 Hz"),
    ] {
        assert_eq!(
            folder.sncv(&["eval", "model.sncv", "--get", expression]).ok(),
            format!("{expected}\n")
        );
    }
}

#[test]
fn every_format_has_the_same_results() {
    let folder = Folder::with_model(MODEL);
    let eval = |format| folder.sncv(&["eval", "model.sncv", "--format", format]);
    let output = eval("json").json();
    let permanent =
        json!({"residual": 25.0, "latent": 0.0, "total": 100.0, "spfm": 0.75, "lfm": 1.0});
    let transient = json!({"residual": 0.0, "latent": 0.0, "total": 0.0, "spfm": 1.0, "lfm": 1.0});
    let goal = json!({"name": "goal", "residual": 25.0, "latent": 0.0, "detected": 75.0, "safe": 0.0, "total": 100.0, "spfm": 0.75, "lfm": 1.0, "pmhf": 25.0, "level": "ASIL_A", "target": "ASIL_A", "permanent": permanent, "transient": transient});
    assert_eq!((&output["version"], &output["goals"]), (&json!(1), &json!([goal])));
    assert_eq!(output["values"]["ecc.residual"], json!({"value": 25.0, "unit": "FIT"}));
    assert_eq!(output["values"]["table.xs[0]"], json!({"value": 0.82, "unit": "V"}));

    let ron = eval("ron").ok();
    assert!(ron::from_str::<ron::Value>(&ron).is_ok() && ron.contains("residual: 25.0"));
    let csv = eval("csv").ok();
    assert!(
        csv.starts_with("name,value,unit\ngoal.residual,25,FIT\n") && csv.contains(",'=1+1,"),
        "{csv}"
    );
}

#[test]
fn set_wins_over_a_parameter_file() {
    let folder = Folder::with_model(MODEL);
    folder.write("hot.ron", "// Hot\n{\"rate\": \"2e-7/h\", \"vdd\": \"1 V\",}");
    let arguments = [
        "eval",
        "model.sncv",
        "--params",
        "hot.ron",
        "--set",
        "vdd = 0.5 V * rate / (100 FIT) / 2",
        "--get",
        "rate",
        "--get",
        "vdd",
    ];
    assert_eq!(folder.sncv(&arguments).ok(), "200 FIT\n0.5 V\n");
}

#[test]
fn wrong_settings_name_their_cause() {
    let folder = Folder::with_model(MODEL);
    let eval = |option, value| folder.sncv(&["eval", "model.sncv", option, value]);
    eval("--set", "rat=1 FIT").fails(2, "did you mean `rate`");
    eval("--set", "ecc=1 FIT").fails(2, "is not a parameter");
    eval("--set", "rate").fails(2, "has no value");
    eval("--set", "rate=1,5 FIT").fails(2, "decimal comma");
    eval("--set", "rate=5").fails(1, "5 FIT");
    eval("--set", "rate=-5 FIT").fails(1, "out_of_range");
    eval("--get", "goal.spmf").fails(1, "did you mean `spfm`");
    eval("--params", "missing.ron").fails(2, "cannot read `missing.ron`");
    for (text, cause) in [
        ("{\"rate\": 5}", "p.ron:1:"),
        ("{\"rate\": \"1 FIT\", \"rate\": \"2 FIT\"}", "given twice"),
        ("{“rate”: “1 FIT”}", "curly quotes"),
    ] {
        folder.write("p.ron", text);
        eval("--params", "p.ron").fails(2, cause);
    }
}

#[test]
fn only_check_fails_on_a_verdict_and_no_number_follows_an_error() {
    let folder = Folder::with_model(MODEL);
    folder.sncv(&["check", "--set", "rate=9000 FIT"]).fails(1, "target_missed");
    let shown = folder.sncv(&["eval", "model.sncv", "--set", "rate=9000 FIT"]);
    shown.fails(0, "target_missed");
    assert!(shown.stdout.starts_with("goal: QM, which misses its target of ASIL A"));

    folder.write("model.sncv", MODEL.replace(", latent_dc: 100%", ""));
    let refused = folder.sncv(&["eval", "model.sncv"]);
    refused.fails(1, "dropped_flow");
    assert_eq!(refused.stdout, "");
    folder.sncv(&["eval", "missing.sncv"]).fails(2, "no such file");
    folder.sncv(&["eval", "."]).fails(2, "directory");
}

#[test]
fn check_searches_folders_and_tells_each_problem_once() {
    let folder = Folder::new();
    folder.sncv(&["check"]).fails(2, "no `.sncv` file");
    folder.write(".gitignore", "drafts/\n");
    folder.write("drafts/broken.sncv", "x = ");
    folder.write("parts/chip.sncv", "param rate = 5 FIT");
    for name in ["a.sncv", "b.sncv"] {
        folder.write(name, "use \"parts/chip.sncv\" as chip\nx = chip.rate");
    }
    folder.sncv(&["check", "--deny", "warnings"]).fails(0, "Checked 3 files: no problems");
    folder.sncv(&["check", "parts"]).fails(0, "unused");
    folder.sncv(&["check", "parts", "--deny", "warnings"]).fails(1, "unused");

    folder.write("parts/chip.sncv", "rate = 5 FIT\n\tß = nothing");
    let found = folder.sncv(&["check", "--format", "json"]).json();
    let places: Vec<_> = found["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| json!([each["file"], each["line"], each["column"]]))
        .collect();
    assert_eq!(places, [json!(["parts/chip.sncv", 2, 6])]);
    folder.sncv(&["check", "missing.sncv", "a.sncv"]).fails(2, "unknown_name");
}

#[test]
fn annotations_keep_users_text_as_text() {
    let folder = Folder::new();
    folder.write("a, b%.sncv", "assert false, \"100% ::error::[x](y) \u{1B}[31m\"");
    let github = folder.sncv(&["check", "--format", "github"]).stdout;
    assert_eq!(
        github,
        "::error file=a%2C b%25.sncv,line=1,endLine=1,col=8,endColumn=13,title=sncv%3A%3Aassert_failed::100%25 ::error::[x](y) \u{FFFD}[31m%0Ahelp: change the design, or the requirement\n"
    );
    assert!(!folder.sncv(&["check"]).stderr.contains('\u{1B}'));

    let sarif = folder.sncv(&["check", "--format", "sarif"]).json();
    let result = &sarif["runs"][0]["results"][0];
    assert_eq!(
        (&sarif["version"], &result["ruleId"], &result["level"]),
        (&json!("2.1.0"), &json!("assert_failed"), &json!("error"))
    );
    assert_eq!(
        result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
        "a%2C%20b%25.sncv"
    );
    assert!(result["message"]["text"].as_str().unwrap().contains("\\[x\\](y)"));
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    let folder = Folder::with_model("xs = 0..50000");
    for format in ["csv", "json"] {
        let mut command = folder.command();
        command
            .args(["eval", "model.sncv", "--format", format])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        drop(child.stdout.take());
        let output = Output::from(child.wait_with_output().unwrap());
        assert_eq!((output.code, &*output.stderr), (0, ""));
        if let Ok(full) = std::fs::OpenOptions::new().write(true).open("/dev/full") {
            Output::from(command.stdout(full).output().unwrap()).fails(2, "no space left");
        }
    }
}

#[test]
fn new_writes_each_example_whole_and_overwrites_nothing() {
    let folder = Folder::new();
    folder.sncv(&["new"]).ok();
    folder.write("first.sncv", "mine = 1");
    folder.sncv(&["new"]).fails(2, "--force");
    assert_eq!(folder.read("first.sncv"), "mine = 1");
    folder.sncv(&["new", "--force"]).ok();
    folder.sncv(&["new", "lpdr5"]).fails(2, "did you mean `lpddr5`");

    for line in folder.sncv(&["new", "--list"]).ok().lines() {
        let (own, name) = (Folder::new(), line.split_whitespace().next().unwrap());
        own.sncv(&["new", name]).ok();
        own.sncv(&["check", "--deny", "warnings", "--no-simulate"]).ok();
    }
}

#[test]
fn doc_and_completions() {
    let folder = Folder::new();
    for (name, words) in [
        ("Coverage", "latent_dc: 0%"),
        ("std.dram", "dram.SecDed"),
        ("SecDed", "miscorrection: 56%"),
        ("sncv::dropped_flow", "Exempt are"),
        ("units", "8760"),
        ("choose", "choose(n, k)"),
    ] {
        assert!(folder.sncv(&["doc", name]).ok().contains(words), "{name}");
    }
    folder.sncv(&["doc", "Coverge"]).fails(2, "did you mean `Coverage`");
    assert!(folder.sncv(&["doc"]).ok().contains("std.dram"));
    assert!(folder.sncv(&["completions", "bash"]).ok().contains("--fail-on-regression"));
}
