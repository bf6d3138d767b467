//! A statement for each definition, and the model that they make.

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::{Incoming, Outgoing};

use super::definitions::{Definitions, Kind, Meanings, description};
use super::problems::Problems;
use super::unit::Unit;
use super::xml::Element;
use crate::exchange::text::{Names, comment, doc_comment};

/// The names that the written model needs for itself.
const RESERVED: &str = "tree analysis mission_time h year abs ceil exp expm1 floor ln \
                        log10 max min sqrt sum beta lognormal normal uniform";

/// The message about a loop names so many of its members.
const MAX_LOOP_NAMES: usize = 8;

pub(crate) struct Import {
    pub text: String,
    /// What the model holds, for people.
    pub account: String,
    /// What the user should check.
    pub notes: Vec<String>,
}

pub(super) struct Writer<'a> {
    pub(super) definitions: &'a Definitions<'a>,
    pub(super) problems: &'a mut Problems,
    /// The name in the model and the unit of each definition.
    pub(super) names: Vec<String>,
    pub(super) units: Vec<Unit>,
    /// Whether anything depends on the mission time.
    pub(super) timed: bool,
    /// Whether a probability is computed from the mission time, and so has no rate.
    pub(super) frozen: bool,
    free: Names,
    /// An edge from each definition to those that it refers to.
    uses: DiGraph<(), ()>,
    current: usize,
    /// Statements that the current definition needs beside its own.
    parts: String,
    /// The notes about names that a reader could take in another way.
    scope_notes: IndexSet<String>,
}

struct Statement {
    parts: String,
    value: String,
    /// It becomes a `param`.
    settable: bool,
}

impl<'a> Writer<'a> {
    pub(super) fn new(definitions: &'a Definitions<'a>, problems: &'a mut Problems) -> Self {
        let mut free = Names::new(&RESERVED.split(' ').collect::<Vec<_>>());
        let mut names = Vec::new();
        let mut units = Vec::new();
        let mut uses = DiGraph::new();
        for definition in &definitions.all {
            names.push(free.fresh(&definition.id, &definition.kind.noun().replace(' ', "_")));
            let unit = definition.element.get("unit").unwrap_or("float");
            units.push(Unit::named(unit).unwrap_or_else(|| {
                problems.add(definition.element, format!("`{unit}` is no unit of Open-PSA"));
                Unit::None
            }));
            uses.add_node(());
        }
        Self {
            definitions,
            problems,
            names,
            units,
            timed: false,
            frozen: false,
            free,
            uses,
            current: 0,
            parts: String::new(),
            scope_notes: IndexSet::new(),
        }
    }

    /// The model is void if there are problems.
    pub(super) fn model(mut self, sources: &str) -> Import {
        let all = &self.definitions.all;
        let mut statements = Vec::new();
        for index in 0..all.len() {
            statements.push(self.statement(index));
        }
        self.report_loops();
        let mut text = comment(&format!("Imported from {sources}.\n{}", self.definitions.labels));
        text += "\nuse std.tree\n\n";
        if self.timed {
            text +=
                "/// Open-PSA leaves the mission time to the tool. One year is an assumption.\n";
            text += "param mission_time = 8760 h\n\n";
        }
        let account = self.write_analyses(&mut text);
        for kind in [Kind::Parameter, Kind::HouseEvent, Kind::Gate, Kind::BasicEvent] {
            let members = self.of_kind(kind);
            if !members.is_empty() && !text.ends_with("\n\n") {
                text += "\n";
            }
            for index in members {
                self.write_statement(index, &statements[index], &mut text);
            }
        }
        Import { text, account, notes: self.notes() }
    }

    /// The positions of the definitions of a kind.
    fn of_kind(&self, kind: Kind) -> Vec<usize> {
        let all = &self.definitions.all;
        (0..all.len()).filter(|&index| all[index].kind == kind).collect()
    }

    fn is_used(&self, index: usize) -> bool {
        self.uses.neighbors_directed(NodeIndex::new(index), Incoming).next().is_some()
    }

    /// Writes an analysis of each top gate, and gives the account of the model.
    fn write_analyses(&mut self, text: &mut String) -> String {
        let gates = self.of_kind(Kind::Gate);
        let events = self.of_kind(Kind::BasicEvent).len();
        let mut account = format!("Gates: {}. Basic events: {events}. To evaluate:\n", gates.len());
        let tops: Vec<usize> = gates.into_iter().filter(|&gate| !self.is_used(gate)).collect();
        let time = if self.timed { ", time: mission_time" } else { "" };
        for &top in &tops {
            let gate = &self.names[top];
            let name = if tops.len() == 1 {
                "analysis".into()
            } else {
                self.free.fresh(&format!("{gate}_analysis"), "")
            };
            account += &format!("  {name}.probability, for the top gate `{gate}`\n");
            *text += &format!("{name} = tree.Analyze({gate}{time})\n");
        }
        account
    }

