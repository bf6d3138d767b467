//! Tries every design of a tiny problem, straight from the definition and with no bound but the
//! cost.

use super::super::{Execution, Problem, Strategy, Time};

/// Every way to pick one number below each of `limits`.
fn picks(limits: &[usize]) -> Vec<Vec<usize>> {
    limits.iter().fold(vec![Vec::new()], |picks, &limit| {
        picks
            .iter()
            .flat_map(|pick| (0..limit).map(move |next| [pick.as_slice(), &[next]].concat()))
            .collect()
    })
}

/// Equations 1 to 4 as printed.
fn node_survival(failures: &[f64], reexecutions: usize) -> f64 {
    let patterns = picks(&vec![reexecutions + 1; failures.len()]);
    let tolerated = patterns.iter().filter(|faults| faults.iter().sum::<usize>() <= reexecutions);
    let chance = |faults: &Vec<usize>| -> f64 {
        faults.iter().zip(failures).map(|(&count, p)| p.powi(count as i32) * (1.0 - p)).product()
    };
    tolerated.map(chance).sum()
}

/// The lowest cost with up to `most` re-executions on each node.
pub(super) fn cheapest(problem: &Problem, strategy: Strategy, most: usize) -> Option<f64> {
    let count = problem.processes.len();
    let nodes = problem.nodes.len();
    let mut best: Option<f64> = None;
    for levels in picks(&problem.nodes.iter().map(Vec::len).collect::<Vec<_>>()) {
        let is_allowed = |node: usize| match strategy {
            Strategy::Opt => true,
            Strategy::Min => levels[node] == 0,
            Strategy::Max => levels[node] + 1 == problem.nodes[node].len(),
        };
        if !(0..nodes).all(is_allowed) {
            continue;
        }
        for mapping in picks(&vec![nodes; count]) {
            let level = |node: usize| &problem.nodes[node][levels[node]];
            let cost: f64 =
                (0..nodes).filter(|node| mapping.contains(node)).map(|node| level(node).cost).sum();
            let runs: Option<Vec<_>> =
                (0..count).map(|process| level(mapping[process]).runs[process]).collect();
            if let Some(runs) = runs.filter(|_| best.is_none_or(|best| cost < best))
                && has_design(problem, &mapping, &runs, most)
            {
                best = Some(cost);
            }
        }
    }
    best
}

fn has_design(problem: &Problem, mapping: &[usize], runs: &[Execution], most: usize) -> bool {
    let nodes = problem.nodes.len();
    let survival = |node| {
        let own = mapping.iter().zip(runs).filter(|&(&home, _)| home == node);
        let failures: Vec<_> = own.map(|(_, run)| run.failure).collect();
        (0..=most).map(|reexecutions| node_survival(&failures, reexecutions)).collect()
    };
    let survival: Vec<Vec<f64>> = (0..nodes).map(survival).collect();
    let is_reliable = |counts: &[usize]| {
        1.0 - (0..nodes).map(|node| survival[node][counts[node]]).product::<f64>()
            <= problem.allowed_failure
    };
    // In this order, a choice comes after all those that it only adds re-executions to.
    let mut tried: Vec<Vec<usize>> = Vec::new();
    picks(&vec![most + 1; nodes]).into_iter().any(|counts| {
        if !is_reliable(&counts)
            || tried.iter().any(|fewer| fewer.iter().zip(&counts).all(|(a, b)| a <= b))
        {
            return false;
        }
        tried.push(counts.clone());
        let state = State {
            worst: vec![None; mapping.len()],
            arrival: vec![None; problem.graph.messages.len()],
            nodes: vec![(0, 0); nodes],
            bus: 0,
        };
        Orders { problem, mapping, runs, counts: &counts }.completes(&state)
    })
}

#[derive(Clone)]
struct State {
    worst: Vec<Option<Time>>,
    arrival: Vec<Option<Time>>,
    /// When each is free: without faults, and at worst.
    nodes: Vec<(Time, Time)>,
    bus: Time,
}

struct Orders<'a> {
    problem: &'a Problem,
    mapping: &'a [usize],
    runs: &'a [Execution],
    counts: &'a [usize],
}

impl Orders<'_> {
    /// Tries every process and every message as the next one on its node or on the bus.
    fn completes(&self, state: &State) -> bool {
        let processes = (0..self.mapping.len()).filter_map(|process| self.run(state, process));
        let messages = (0..state.arrival.len()).filter_map(|index| self.send(state, index));
        state.worst.iter().all(Option::is_some)
            || processes.chain(messages).any(|next| self.completes(&next))
    }

    fn run(&self, state: &State, process: usize) -> Option<State> {
        state.worst[process].is_none().then_some(())?;
        let node = self.mapping[process];
        let timing = &self.problem.processes[process];
        let wcet = self.runs[process].wcet;
        let mut start = state.nodes[node].0.max(timing.release);
        for (index, message) in
            self.problem.graph.messages.iter().enumerate().filter(|(_, m)| m.to == process)
        {
            state.worst[message.from]?;
            if self.mapping[message.from] != node {
                start = start.max(state.arrival[index]?);
            }
        }
        let own_faults = start + wcet + self.counts[node] as Time * (wcet + timing.recovery);
        let worst = own_faults.max(state.nodes[node].1 + wcet);
        (worst <= timing.deadline).then(|| {
            let mut next = state.clone();
            (next.worst[process], next.nodes[node]) = (Some(worst), (start + wcet, worst));
            next
        })
    }

    fn send(&self, state: &State, index: usize) -> Option<State> {
        let message = &self.problem.graph.messages[index];
        let ready = state.worst[message.from]?;
        (state.arrival[index].is_none() && self.mapping[message.from] != self.mapping[message.to])
            .then(|| {
                let mut next = state.clone();
                if message.time > 0 {
                    next.bus = state.bus.max(ready) + message.time;
                }
                next.arrival[index] = Some(if message.time > 0 { next.bus } else { ready });
                next
            })
    }
}
