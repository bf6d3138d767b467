//! Imports run one way: between modules as `docs/architecture.md` lists them, and between files
//! without a circle.

use std::collections::BTreeSet;

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use crate::common::repository;
use crate::imports::Crate;

/// The modules in the table of the architecture page, from the top.
fn layers() -> Vec<String> {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| Module |"));
    let rows = table.take_while(|line| line.starts_with('|'));
    let cells = rows.filter_map(|row| Some(row.strip_prefix("| `")?.split_once("` |")?.0));
    cells.flat_map(|cell| cell.split("`, `")).map(String::from).collect()
}

fn layer_of(module: &str) -> &str {
    module.split("::").next().unwrap()
}

fn upward_imports(code: &Crate, layers: &[String]) -> Vec<String> {
    let rank = |module| layers.iter().position(|layer| layer == layer_of(module));
    let mut found = Vec::new();
    for (from, to) in code.imports() {
        // The root, which has no rank, holds the public face and so stands above all layers.
        if rank(from).is_some() && rank(to).is_none_or(|to| Some(to) > rank(from)) {
            found.push(format!("{from} imports {to}"));
        }
    }
    found
}

/// The sets of files that import each other. A parent may name its own children freely.
fn circles(code: &Crate) -> Vec<BTreeSet<&str>> {
    let modules: Vec<&str> = code.modules().collect();
    let index = |module| modules.iter().position(|&known| known == module).unwrap() as u32;
    let is_child = |from: &str, to: &str| from.is_empty() || to.starts_with(&format!("{from}::"));
    let imports = code.imports().into_iter().filter(|(from, to)| !is_child(from, to));
    let graph = DiGraph::<(), ()>::from_edges(imports.map(|(from, to)| (index(from), index(to))));
    let groups = tarjan_scc(&graph).into_iter().filter(|group| group.len() > 1);
    groups.map(|group| group.iter().map(|node| modules[node.index()]).collect()).collect()
}

#[test]
fn the_architecture_page_lists_the_modules_that_have_files() {
    let code = Crate::read(&repository("src"));
    let found: BTreeSet<&str> =
        code.modules().map(layer_of).filter(|name| !name.is_empty()).collect();
    let layers = layers();
    assert_eq!(found, layers.iter().map(String::as_str).collect());
}

#[test]
fn a_module_imports_only_those_above_it() {
    assert_eq!(upward_imports(&Crate::read(&repository("src")), &layers()), [""; 0]);
}

#[test]
fn no_files_import_each_other() {
    assert_eq!(circles(&Crate::read(&repository("src"))), []);
}

#[test]
fn an_upward_import_is_found_however_it_is_written() {
    let layers = ["low", "high"].map(String::from);
    let imports = |text| {
        let files = [("", "pub use high::Face;"), ("low", text), ("high", "pub struct Face;")];
        upward_imports(&Crate::of(files), &layers)
    };
    for text in [
        "use crate::high::Face;",
        "use crate::{low::Own, high::{self, Face as Other}};",
        "use super::high::*;",
        "use crate::Face;",
        "fn quote() -> char { '\"' } fn face() -> crate::high::Face { \"\" }",
        "mod inner { use super::super::high; }",
        "#[cfg(test)] mod tests {} use crate::high;",
    ] {
        assert_eq!(imports(text), ["low imports high"], "{text}");
    }
    for text in [
        "// crate::high",
        "const TEXT: &str = r#\"\" crate::high\"#;",
        "#[cfg(test)] mod tests { use crate::high; }",
    ] {
        assert_eq!(imports(text), [""; 0], "{text}");
    }
}

#[test]
fn a_circle_is_found_through_a_re_export() {
    let with = |b| {
        Crate::of([("m", "pub use a::A; use b::B;"), ("m::a", "use super::b::B;"), ("m::b", b)])
    };
    assert_eq!(circles(&with("use super::A;")), [BTreeSet::from(["m::a", "m::b"])]);
    assert_eq!(circles(&with("use super::DefinedInParent;")), []);
}
