//! The architectures that a strategy may choose from, and the bounds that rule one out unseen.

use std::ops::{ControlFlow, Range};

use super::Strategy;
use super::problem::{HardeningLevel, Problem, StepBudget, Version, is_cheaper};
use super::time::Time;

/// What is known of a version before anything is mapped to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rating {
    /// The work that it does in a tick, relative to the fastest version of each process.
    pub(super) speed: f64,
    /// No reliable schedule that is on time gives it more execution time than this.
    pub(super) capacity: Time,
}

/// The versions of the nodes that one strategy may use, with their ratings.
pub(super) struct Catalogue<'a> {
    pub(super) problem: &'a Problem,
    /// The nodes, fastest first.
    pub(super) nodes: Vec<usize>,
    levels: Vec<Range<usize>>,
    ratings: Vec<Vec<Rating>>,
    cheapest: f64,
}

impl<'a> Catalogue<'a> {
    pub(super) fn new(problem: &'a Problem, strategy: Strategy) -> Self {
        let levels = problem.nodes.iter().map(|levels| match strategy {
            Strategy::Opt => 0..levels.len(),
            Strategy::Min => 0..1,
            Strategy::Max => levels.len() - 1..levels.len(),
        });
        let shortest = shortest_times(problem, problem.nodes.iter().flatten());
        let fault_limits = fault_limits(problem.allowed_failure);
        let rate = |level| Rating {
            speed: speed(level, &shortest),
            capacity: capacity(problem, level, &fault_limits),
        };
        let ratings: Vec<Vec<_>> =
            problem.nodes.iter().map(|levels| levels.iter().map(rate).collect()).collect();
        let mut nodes: Vec<_> = (0..problem.nodes.len()).collect();
        nodes.sort_by(|&a, &b| ratings[b][0].speed.total_cmp(&ratings[a][0].speed));
        let mut catalogue =
            Self { problem, nodes, levels: levels.collect(), ratings, cheapest: 0.0 };
        catalogue.cheapest = catalogue
            .all()
            .map(|version| problem.level(version).cost)
            .fold(f64::INFINITY, f64::min);
        catalogue
    }

    pub(super) fn versions(&self, node: usize) -> impl Iterator<Item = Version> + use<> {
        self.levels[node].clone().map(move |level| Version { node, level })
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Version> {
        self.nodes.iter().flat_map(|&node| self.versions(node))
    }

    pub(super) fn rating(&self, version: Version) -> Rating {
        self.ratings[version.node][version.level]
    }

    /// The least work that a process is on any of the nodes; infinite if none can run it.
    pub(super) fn least_work(&self, architecture: &[Version], process: usize) -> f64 {
        let work = |&version| {
            let wcet = self.problem.level(version).runs[process]?.wcet;
            Some(wcet as f64 * self.rating(version).speed)
        };
        architecture.iter().filter_map(work).fold(f64::INFINITY, f64::min)
    }

    /// False if the nodes are sure to have too little time for the work, or to be too slow for a
    /// path.
    pub(super) fn may_suffice(&self, architecture: &[Version]) -> bool {
        let problem = self.problem;
        let ratings = architecture.iter().map(|&version| self.rating(version));
        let room: f64 = ratings.map(|rating| rating.capacity as f64 * rating.speed).sum();
        let work = (0..problem.processes.len())
            .map(|process| self.least_work(architecture, process))
            .sum();
        if !fits(work, room) {
            return false;
        }
        let shortest =
            shortest_times(problem, architecture.iter().map(|&version| problem.level(version)));
        let ends = earliest_ends(problem, &shortest);
        ends.iter().zip(&problem.processes).all(|(&end, process)| end <= process.deadline)
    }

    /// Visits each architecture that is cheaper than `limit` and may suffice: those with fewer
    /// nodes first, and among them the faster, as in the paper. The visitor may lower the limit.
    /// Breaks if the visitor does or the steps run out.
    pub(super) fn explore(
        &self,
        limit: f64,
        steps: &mut StepBudget,
        visit: &mut Visitor,
    ) -> ControlFlow<()> {
        let mut walk = Enumeration { catalogue: self, chosen: Vec::new(), limit, steps, visit };
        for size in 1..=self.nodes.len().min(self.problem.processes.len()) {
            walk.choose(size, 0, 0.0)?;
        }
        ControlFlow::Continue(())
    }
}

/// Is given an architecture, the limit on the cost, and the steps that are left.
type Visitor<'v> = dyn FnMut(&[Version], &mut f64, &mut StepBudget) -> ControlFlow<()> + 'v;

struct Enumeration<'w, 'v> {
    catalogue: &'w Catalogue<'w>,
    chosen: Vec<Version>,
    limit: f64,
    steps: &'w mut StepBudget,
    visit: &'w mut Visitor<'v>,
}

impl Enumeration<'_, '_> {
    /// Adds `missing` more nodes, from the position `first` on, to those chosen at this `cost`.
    fn choose(&mut self, missing: usize, first: usize, cost: f64) -> ControlFlow<()> {
        let catalogue = self.catalogue;
        self.steps.spend(1);
        if !is_cheaper(cost + missing as f64 * catalogue.cheapest, self.limit) {
            return ControlFlow::Continue(());
        }
        if self.steps.are_spent() {
            return ControlFlow::Break(());
        }
        if missing == 0 {
            self.steps.spend((catalogue.problem.processes.len() * self.chosen.len()) as u64);
            if catalogue.may_suffice(&self.chosen) {
                (self.visit)(&self.chosen, &mut self.limit, self.steps)?;
            }
            return ControlFlow::Continue(());
        }
        for position in first..=catalogue.nodes.len() - missing {
            for version in catalogue.versions(catalogue.nodes[position]) {
                self.chosen.push(version);
                self.choose(
                    missing - 1,
                    position + 1,
                    cost + catalogue.problem.level(version).cost,
                )?;
                self.chosen.pop();
            }
        }
        ControlFlow::Continue(())
    }
}

/// Compares sums of work, so that their rounding rules nothing out.
pub(super) fn fits(work: f64, room: f64) -> bool {
    const WORK_TOLERANCE: f64 = 1e-9;
    work <= room * (1.0 + WORK_TOLERANCE)
}

/// By process, its shortest execution time on any of `levels`, or 0 if none can run it.
pub(super) fn shortest_times<'l>(
    problem: &Problem,
    levels: impl Iterator<Item = &'l HardeningLevel> + Clone,
) -> Vec<Time> {
    let shortest = |process: usize| {
        levels.clone().filter_map(|level| level.runs[process]).map(|run| run.wcet).min()
    };
    (0..problem.processes.len()).map(|process| shortest(process).unwrap_or(0)).collect()
}

