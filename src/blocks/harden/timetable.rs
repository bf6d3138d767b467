//! A design and its schedule with names and in seconds, as tables and charts show it.

use serde::{Deserialize, Serialize};

use super::input::NamedProblem;
use crate::sim::harden::{self, Design, NodeInUse, Replay};

/// The hidden output of `harden.Optimize` that holds its verdict, as JSON.
pub(crate) const OUTPUT: &str = "_timetable";

#[derive(Debug, Serialize, Deserialize)]
pub(crate) enum Verdict {
    Feasible(Timetable),
    /// With what blocks it.
    Infeasible(String),
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Timetable {
    pub is_optimal: bool,
    /// The chance of a failure within `per`, and the one that the goal allows.
    pub risk: f64,
    pub allowed_risk: f64,
    pub per: f64,
    pub deadline: f64,
    /// Those in use.
    pub nodes: Vec<Node>,
    /// The messages on the bus, in the order in which they leave.
    pub transfers: Vec<Transfer>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Node {
    pub name: String,
    /// From 1.
    pub level: usize,
    pub cost: f64,
    pub reexecutions: usize,
    /// In one iteration.
    pub failure: f64,
    /// In the order in which they run.
    pub jobs: Vec<Job>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub process: String,
    pub start: f64,
    /// Without faults.
    pub end: f64,
    /// With the worst faults that its node tolerates.
    pub worst_end: f64,
    pub deadline: f64,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Transfer {
    pub from: String,
    pub to: String,
    pub start: f64,
    pub end: f64,
}

impl Timetable {
    pub(super) fn new(
        named: &NamedProblem,
        design: &Design,
        replay: &Replay,
        is_optimal: bool,
    ) -> Self {
        let problem = &named.problem;
        let clock = named.clock;
        let name = |process: usize| named.processes[process].to_owned();
        let node = |(station, &failure): (&NodeInUse, &f64)| {
            let level = problem.level(station.version);
            let jobs = station.processes.iter().map(|&process| Job {
                process: name(process),
                start: clock.seconds(design.start[process]),
                end: clock.seconds(design.start[process] + level.run(process).wcet),
                worst_end: clock.seconds(replay.worst_finish[process]),
                deadline: clock.seconds(problem.processes[process].deadline),
            });
            Node {
                name: named.nodes[station.version.node].into(),
                level: station.version.level + 1,
                cost: level.cost,
                reexecutions: station.reexecutions,
                failure,
                jobs: jobs.collect(),
            }
        };
        let transfers = problem.graph.messages.iter().zip(&design.departure).filter_map(
            |(message, &departure)| {
                let start = clock.seconds(departure?);
                let end = clock.seconds(departure? + message.time);
                Some(Transfer { from: name(message.from), to: name(message.to), start, end })
            },
        );
        let mut transfers: Vec<_> = transfers.collect();
        transfers.sort_by(|a, b| a.start.total_cmp(&b.start));
        let nodes = design.stations.iter().zip(&replay.station_failure).map(node).collect();
        Self {
            is_optimal,
            risk: harden::risk(replay.failure, named.iterations),
            allowed_risk: 1.0 - named.goal,
            per: named.per,
            deadline: clock.seconds(named.deadline),
            nodes,
            transfers,
        }
    }
}
