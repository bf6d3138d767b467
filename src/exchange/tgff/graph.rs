//! One task graph: its period, tasks, arcs and deadlines.

use indexmap::{IndexMap, IndexSet};

use super::error::{Cause, LineError};
use super::sections::{Line, Section};
use super::{amount, type_number};
use crate::sim::harden;

pub(super) struct Task {
    pub(super) line: usize,
    pub(super) kind: u64,
    /// From the start of the period.
    pub(super) deadline: Option<f64>,
}

pub(super) struct Arc {
    pub(super) line: usize,
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) kind: u64,
}

pub(super) struct TaskGraph<'a> {
    pub(super) section: &'a Section<'a>,
    /// `None` if it is aperiodic or does not say.
    pub(super) period: Option<f64>,
    pub(super) tasks: IndexMap<&'a str, Task>,
    pub(super) arcs: Vec<Arc>,
    pub(super) soft_deadlines: usize,
    /// The names of the tasks' further attributes, such as E3S's `host`.
    pub(super) attributes: IndexSet<&'a str>,
}

fn is(word: &str, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword)
}

/// TGFF lets its user choose the label, so a graph is told by its lines.
pub(super) fn is_graph(section: &Section) -> bool {
    section
        .body
        .iter()
        .any(|line| ["TASK", "ARC", "PERIOD"].iter().any(|keyword| is(line.words[0], keyword)))
}

impl<'a> TaskGraph<'a> {
    pub(super) fn read(section: &'a Section<'a>) -> Result<Self, LineError> {
        let mut graph = Self {
            section,
            period: None,
            tasks: IndexMap::new(),
            arcs: Vec::new(),
            soft_deadlines: 0,
            attributes: IndexSet::new(),
        };
        // Tasks first, so that an arc may stand before them.
        let (tasks, others): (Vec<_>, Vec<_>) =
            section.body.iter().partition(|line| is(line.words[0], "TASK"));
        for line in tasks.into_iter().chain(others) {
            graph.read_line(line)?;
        }
        if graph.tasks.is_empty() {
            return Err(Cause::NoTask.at(section.line));
        }
        graph.check_acyclic().map(|()| graph)
    }

    fn read_line(&mut self, line: &Line<'a>) -> Result<(), LineError> {
        let at = line.number;
        let expected = |form| Err(Cause::ExpectedForm(form).at(at));
        match (line.words[0].to_ascii_uppercase().as_str(), &line.words[1..]) {
            ("PERIOD", _) if self.period.is_some() => {
                return Err(Cause::SecondPeriod.at(at));
            }
            ("PERIOD", [period]) if amount(period, at)? == 0.0 => {
                return Err(Cause::ZeroPeriod.at(at));
            }
            ("PERIOD", [period]) => self.period = Some(amount(period, at)?),
            ("PERIOD", _) => return expected("PERIOD time"),
            ("APERIODIC", _) => {}
            ("TASK", [name, key, kind, attributes @ ..]) if is(key, "TYPE") => {
                let task = Task { line: at, kind: type_number(kind, at)?, deadline: None };
                if let Some(first) = self.tasks.insert(name, task) {
                    return Err(Cause::RepeatedTask {
                        name: name.to_string(),
                        first_line: first.line,
                    }
                    .at(at));
                }
                self.attributes.extend(attributes.iter().step_by(2));
            }
            ("TASK", _) => return expected("TASK name TYPE number"),
            ("ARC", [_, key_from, from, key_to, to, key, kind])
                if is(key_from, "FROM") && is(key_to, "TO") && is(key, "TYPE") =>
            {
                let from = self.task(from, at)?;
                let to = self.task(to, at)?;
                self.arcs.push(Arc { line: at, from, to, kind: type_number(kind, at)? });
            }
            ("ARC", _) => return expected("ARC name FROM task TO task TYPE number"),
            ("HARD_DEADLINE", [_, key_on, task, key_at, time])
                if is(key_on, "ON") && is(key_at, "AT") =>
            {
                let task = self.task(task, at)?;
                let time = amount(time, at)?;
                let deadline = &mut self.tasks[task].deadline;
                *deadline = Some(deadline.map_or(time, |other| other.min(time)));
            }
            ("HARD_DEADLINE", _) => return expected("HARD_DEADLINE name ON task AT time"),
            ("SOFT_DEADLINE", _) => self.soft_deadlines += 1,
            _ => {
                return Err(Cause::UnknownKeyword(line.words[0].into()).at(at));
            }
        }
        Ok(())
    }

    fn task(&self, name: &str, line: usize) -> Result<usize, LineError> {
        self.tasks.get_index_of(name).ok_or_else(|| Cause::UnknownTask(name.into()).at(line))
    }

    fn check_acyclic(&self) -> Result<(), LineError> {
        let messages =
            self.arcs.iter().map(|arc| harden::Message { from: arc.from, to: arc.to, time: 0 });
        let Err(harden::Cycle(arcs)) =
            harden::PrecedenceGraph::new(self.tasks.len(), messages.collect())
        else {
            return Ok(());
        };
        let last = &self.arcs[arcs[arcs.len() - 1]];
        let name =
            |task| self.tasks.get_index(task).map_or(String::new(), |(name, _)| name.to_string());
        Err(Cause::Loop { from: name(last.from), to: name(last.to) }.at(last.line))
    }
}
