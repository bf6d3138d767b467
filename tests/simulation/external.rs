use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::common::{Folder, Output};

/// A model in `sub`, whose program is a shell script that notes each of its runs.
fn folder(script: &str, arguments: &str) -> Folder {
    let folder = Folder::new();
    folder.write("sub/sim.sh", format!("echo >> runs\n{script}\n"));
    let call = format!(
        "External(command: [\"sh\", \"sim.sh\"], outputs: {{x: \"FIT\", t: \"ms\"}}, {arguments})"
    );
    folder.write("sub/model.sncv", format!("cell = {call}\nassert cell.x < 20 FIT\n"));
    folder
}

const GOOD: &str = r#"echo '{"t": 3, "x": 12.5, "more": null}'"#;
const EVAL: [&str; 7] =
    ["eval", "sub/model.sncv", "--allow-exec", "--get", "cell.x", "--get", "cell.t"];

fn evaluate(folder: &Folder) -> Output {
    folder.sncv(&EVAL)
}

fn runs(folder: &Folder) -> usize {
    std::fs::read(folder.path().join("sub/runs")).map_or(0, |runs| runs.len())
}

#[test]
fn inputs_and_outputs_carry_their_units() {
    let inputs = "inputs: {vdd: 800 mV, clock: 2 MHz, t: 2 h as min, n: 3, rates: [1 FIT], part: {on: true, id: \"a\"}}";
    let folder = folder(&format!("cat > input; {GOOD}"), inputs);
    assert_eq!(evaluate(&folder).ok(), "12.5 FIT\n0.003 s\n");
    let expected = json!({
        "vdd": {"value": 0.8, "unit": "V"},
        "clock": {"value": 2_000_000, "unit": "Hz"},
        "t": {"value": 120, "unit": "min"},
        "n": {"value": 3, "unit": ""},
        "rates": [{"value": 1, "unit": "FIT"}],
        "part": {"on": true, "id": "a"},
    });
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&folder.read("sub/input")).unwrap(),
        expected
    );
}

#[test]
fn nothing_starts_without_leave() {
    let folder = folder(GOOD, "");
    folder.sncv(&["check"]).fails(1, "--allow-exec");
    folder.sncv(&["check", "--no-simulate", "--allow-exec"]).fails(0, "not_judged");
    assert_eq!(runs(&folder), 0);
    evaluate(&folder).ok();
    folder.sncv(&["check"]).fails(1, "--allow-exec");
    folder.sncv(&["check", "--no-simulate"]).fails(0, "no problems");
    assert_eq!(runs(&folder), 1);
}

#[test]
fn the_result_depends_on_the_script_and_on_files() {
    let folder = folder(GOOD, "files: [\"table\"]");
    evaluate(&folder).fails(1, "cannot read");
    for (file, content, expected) in [
        ("table", "1", 1),
        ("unrelated", "1", 1),
        ("table", "2", 2),
        ("sim.sh", &format!("echo >>runs;{GOOD}"), 3),
    ] {
        folder.write(&format!("sub/{file}"), content);
        evaluate(&folder).ok();
        assert_eq!(runs(&folder), expected);
    }
}

#[test]
fn the_result_depends_on_all_that_a_folder_holds() {
    for arguments in ["inputs: {from: \"data\"}", "inputs: {o: \"--in=data\"}", "files: [\"data\"]"]
    {
        let folder = folder(GOOD, arguments);
        folder.write("sub/data/a", "1");
        std::os::unix::fs::symlink(".", folder.path().join("sub/data/loop")).unwrap();
        for (file, content, expected) in [
            ("data/a", "1", 1),
            ("unrelated", "1", 1),
            ("data/a", "2", 2),
            ("data/deep/.b", "", 3),
            ("data/deep/.b", "1", 4),
        ] {
            folder.write(&format!("sub/{file}"), content);
            evaluate(&folder).ok();
            assert_eq!(runs(&folder), expected, "{arguments}");
        }
        std::fs::rename(folder.path().join("sub/data/a"), folder.path().join("sub/data/c"))
            .unwrap();
        evaluate(&folder).ok();
        assert_eq!(runs(&folder), 5);
    }
}