/// By process, when it ends if nothing but its senders holds it up.
pub(super) fn earliest_ends(problem: &Problem, times: &[Time]) -> Vec<Time> {
    let mut ends = vec![0; times.len()];
    for &process in &problem.graph.order {
        let inputs = problem.graph.received(process).map(|message| ends[message.from]);
        ends[process] = inputs.fold(problem.processes[process].release, Time::max) + times[process];
    }
    ends
}

/// By process, when it must end so that its receivers can still be on time.
pub(super) fn latest_ends(problem: &Problem, times: &[Time]) -> Vec<Time> {
    let mut ends = vec![0; times.len()];
    for &process in problem.graph.order.iter().rev() {
        let outputs =
            problem.graph.sent(process).map(|message| ends[message.to] - times[message.to]);
        ends[process] = outputs.fold(problem.processes[process].deadline, Time::min);
    }
    ends
}

/// Any positive weights keep the bound on work valid; these make it tight when nodes differ by a
/// factor.
fn speed(level: &HardeningLevel, shortest: &[Time]) -> f64 {
    let pairs = level
        .runs
        .iter()
        .zip(shortest)
        .filter_map(|(run, &shortest)| Some((shortest, (*run)?.wcet)));
    let (best, own) =
        pairs.fold((1, 1), |(best, own), (shortest, wcet)| (best + shortest, own + wcet));
    best as f64 / own as f64
}

/// For k = 0, 1, …: a sum of failure probabilities beyond which k re-executions are too few.
///
/// A node suffers at least as many faults as a Poisson variable with that sum λ as its mean, so it
/// fails with at least exp(−λ)·λ^(k+1)/(k+1)!, and for λ ≤ 1 with at least λ^(k+1)/(e·(k+1)!).
fn fault_limits(allowed: f64) -> Vec<f64> {
    /// Past this many faults no bound is used.
    const MAX_FAULTS: i32 = 12;
    let mut limits = Vec::new();
    let mut factorial = 1.0;
    for faults in (1..=MAX_FAULTS).map(f64::from) {
        factorial *= faults;
        let limit = (allowed * std::f64::consts::E * factorial).powf(1.0 / faults);
        if limit >= 1.0 {
            break;
        }
        limits.push(limit);
    }
    limits.push(f64::INFINITY);
    limits
}

/// More load needs more re-executions and longer processes, and both take slack from the time for
/// it.
fn capacity(problem: &Problem, level: &HardeningLevel, fault_limits: &[f64]) -> Time {
    let runs = level.runs.iter().enumerate().filter_map(|(process, run)| Some((process, (*run)?)));
    let mut runs: Vec<_> =
        runs.map(|(process, run)| (problem.slack(process, run.wcet, 1), run)).collect();
    runs.sort_by_key(|&(reexecution, _)| reexecution);
    let horizon = problem.horizon();
    let mut capacity = 0;
    let mut sum = 0;
    let mut failure_per_tick = f64::INFINITY;
    for (longest, run) in runs.into_iter().filter(|(_, run)| run.wcet > 0) {
        sum += run.wcet;
        failure_per_tick = failure_per_tick.min(run.failure / run.wcet as f64);
        for (reexecutions, limit) in fault_limits.iter().enumerate() {
            let reliable = if failure_per_tick > 0.0 {
                (limit / failure_per_tick).ceil() as Time
            } else {
                Time::MAX
            };
            let without_slack = horizon - longest * reexecutions as Time;
            capacity = capacity.max(sum.min(reliable).min(without_slack));
        }
    }
    capacity
}
