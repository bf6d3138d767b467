//! Turns the inputs of `Optimize` into a problem, and points at the entry that is wrong.

use indexmap::IndexSet;

use super::{duration, iterations, positive_time};
use crate::blocks::{BlockError, Inputs};
use crate::sim::harden::{
    self, Clock, Cycle, Effort, Execution, HardeningLevel, MAX_LEVELS, MAX_MESSAGES, MAX_NODES,
    MAX_PROCESSES, Message, PrecedenceGraph, Problem, Process, Strategy, Time,
};
use crate::source::{DiagnosticCode, closest, quoted_list};
use crate::value::{Value, ValueError};

const STRATEGIES: [(&str, Strategy); 3] =
    [("opt", Strategy::Opt), ("min", Strategy::Min), ("max", Strategy::Max)];

/// A problem with the names and the unit of time that the search does without.
pub(super) struct NamedProblem<'a> {
    pub problem: Problem,
    pub strategy: Strategy,
    pub effort: Effort,
    pub clock: Clock,
    pub deadline: Time,
    pub goal: f64,
    /// The time that the goal is stated for, in seconds.
    pub per: f64,
    /// How often the application runs in that time.
    pub iterations: f64,
    pub processes: IndexSet<&'a str>,
    pub nodes: Vec<&'a str>,
}

/// A value with the way to it from the block's inputs.
#[derive(Clone, Copy)]
struct Entry<'a, 'p> {
    value: &'a Value,
    step: PathSegment<'a>,
    parent: Option<&'p Entry<'a, 'p>>,
}

#[derive(Clone, Copy)]
enum PathSegment<'a> {
    Key(&'a str),
    Position(usize),
}

impl<'a> Entry<'a, '_> {
    fn input(inputs: &'a Inputs, name: &'a str) -> Self {
        Self { value: inputs.value(name), step: PathSegment::Key(name), parent: None }
    }

    /// `Absent` if there is no such entry.
    fn field(&self, key: &'a str) -> Entry<'a, '_> {
        Entry {
            value: self.value.field(key).unwrap_or(&Value::Absent),
            step: PathSegment::Key(key),
            parent: Some(self),
        }
    }

    fn entries(&self) -> impl Iterator<Item = (&'a str, Entry<'a, '_>)> {
        self.value.entries().map(|(key, value)| {
            (key, Entry { value, step: PathSegment::Key(key), parent: Some(self) })
        })
    }

    fn item(&self, position: usize) -> Entry<'a, '_> {
        Entry {
            value: &self.value.items()[position],
            step: PathSegment::Position(position),
            parent: Some(self),
        }
    }

    fn items(&self) -> impl Iterator<Item = Entry<'a, '_>> {
        (0..self.value.items().len()).map(|position| self.item(position))
    }

    fn is_absent(&self) -> bool {
        matches!(self.value, Value::Absent)
    }

    fn error(&self, code: DiagnosticCode, message: impl Into<String>) -> BlockError {
        let steps =
            std::iter::successors(Some(self), |entry| entry.parent).map(|entry| match entry.step {
                PathSegment::Key(key) => key.to_owned(),
                PathSegment::Position(position) => position.to_string(),
            });
        BlockError::from(ValueError::new(code, message))
            .at(steps.collect::<Vec<_>>().into_iter().rev())
    }

    fn check_count(&self, what: &str, least: usize, most: usize) -> Result<(), BlockError> {
        match self.value.items().len() {
            count if count < least => Err(self
                .error(DiagnosticCode::OutOfRange, format!("there are no {what}"))
                .help("give at least one")),
            count if count > most => Err(self.error(
                DiagnosticCode::Limit,
                format!("there are {count} {what}, and the limit is {most}"),
            )),
            _ => Ok(()),
        }
    }
}

struct Reader<'a> {
    clock: Clock,
    deadline: Time,
    processes: IndexSet<&'a str>,
}

pub(super) fn read<'a>(inputs: &'a Inputs) -> Result<NamedProblem<'a>, BlockError> {
    let deadline = positive_time(inputs, "deadline")?;
    let period = positive_time(inputs, "period")?;
    let clock = Clock::for_deadline(deadline);
    if clock.ticks(deadline) > clock.ticks(period) {
        let message = format!(
            "the deadline, {}, is beyond the period, {}",
            duration(deadline),
            duration(period)
        );
        return Err(BlockError::out_of_range("deadline", message)
            .help("one iteration must end before the next starts"));
    }
    let [processes, messages, nodes] =
        ["processes", "messages", "nodes"].map(|name| Entry::input(inputs, name));
    processes.check_count("processes", 1, MAX_PROCESSES)?;
    messages.check_count("messages", 0, MAX_MESSAGES)?;
    nodes.check_count("nodes", 1, MAX_NODES)?;
    let reader = Reader {
        clock,
        deadline: clock.ticks(deadline),
        processes: processes.entries().map(|(name, _)| name).collect(),
    };

    let goal = inputs.number("goal", "")?;
    let per = inputs.number("per", "s")?;
    let iterations = iterations(inputs)?;
    let problem = Problem {
        processes: processes
            .entries()
            .map(|(name, entry)| reader.process(name, &entry))
            .collect::<Result<_, _>>()?,
        graph: reader.graph(&messages)?,
        nodes: nodes
            .entries()
            .map(|(name, entry)| reader.node(name, &entry))
            .collect::<Result<_, _>>()?,
        allowed_failure: harden::allowed_failure(goal, iterations),
    };
    for (index, (name, entry)) in processes.entries().enumerate() {
        if problem.nodes.iter().flatten().all(|level| level.runs[index].is_none()) {
            let error =
                entry.error(DiagnosticCode::OutOfRange, format!("no node can run `{name}`"));
            return Err(error.help(format!("add `{name}` to the `wcet` and `failure` of a node")));
        }
    }
    let effort = Effort {
        heuristic: inputs.number("effort", "")? as u64,
        proof_steps: inputs.number("proof_steps", "")? as u64,
    };
    if effort.heuristic == 0 {
        return Err(BlockError::out_of_range("effort", "`effort` must be at least 1"));
    }
    let nodes = nodes.entries().map(|(name, _)| name).collect();
    let Reader { deadline, processes, .. } = reader;
    Ok(NamedProblem {
        problem,
        strategy: strategy(inputs)?,
        effort,
        clock,
        deadline,
        goal,
        per,
        iterations,
        processes,
        nodes,
    })
}

