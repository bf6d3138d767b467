//! Reads fault trees in the Open-PSA Model Exchange Format, and writes them as a model.
//!
//! An element that has no counterpart stops the import: leaving it out would change the result.

mod definitions;
mod expression;
mod formula;
mod problems;
#[cfg(test)]
mod tests;
mod unit;
mod writer;
mod xml;

use definitions::{Definitions, Kind};
pub(crate) use problems::Problem;
use problems::Problems;
pub(crate) use writer::Import;
use writer::Writer;
use xml::Malformed;

/// One model from all `files`, each a name and a text. The error has all that stops it.
pub(crate) fn import(files: &[(String, String)]) -> Result<Import, Vec<Problem>> {
    let mut problems = Problems::default();
    let mut roots = Vec::new();
    for (number, (_, text)) in files.iter().enumerate() {
        match xml::parse(number, text) {
            Ok(root) => roots.push(root),
            Err(Malformed { place, cause }) => problems.at(place, cause.to_string()),
        }
    }
    // Without one of the files, every name that it defines would be reported too.
    std::mem::take(&mut problems).finish(files)?;

    let mut definitions = Definitions::default();
    for root in &roots {
        definitions.read(root, &mut problems);
    }
    if let Some(root) = roots.first().filter(|root| root.tag == "opsa-mef")
        && definitions.all.iter().all(|definition| definition.kind != Kind::Gate)
    {
        problems.add(
            root,
            "there is no gate; if another file holds the fault tree, name that file too",
        );
    }
    let sources: Vec<&str> =
        files.iter().filter_map(|(name, _)| name.rsplit(['/', '\\']).next()).collect();
    let model = Writer::new(&definitions, &mut problems).model(&sources.join(", "));
    problems.finish(files).map(|()| model)
}
