//! Writes `docs/std.md` from the same entries that `sncv doc` shows.

use crate::blocks::Registry;
use crate::model::catalogue::{self, Entry, PortEntry};
use crate::source::std_modules;

const REGENERATE: &str = "UPDATE_DOCS=1 cargo test --lib reference";

fn page() -> String {
    let mut names: Vec<&str> = std_modules().collect();
    names.sort_unstable();
    let mut index = String::new();
    let mut sections = String::new();
    for name in names {
        let (opening, entries) = catalogue::module(name, &Registry::default()).unwrap();
        let members: Vec<String> =
            entries.iter().map(|entry| link(&entry.name, &entry.name[name.len() + 1..])).collect();
        index += &format!(
            "| {} | {} |\n",
            link(&format!("std.{name}"), &format!("std.{name}")),
            members.join(", ")
        );
        sections += &format!("\n## `std.{name}`\n\n{opening}\n");
        sections.extend(entries.iter().map(section));
    }
    format!(
        "<!-- Generated from the blocks' own documentation by: {REGENERATE} -->

# The `std` modules

A model imports a module with `use std.rap`, and calls a member as `rap.WordError(…)`. `sncv doc rap.WordError`
shows the same entry in a terminal. Components and functions are written in the language, under
[`stdlib/`](../stdlib), and may be copied together with the helpers whose names start with `_`. In them,
`_require(condition, message, x)` gives `x`, or an error if the condition fails.

| Module | Members |
|---|---|
{index}{sections}"
    )
}

fn link(heading: &str, text: &str) -> String {
    format!("[`{text}`](#{})", heading.to_lowercase().replace('.', ""))
}

fn section(entry: &Entry) -> String {
    let (prose, example) = entry.doc.split_at(entry.doc.find("```").unwrap_or(entry.doc.len()));
    let usage = if entry.kind == "value" { String::new() } else { format!("`{}`", entry.usage()) };
    let parts = [
        &format!("### `{}`", entry.name),
        &usage,
        prose,
        &ports("Input", "", &entry.inputs),
        &ports("Output", ".", &entry.outputs),
        example,
    ];
    parts
        .iter()
        .map(|part| part.trim())
        .filter(|part| !part.is_empty())
        .map(|part| format!("\n{part}\n"))
        .collect()
}

fn ports(title: &str, dot: &str, ports: &[PortEntry]) -> String {
    let meaning = |port: &PortEntry| port.doc.replace('\n', " ").replace('|', "\\|");
    let ty = |port: &PortEntry| port.ty.replace("{ ", "{").replace(", }", "}");
    let row = |port: &PortEntry| {
        format!("| `{dot}{}` | `{}` | {} |\n", port.name, ty(port), meaning(port))
    };
    match ports {
        [] => String::new(),
        [only] if only.name.is_empty() => {
            format!("Its value has the type `{}`. {}", ty(only), meaning(only))
        }
        _ => format!(
            "| {title} | Type | Meaning |\n|---|---|---|\n{}",
            ports.iter().map(row).collect::<String>()
        ),
    }
}

#[test]
fn the_reference_page_is_up_to_date() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/std.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(path, page()).unwrap();
    }
    let written = std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    assert!(written == page(), "docs/std.md is stale; run `{REGENERATE}`");
}
