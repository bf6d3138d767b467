//! The list scheduler of section 6.4: shared recovery slack on each node, and one bus.

use super::problem::{HardeningLevel, Problem};
use super::time::Time;

/// How good a schedule is; less is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    /// The most by which a worst finish passes its deadline.
    pub(super) lateness: Time,
    /// Tells equally late schedules apart: how late all processes are, and how long all nodes are
    /// busy.
    pub(super) tie_breaker: Time,
}

impl Score {
    pub(super) const WORST: Self = Self { lateness: Time::MAX, tie_breaker: Time::MAX };

    pub(super) fn is_on_time(self) -> bool {
        self.lateness <= 0
    }
}

/// A process on the node that it is mapped to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Job {
    pub(super) slot: usize,
    pub(super) wcet: Time,
    /// The time for all of the node's re-executions, should they strike this process.
    pub(super) slack: Time,
    /// The latest worst finish with which it and all that waits for it can be on time.
    pub(super) due: Time,
}

/// Works out the jobs of a mapping.
pub(super) fn fill_jobs(
    jobs: &mut [Job],
    problem: &Problem,
    levels: &[&HardeningLevel],
    mapping: &[usize],
    faults: &[usize],
) {
    for &process in problem.graph.order.iter().rev() {
        let slot = mapping[process];
        let wcet = levels[slot].run(process).wcet;
        let mut due = problem.processes[process].deadline;
        for message in problem.graph.sent(process) {
            let next = &jobs[message.to];
            let lead = if next.slot == slot { 0 } else { next.slack + message.time };
            due = due.min(next.due - next.wcet - lead);
        }
        jobs[process] = Job { slot, wcet, slack: problem.slack(process, wcet, faults[slot]), due };
    }
}

/// The end of what a node has been given so far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NodeEnd {
    /// Without faults.
    pub(super) free: Time,
    /// With the worst faults.
    pub(super) worst: Time,
}

impl NodeEnd {
    /// The end after `job` has started at `start`. The slack is shared: faults either strike this
    /// job or have delayed the one before it.
    pub(super) fn after(self, job: &Job, start: Time) -> Self {
        Self { free: start + job.wcet, worst: (start + job.slack).max(self.worst) + job.wcet }
    }
}

/// What the scheduler knows of a process so far.
#[derive(Clone, Copy, Debug, Default)]
struct Placed {
    /// When its last input is there.
    arrival: Time,
    /// The process on another node whose message that is.
    last_sender: Option<usize>,
    awaited: usize,
    /// The process before it on its node.
    previous: Option<usize>,
    start: Time,
    worst: Time,
}

/// A process whose senders are all placed.
struct Ready {
    process: usize,
    slot: usize,
    /// When it is due, with its bias and divided by `IDLE_WEIGHT`.
    urgency: Time,
    arrival: Time,
}

/// Holds the last schedule, and keeps its buffers from one schedule to the next.
pub(super) struct Scheduler<'a> {
    problem: &'a Problem,
    pub(super) jobs: Vec<Job>,
    /// The processes in the order in which they were placed.
    pub(super) order: Vec<usize>,
    pub(super) departure: Vec<Option<Time>>,
    placed: Vec<Placed>,
    /// For each slot, where its work ends so far, and its last process.
    node_ends: Vec<(NodeEnd, Option<usize>)>,
    ready: Vec<Ready>,
    /// Busy spans, in order.
    bus: Vec<(Time, Time)>,
    /// The messages that the process just placed sends over the bus, each with when it is due.
    outgoing: Vec<(Time, usize)>,
    /// The process that is furthest past its deadline.
    latest: usize,
    /// The ready processes and bus spans that the last run went through; a wide graph has many.
    pub(super) looked_at: u64,
}

/// Starting one tick sooner outweighs being due this many ticks sooner.
const IDLE_WEIGHT: Time = 4;

