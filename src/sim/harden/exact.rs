//! The exact search: every cheaper architecture, every mapping on it and every way to share out the
//! re-executions, less what bounds rule out. `sequence` then tries every order.

use std::ops::ControlFlow;

use super::catalogue::{Catalogue, fits, latest_ends, shortest_times};
use super::failure::{NodeFailure, system_failure};
use super::problem::{Design, HardeningLevel, MAX_REEXECUTIONS, Problem, StepBudget, Version};
use super::schedule::NodeEnd;
use super::sequence::{Halt, Sequencer};
use super::time::Time;

/// The search recurses once for each process and message. Beyond this it could not finish anyway.
const MAX_SIZE: u64 = 1_000;

/// Replaces `best` with the cheapest design, and says whether the steps were enough to be sure of
/// it.
pub(super) fn search(catalogue: &Catalogue, best: &mut Option<Design>, steps: u64) -> bool {
    let problem = catalogue.problem;
    let limit = best.as_ref().map_or(f64::INFINITY, |design| design.cost(problem));
    let end =
        catalogue.explore(limit, &mut StepBudget::new(steps), &mut |architecture, limit, steps| {
            if problem.size() > MAX_SIZE {
                return ControlFlow::Break(());
            }
            match Mapper::new(catalogue, architecture, steps).map(0) {
                ControlFlow::Break(Halt::OutOfSteps) => return ControlFlow::Break(()),
                ControlFlow::Break(Halt::Found(design)) => {
                    *limit = design.cost(problem);
                    *best = Some(design);
                }
                ControlFlow::Continue(()) => {}
            }
            ControlFlow::Continue(())
        });
    end.is_continue()
}

/// What a node holds so far. All of it can only grow as more is mapped.
#[derive(Clone, Copy, Default)]
struct Load {
    processes: usize,
    time: Time,
    longest_reexecution: Time,
}

/// A branch and bound over the mappings on one architecture. A slot is a position in that
/// architecture.
struct Mapper<'a> {
    catalogue: &'a Catalogue<'a>,
    problem: &'a Problem,
    architecture: &'a [Version],
    levels: Vec<&'a HardeningLevel>,
    steps: &'a mut StepBudget,
    horizon: Time,
    /// The processes as they are mapped: each after its senders, the most urgent first.
    order: Vec<usize>,
    /// By process, the latest end that leaves its receivers their shortest times.
    due: Vec<Time>,
    /// By depth, the least work of the processes from there on.
    work_left: Vec<f64>,
    mapping: Vec<usize>,
    loads: Vec<Load>,
    failures: Vec<NodeFailure>,
    reexecutions: Vec<usize>,
    /// By process, bounds on its end without faults and with the worst.
    ends: Vec<NodeEnd>,
    sequencer: Sequencer<'a>,
}

impl<'a> Mapper<'a> {
    fn new(
        catalogue: &'a Catalogue<'a>,
        architecture: &'a [Version],
        steps: &'a mut StepBudget,
    ) -> Self {
        let problem = catalogue.problem;
        let levels: Vec<_> = architecture.iter().map(|&version| problem.level(version)).collect();
        let shortest = shortest_times(problem, levels.iter().copied());
        let due = latest_ends(problem, &shortest);
        let mut order = problem.graph.order.clone();
        order.sort_by_key(|&process| due[process] - shortest[process]);
        let mut work_left = vec![0.0; order.len() + 1];
        for (depth, &process) in order.iter().enumerate().rev() {
            work_left[depth] = work_left[depth + 1] + catalogue.least_work(architecture, process);
        }
        steps.spend(4 * problem.size());
        Self {
            catalogue,
            problem,
            architecture,
            steps,
            horizon: problem.horizon(),
            due,
            work_left,
            mapping: vec![0; order.len()],
            loads: vec![Load::default(); levels.len()],
            failures: vec![NodeFailure::default(); levels.len()],
            reexecutions: vec![0; levels.len()],
            ends: vec![NodeEnd::default(); order.len()],
            sequencer: Sequencer::new(problem),
            order,
            levels,
        }
    }

