//! Manual entries for the terminal.

use super::table::Table;
use crate::model::catalogue::{Entry, PortEntry};

/// Markdown without its fences: examples are indented instead.
pub(crate) fn prose(markdown: &str) -> String {
    let mut fenced = false;
    let line = |line: &str| {
        fenced ^= line.starts_with("```");
        let indent = if fenced && !line.is_empty() { "    " } else { "" };
        (!line.starts_with("```")).then(|| format!("{indent}{line}\n"))
    };
    markdown.lines().filter_map(line).collect()
}

pub(crate) fn entry(entry: &Entry) -> String {
    let ports = |title: &str, ports: &[PortEntry], dot: &str| {
        let mut table = Table::new("lll");
        for port in ports.iter().filter(|port| !port.ty.is_empty()) {
            let name =
                if port.name.is_empty() { String::new() } else { format!("{dot}{}", port.name) };
            // A record's type would push every description far to the right.
            let (ty, more) = if port.ty.len() > 24 {
                ("", format!("{} ", port.ty))
            } else {
                (&*port.ty, String::new())
            };
            table.row([&*name, ty, &format!("{more}{}", port.doc.replace('\n', " "))]);
        }
        Some(table.finish())
            .filter(|rows| !rows.is_empty())
            .map_or(String::new(), |rows| format!("\n{title}\n{rows}"))
    };
    let inputs = ports("Inputs", &entry.inputs, "");
    let outputs = ports("Gives", &entry.outputs, ".");
    format!("{}\n\n{}{inputs}{outputs}", entry.usage(), prose(&entry.doc))
}

/// A line for each.
pub(crate) fn index<'a>(entries: impl IntoIterator<Item = &'a Entry>) -> String {
    let mut table = Table::new("ll");
    entries.into_iter().for_each(|entry| table.row([&entry.name, &entry.summary()]));
    table.finish()
}
