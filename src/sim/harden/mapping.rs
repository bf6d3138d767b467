//! The tabu search for the mapping (section 6.2), and the greedy mapping from which it starts.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::catalogue::{Catalogue, latest_ends, shortest_times};
use super::failure::NodeFailure;
use super::problem::{MAX_REEXECUTIONS, Problem, Time, Version};
use super::redundancy::{Evaluator, Plan};
use super::schedule::{Job, Lane, Score};
use crate::math::random::Generator;

/// How many processes of the critical path are tried in one iteration.
const WIDTH: usize = 8;
/// After this many iterations without a better plan, the search goes on from a variant of the best.
const KICK_INTERVAL: u64 = 12;

/// Gives each process, the most urgent first, to the node on which it ends soonest in the worst case.
/// `None` if one can run on none of them.
pub(super) fn greedy_plan(catalogue: &Catalogue, architecture: &[Version]) -> Option<Plan> {
    let problem = catalogue.problem;
    let levels: Vec<_> = architecture.iter().map(|&version| problem.level(version)).collect();
    let shortest = shortest_times(problem, levels.iter().copied());
    let due = latest_ends(problem, &shortest);
    let mut order = problem.graph.order.clone();
    order.sort_by_key(|&process| due[process] - shortest[process]);

    // A guess: each node gets its share of the processes, and of the failures that are allowed.
    let guess = levels.iter().map(|level| {
        let mut node = NodeFailure::default();
        level
            .runs
            .iter()
            .flatten()
            .for_each(|run| node.add_process(run.failure / levels.len() as f64));
        node.fewest_within(problem.allowed_failure / levels.len() as f64)
            .unwrap_or(MAX_REEXECUTIONS)
    });
    let reexecutions: Vec<_> = guess.collect();

    let mut lanes = vec![Lane::default(); levels.len()];
    let mut mapping = vec![0; order.len()];
    let mut worst = vec![0; order.len()];
    for process in order {
        let options = levels.iter().enumerate().filter_map(|(slot, level)| {
            let wcet = level.runs[process]?.wcet;
            let job = Job {
                slot,
                wcet,
                slack: problem.slack(process, wcet, reexecutions[slot]),
                due: due[process],
            };
            let remote =
                problem.graph.received(process).filter(|message| mapping[message.from] != slot);
            let arrivals = remote.map(|message| worst[message.from] + message.time);
            let start =
                arrivals.fold(lanes[slot].free.max(problem.processes[process].release), Time::max);
            Some((slot, lanes[slot].after(&job, start)))
        });
        let (slot, lane) = options.min_by_key(|(_, lane)| lane.worst)?;
        (mapping[process], worst[process], lanes[slot]) = (slot, lane.worst, lane);
    }
    Some(Plan { architecture: architecture.to_vec(), bias: vec![0; mapping.len()], mapping })
}

/// New slots for two processes, which may be the same one, and a new bias for the first.
#[derive(Clone, Copy)]
struct Move {
    processes: [usize; 2],
    slots: [usize; 2],
    bias: Time,
}

impl Move {
    /// Returns the move that undoes it.
    fn apply(self, plan: &mut Plan) -> Self {
        let [first, second] = self.processes;
        let undo = Self {
            slots: self.processes.map(|process| plan.mapping[process]),
            bias: plan.bias[first],
            ..self
        };
        (plan.mapping[first], plan.mapping[second], plan.bias[first]) =
            (self.slots[0], self.slots[1], self.bias);
        undo
    }
}

/// When a tabu search ends.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    /// Iterations without a better plan.
    pub(super) patience: u64,
    /// A lateness that is good enough.
    pub(super) lateness: Time,
}

