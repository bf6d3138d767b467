//! Checks a design by playing faults against it. It shares no formula with the searches, so that a
//! mistake in them cannot pass as a result.

use super::problem::{Design, Execution, NodeInUse, Problem};
use super::time::Time;

/// The searches and the verifier sum the failure probability in different ways. Their rounding may
/// differ by this share.
const FAILURE_TOLERANCE: f64 = 1e-10;

/// What the verifier has seen of a design.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Replay {
    /// By process, its latest end under any pattern of faults that its node tolerates.
    pub(crate) worst_finish: Vec<Time>,
    /// By station, the chance of more faults in one iteration than it tolerates.
    pub(crate) station_failure: Vec<f64>,
    /// The chance that any station fails in one iteration.
    pub(crate) failure: f64,
}

/// A rule that a design breaks.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Violation {
    #[error("node {0} is used twice")]
    NodeTwice(usize),
    #[error("process {0} is not on exactly one node that can run it")]
    Unmapped(usize),
    #[error("process {0} starts before its release or before its node is free")]
    EarlyStart(usize),
    #[error("message {0} leaves before its sender is sure to have ended")]
    EarlyDeparture(usize),
    #[error("the receiver of message {0} starts without it")]
    MissingInput(usize),
    #[error("message {0} finds the bus busy")]
    BusConflict(usize),
    #[error("process {0} can miss its deadline")]
    Late(usize),
    #[error("the reliability goal is missed")]
    Unreliable,
}

/// Checks a design against every rule, the deadlines and the reliability goal.
pub(super) fn verify(problem: &Problem, design: &Design) -> Result<Replay, Violation> {
    let replay = replay(problem, design)?;
    let mut ends = replay.worst_finish.iter().zip(&problem.processes);
    if let Some(late) = ends.position(|(&end, process)| end > process.deadline) {
        return Err(Violation::Late(late));
    }

    if replay.failure <= problem.allowed_failure * (1.0 + FAILURE_TOLERANCE) {
        Ok(replay)
    } else {
        Err(Violation::Unreliable)
    }
}

/// Checks all but the deadlines and the reliability goal.
pub(super) fn replay(problem: &Problem, design: &Design) -> Result<Replay, Violation> {
    let places = places(problem, design)?;
    let mut worst_finish = vec![0; places.len()];
    let mut station_failure = Vec::new();
    for station in &design.stations {
        let runs: Vec<_> = station.processes.iter().map(|&process| places[process].run).collect();
        play_faults(problem, design, station, &runs, &mut worst_finish)?;
        station_failure.push(overrun(&runs, station.reexecutions));
    }
    check_messages(problem, design, &places, &worst_finish)?;
    let failure =
        0.0 - station_failure.iter().map(|failure| (-failure).ln_1p()).sum::<f64>().exp_m1();
    Ok(Replay { worst_finish, station_failure, failure })
}

/// Where a process runs, and as which in the order of its node.
#[derive(Clone, Copy)]
struct Placement {
    node: usize,
    turn: usize,
    run: Execution,
}

fn places(problem: &Problem, design: &Design) -> Result<Vec<Placement>, Violation> {
    let mut places = vec![None; problem.processes.len()];
    let mut is_used = vec![false; problem.nodes.len()];
    for station in &design.stations {
        let node = station.version.node;
        if std::mem::replace(&mut is_used[node], true) {
            return Err(Violation::NodeTwice(node));
        }
        for (turn, &process) in station.processes.iter().enumerate() {
            match problem.level(station.version).runs[process] {
                Some(run) if places[process].is_none() => {
                    places[process] = Some(Placement { node, turn, run })
                }
                _ => return Err(Violation::Unmapped(process)),
            }
        }
    }
    places
        .into_iter()
        .enumerate()
        .map(|(process, place)| place.ok_or(Violation::Unmapped(process)))
        .collect()
}

/// Runs the node's processes under every pattern of up to k faults. Of the patterns that have used
/// the same number of faults so far, only the one that has got latest needs to go on.
fn play_faults(
    problem: &Problem,
    design: &Design,
    station: &NodeInUse,
    runs: &[Execution],
    worst_finish: &mut [Time],
) -> Result<(), Violation> {
    let mut clock_by_faults: Vec<Time> = vec![0; station.reexecutions + 1];
    for (&process, run) in station.processes.iter().zip(runs) {
        let start = design.start[process];
        let timing = &problem.processes[process];
        if start < timing.release || start < clock_by_faults[0] {
            return Err(Violation::EarlyStart(process));
        }
        let mut failed_attempt = None;
        for clock in &mut clock_by_faults {
            let first_attempt = start.max(*clock);
            let retry = failed_attempt.map_or(0, |end: Time| end.saturating_add(timing.recovery));
            *clock = first_attempt.max(retry).saturating_add(run.wcet);
            failed_attempt = Some(*clock);
        }
        worst_finish[process] = clock_by_faults.iter().copied().fold(0, Time::max);
    }
    Ok(())
}

fn check_messages(
    problem: &Problem,
    design: &Design,
    places: &[Placement],
    worst: &[Time],
) -> Result<(), Violation> {
    let mut bus = Vec::new();
    for (index, message) in problem.graph.messages.iter().enumerate() {
        let sender = places[message.from];
        let receiver = places[message.to];
        match design.departure[index] {
            None if sender.node == receiver.node && sender.turn < receiver.turn => {}
            Some(departure) if departure < worst[message.from] => {
                return Err(Violation::EarlyDeparture(index));
            }
            Some(departure)
                if sender.node != receiver.node
                    && departure + message.time <= design.start[message.to] =>
            {
                if message.time > 0 {
                    bus.push((departure, departure + message.time, index));
                }
            }
            _ => return Err(Violation::MissingInput(index)),
        }
    }
    bus.sort_unstable();
    for (&(_, busy_until, _), &(departure, _, index)) in bus.iter().zip(bus.iter().skip(1)) {
        if departure < busy_until {
            return Err(Violation::BusConflict(index));
        }
    }
    Ok(())
}

/// Follows the chance of each count of faults through the processes, and adds up what passes k.
fn overrun(runs: &[Execution], reexecutions: usize) -> f64 {
    let mut by_faults = vec![0.0; reexecutions + 1];
    by_faults[0] = 1.0;
    let mut overrun = 0.0;
    for run in runs {
        let mut retrying = 0.0;
        for chance in &mut by_faults {
            let attempting = *chance + retrying;
            *chance = attempting * (1.0 - run.failure);
            retrying = attempting * run.failure;
        }
        overrun += retrying;
    }
    overrun.min(1.0)
}
