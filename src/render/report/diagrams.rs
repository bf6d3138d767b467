//! The block diagram, and a sheet for the inside of each box that it leaves closed.

use indexmap::IndexSet;

use super::page::Section;
use crate::render::diagram::{Diagram, PartId, View};

const MAX_SHEETS: usize = 30;

/// None if the view is too large.
pub(super) fn sections(diagram: &Diagram, view: &View) -> Option<[Section; 2]> {
    let mut waiting = diagram.closed_in(view);
    let mut sheets = IndexSet::new();
    // Outer boxes come first, but one of each sort before a second of any.
    let mut sorts = IndexSet::new();
    while !waiting.is_empty() && sheets.len() < MAX_SHEETS {
        let new = waiting.iter().position(|&part| !sorts.contains(&diagram.sort(part)));
        let part = waiting.remove(new.unwrap_or(0));
        sorts.insert(diagram.sort(part));
        sheets.insert(part);
        waiting.extend(diagram.closed_in(&View::closed(part)));
    }
    // In the order of the model, where what is in a box follows it.
    sheets.sort_unstable();
    let is_cut = !waiting.is_empty();
    let id = |part: PartId| Some(format!("inside-{}", sheets.get_index_of(&part)? + 1));
    let link = |part: PartId| Some(format!("#{}", id(part)?));

    let mut overview = Section::new("diagram", "Block diagram");
    overview.picture(diagram.svg(view, &link)?);
    let mut components = Section::new("components", "Components");
    if !sheets.is_empty() {
        overview.note("A click on a collapsed box opens it under “Components”.");
    }
    for &part in &sheets {
        let title = format!("{}: {}", diagram.path(part), diagram.sort(part));
        let mut sheet = Section::new(&id(part)?, &title);
        sheet.quote(&diagram.documentation(part));
        match diagram.svg(&View::closed(part), &link) {
            Some(picture) => sheet.picture(picture),
            None => sheet.note("It has too many wires for a picture."),
        }
        components.fold(sheet);
    }
    if is_cut {
        components.note("More boxes could be opened: `sncv graph --inside NAME` draws any.");
    }
    Some([overview, components])
}
