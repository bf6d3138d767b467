//! What went in: parameters, the values that the model names, and the files with their hashes.

use super::page::{Cell, Section, Table};
use super::{MAX_ROWS, Report, documentation, left_out, place};
use crate::eval::Run;
use crate::model::program::DefKind;
use crate::render::svg::shortened;
use crate::source::{FileId, Fingerprint};
use crate::value::{Type, Value, show};

/// Of a list or a record in a cell.
const MAX_TEXT: usize = 600;

/// A single value stays on one line.
pub(super) fn value_cell(value: &Value, ty: &Type) -> Cell {
    let text = show::for_people(value, ty);
    if text.len() < 24 { Cell::word(text) } else { Cell::code(shortened(&text, MAX_TEXT)) }
}

pub(super) fn parameters(run: &Run) -> Section {
    let program = run.program();
    let mut rows = Vec::new();
    let mut count = 0;
    for (def, term) in program.defs.iter().zip(&run.graph.globals) {
        let (DefKind::Param(param), Some(term)) = (&def.kind, term) else { continue };
        count += 1;
        if count > MAX_ROWS {
            continue;
        }
        let value = run.value(term);
        let written = param.value.expr.at;
        let text = program.sources.text(written).trim();
        // The value is rounded, so what was written stands beside it unless the two agree.
        let mut remarks = Vec::new();
        if param.is_replaced {
            remarks.push(format!("replaced by {}", shortened(text, MAX_TEXT)));
        } else if value.items().is_empty() && show::for_people(&value, &def.ty) != text {
            remarks.push(format!("= {}", shortened(text, MAX_TEXT)));
        }
        remarks.extend(
            param.distribution.as_ref().map(|call| format!("~ {}", program.sources.text(call.at))),
        );
        let doc = documentation(run, def.name.file, def.statement.start);
        let name = Cell::code(program.qualified(def.name));
        rows.push((
            name,
            value_cell(&value, &def.ty),
            remarks.join("\n"),
            doc,
            place(run, def.name),
        ));
    }
    let has_remarks = rows.iter().any(|row| !row.2.is_empty());
    let head = ["Parameter", "Value", "Description", "Place", "As written"];
    let mut table = Table::new("lllll", &head[..4 + usize::from(has_remarks)]).showing(100);
    for (name, value, remarks, doc, place) in rows {
        table.row([name, value, doc.into(), Cell::place(place), Cell::code(remarks)]);
    }
    let mut section = Section::new("parameters", "Parameters");
    section.table(table);
    left_out(count, "sncv eval --format csv", &mut section);
    section
}

pub(super) fn values(run: &Run) -> Section {
    let mut table = Table::new("ll", &["Name", "Value"]);
    let mut count = 0;
    run.for_each_named(|named| {
        if !(named.is_param || named.is_goal) {
            count += 1;
            if count <= MAX_ROWS {
                table.row([Cell::code(&named.name), value_cell(&named.value, named.ty)]);
            }
        }
    });
    let mut section = Section::new("values", "Values");
    // Beside a goal they are only the steps to it. Without one, they are the results.
    if run.goals.is_empty() {
        section.table(table.showing(100));
    } else if count > 0 {
        section.appendix(&format!("The {count} values that the model names"), table);
    }
    left_out(count, "sncv eval --format csv", &mut section);
    section
}

pub(super) fn provenance(report: &Report) -> Section {
    let program = report.run.program();
    let mut section = Section::new("inputs", "Inputs");
    section.text(&format!(
        "Computed by sncv {} from these files. `sha256sum` gives the same hashes; a `std` module is part of the tool.",
        env!("CARGO_PKG_VERSION")
    ));
    let modules =
        (0..).map(FileId).zip(program.sources.iter()).filter(|(file, _)| program.is_std(*file));
    let modules = modules.filter_map(|(_, module)| {
        Fingerprint::new(module.name.clone(), module.text.as_bytes()).ok()
    });
    let mut table = Table::new("lrl", &["File", "Bytes", "SHA-256"]);
    for file in report.files.iter().cloned().chain(modules) {
        table.row([Cell::code(file.name), file.bytes.to_string().into(), Cell::word(file.sha256)]);
    }
    section.table(table);
    let mut settings = Table::new("lll", &["Replaced parameter", "By", "From"]);
    for setting in report.settings {
        settings.row([&*setting.name, setting.value.trim(), &setting.origin].map(Cell::code));
    }
    section.table(settings);
    section
}