fn strategy(inputs: &Inputs) -> Result<Strategy, BlockError> {
    let text = inputs.text("strategy")?;
    match STRATEGIES.iter().find(|(name, _)| *name == text) {
        Some(&(_, strategy)) => Ok(strategy),
        None => {
            let error =
                BlockError::out_of_range("strategy", format!("there is no strategy {text:?}"));
            Err(error.help(r#"write "opt", "min" or "max""#))
        }
    }
}

impl Reader<'_> {
    fn time(&self, entry: &Entry) -> Result<Time, BlockError> {
        match entry.value.number() {
            seconds if seconds >= 0.0 => Ok(self.clock.ticks(seconds)),
            seconds => Err(entry.error(
                DiagnosticCode::OutOfRange,
                format!("a time cannot be negative, but this is {}", duration(seconds)),
            )),
        }
    }

    fn index(&self, name: &str, entry: &Entry) -> Result<usize, BlockError> {
        self.processes.get_index_of(name).ok_or_else(|| {
            let help = match closest(name, self.processes.iter().copied()) {
                Some(known) => format!("did you mean `{known}`?"),
                None => format!("the processes are {}", quoted_list(&self.processes)),
            };
            entry
                .error(
                    DiagnosticCode::UnknownName,
                    format!("there is no process `{}`", name.escape_debug()),
                )
                .help(help)
        })
    }

    fn process(&self, name: &str, entry: &Entry) -> Result<Process, BlockError> {
        let [release, deadline] = ["release", "deadline"].map(|key| entry.field(key));
        let process = Process {
            recovery: self.time(&entry.field("recovery"))?,
            release: if release.is_absent() { 0 } else { self.time(&release)? },
            deadline: if deadline.is_absent() { self.deadline } else { self.time(&deadline)? },
        };
        let limit = |ticks| duration(self.clock.seconds(ticks));
        if process.deadline > self.deadline {
            let message = format!(
                "the deadline of `{name}` is beyond that of the application, {}",
                limit(self.deadline)
            );
            return Err(deadline
                .error(DiagnosticCode::OutOfRange, message)
                .help("leave it out, or raise the block's `deadline`"));
        }
        if process.release > process.deadline {
            return Err(release.error(
                DiagnosticCode::OutOfRange,
                format!("`{name}` is released after its deadline, {}", limit(process.deadline)),
            ));
        }
        Ok(process)
    }

    fn graph(&self, list: &Entry) -> Result<PrecedenceGraph, BlockError> {
        let message = |entry: Entry| {
            let process = |end: Entry| self.index(end.value.text(), &end);
            let from = process(entry.field("from"))?;
            let to = process(entry.field("to"))?;
            Ok(Message { from, to, time: self.time(&entry.field("time"))? })
        };
        let messages: Vec<_> = list.items().map(message).collect::<Result<_, BlockError>>()?;
        PrecedenceGraph::new(self.processes.len(), messages.clone()).map_err(|Cycle(cycle)| {
            let around =
                cycle.iter().chain(&cycle[..1]).map(|&index| self.processes[messages[index].from]);
            let message = format!(
                "these processes wait for each other: {}",
                around.collect::<Vec<_>>().join(" → ")
            );
            let help = "remove one of the messages; a value from the iteration before needs none";
            list.item(cycle[cycle.len() - 1]).error(DiagnosticCode::Cycle, message).help(help)
        })
    }

    fn node(&self, name: &str, levels: &Entry) -> Result<Vec<HardeningLevel>, BlockError> {
        levels.check_count(&format!("levels of `{name}`"), 1, MAX_LEVELS)?;
        levels.items().map(|level| self.level(&level)).collect()
    }

    fn level(&self, level: &Entry) -> Result<HardeningLevel, BlockError> {
        let [cost, wcets, failures] = ["cost", "wcet", "failure"].map(|key| level.field(key));
        if !(0.0..=1e300).contains(&cost.value.number()) {
            return Err(
                cost.error(DiagnosticCode::OutOfRange, "a cost must be between 0 and 1e300")
            );
        }
        for (name, entry) in wcets.entries().chain(failures.entries()) {
            self.index(name, &entry)?;
        }
        let mut runs = vec![None; self.processes.len()];
        for (name, wcet) in wcets.entries() {
            let Some(failure) = failures.value.field(name) else {
                let error = failures.error(
                    DiagnosticCode::UnboundPort,
                    format!("`{name}` has a `wcet` at this level, but no `failure`"),
                );
                return Err(error.help(format!(
                    "add the chance that one execution fails, as in `{name}: 1e-5`"
                )));
            };
            runs[self.index(name, &wcet)?] =
                Some(Execution { wcet: self.time(&wcet)?, failure: failure.number() });
        }
        Ok(HardeningLevel { cost: cost.value.number(), runs })
    }
}
