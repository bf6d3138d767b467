//! Says what stands in the way when there is no design.

use super::catalogue::{Catalogue, earliest_ends, shortest_times};
use super::failure::NodeFailure;
use super::problem::{Design, Version};
use super::time::Time;
use super::verify::replay;

/// Why there is no design. `end` is when the process, or the last of the path, ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Obstacle {
    /// No level that the strategy may use can run the process.
    Unrunnable { process: usize },
    /// The path ends too late even without faults and messages, on the fastest node for each
    /// process.
    LongPath { path: Vec<usize>, end: Time },
    /// Even with a node to itself, the process fails too often with as many re-executions as a node
    /// may have.
    Unreliable { process: usize },
    /// Even with a node to itself, the process ends too late with the re-executions that the goal
    /// needs.
    SlowRecovery { process: usize, version: Version, reexecutions: usize, end: Time },
    /// The least late design that was found to meet the reliability goal.
    Late { process: usize, end: Time, design: Design },
    /// No design was found that meets the reliability goal, on time or not.
    Goal,
}

/// An obstacle that rules out every design by itself.
pub(super) fn evident(catalogue: &Catalogue) -> Option<Obstacle> {
    let problem = catalogue.problem;
    let levels: Vec<_> = catalogue.all().map(|version| problem.level(version)).collect();
    let mut processes = 0..problem.processes.len();
    if let Some(process) =
        processes.clone().find(|&process| levels.iter().all(|level| level.runs[process].is_none()))
    {
        return Some(Obstacle::Unrunnable { process });
    }

    let shortest = shortest_times(problem, levels.iter().copied());
    let ends = earliest_ends(problem, &shortest);
    let lateness = |&process: &usize| ends[process] - problem.processes[process].deadline;
    if let Some(last) = processes.clone().max_by_key(lateness).filter(|last| lateness(last) > 0) {
        let waited_for = |&process: &usize| {
            let mut senders = problem.graph.received(process).map(|message| message.from);
            senders.find(|&sender| ends[sender] + shortest[process] == ends[process])
        };
        let mut path: Vec<_> = std::iter::successors(Some(last), waited_for).collect();
        path.reverse();
        return Some(Obstacle::LongPath { path, end: ends[last] });
    }

    processes.find_map(|process| {
        let recoveries = catalogue.all().filter_map(|version| {
            let run = problem.level(version).runs[process]?;
            let mut node = NodeFailure::default();
            node.add_process(run.failure);
            let reexecutions = node.fewest_within(problem.allowed_failure)?;
            let start = ends[process] - shortest[process];
            let attempt = run.wcet + problem.processes[process].recovery;
            Some((start + run.wcet + attempt * reexecutions as Time, reexecutions, version))
        });
        match recoveries.min() {
            None => Some(Obstacle::Unreliable { process }),
            Some((end, ..)) if end <= problem.processes[process].deadline => None,
            Some((end, reexecutions, version)) => {
                Some(Obstacle::SlowRecovery { process, version, reexecutions, end })
            }
        }
    })
}

/// What is wrong with the closest design that the heuristic found.
pub(super) fn closest(catalogue: &Catalogue, design: Option<Design>) -> Obstacle {
    let problem = catalogue.problem;
    let late = design.and_then(|design| {
        let ends = replay(problem, &design).ok()?.worst_finish;
        let process = (0..ends.len())
            .max_by_key(|&process| ends[process] - problem.processes[process].deadline)?;
        Some(Obstacle::Late { process, end: ends[process], design })
    });
    late.unwrap_or(Obstacle::Goal)
}
