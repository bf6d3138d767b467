//! Decides exactly whether a mapping has a schedule: a branch and bound over the orders on the
//! nodes and on the bus.
//!
//! Nothing gains from starting later than its order allows. So it is enough to place one process or
//! message after another at its earliest time, and to do so in the order of those times.

use std::ops::ControlFlow;

use super::problem::{Design, HardeningLevel, Problem, StepBudget, Version};
use super::schedule::{Job, NodeEnd, fill_jobs};
use super::time::Time;

/// Why a search ends early.
pub(super) enum Halt {
    Found(Design),
    OutOfSteps,
}

/// Why the search for one order ends early.
enum Ending {
    Complete,
    OutOfSteps,
}

/// What a schedule gives a time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Item {
    Process(usize),
    Message(usize),
}

/// An item that could be placed next.
#[derive(Clone, Copy)]
struct Choice {
    item: Item,
    start: Time,
    /// In the worst case.
    end: Time,
    takes_time: bool,
}

/// When an item starts and ends at worst. For one that is not placed yet, bounds on both.
#[derive(Clone, Copy, Default)]
struct Span {
    start: Time,
    end: Time,
    is_placed: bool,
}

/// The partial schedule of the branch and bound. It keeps its buffers from one mapping to the next.
pub(super) struct Sequencer<'a> {
    problem: &'a Problem,
    jobs: Vec<Job>,
    /// The processes, and the messages that need the bus, each by when they are due.
    processes_by_due: Vec<usize>,
    messages_by_due: Vec<usize>,
    processes: Vec<Span>,
    messages: Vec<Span>,
    node_ends: Vec<NodeEnd>,
    bus_free: Time,
    order: Vec<usize>,
    /// The choices of every depth, one after the other.
    choices: Vec<Choice>,
}