    /// Tries each node for the process at `depth`. Mappings that leave a node idle belong to a
    /// smaller architecture.
    fn map(&mut self, depth: usize) -> ControlFlow<Halt> {
        if self.loads.iter().filter(|load| load.processes == 0).count() > self.order.len() - depth {
            return ControlFlow::Continue(());
        }
        let Some(&process) = self.order.get(depth) else {
            for slot in 0..self.levels.len() {
                self.analyse(slot, depth);
            }
            return self.share_reexecutions(0);
        };
        for slot in 0..self.levels.len() {
            let Some(run) = self.levels[slot].runs[process] else { continue };
            if self.steps.are_spent() {
                return ControlFlow::Break(Halt::OutOfSteps);
            }
            let load = self.loads[slot];
            let reexecutions = self.reexecutions[slot];
            self.mapping[process] = slot;
            self.loads[slot] = Load {
                processes: load.processes + 1,
                time: load.time + run.wcet,
                longest_reexecution: load
                    .longest_reexecution
                    .max(self.problem.slack(process, run.wcet, 1)),
            };
            self.analyse(slot, depth + 1);
            let needed = self.failures[slot].fewest_within(self.problem.allowed_failure);
            self.steps.spend(4 + self.failures[slot].steps());
            if let Some(needed) = needed {
                self.reexecutions[slot] = needed;
                if self.may_be_on_time(depth + 1) {
                    self.map(depth + 1)?;
                }
            }
            self.loads[slot] = load;
            self.reexecutions[slot] = reexecutions;
        }
        ControlFlow::Continue(())
    }

    /// Starts the failure analysis of a slot anew, with its share of the first `mapped` processes.
    fn analyse(&mut self, slot: usize, mapped: usize) {
        self.failures[slot].clear();
        for &process in
            self.order[..mapped].iter().filter(|&&process| self.mapping[process] == slot)
        {
            self.failures[slot].add_process(self.levels[slot].run(process).failure);
        }
    }

    fn may_be_on_time(&mut self, mapped: usize) -> bool {
        self.has_room(mapped) && self.paths_fit(mapped)
    }

    /// Each node must hold its load and its slack, and what is left of them all the remaining work.
    fn has_room(&self, mapped: usize) -> bool {
        let mut room = 0.0;
        for ((load, &version), &reexecutions) in
            self.loads.iter().zip(self.architecture).zip(&self.reexecutions)
        {
            let rating = self.catalogue.rating(version);
            let slack = load.longest_reexecution * reexecutions as Time;
            let left = rating.capacity.min(self.horizon - slack) - load.time;
            if left < 0 {
                return false;
            }
            room += left as f64 * rating.speed;
        }
        fits(self.work_left[mapped], room)
    }

    /// Each path must fit with the slack before each of its messages, even if it had the nodes to
    /// itself.
    fn paths_fit(&mut self, mapped: usize) -> bool {
        let problem = self.problem;
        self.steps.spend(problem.size() * mapped as u64 / self.order.len() as u64);
        for &process in &self.order[..mapped] {
            let slot = self.mapping[process];
            let mut start = problem.processes[process].release;
            let mut delayed = 0;
            for message in problem.graph.received(process) {
                let sender = self.ends[message.from];
                if self.mapping[message.from] == slot {
                    start = start.max(sender.free);
                    delayed = delayed.max(sender.worst);
                } else {
                    start = start.max(sender.worst + message.time);
                }
            }
            let wcet = self.levels[slot].run(process).wcet;
            let worst =
                delayed.max(start + problem.slack(process, wcet, self.reexecutions[slot])) + wcet;
            self.ends[process] = NodeEnd { free: start + wcet, worst };
            if worst > self.due[process] {
                return false;
            }
        }
        true
    }

    fn is_reliable(&mut self) -> bool {
        let nodes =
            self.failures.iter_mut().zip(&self.reexecutions).map(|(node, &count)| node.with(count));
        system_failure(nodes) <= self.problem.allowed_failure
    }

    /// Each node has what it needs on its own, but they fail together. Tries each way to add
    /// re-executions to the slots from `first` on, until the goal is met; more would only take
    /// time.
    fn share_reexecutions(&mut self, first: usize) -> ControlFlow<Halt> {
        if self.is_reliable() {
            return self.sequencer.search(
                self.architecture,
                &self.levels,
                &self.mapping,
                &self.reexecutions,
                self.steps,
            );
        }
        let allowed = self.problem.allowed_failure;
        for slot in first..self.levels.len() {
            if self.steps.are_spent() {
                return ControlFlow::Break(Halt::OutOfSteps);
            }
            let count = self.reexecutions[slot];
            if count < MAX_REEXECUTIONS && self.failures[slot].with(count) > 0.0 {
                self.reexecutions[slot] += 1;
                self.steps.spend(self.levels.len() as u64);
                if self.may_be_on_time(self.order.len()) {
                    self.share_reexecutions(slot)?;
                }
                self.reexecutions[slot] -= 1;
            }
            // The slots up to this one are settled from here on, and may be too much on their own.
            let settled = self.failures.iter_mut().zip(&self.reexecutions).take(slot + 1);
            if system_failure(settled.map(|(node, &count)| node.with(count))) > allowed {
                break;
            }
        }
        ControlFlow::Continue(())
    }
}
