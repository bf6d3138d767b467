//! A sheet in Graphviz's language. An open component is a cluster.

use std::fmt::Write;

use super::sheet::{Look, Place, Sheet};
use crate::render::plain;

pub(super) fn graph(sheet: &Sheet, title: &str) -> String {
    let mut dot = format!(
        "digraph {} {{\n  rankdir=LR;\n  fontname=\"Helvetica\";\n  \
         node [shape=box, style=\"rounded,filled\", fontname=\"Helvetica\", fontsize=11];\n  \
         edge [fontname=\"Helvetica\", fontsize=10, arrowsize=0.7];\n",
        quoted([title])
    );
    level(sheet, "n", "  ", &mut dot);
    dot + "}\n"
}

/// A label of several lines. Graphviz reads backslash escapes and HTML entities in one.
fn quoted<'a>(lines: impl IntoIterator<Item = &'a str>) -> String {
    let escaped =
        |line| plain(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let lines: Vec<_> = lines.into_iter().filter(|line| !line.is_empty()).map(escaped).collect();
    format!("\"{}\"", lines.join("\\n"))
}

fn level(sheet: &Sheet, prefix: &str, indent: &str, dot: &mut String) {
    for (index, shape) in sheet.shapes.iter().enumerate() {
        let id = format!("{prefix}_{index}");
        let [fill, outline] = shape.look.colours();
        let label = quoted([&shape.title].into_iter().chain(&shape.lines).map(|line| &**line));
        let colours = format!("color=\"{outline}\", fillcolor=\"{fill}\"");
        let _ = match &shape.inside {
            Some(inside) => {
                let _ = writeln!(dot, "{indent}subgraph cluster_{id} {{");
                let _ = writeln!(
                    dot,
                    "{indent}  graph [label={label}, style=\"rounded,filled\", {colours}];"
                );
                level(inside, &id, &format!("{indent}  "), dot);
                writeln!(dot, "{indent}}}")
            }
            None => {
                let form = match shape.look {
                    Look::Component | Look::List | Look::Folded => ", shape=box3d",
                    Look::Inlet | Look::Outlet => ", shape=cds",
                    _ => "",
                };
                writeln!(dot, "{indent}{id} [label={label}, {colours}{form}];")
            }
        };
    }
    // A port of an open box is the inlet or outlet in it, which also shows its name.
    let end = |(index, port): Place, look: Look| {
        let shape = &sheet.shapes[index];
        let port = if look == Look::Inlet { &shape.inputs[port] } else { &shape.outputs[port] };
        match shape.inside.as_ref().and_then(|inside| inside.terminal(look, port)) {
            Some(terminal) => (format!("{prefix}_{index}_{terminal}"), ""),
            None => (format!("{prefix}_{index}"), &*port.label),
        }
    };
    for (index, wire) in sheet.wires.iter().enumerate() {
        let (from, output) = end(wire.from, Look::Outlet);
        let mut edge = |to: &str, label: String, fate: super::links::Fate| {
            let stroke = fate.stroke();
            let colour = stroke.colour;
            let style = stroke.dashes[1];
            let width = stroke.width;
            let class = stroke.name;
            let _ = writeln!(
                dot,
                "{indent}{from} -> {to} [label={label}, class=\"{class}\", color=\"{colour}\", \
                 fontcolor=\"{colour}\", style={style}, penwidth={width}];"
            );
        };
        for branch in &wire.branches {
            let (to, input) = end(branch.to, Look::Inlet);
            let input = input.split(' ').next().filter(|name| !name.is_empty());
            let ports = input.map_or(output.into(), |input| format!("{output} → {input}"));
            let twice = if branch.twice { "counted twice" } else { "" };
            edge(&to, quoted([ports.trim(), &wire.label, twice]), branch.fate);
        }
        if wire.branches.is_empty() {
            let end = format!("{prefix}_end{index}");
            edge(&end, quoted([output, &wire.label]), wire.fate);
            let _ = writeln!(
                dot,
                "{indent}{end} [shape=point, color=\"{}\"];",
                wire.fate.stroke().colour
            );
        }
    }
}
