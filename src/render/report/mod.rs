//! The HTML report: one file without scripts that needs nothing else.
//!
//! Each part is a function that fills a [`page::Section`]; [`Report::html`] lists them.

mod contributors;
mod designs;
mod diagrams;
mod flow;
mod inputs;
mod judgements;
mod page;
mod requirements;
mod selection;
mod simulations;
mod trees;
mod variants;
mod verdict;

use super::diagram::{Diagram, View};
use crate::eval::{Environment, Run, Variants};
use crate::model::Setting;
use crate::source::{FileId, Fingerprint, Location};

/// So many goals get a section of their own. The verdict lists all.
const MAX_GOALS: usize = 20;

/// A browser is slow to show a longer table, and nobody reads it.
const MAX_ROWS: usize = 2000;

pub(crate) struct Report<'a> {
    /// It must be sound.
    pub run: &'a Run,
    /// These must be sound too.
    pub variants: &'a Variants<'a>,
    pub environment: &'a Environment,
    pub settings: &'a [Setting],
    /// The root file, then every other that was read.
    pub files: Vec<Fingerprint>,
    pub diagram: &'a Diagram<'a>,
    pub view: View,
}

impl Report<'_> {
    /// None if the view is too large to draw.
    pub fn html(&self) -> Option<String> {
        let run = self.run;
        let [diagram, components] = diagrams::sections(self.diagram, &self.view)?;
        let mut sections = vec![verdict::section(self), variants::section(self), diagram];
        // Those that miss their target are the ones to look at.
        let mut goals: Vec<_> = (1..).zip(&run.goals).collect();
        goals.sort_by_key(|(_, goal)| !goal.misses_target());
        goals.truncate(MAX_GOALS);
        goals.sort_by_key(|(number, _)| *number);
        sections.extend(goals.into_iter().map(|(number, goal)| {
            contributors::section(run, goal, &format!("goal-{number}"), self.environment)
        }));
        sections.extend([
            designs::section(run),
            trees::section(run),
            requirements::asserts(run),
            requirements::allows(run),
            requirements::findings(run),
            inputs::parameters(run),
            inputs::values(run),
            simulations::section(run),
            components,
            inputs::provenance(self),
        ]);
        Some(page::html(&short_name(run, FileId::ROOT), sections))
    }
}

/// Says so if a table has only [`MAX_ROWS`] of `count` rows.
fn left_out(count: usize, command: &str, section: &mut page::Section) {
    if count > MAX_ROWS {
        section
            .note(&format!("The last {} are left out; `{command}` lists all.", count - MAX_ROWS));
    }
}

/// A file's name from the model's folder.
fn short_name(run: &Run, file: FileId) -> String {
    let sources = &run.program().sources;
    let folder = crate::source::normalize(sources[FileId::ROOT].folder());
    let name = &sources[file].name;
    std::path::Path::new(name)
        .strip_prefix(folder)
        .map_or(name.clone(), |rest| rest.display().to_string())
}

/// `file:line`
fn place(run: &Run, at: Location) -> String {
    let line = run.program().sources[at.file].line_of(at.span.start) + 1;
    format!("{}:{line}", short_name(run, at.file))
}

/// The `///` text above the statement that starts at `start`.
fn documentation(run: &Run, file: FileId, start: u32) -> String {
    run.program().documentation(file, start)
}

/// That of the top-level statement with the name at `name`.
fn statement_documentation(run: &Run, name: Location) -> String {
    let def = run.program().defs.iter().find(|def| def.name == name);
    def.map_or(String::new(), |def| documentation(run, name.file, def.statement.start))
}
