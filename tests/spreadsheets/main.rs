//! `sncv import` and `sncv export` of FMEDA sheets, through the command line.

mod audit;
#[path = "../common/mod.rs"]
mod common;
mod export;
mod habits;
mod mechanisms;
mod mistakes;

use std::path::{Path, PathBuf};

use common::{Folder, Output};
use serde_json::Value;

const CLEAN: &str = include_str!("habits/clean.csv");

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/spreadsheets").join(name)
}

impl Folder {
    fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, content);
        folder
    }

    #[track_caller]
    fn succeed(&self, arguments: &[&str]) -> Output {
        let run = self.sncv(arguments);
        assert_eq!(run.code, 0, "{arguments:?}\n{}{}", run.stdout, run.stderr);
        run
    }

    #[track_caller]
    fn goals(&self, model: &str) -> Vec<Value> {
        let json: Value =
            serde_json::from_str(&self.succeed(&["eval", model, "--format", "json"]).stdout)
                .unwrap();
        json["goals"].as_array().unwrap().clone()
    }

    /// Imports a sheet as `imported.sncv`, and gives its goal as `eval` has it.
    #[track_caller]
    fn import(&self, sheet: &str, options: &[&str]) -> (Value, Output) {
        let run =
            self.succeed(&[&["import", sheet, "-o", "imported.sncv", "--force"], options].concat());
        let goal = self.goals("imported.sncv").remove(0);
        assert_eq!(goal["name"], "goal");
        (goal, run)
    }
}

#[track_caller]
fn import(sheet: &str, options: &[&str]) -> (Value, Output) {
    Folder::with("sheet.csv", sheet).import("sheet.csv", options)
}

#[track_caller]
fn assert_figures(goal: &Value, expected: &[(&str, f64)]) {
    for (key, expected) in expected {
        let found = goal[key].as_f64().unwrap();
        assert!(
            (found - expected).abs() <= 1e-9 * expected.abs(),
            "{key} is {found}, not {expected}"
        );
    }
}

/// The figures of `clean.csv`, worked out by hand.
#[track_caller]
fn assert_clean(goal: &Value) {
    let (total, residual, latent) = (20.0 + 200.0 + 12.5, 0.1 + 6.0 + 0.8 + 2.0, 0.99 + 7.92 + 3.0);
    assert_figures(
        goal,
        &[
            ("total", total),
            ("residual", residual),
            ("latent", latent),
            ("detected", 8.91 + 71.28 + 4.5),
            ("safe", 4.0 + 18.0 + 100.0 + 5.0),
            ("spfm", 1.0 - residual / total),
            ("lfm", 1.0 - latent / (total - residual)),
        ],
    );
}

#[track_caller]
fn assert_says(text: &str, pieces: &[&str]) {
    for piece in pieces {
        assert!(text.contains(piece), "no {piece:?} in:\n{text}");
    }
}

/// `sheet` with one piece of it changed.
#[track_caller]
fn edited(sheet: &str, old: &str, new: &str) -> String {
    assert!(sheet.contains(old), "{old}");
    sheet.replacen(old, new, 1)
}