#[test]
fn a_folder_that_is_too_large_is_never_cached() {
    let folder = folder(GOOD, "files: [\"data\"]");
    for name in 0..=10_000 {
        folder.write(&format!("sub/data/{name}"), "");
    }
    for expected in [1, 2] {
        evaluate(&folder).ok();
        assert_eq!(runs(&folder), expected);
    }
}

#[test]
fn a_sweep_repeats_only_what_changes() {
    let folder = folder(GOOD, "inputs: {n: n}");
    folder.write(
        "sub/model.sncv",
        format!("param n = 1\nparam k = 1\n{}", folder.read("sub/model.sncv")),
    );
    let sweep = [
        "sweep",
        "sub/model.sncv",
        "--vary",
        "k=1..9",
        "--vary",
        "n=[1, 2, 3]",
        "--get",
        "k * cell.x",
    ];
    let table = folder.sncv(&[&sweep[..], &["--allow-exec", "--no-cache"]].concat()).ok();
    assert!(table.ends_with("9,3,112.5\n"), "{table}");
    assert_eq!(runs(&folder), 3);
}

#[test]
fn a_result_is_not_kept_if_a_file_changed_during_the_run() {
    let folder = folder(&format!("echo 2 > table; {GOOD}"), "files: [\"table\"]");
    for expected in [1, 2] {
        folder.write("sub/table", "1");
        evaluate(&folder).ok();
        assert_eq!(runs(&folder), expected);
    }
}

#[test]
fn a_fault_of_the_program_comes_with_its_standard_error() {
    for (script, message) in [
        ("exit 3", "failed (exit status: 3)"),
        ("sleep 600", "`timeout` of 2 s"),
        ("", "wrote nothing"),
        ("echo hello", "did not write one JSON object"),
        (&format!("{GOOD}; {GOOD}"), "did not write one JSON object"),
        (r#"echo '{"x": NaN, "t": 1}'"#, "did not write one JSON object"),
        (r#"echo '{"t": 1}'"#, "gave no `x`"),
        (r#"echo '{"x": "1", "t": 1}'"#, "not a finite number"),
        (r#"echo '{"x": 1, "x": 2, "t": 1}'"#, "gave `x` twice"),
    ] {
        let output = evaluate(&folder(&format!("echo last words >&2; {script}"), "timeout: 2 s"));
        output.fails(1, message);
        output.fails(1, "last words");
    }
}

#[test]
fn outputs_are_checked_before_anything_runs() {
    for (outputs, reading, code) in [
        ("{x: \"FIT\"}", "cell.y", "unknown_port"),
        ("{x: \"FIT\"}", "cell.x + 1 V", "unit_mismatch"),
        ("{x: \"furlong\"}", "cell.x", "unit_mismatch"),
        ("{x: if 1 < 2 then \"V\" else \"s\"}", "cell.x", "type_mismatch"),
    ] {
        let folder = Folder::with_model(&format!(
            "cell = External([\"true\"], outputs: {outputs})\na = {reading}\n"
        ));
        let found = folder.sncv(&["check", "--no-simulate", "--format", "json"]).json();
        let codes: Vec<_> =
            found["diagnostics"].as_array().unwrap().iter().map(|found| &found["code"]).collect();
        assert_eq!(codes, [code]);
    }
}

#[test]
fn ending_sncv_ends_the_program_and_its_children() {
    // The child holds a named pipe open, so reading that to its end shows that the child has gone.
    let folder = folder("mkfifo pipe; (echo up; exec sleep 600) > pipe & wait", "timeout: 600 s");
    let mut sncv = folder.command().args(EVAL).spawn().unwrap();
    let (pipe, start) = (folder.path().join("sub/pipe"), Instant::now());
    while !pipe.exists() && start.elapsed() < Duration::from_secs(60) {
        std::thread::sleep(Duration::from_millis(10));
    }
    let pipe = std::fs::File::open(pipe).unwrap();
    Command::new("sh").args(["-c", &format!("kill -TERM {}", sncv.id())]).status().unwrap();
    assert_eq!(sncv.wait().unwrap().signal(), Some(15));
    std::io::read_to_string(pipe).unwrap();
    assert!(start.elapsed() < Duration::from_secs(300));
}
