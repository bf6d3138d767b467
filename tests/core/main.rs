//! The language, the engine, and the commands that review a model.

#[path = "../common/mod.rs"]
mod common;

mod api;
mod cli;
mod diagnostics;
mod diff;
mod diff_board;
mod dual_point;
mod explain;
mod files;
mod flows;
mod fuzz;
mod git;
mod goals;
mod imports;
mod language;
mod layers;
mod limits;
mod lpddr;
mod manual;
mod mechanisms;
mod mutations;
mod output_spreads;
mod outputs;
mod random_model;
mod temperatures;
mod variants;
mod warnings;
mod whole_blocks;

use sncv::{Error, Evaluation, Model, Problem};

#[track_caller]
fn evaluate(text: &str) -> Evaluation {
    Model::from_text(text).evaluate().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn problems_of(model: &Model) -> Vec<Problem> {
    match model.evaluate() {
        Ok(evaluation) => evaluation.diagnostics(),
        Err(Error::Model(problems)) => problems,
        Err(other) => panic!("{other}"),
    }
}

/// In reading order.
fn codes(text: &str) -> Vec<&'static str> {
    problems_of(&Model::from_text(text)).iter().map(|problem| problem.code).collect()
}

/// The model has no diagnostic, so each of its asserts holds.
#[track_caller]
fn clean(text: &str) {
    let problems: Vec<_> =
        problems_of(&Model::from_text(text)).iter().map(Problem::to_string).collect();
    assert!(problems.is_empty(), "{}\n{text}", problems.join("\n"));
}
