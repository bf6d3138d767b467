//! For the binary and the benchmarks. No part of the API: it may change in any release.

pub mod sweep;

use std::sync::Arc;

pub use crate::cli::main;
use crate::eval::{Environment, Run};
pub use crate::formats::table::is_reading_workbook;
use crate::model::{self, Request};
#[cfg(unix)]
pub use crate::process::kill_process_groups;
use crate::source::{Disk, FileId, SourceFile};

/// Gives the number of statements.
pub fn parse(text: &str) -> usize {
    crate::syntax::parse(text, FileId::ROOT).tree.len()
}

pub struct Graph(Arc<model::Graph>);

/// Parses, checks, expands and lints.
pub fn check(text: &str) -> Graph {
    let program =
        model::compile(SourceFile::named("model".into(), text.into()), &Request::default(), &Disk);
    Graph(Arc::new(model::expand(&Arc::new(program), &[], &Disk)))
}

/// Gives the first goal's residual.
pub fn evaluate(graph: &Graph) -> Option<f64> {
    Run::of(graph.0.clone(), &[], &Environment::default()).goals.first().map(|goal| goal.residual)
}
