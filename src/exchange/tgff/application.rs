//! Joins the graphs and tables of a file into what a hardening problem needs.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::amount;
use super::error::{Cause, LineError, quoted};
use super::graph::{TaskGraph, is_graph};
use super::sections::Section;
use super::table::{self, Measure, TypeTable, is_communication};
use crate::sim::harden::{MAX_MESSAGES, MAX_NODES, MAX_PROCESSES};

/// TGFF prints six digits, so a third of a period is no more exact than this.
const TOLERANCE: f64 = 1e-5;

pub(super) struct Processor<'a> {
    /// Cut down to the types that tasks have.
    pub(super) table: TypeTable<'a>,
    pub(super) price: Option<f64>,
}

pub(super) struct Application<'a> {
    /// Each with the number of times that it runs in a hyperperiod.
    pub(super) graphs: Vec<(TaskGraph<'a>, usize)>,
    pub(super) hyperperiod: f64,
    pub(super) task_types: BTreeSet<u64>,
    /// None if the file gives no execution times.
    pub(super) processors: Vec<Processor<'a>>,
    pub(super) communication: Option<TypeTable<'a>>,
    /// For one unit of a quantity, on the first link.
    pub(super) transfer_time: Option<f64>,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl<'a> Application<'a> {
    pub(super) fn read(sections: &'a [Section<'a>]) -> Result<Self, LineError> {
        let (graphs, tables): (Vec<_>, Vec<_>) =
            sections.iter().partition(|section| is_graph(section));
        let graphs: Vec<_> = graphs.into_iter().map(TaskGraph::read).collect::<Result<_, _>>()?;
        if graphs.is_empty() {
            return Err(Cause::NoGraph.at(1));
        }
        let hyperperiod = hyperperiod(&graphs, sections)?;
        let with_repeats = |graph: TaskGraph<'a>| {
            let repeats = graph.period.map_or(1, |period| (hyperperiod / period).round() as usize);
            (graph, repeats)
        };
        let mut application = Self {
            task_types: graphs
                .iter()
                .flat_map(|graph| graph.tasks.values())
                .map(|task| task.kind)
                .collect(),
            graphs: graphs.into_iter().map(with_repeats).collect(),
            hyperperiod,
            processors: Vec::new(),
            communication: None,
            transfer_time: None,
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        application.check_size()?;
        application.note_timing();
        application.read_tables(&tables)?;
        application.check_types()?;
        application.note_gaps();
        Ok(application)
    }

    fn check_size(&self) -> Result<(), LineError> {
        let mut processes = 0;
        let mut messages = 0;
        for (graph, repeats) in &self.graphs {
            processes = graph.tasks.len().saturating_mul(*repeats).saturating_add(processes);
            messages = graph.arcs.len().saturating_mul(*repeats).saturating_add(messages);
            if processes > MAX_PROCESSES || messages > MAX_MESSAGES {
                return Err(Cause::TooLarge { processes, messages }.at(graph.section.line));
            }
        }
        Ok(())
    }

    fn note_timing(&mut self) {
        let mut soft = 0;
        let mut cut = 0;
        let mut attributes = IndexSet::new();
        for (graph, repeats) in &self.graphs {
            let name = quoted(&graph.section.name());
            if graph.period.is_none() {
                self.notes
                    .push(format!("{name} has no period, so it runs once in each hyperperiod"));
            } else if *repeats > 1 {
                self.notes.push(format!(
                    "{name} runs {repeats} times in a hyperperiod, so each of its tasks is \
                     {repeats} processes"
                ));
            }
            let last_period = self.hyperperiod / *repeats as f64 * (1.0 + TOLERANCE);
            cut += graph
                .tasks
                .values()
                .filter(|task| task.deadline.is_some_and(|time| time > last_period))
                .count();
            soft += graph.soft_deadlines;
            attributes.extend(graph.attributes.iter().map(|name| quoted(name)));
        }
        if cut > 0 {
            self.notes.push(format!(
                "hard deadlines that reach past the end of the hyperperiod are moved up to it: \
                 {cut}"
            ));
        }
        if soft > 0 {
            self.notes.push(format!("soft deadlines are left out: {soft}"));
        }
        self.notes.extend(listed("these attributes of tasks are left out", attributes));
    }

    fn read_tables(&mut self, sections: &[&'a Section<'a>]) -> Result<(), LineError> {
        let mut unused = Vec::new();
        let mut links = Vec::new();
        for &section in
            sections.iter().filter(|section| !section.label.eq_ignore_ascii_case("HYPERPERIOD"))
        {
            match TypeTable::read(section)? {
                Some(mut table) if !is_communication(section) => {
                    table.by_type.retain(|kind, _| self.task_types.contains(kind));
                    if table.by_type.is_empty() {
                        unused.push(section);
                    } else if self.processors.len() == MAX_NODES {
                        return Err(Cause::TooManyProcessors.at(section.line));
                    } else {
                        self.processors.push(Processor { table, price: table::price(section)? });
                    }
                }
                Some(table) if self.communication.is_none() => self.communication = Some(table),
                _ if is_communication(section) => links.push(section),
                _ => unused.push(section),
            }
        }
        let processors =
            self.processors.iter().map(|processor| quoted(&processor.table.section.name()));
        self.notes.extend(listed("the nodes are", processors.collect()));
        let arcs = self.communication.iter().map(|table| quoted(&table.section.name()));
        self.notes.extend(listed("the messages are looked up in", arcs.collect()));
        let has_quantities =
            self.communication.as_ref().is_some_and(|table| table.measure == Measure::Quantity);
        for section in links {
            if has_quantities && self.transfer_time.is_none() {
                self.transfer_time = table::transfer_time(section)?;
                if self.transfer_time.is_some() {
                    self.notes
                        .push(format!("the bus has the speed of {}", quoted(&section.name())));
                    continue;
                }
            }
            unused.push(section);
        }
        unused.sort_by_key(|section| section.line);
        self.notes.extend(listed(
            "these sections are not used",
            unused.iter().map(|section| quoted(&section.name())).collect(),
        ));
        Ok(())
    }

    fn check_types(&self) -> Result<(), LineError> {
        for (graph, _) in &self.graphs {
            let can_run = |kind| {
                self.processors.iter().any(|processor| processor.table.by_type.contains_key(kind))
            };
            let stranded = graph
                .tasks
                .iter()
                .find(|(_, task)| !self.processors.is_empty() && !can_run(&task.kind));
            if let Some((name, task)) = stranded {
                return Err(
                    Cause::UnrunnableTask { task: name.to_string(), kind: task.kind }.at(task.line)
                );
            }
            if let Some(table) = &self.communication
                && let Some(arc) =
                    graph.arcs.iter().find(|arc| !table.by_type.contains_key(&arc.kind))
            {
                return Err(Cause::UnknownArcType { table: table.section.name(), kind: arc.kind }
                    .at(arc.line));
            }
        }
        Ok(())
    }

    pub(super) fn has_arcs(&self) -> bool {
        self.graphs.iter().any(|(graph, _)| !graph.arcs.is_empty())
    }

    /// The format has no units. TGFF's own times are in the hundreds, and E3S's are fractions of a
    /// second.
    pub(super) fn time_unit(&self) -> &'static str {
        if self.hyperperiod < 1.0 { "1 s" } else { "1 ms" }
    }

    fn note_gaps(&mut self) {
        let names = |wanted: fn(&Processor) -> bool| -> IndexSet<_> {
            let processors = self.processors.iter().filter(|processor| wanted(processor));
            processors.map(|processor| quoted(&processor.table.section.name())).collect()
        };
        let has_versions = names(|processor| processor.table.has_versions);
        self.notes.extend(listed(
            "of several versions of a type, the first valid one counts in",
            has_versions,
        ));
        self.warnings.extend(listed(
            "these have no price, and cost 1",
            names(|processor| processor.price.is_none()),
        ));
        let count_cycles = names(|processor| processor.table.measure == Measure::Cycles);
        self.warnings.extend(listed("set `cycle_time`, since these count cycles", count_cycles));
        if self.processors.is_empty() {
            self.warnings.push(
                "no table has a column such as `exec_time` for the tasks: fill in `node_times`"
                    .into(),
            );
        }
        match &self.communication {
            _ if !self.has_arcs() => {}
            None => self
                .warnings
                .push("no table gives the times or sizes of the arcs: set `message_time`".into()),
            Some(table) if table.measure == Measure::Quantity && self.transfer_time.is_none() => {
                self.warnings
                    .push("no link gives the speed of the bus: set `transfer_time`".into());
            }
            Some(_) => {}
        }
    }
}

