//! From a keystroke to its diagnostics, against `sncv check` of the same file: `cargo bench --bench
//! lsp`.

#[path = "common/cpu.rs"]
mod cpu;

use std::io::BufReader;
use std::process::{Command, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const SNCV: &str = env!("CARGO_BIN_EXE_sncv");
const TURNS: usize = 40;

/// An FMEDA: each part has a source, its failure modes and a safety mechanism.
fn model(parts: usize) -> String {
    let mut text = String::from("param coverage = 99%\n");
    for n in 0..parts {
        text += &format!(
            "\n/// Part {n}.\nrate_{n} = {}.5 FIT\n\
             modes_{n} = Split(BasicEvent(rate_{n}), open: 60%, short: 30%)\n\
             check_{n} = Coverage(modes_{n}.open, dc: coverage, latent_dc: 90%)\n",
            n % 90
        );
    }
    let list = |flow: &str| {
        (0..parts)
            .map(|n| format!("        {},\n", flow.replace('#', &n.to_string())))
            .collect::<String>()
    };
    let residual = list("check_#.residual");
    let short = list("modes_#.short");
    let latent = list("check_#.latent");
    text + &format!(
        "\ngoal = ASIL(\n    residual: [\n{residual}{short}    ],\n    latent: [\n{latent}    \
         ],\n)\n"
    )
}

fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

/// The CPU milliseconds of the child processes that have ended.
fn children_cpu() -> f64 {
    cpu::seconds(cpu::Of::Children) * 1e3
}

/// The least and the median.
fn summary(mut times: Vec<f64>) -> [f64; 2] {
    times.sort_by(f64::total_cmp);
    [times[0], times[times.len() / 2]]
}

fn measure(parts: usize) {
    let folder = tempfile::tempdir().unwrap();
    let text = model(parts);
    let path = folder.path().join("model.sncv");
    std::fs::write(&path, &text).unwrap();
    let mut server =
        Command::new(SNCV).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = server.stdin.take().unwrap();
    let mut output = BufReader::new(server.stdout.take().unwrap());
    Message::from(Request::new(0.into(), "initialize".into(), json!({})))
        .write(&mut input)
        .unwrap();
    let mut diagnostics_after = |method: &str, params: Value| {
        Message::from(Notification::new(method.into(), params)).write(&mut input).unwrap();
        loop {
            if let Message::Notification(note) = Message::read(&mut output).unwrap().unwrap() {
                break assert_eq!(note.params["diagnostics"], json!([]));
            }
        }
    };
    let uri = format!("file://{}", path.display());
    let document = json!({"uri": uri, "languageId": "sncv", "version": 0, "text": text});
    diagnostics_after("textDocument/didOpen", json!({"textDocument": document}));

    // They take turns, so that both meet the same load. Each keystroke moves all
    // the text and changes every mechanism.
    let mut checks = Vec::new();
    let mut keystrokes = Vec::new();
    let start = children_cpu();
    for turn in 0..TURNS {
        let check = || {
            assert!(Command::new(SNCV).arg("check").arg(&path).output().unwrap().status.success())
        };
        checks.push(milliseconds(check));
        let (end, typed) = if turn % 2 == 0 { (19, ".5") } else { (21, "") };
        let range =
            json!({"start": {"line": 0, "character": 19}, "end": {"line": 0, "character": end}});
        let change = json!({
            "textDocument": {"uri": uri, "version": turn + 1},
            "contentChanges": [{"range": range, "text": typed}],
        });
        keystrokes.push(milliseconds(|| diagnostics_after("textDocument/didChange", change)));
        // A typist's pause, in which the server frees the results before.
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    let checked = children_cpu();
    drop(input);
    server.wait().unwrap();
    let cpu = [children_cpu() - checked, checked - start].map(|total| total / TURNS as f64);
    let keystroke = summary(keystrokes);
    let check = summary(checks);
    let rows = [
        ("least", [keystroke[0], check[0]]),
        ("median", [keystroke[1], check[1]]),
        ("mean CPU", cpu),
    ];
    for (name, [keystroke, check]) in rows {
        let lines = text.lines().count();
        let ratio = keystroke / check;
        println!(
            "{lines:>7} lines, {name:>8}: keystroke {keystroke:6.1} ms, check {check:6.1} ms, \
             ratio {ratio:.2}"
        );
    }
}

fn main() {
    [125, 1250].into_iter().for_each(measure);
}