impl<'a> Scheduler<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            jobs: vec![Job::default(); problem.processes.len()],
            order: Vec::new(),
            departure: vec![None; problem.graph.messages.len()],
            placed: vec![Placed::default(); problem.processes.len()],
            node_ends: Vec::new(),
            ready: Vec::new(),
            bus: Vec::new(),
            outgoing: Vec::new(),
            latest: 0,
            looked_at: 0,
        }
    }

    /// Schedules `self.jobs` on `slots` nodes. `bias` makes a process look due later or sooner than
    /// it is. Gives up with the worst score as soon as the lateness is sure to pass `cutoff`.
    pub(super) fn run(&mut self, slots: usize, bias: &[Time], cutoff: Time) -> Score {
        self.reset(slots, bias);
        let mut score = Score { lateness: Time::MIN, tie_breaker: 0 };
        while let Some(process) = self.take_most_urgent() {
            let job = self.jobs[process];
            let (node_end, previous) = self.node_ends[job.slot];
            let placed = &mut self.placed[process];
            placed.start = placed.arrival.max(node_end.free);
            let node_end = node_end.after(&job, placed.start);
            if node_end.worst - job.due > cutoff {
                return Score::WORST;
            }
            placed.previous = previous;
            placed.worst = node_end.worst;
            self.node_ends[job.slot] = (node_end, Some(process));
            self.order.push(process);

            let lateness = node_end.worst - self.problem.processes[process].deadline;
            score.tie_breaker = score.tie_breaker.saturating_add(lateness.max(0));
            if lateness > score.lateness {
                score.lateness = lateness;
                self.latest = process;
            }
            self.send_outputs(process, bias);
        }
        score.tie_breaker = self
            .node_ends
            .iter()
            .fold(score.tie_breaker, |sum, (node_end, _)| sum.saturating_add(node_end.worst));
        score
    }

    fn reset(&mut self, slots: usize, bias: &[Time]) {
        self.looked_at = 0;
        self.order.clear();
        self.ready.clear();
        self.bus.clear();
        self.node_ends.clear();
        self.node_ends.resize(slots, Default::default());
        for (index, process) in self.problem.processes.iter().enumerate() {
            let awaited = self.problem.graph.inputs[index].len();
            self.placed[index] = Placed { arrival: process.release, awaited, ..Placed::default() };
            if awaited == 0 {
                self.make_ready(index, bias);
            }
        }
    }

    fn make_ready(&mut self, process: usize, bias: &[Time]) {
        let job = &self.jobs[process];
        self.ready.push(Ready {
            process,
            slot: job.slot,
            urgency: (job.due + bias[process]) / IDLE_WEIGHT,
            arrival: self.placed[process].arrival,
        });
    }

    fn take_most_urgent(&mut self) -> Option<usize> {
        self.looked_at += self.ready.len() as u64;
        let keys = self
            .ready
            .iter()
            .map(|ready| ready.urgency + ready.arrival.max(self.node_ends[ready.slot].0.free));
        let (position, _) = keys.enumerate().min_by_key(|&(_, key)| key)?;
        Some(self.ready.swap_remove(position).process)
    }

    /// Books the messages of a process on the bus, the most urgent first.
    fn send_outputs(&mut self, sender: usize, bias: &[Time]) {
        let graph = &self.problem.graph;
        self.outgoing.clear();
        for &index in &graph.outputs[sender] {
            let to = graph.messages[index].to;
            let receiver = &self.jobs[to];
            if receiver.slot == self.jobs[sender].slot {
                self.departure[index] = None;
                self.deliver(to, bias);
            } else {
                self.outgoing
                    .push((receiver.due - receiver.wcet - receiver.slack + bias[to], index));
            }
        }
        self.outgoing.sort_unstable();
        for position in 0..self.outgoing.len() {
            let index = self.outgoing[position].1;
            let message = &graph.messages[index];
            let departure = reserve(&mut self.bus, self.placed[sender].worst, message.time);
            self.looked_at += self.bus.len() as u64 / 4;
            self.departure[index] = Some(departure);
            let receiver = &mut self.placed[message.to];
            if departure + message.time > receiver.arrival {
                receiver.arrival = departure + message.time;
                receiver.last_sender = Some(sender);
            }
            self.deliver(message.to, bias);
        }
    }

    fn deliver(&mut self, receiver: usize, bias: &[Time]) {
        self.placed[receiver].awaited -= 1;
        if self.placed[receiver].awaited == 0 {
            self.make_ready(receiver, bias);
        }
    }

    pub(super) fn starts(&self) -> Vec<Time> {
        self.placed.iter().map(|placed| placed.start).collect()
    }

    /// The processes that make the latest one as late as it is.
    pub(super) fn critical_path(&self) -> Vec<usize> {
        let mut path = Vec::new();
        // Whether the path runs through the worst finish of the process, or only through its start.
        let mut next = Some((self.latest, true));
        while let Some((process, by_worst)) = next {
            path.push(process);
            let placed = &self.placed[process];
            let job = &self.jobs[process];
            next = if by_worst && placed.worst > placed.start + job.wcet + job.slack {
                placed.previous.map(|previous| (previous, true))
            } else if placed.start > placed.arrival {
                placed.previous.map(|previous| (previous, false))
            } else {
                placed.last_sender.map(|sender| (sender, true))
            };
        }
        path
    }
}

/// Takes the first gap on the bus that holds `time` from `earliest` on, and returns its start.
fn reserve(bus: &mut Vec<(Time, Time)>, earliest: Time, time: Time) -> Time {
    if time == 0 {
        return earliest;
    }
    let mut position =
        bus.iter().rposition(|&(_, end)| end <= earliest).map_or(0, |before| before + 1);
    let mut start = earliest;
    while let Some(&(_, end)) = bus.get(position).filter(|&&(busy, _)| busy < start + time) {
        start = end;
        position += 1;
    }
    match position.checked_sub(1).map(|before| &mut bus[before]) {
        Some((_, end)) if *end == start => *end += time,
        _ => bus.insert(position, (start, start + time)),
    }
    start
}
