//! The problem (an application, a catalogue of nodes, a goal) and its answer (a design).

use super::graph::PrecedenceGraph;
use super::time::{LONGEST, Time};

pub(crate) const MAX_PROCESSES: usize = 2_000;
pub(crate) const MAX_MESSAGES: usize = 20_000;
pub(crate) const MAX_NODES: usize = 100;
pub(crate) const MAX_LEVELS: usize = 20;
/// The most re-executions that a design gives one node.
pub(crate) const MAX_REEXECUTIONS: usize = 1_000;

/// The timing of a process, whichever node runs it.
#[derive(Clone, Debug)]
pub(crate) struct Process {
    /// The overhead μ before each re-execution.
    pub(crate) recovery: Time,
    pub(crate) release: Time,
    pub(crate) deadline: Time,
}

/// One execution of a process on one level of a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Execution {
    pub(crate) wcet: Time,
    pub(crate) failure: f64,
}

/// One hardening level of a node.
#[derive(Clone, Debug)]
pub(crate) struct HardeningLevel {
    pub(crate) cost: f64,
    /// By process; `None` where it cannot run here.
    pub(crate) runs: Vec<Option<Execution>>,
}

impl HardeningLevel {
    /// For a process that is known to run here.
    pub(crate) fn run(&self, process: usize) -> Execution {
        self.runs[process].expect("a process is only mapped where it can run")
    }
}

/// A node at one of its levels, the paper's h-version.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Version {
    pub(crate) node: usize,
    pub(crate) level: usize,
}

/// An application, the nodes that may run it, and its reliability goal. Processes, messages, nodes
/// and levels are known by their indices.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    /// At least one.
    pub(crate) processes: Vec<Process>,
    pub(crate) graph: PrecedenceGraph,
    /// Each node's levels, at least one, from the least hardened.
    pub(crate) nodes: Vec<Vec<HardeningLevel>>,
    /// The highest failure probability of one iteration that meets the goal.
    pub(crate) allowed_failure: f64,
}

impl Problem {
    pub(crate) fn level(&self, version: Version) -> &HardeningLevel {
        &self.nodes[version.node][version.level]
    }

    pub(super) fn cost(&self, versions: impl IntoIterator<Item = Version>) -> f64 {
        versions.into_iter().map(|version| self.level(version).cost).sum()
    }

    /// The last deadline.
    pub(super) fn horizon(&self) -> Time {
        self.processes.iter().map(|process| process.deadline).max().unwrap_or(0)
    }

    /// The time that `faults` re-executions of a process take.
    pub(super) fn slack(&self, process: usize, wcet: Time, faults: usize) -> Time {
        ((wcet + self.processes[process].recovery) * faults as Time).min(LONGEST)
    }

    /// The steps that one pass over the application counts for.
    pub(super) fn size(&self) -> u64 {
        (self.processes.len() + self.graph.messages.len()) as u64
    }
}

/// Whether `cost` is below `than` by more than rounding. So a sum of the same prices in another
/// order is not cheaper.
pub(super) fn is_cheaper(cost: f64, than: f64) -> bool {
    const COST_TOLERANCE: f64 = 1e-12;
    cost < than * (1.0 - COST_TOLERANCE)
}

/// A node that a design uses: its level, its re-executions and the processes mapped to it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NodeInUse {
    pub(crate) version: Version,
    pub(crate) reexecutions: usize,
    /// Its processes, in the order in which they run.
    pub(crate) processes: Vec<usize>,
}

/// A solution: the nodes in use with their levels and re-executions, the mapping, and a static
/// schedule.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Design {
    /// In the order of the nodes.
    pub(crate) stations: Vec<NodeInUse>,
    /// By process, when no fault delays it.
    pub(crate) start: Vec<Time>,
    /// By message; `None` for one that stays within a node.
    pub(crate) departure: Vec<Option<Time>>,
}

impl Design {
    /// `order` lists all processes, each node's in the order in which they run. Idle nodes are left
    /// out.
    pub(super) fn stations(
        architecture: &[Version],
        reexecutions: &[usize],
        mapping: &[usize],
        order: &[usize],
    ) -> Vec<NodeInUse> {
        let station = |(slot, (&version, &reexecutions))| NodeInUse {
            version,
            reexecutions,
            processes: order.iter().copied().filter(|&process| mapping[process] == slot).collect(),
        };
        let mut stations: Vec<_> =
            architecture.iter().zip(reexecutions).enumerate().map(station).collect();
        stations.retain(|station| !station.processes.is_empty());
        stations.sort_by_key(|station| station.version);
        stations
    }

    pub(crate) fn cost(&self, problem: &Problem) -> f64 {
        problem.cost(self.stations.iter().map(|station| station.version))
    }
}

/// Bounds a search by counting its work, so that its result does not depend on the machine.
#[derive(Debug)]
pub(super) struct StepBudget {
    left: u64,
}

impl StepBudget {
    pub(super) fn new(left: u64) -> Self {
        Self { left }
    }

    pub(super) fn spend(&mut self, steps: u64) {
        self.left = self.left.saturating_sub(steps);
    }

    pub(super) fn are_spent(&self) -> bool {
        self.left == 0
    }
}