/// A note that lists the first few names, or nothing if there are none.
fn listed(what: &str, names: IndexSet<String>) -> Option<String> {
    const MAX_SHOWN: usize = 8;
    let shown = names.iter().take(MAX_SHOWN).map(String::as_str).collect::<Vec<_>>().join(", ");
    match names.len() {
        0 => None,
        1..=MAX_SHOWN => Some(format!("{what}: {shown}")),
        count => Some(format!("{what}: {shown} and {} more", count - MAX_SHOWN)),
    }
}

/// The shortest time in which each graph runs a whole number of times.
fn hyperperiod(graphs: &[TaskGraph], sections: &[Section]) -> Result<f64, LineError> {
    let periods = || graphs.iter().filter_map(|graph| graph.period);
    let Some(longest) = periods().reduce(f64::max) else { return aperiodic_span(graphs, sections) };
    let is_common = |&time: &f64| {
        periods().all(|period| ((time / period).round() * period / time - 1.0).abs() < TOLERANCE)
    };
    let common = (1..=MAX_PROCESSES).map(|count| longest * count as f64).find(is_common);
    common.ok_or(Cause::NoHyperperiod.at(graphs[0].section.line))
}

/// What stands for the hyperperiod where no graph has a period: the one that the file states, or
/// else the last deadline.
fn aperiodic_span(graphs: &[TaskGraph], sections: &[Section]) -> Result<f64, LineError> {
    let stated = sections.iter().find(|section| section.label.eq_ignore_ascii_case("HYPERPERIOD"));
    if let Some(section) = stated
        && let Some(word) = section.arguments.first()
    {
        let time = amount(word, section.line)?;
        if time > 0.0 {
            return Ok(time);
        }
    }
    let deadlines =
        graphs.iter().flat_map(|graph| graph.tasks.values()).filter_map(|task| task.deadline);
    match deadlines.reduce(f64::max) {
        Some(time) if time > 0.0 => Ok(time),
        _ => Err(Cause::NoPeriod.at(graphs[0].section.line)),
    }
}