    fn write_statement(&self, index: usize, statement: &Statement, text: &mut String) {
        let name = &self.names[index];
        let definition = &self.definitions.all[index];
        let mut documentation = description(definition.element);
        if *name != definition.id {
            documentation += &format!("Named `{}` in the source.", definition.id);
        }
        *text += &statement.parts;
        *text += &doc_comment(&documentation);
        if statement.settable {
            if !self.is_used(index) {
                *text += "@allow(unused, \"the source does not use it either\")\n";
            }
            *text += "param ";
        }
        *text += &format!("{name} = {}\n", statement.value);
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.timed {
            notes.push(
                "Open-PSA files hold no mission time: check `mission_time`, which is set to 8760 h",
            );
        }
        if self.frozen {
            notes.push(
                "an event whose probability is computed from `mission_time` counts in \
                 `.probability`, but not in `.rate` and `.share`",
            );
        }
        if self.units.iter().any(|unit| unit.needs_conversion()) {
            notes.push(
                "parameters in years or FIT keep their unit; SCRAM reads the same numbers as hours",
            );
        }
        notes.into_iter().map(String::from).chain(self.scope_notes.iter().cloned()).collect()
    }

    fn statement(&mut self, index: usize) -> Statement {
        self.current = index;
        let definition = &self.definitions.all[index];
        let (value, settable) = match (definition.kind, definition.body) {
            (Kind::Gate, Some(body)) => (self.formula(body), false),
            (Kind::BasicEvent, Some(body)) => (self.event(body), false),
            (Kind::Parameter, Some(body)) => self.parameter(body, self.units[index]),
            (Kind::HouseEvent, Some(body)) => (self.truth(body), true),
            (Kind::HouseEvent, None) => ("false".into(), true),
            (kind, None) => {
                let lack = if kind == Kind::Gate { "formula" } else { "value" };
                let message = format!("the {} `{}` has no {lack}", kind.noun(), definition.id);
                (self.problems.add(definition.element, message), false)
            }
        };
        Statement { parts: std::mem::take(&mut self.parts), value, settable }
    }

    /// Gives a part of the current definition a statement and a name of its own.
    pub(super) fn name_part(&mut self, role: &str, keyword: &str, value: &str) -> String {
        let name = self.free.fresh(&format!("{}_{role}", self.names[self.current]), role);
        self.parts += &format!("{keyword}{name} = {value}\n");
        name
    }

    fn meanings(&self, reference: &Element) -> Option<Meanings> {
        Some(self.definitions.find(reference.get("name")?, wanted_kind(reference), self.current))
    }

    /// The definition that `reference` names. A name that the format leaves undefined can only
    /// mean the one in a container further out.
    pub(super) fn target(&self, reference: &Element) -> Option<usize> {
        let Meanings { proper, outer } = self.meanings(reference)?;
        proper.or(outer)
    }

    /// Like [`Self::target`], but the use is recorded, and a wrong or doubtful name reported.
    pub(super) fn refer(&mut self, reference: &Element) -> Option<usize> {
        let name = reference.get("name").unwrap_or_default();
        let wanted = wanted_kind(reference);
        let noun = wanted.map_or("event", Kind::noun);
        let Some(target) = self.target(reference) else {
            let advice = "if another file defines it, name that file too";
            self.problems.add(reference, format!("the {noun} `{name}` is not defined; {advice}"));
            return None;
        };
        let found = self.definitions.all[target].kind;
        if wanted.is_some_and(|wanted| wanted != found) {
            self.problems.add(reference, format!("`{name}` is a {}, not a {noun}", found.noun()));
        }
        if let Some(unit) = reference.get("unit")
            && Unit::named(unit) != Some(self.units[target])
        {
            let message = format!("`{name}` is used in `{unit}`, but not defined with that unit");
            self.problems.add(reference, message);
        }
        self.note_scope(reference, name);
        self.uses.add_edge(NodeIndex::new(self.current), NodeIndex::new(target), ());
        Some(target)
    }

    /// Says how a name was taken if a container further out has a definition of its own for it.
    fn note_scope(&mut self, reference: &Element, name: &str) {
        let Some(Meanings { proper, outer: Some(outer) }) = self.meanings(reference) else {
            return;
        };
        let id = |index: usize| &self.definitions.all[index].id;
        let note = match proper {
            Some(proper) if proper == outer => return,
            Some(proper) => format!(
                "in a component, `{name}` is taken as `{}` and not as `{}`: a name holds only in \
                 its own container, unless it is public",
                id(proper),
                id(outer)
            ),
            None => format!(
                "in a component, `{name}` is taken as `{}`; other tools want the full path there",
                id(outer)
            ),
        };
        self.scope_notes.insert(note);
    }

    fn report_loops(&mut self) {
        for mut members in kosaraju_scc(&self.uses) {
            members.sort_unstable();
            let first = members[0];
            if members.len() > 1
                || self.uses.neighbors_directed(first, Outgoing).any(|next| next == first)
            {
                let all = &self.definitions.all;
                let quoted = |member: &NodeIndex| format!("`{}`", all[member.index()].id);
                let names: Vec<String> = members.iter().take(MAX_LOOP_NAMES).map(quoted).collect();
                self.problems.add(
                    all[first.index()].element,
                    format!("a loop runs through {}", names.join(", ")),
                );
            }
        }
    }
}

/// `None` if a reference takes any kind of event.
fn wanted_kind(reference: &Element) -> Option<Kind> {
    Kind::of(reference.get("type").unwrap_or(&reference.tag))
}