impl<'a> Sequencer<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let count = problem.processes.len();
        Self {
            problem,
            jobs: vec![Job::default(); count],
            processes_by_due: (0..count).collect(),
            messages_by_due: Vec::new(),
            processes: vec![Span::default(); count],
            messages: vec![Span::default(); problem.graph.messages.len()],
            node_ends: Vec::new(),
            bus_free: 0,
            order: Vec::new(),
            choices: Vec::new(),
        }
    }

    /// Continues if there is no schedule. After a break, the sequencer is not to be used again.
    pub(super) fn search(
        &mut self,
        architecture: &[Version],
        levels: &[&HardeningLevel],
        mapping: &[usize],
        reexecutions: &[usize],
        steps: &mut StepBudget,
    ) -> ControlFlow<Halt> {
        let messages = &self.problem.graph.messages;
        steps.spend(2 * self.problem.size());
        fill_jobs(&mut self.jobs, self.problem, levels, mapping, reexecutions);
        let is_remote = |index: usize| mapping[messages[index].from] != mapping[messages[index].to];
        self.messages_by_due.clear();
        self.messages_by_due.extend(
            (0..messages.len()).filter(|&index| is_remote(index) && messages[index].time > 0),
        );
        self.messages_by_due.sort_by_key(|&index| latest_start(&self.jobs[messages[index].to]));
        self.processes_by_due.sort_by_key(|&process| self.jobs[process].due);
        self.node_ends.clear();
        self.node_ends.resize(levels.len(), NodeEnd::default());

        self.extend(None, steps).map_break(|ending| match ending {
            Ending::OutOfSteps => Halt::OutOfSteps,
            Ending::Complete => Halt::Found(Design {
                stations: Design::stations(architecture, reexecutions, mapping, &self.order),
                start: self.processes.iter().map(|span| span.start).collect(),
                departure: (0..messages.len())
                    .map(|index| is_remote(index).then(|| self.messages[index].start))
                    .collect(),
            }),
        })
    }

    /// Tries each item that could follow `last`. Continues if none leads to a schedule.
    fn extend(&mut self, last: Option<Choice>, steps: &mut StepBudget) -> ControlFlow<Ending> {
        if self.order.len() == self.jobs.len() {
            return ControlFlow::Break(Ending::Complete);
        }
        steps.spend(2 * self.problem.size());
        if steps.are_spent() {
            return ControlFlow::Break(Ending::OutOfSteps);
        }
        let first = self.choices.len();
        if self.look_ahead(last.map_or(0, |last| last.start)) && self.nodes_fit() && self.bus_fits()
        {
            self.choices[first..].sort_unstable_by_key(|choice| (choice.start, choice.item));
            for position in first..self.choices.len() {
                let choice = self.choices[position];
                // An item that would be over by then, faults and all, loses nothing by going first.
                let fits_before =
                    |other: &Choice| other.start < choice.start && other.end <= choice.start;
                if self.choices[first..position].iter().any(fits_before) {
                    break;
                }
                if last.is_none_or(|last| may_follow(last, choice)) {
                    self.try_choice(choice, steps)?;
                }
            }
        }
        self.choices.truncate(first);
        ControlFlow::Continue(())
    }

    /// Places an item, searches on from there, and takes it back.
    fn try_choice(&mut self, choice: Choice, steps: &mut StepBudget) -> ControlFlow<Ending> {
        let span = Span { start: choice.start, end: choice.end, is_placed: true };
        match choice.item {
            Item::Process(process) => {
                let job = self.jobs[process];
                let node_end = self.node_ends[job.slot];
                self.processes[process] = span;
                self.node_ends[job.slot] = node_end.after(&job, choice.start);
                self.order.push(process);
                self.extend(Some(choice), steps)?;
                self.order.pop();
                self.processes[process].is_placed = false;
                self.node_ends[job.slot] = node_end;
            }
            Item::Message(index) => {
                let bus_free = self.bus_free;
                self.messages[index] = span;
                self.bus_free = choice.end;
                self.extend(Some(choice), steps)?;
                self.messages[index].is_placed = false;
                self.bus_free = bus_free;
            }
        }
        ControlFlow::Continue(())
    }

    /// Bounds the span of each item that is not placed, none of which may start before `now`, and
    /// lists those that could be placed next. False if one is sure to be late.
    fn look_ahead(&mut self, now: Time) -> bool {
        let graph = &self.problem.graph;
        for &process in &graph.order {
            if self.processes[process].is_placed {
                continue;
            }
            let job = self.jobs[process];
            let mut node_end = self.node_ends[job.slot];
            let mut start = node_end.free.max(self.problem.processes[process].release);
            let mut is_ready = true;
            for &index in &graph.inputs[process] {
                let message = &graph.messages[index];
                let sender = self.processes[message.from];
                let sender_job = &self.jobs[message.from];
                is_ready &= sender.is_placed;
                if sender_job.slot == job.slot {
                    start = start.max(sender.start + sender_job.wcet);
                    node_end.worst = node_end.worst.max(sender.end);
                    continue;
                }
                if message.time == 0 {
                    self.messages[index] =
                        Span { start: sender.end, end: sender.end, is_placed: false };
                } else if !self.messages[index].is_placed {
                    is_ready = false;
                    let start = sender.end.max(self.bus_free);
                    if sender.is_placed {
                        let end = start + message.time;
                        self.choices.push(Choice {
                            item: Item::Message(index),
                            start,
                            end,
                            takes_time: true,
                        });
                    }
                    let start = start.max(now);
                    self.messages[index] =
                        Span { start, end: start + message.time, is_placed: false };
                }
                start = start.max(self.messages[index].end);
            }
            if is_ready {
                let end = node_end.after(&job, start).worst;
                self.choices.push(Choice {
                    item: Item::Process(process),
                    start,
                    end,
                    takes_time: job.wcet > 0,
                });
            }
            let start = start.max(now);
            self.processes[process] =
                Span { start, end: node_end.after(&job, start).worst, is_placed: false };
            if self.processes[process].end > job.due {
                return false;
            }
        }
        true
    }

    /// All that a node has left and that is due by some time must fit before it, with one slack.
    fn nodes_fit(&self) -> bool {
        for (slot, node_end) in self.node_ends.iter().enumerate() {
            let mut start = Time::MAX;
            let mut sum = 0;
            let mut slack = 0;
            for &process in &self.processes_by_due {
                let job = &self.jobs[process];
                let span = &self.processes[process];
                if job.slot != slot || span.is_placed {
                    continue;
                }
                start = start.min(span.start);
                sum += job.wcet;
                slack = slack.max(job.slack);
                if node_end.worst.max(start + slack) + sum > job.due {
                    return false;
                }
            }
        }
        true
    }

    /// All messages that are left and that are due by some time must fit on the bus before it.
    fn bus_fits(&self) -> bool {
        let mut start = Time::MAX;
        let mut sum = 0;
        for &index in &self.messages_by_due {
            if self.messages[index].is_placed {
                continue;
            }
            let message = &self.problem.graph.messages[index];
            start = start.min(self.messages[index].start);
            sum += message.time;
            if start + sum > latest_start(&self.jobs[message.to]) {
                return false;
            }
        }
        true
    }
}

fn latest_start(job: &Job) -> Time {
    job.due - job.wcet - job.slack
}

/// Items are placed by their start. Two that start together do not affect each other if the first
/// takes time, so one of their two orders is enough.
fn may_follow(last: Choice, next: Choice) -> bool {
    next.start > last.start
        || (next.start == last.start && (!last.takes_time || last.item < next.item))
}