/// Replaces `best` with the least late plan that the search finds on the same architecture.
pub(super) fn improve(
    evaluator: &mut Evaluator,
    random: &mut Generator,
    best: &mut Plan,
    stop: Stop,
) -> Score {
    let mut plan = best.clone();
    let mut score = evaluator.score(&plan, Time::MAX);
    let mut best_score = score;
    let count = plan.mapping.len();
    let (mut tabu_until, mut last_tried) = (vec![0; count], vec![0; count]);
    let (mut iteration, mut improved_at) = (0, 0);
    let mut moves = Vec::new();
    while best_score.lateness > stop.lateness
        && iteration - improved_at < stop.patience
        && !evaluator.steps.are_spent()
    {
        iteration += 1;
        let mut critical = if score == Score::WORST {
            (0..count).collect()
        } else {
            evaluator.scheduler.critical_path()
        };
        let tenure = 1 + critical.len().min(WIDTH) as u64 / 2;
        // Those that have waited longest go first.
        critical.sort_by_key(|&process| last_tried[process]);
        moves.clear();
        for &process in critical.iter().take(WIDTH) {
            last_tried[process] = iteration;
            propose(evaluator, random, &plan, process, &mut moves);
        }

        let mut chosen = (Score::WORST, None);
        for &candidate in &moves {
            if evaluator.steps.are_spent() {
                break;
            }
            let is_tabu =
                candidate.processes.iter().any(|&process| tabu_until[process] >= iteration);
            let to_beat = if is_tabu { best_score.min(chosen.0) } else { chosen.0 };
            let undo = candidate.apply(&mut plan);
            let new = evaluator.score(&plan, to_beat.lateness);
            undo.apply(&mut plan);
            if new < to_beat && new != score {
                chosen = (new, Some(candidate));
            }
        }
        if let Some(chosen) = chosen.1 {
            chosen.apply(&mut plan);
            let until = iteration + random.random_range(1..=tenure);
            chosen.processes.iter().for_each(|&process| tabu_until[process] = until);
        }
        if (iteration - improved_at).is_multiple_of(KICK_INTERVAL) {
            plan.clone_from(best);
            kick(evaluator.problem, random, &mut plan);
        }
        score = evaluator.score(&plan, Time::MAX);
        if score < best_score {
            (best_score, improved_at) = (score, iteration);
            best.clone_from(&plan);
        }
    }
    best_score
}

/// The paper moves one process to another node. That alone gets stuck where the nodes are full or a
/// message would cost the slack, so it may also swap places, take a neighbour along or change its turn.
fn propose(
    evaluator: &Evaluator,
    random: &mut Generator,
    plan: &Plan,
    process: usize,
    moves: &mut Vec<Move>,
) {
    let problem = evaluator.problem;
    let (home, bias) = (plan.mapping[process], plan.bias[process]);
    let reach = problem.horizon() / 2;
    moves.push(Move {
        processes: [process; 2],
        slots: [home; 2],
        bias: random.random_range(-reach..=reach),
    });
    if plan.architecture.len() == 1 {
        return;
    }
    let others = (0..plan.architecture.len()).filter(|&slot| slot != home);
    moves.extend(others.map(|slot| Move { processes: [process; 2], slots: [slot; 2], bias }));

    let partner = random.random_range(0..plan.mapping.len());
    if plan.mapping[partner] != home {
        moves.push(Move {
            processes: [process, partner],
            slots: [plan.mapping[partner], home],
            bias,
        });
    }
    let edges = if random.random() {
        &problem.graph.inputs[process]
    } else {
        &problem.graph.outputs[process]
    };
    if let Some(message) = edges.choose(random).map(|&index| &problem.graph.messages[index]) {
        let slot =
            (home + random.random_range(1..plan.architecture.len())) % plan.architecture.len();
        let neighbour = if message.from == process { message.to } else { message.from };
        moves.push(Move { processes: [process, neighbour], slots: [slot; 2], bias });
    }
}

/// A message between nodes costs the sender's slack, so good mappings keep groups of processes together
/// and single moves do not lead from one to another. This lets two nodes trade a whole group.
fn kick(problem: &Problem, random: &mut Generator, plan: &mut Plan) {
    plan.bias.fill(0);
    let slots = plan.architecture.len();
    if slots == 1 {
        return;
    }
    let seed = random.random_range(0..plan.mapping.len());
    let home = plan.mapping[seed];
    let away = (home + random.random_range(1..slots)) % slots;
    let mut is_moved = vec![random.random_bool(0.25); plan.mapping.len()];
    is_moved[seed] = true;
    for &process in &problem.graph.order {
        is_moved[process] |= problem.graph.received(process).any(|message| is_moved[message.from]);
        let slot = &mut plan.mapping[process];
        if is_moved[process] && [home, away].contains(slot) {
            let other = home + away - *slot;
            if problem.level(plan.architecture[other]).runs[process].is_some() {
                *slot = other;
            }
        }
    }
}
