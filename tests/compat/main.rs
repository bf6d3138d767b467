//! What each release gave, every later one must. See `docs/compatibility.md`.

#[path = "../common/mod.rs"]
mod common;

use std::path::PathBuf;

use common::{Folder, Output, repository};
use serde_json::Value;

/// The folder of each release, with one of its JSON files.
fn releases(file: &str) -> Vec<(PathBuf, Value)> {
    let entries =
        std::fs::read_dir(repository("tests/compat")).unwrap().map(|entry| entry.unwrap().path());
    let read = |folder: PathBuf| {
        (
            folder.clone(),
            serde_json::from_slice(&std::fs::read(folder.join(file)).unwrap()).unwrap(),
        )
    };
    let releases: Vec<_> = entries.filter(|path| path.is_dir()).map(read).collect();
    assert!(!releases.is_empty());
    releases
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap())
}

fn close(found: f64, released: f64) -> bool {
    (found - released).abs() <= 1e-9 * released.abs()
}

/// An object may have gained keys, and a number may differ in its last bits.
fn keeps(found: &Value, released: &Value) -> bool {
    match (found, released) {
        (Value::Object(found), Value::Object(released)) => released
            .iter()
            .all(|(key, value)| found.get(key).is_some_and(|found| keeps(found, value))),
        (Value::Array(found), Value::Array(released)) => {
            found.len() == released.len() && found.iter().zip(released).all(|(a, b)| keeps(a, b))
        }
        (Value::Number(found), Value::Number(released)) => {
            close(found.as_f64().unwrap(), released.as_f64().unwrap())
        }
        _ => found == released,
    }
}

/// Lines of words and numbers.
fn words(text: &str) -> Value {
    let word = |word: &str| word.parse::<f64>().map_or(word.into(), Value::from);
    text.lines().map(|line| line.split([' ', ',']).map(word).collect::<Value>()).collect()
}

#[test]
fn commands_give_what_they_gave() {
    for (release, cases) in releases("cases.json") {
        for case in cases.as_array().unwrap() {
            let cache = Folder::new();
            let output = Output::from(
                cache
                    .command()
                    .current_dir(&release)
                    .args(texts(&case["arguments"]))
                    .output()
                    .unwrap(),
            );
            let kept = match &case["output"] {
                Value::String(text) => keeps(&words(&output.stdout), &words(text)),
                released => keeps(&output.json(), released),
            };
            assert!(
                kept && case["code"] == output.code,
                "{case}\n{}{}",
                output.stdout,
                output.stderr
            );
        }
    }
}

#[test]
fn options_stay() {
    for (_, commands) in releases("options.json") {
        for (command, options) in commands.as_object().unwrap() {
            let help = Folder::new().sncv(&[command, "--help"]).ok();
            texts(options).for_each(|option| {
                assert!(
                    help.split([' ', '\n', ',', '[']).any(|word| word == option),
                    "{command} {option}"
                )
            });
        }
    }
}

/// The inputs in a line such as `Coverage(input, dc, latent_dc: 0%)`, each with its default.
fn inputs(usage: &str) -> Vec<&str> {
    let list = usage.split_once('(').map_or("", |(_, list)| list.trim_end_matches(')'));
    list.split(", ").collect()
}

/// An input may have gained a default, and later ones may follow.
#[test]
fn signatures_stay() {
    for (_, members) in releases("signatures.json") {
        for (name, member) in members.as_object().unwrap() {
            let entry = Folder::new().sncv(&["doc", name]).ok();
            let found = inputs(entry.lines().next().unwrap());
            let released = inputs(member["usage"].as_str().unwrap());
            assert!(found.len() >= released.len(), "{name}");
            for (found, released) in found.iter().zip(&released) {
                let has_gained_default = found.starts_with(&format!("{released}: "));
                assert!(found == released || has_gained_default, "{name}: {found}");
            }
            for later in &found[released.len()..] {
                let (port, _) = later.split_once(':').expect("a later input needs a default");
                assert_spread_leaves_out(name, port);
            }
            for output in texts(&member["outputs"]) {
                assert!(entry.contains(&format!("\n  .{output} ")), "{name}.{output}");
            }
        }
    }
}

/// A spread that fills a later input would break a model whose record has an entry of that name.
fn assert_spread_leaves_out(member: &str, port: &str) {
    let import = member.split_once('.').map(|(module, _)| format!("use std.{module}\n"));
    let model = format!("{}x = {member}(..{{{port}: 1}})", import.unwrap_or_default());
    let said = Folder::with_model(&model).sncv(&["check"]).stderr;
    assert!(said.contains(&format!("this spread gives `{member}` no input")), "{model}\n{said}");
}

/// The model is valid in 0.1, where each name that it uses for itself was still free.
#[test]
fn a_model_keeps_its_own_names_and_its_spreads() {
    let model = "
component Mechanism(dc: ratio) {
    out dc = dc
    out by = \"a name\"
}
component Judge(spfm: number, permanent: number = 7, transient: number = 11) {
    out result = spfm + permanent + transient
}
fn exact(g: {residual: rate, latent: rate, detected: rate, safe: rate, total: rate, spfm: number, \
lfm: number, pmhf: rate, level: level}) = g.residual
variant = 3
of = Coverage(BasicEvent(100 FIT), ..Mechanism(90%), latent_dc: 100%)
goal = ASIL(..{residual: of.residual, of: variant, unrelated: 1, by_kind: \"no\"})
assert close(Judge(..goal).result, 18.9, 1e-12) and exact(goal) == 10 FIT
";
    Folder::with_model(model).sncv(&["check", "--deny", "warnings"]).ok();
}
