//! The results that are wanted of each point, and how a number stands for each.

use crate::blocks::asil::{Metric, port};
use crate::eval::Run;
use crate::model::{NodeId, Slot, Term, as_number, push_key};
use crate::units::Dimension;
use crate::value::{Level, Type, Value, show};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Number(Dimension),
    /// 0 or 1.
    Bool,
    /// 0 for QM to 4 for ASIL D.
    Level,
    /// A string, list or record: its position in a table of such values.
    Other,
}

impl Kind {
    pub fn of(value: &Value) -> Self {
        match value {
            Value::Number(_, dimension) => Self::Number(*dimension),
            Value::Bool(_) => Self::Bool,
            Value::Level(_) => Self::Level,
            _ => Self::Other,
        }
    }

    pub fn decode(self, number: f64, table: &[Value]) -> Value {
        match self {
            Self::Number(dimension) => Value::Number(number, dimension),
            Self::Bool => Value::Bool(number != 0.0),
            Self::Level => Value::Level(Level::ALL[number as usize]),
            Self::Other => table[number as usize].clone(),
        }
    }
}

/// NaN for a gap, and for what needs a table.
pub(crate) fn encode(value: &Value) -> f64 {
    match value {
        Value::Level(level) => f64::from(*level as u8),
        _ => as_number(value),
    }
}

/// The outputs that decide the level of a goal with `by_kind`, each with the one that it replaces.
const DECIDING_BY_KIND: [(&str, &str); 3] =
    [("permanent.spfm", "spfm"), ("permanent.lfm", "lfm"), ("transient.spfm", "spfm")];

/// Whether a goal judges the kinds apart, or may do so at another point.
fn may_judge_by_kind(run: &Run, goal: NodeId) -> bool {
    run.graph.dag[goal].inputs[port::BY_KIND].constant().is_none_or(Value::is_true)
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub ty: Type,
    pub kind: Kind,
    /// The metric whose thresholds apply, if it is such an output of a goal.
    pub metric: Option<Metric>,
    source: Source,
}

#[derive(Clone, Debug)]
enum Source {
    /// A query, and the keys and positions that lead into its answer.
    Answer(usize, Vec<Part>),
    /// A goal's name and one of its outputs.
    Goal(String, u32),
}

#[derive(Clone, Debug)]
pub(super) enum Part {
    Key(String),
    Item(usize),
}

impl Column {
    /// For the query at `index`. A record has a column for each entry, if its type fixes the keys.
    /// With `spread` lists and other records have too, as they are in this run.
    pub fn of_answer(run: &Run, index: usize, name: &str, spread: bool) -> Vec<Self> {
        let whole = Self {
            name: name.trim().into(),
            ty: run.program().queries[index].1.clone(),
            kind: Kind::Other,
            metric: None,
            source: Source::Answer(index, Vec::new()),
        };
        let mut columns = Vec::new();
        whole.divide(run, &run.value(&run.graph.queries[index]), spread, &mut columns);
        columns
    }

    fn divide(self, run: &Run, value: &Value, spread: bool, columns: &mut Vec<Self>) {
        let parts: Vec<_> = match (value, &self.ty) {
            (Value::Record(_), Type::Record(record)) if spread || record.is_exact() => {
                value.entries().map(|(key, _)| Part::Key(key.into())).collect()
            }
            (Value::List(items), _) if spread => (0..items.len()).map(Part::Item).collect(),
            _ => return columns.push(self.completed(run, value)),
        };
        for (part, item) in parts.into_iter().zip(value.items()) {
            let mut column = self.clone();
            match &part {
                Part::Key(key) => push_key(&mut column.name, key),
                Part::Item(index) => column.name.push_str(&format!("[{index}]")),
            }
            let key = if let Part::Key(key) = &part { key } else { "" };
            column.ty = show::part(&self.ty, key).clone();
            if let Source::Answer(_, path) = &mut column.source {
                path.push(part);
            }
            column.divide(run, item, spread, columns);
        }
    }

    /// For the named outputs of each goal, and for those that decide its level in their place.
    pub fn of_goals(run: &Run, outputs: &[&str]) -> Vec<Self> {
        let mut columns = Vec::new();
        for goal in &run.goals {
            let node = &run.graph.dag[goal.node];
            let types = node.definition().into_iter().flat_map(|block| &block.resolved().outputs);
            let mut wanted = outputs.to_vec();
            if may_judge_by_kind(run, goal.node) {
                let deciding = DECIDING_BY_KIND.iter().filter(|(_, whole)| outputs.contains(whole));
                wanted.extend(deciding.map(|(of_kind, _)| of_kind));
            }
            for (slot, ty) in node.outputs().zip(types) {
                let output = run.graph.output_name(slot);
                if wanted.contains(&output) {
                    let column = Self {
                        name: format!("{}.{output}", goal.name),
                        ty: ty.clone(),
                        kind: Kind::Other,
                        metric: None,
                        source: Source::Goal(goal.name.clone(), slot.0 - node.slots.start),
                    };
                    columns.push(column.completed(run, &run.values[slot.index()]));
                }
            }
        }
        columns
    }

    pub(super) fn is_of_goal(&self) -> bool {
        matches!(self.source, Source::Goal(..))
    }

    fn completed(self, run: &Run, value: &Value) -> Self {
        let of_goal = |slot: &Slot| run.graph.goals.contains(&run.graph.owner(*slot));
        let slot = self.term(run).and_then(|(term, _)| term.slot()).filter(of_goal);
        let by_kind = slot.is_some_and(|slot| may_judge_by_kind(run, run.graph.owner(slot)));
        let metric = match slot.map(|slot| run.graph.output_name(slot)) {
            Some("spfm" | "lfm") if by_kind => None,
            Some("residual" | "pmhf") => Some(Metric::Pmhf),
            Some("spfm" | "permanent.spfm" | "transient.spfm") => Some(Metric::Spfm),
            Some("lfm" | "permanent.lfm") => Some(Metric::Lfm),
            _ => None,
        };
        Self { kind: Kind::of(value), metric, ..self }
    }

    /// Where it is in the graph, with the parts that only the term's value has.
    pub(super) fn term(&self, run: &Run) -> Option<(Term, &[Part])> {
        let (mut term, mut path) = match &self.source {
            Source::Answer(index, path) => (&run.graph.queries[*index], &path[..]),
            Source::Goal(name, output) => {
                let goal = run.goals.iter().find(|goal| goal.name == *name)?;
                let slot = Slot(run.graph.dag[goal.node].slots.start + output);
                return Some((Term::wire(slot), &[]));
            }
        };
        while let (Term::Group(..), [part, rest @ ..]) = (term, path) {
            let position = match part {
                Part::Key(key) => term.keys()?.get_index_of(&**key)?,
                Part::Item(index) => *index,
            };
            (term, path) = (term.items().get(position)?, rest);
        }
        Some((term.clone(), path))
    }

    /// `None` if this run has no such value.
    pub fn read(&self, run: &Run) -> Option<Value> {
        let (term, path) = self.term(run)?;
        follow(&run.value(&term), path)
    }
}

pub(super) fn follow(value: &Value, path: &[Part]) -> Option<Value> {
    let found = path.iter().try_fold(value, |value, part| match part {
        Part::Key(key) => value.field(key),
        Part::Item(index) => value.items().get(*index),
    });
    found.filter(|value| !matches!(value, Value::Gap(_))).cloned()
}
