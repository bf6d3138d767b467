//! The tabu search for the mapping (section 6.2), and the greedy mapping from which it starts.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::catalogue::{Catalogue, latest_ends, shortest_times};
use super::failure::NodeFailure;
use super::problem::{MAX_REEXECUTIONS, Problem, Version};
use super::redundancy::{Evaluator, Plan};
use super::schedule::{Job, NodeEnd, Score};
use super::time::Time;
use crate::math::random::Generator;

/// How many processes of the critical path are tried in one iteration.
const WIDTH: usize = 8;
/// After this many iterations without a better plan, the search goes on from a variant of the best.
const PERTURBATION_INTERVAL: u64 = 12;

/// How often a perturbation trades all processes of two nodes, and not only a group.
const FULL_SWAP_CHANCE: f64 = 0.25;

/// Gives each process, the most urgent first, to the node on which it ends soonest in the worst
/// case. `None` if one can run on none of them.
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
        for run in level.runs.iter().flatten() {
            node.add_process(run.failure / levels.len() as f64);
        }
        node.fewest_within(problem.allowed_failure / levels.len() as f64)
            .unwrap_or(MAX_REEXECUTIONS)
    });
    let reexecutions: Vec<_> = guess.collect();

    let mut node_ends = vec![NodeEnd::default(); levels.len()];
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
            let start = arrivals
                .fold(node_ends[slot].free.max(problem.processes[process].release), Time::max);
            Some((slot, node_ends[slot].after(&job, start)))
        });
        let (slot, node_end) = options.min_by_key(|(_, node_end)| node_end.worst)?;
        mapping[process] = slot;
        worst[process] = node_end.worst;
        node_ends[slot] = node_end;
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
        plan.mapping[first] = self.slots[0];
        plan.mapping[second] = self.slots[1];
        plan.bias[first] = self.bias;
        undo
    }
}

/// When a tabu search ends.
#[derive(Clone, Copy)]
pub(super) struct StopRule {
    /// Iterations without a better plan.
    pub(super) patience: u64,
    /// A lateness that is good enough.
    pub(super) lateness: Time,
}

/// Tabu search: replaces `best` with the least late plan that it finds on the same architecture.
pub(super) fn improve(
    evaluator: &mut Evaluator,
    random: &mut Generator,
    best: &mut Plan,
    stop: StopRule,
) -> Score {
    let mut plan = best.clone();
    let mut score = evaluator.score(&plan, Time::MAX);
    let mut best_score = score;
    let count = plan.mapping.len();
    // For each process, the last iteration in which it is tabu, and that in which it was last
    // tried.
    let mut tabu_until = vec![0; count];
    let mut last_tried = vec![0; count];
    let mut iteration = 0;
    let mut improved_at = 0;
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

        let mut chosen = None;
        let mut chosen_score = Score::WORST;
        for &candidate in &moves {
            if evaluator.steps.are_spent() {
                break;
            }
            let is_tabu =
                candidate.processes.iter().any(|&process| tabu_until[process] >= iteration);
            // The aspiration criterion: a tabu move is allowed if it beats the best plan.
            let to_beat = if is_tabu { best_score.min(chosen_score) } else { chosen_score };
            let undo = candidate.apply(&mut plan);
            let new = evaluator.score(&plan, to_beat.lateness);
            undo.apply(&mut plan);
            if new < to_beat && new != score {
                chosen = Some(candidate);
                chosen_score = new;
            }
        }
        if let Some(chosen) = chosen {
            chosen.apply(&mut plan);
            let until = iteration + random.random_range(1..=tenure);
            for process in chosen.processes {
                tabu_until[process] = until;
            }
        }
        if (iteration - improved_at).is_multiple_of(PERTURBATION_INTERVAL) {
            plan.clone_from(best);
            perturb(evaluator.problem, random, &mut plan);
        }
        score = evaluator.score(&plan, Time::MAX);
        if score < best_score {
            best_score = score;
            improved_at = iteration;
            best.clone_from(&plan);
        }
    }
    best_score
}

/// The paper moves one process to another node. That alone gets stuck where the nodes are full or a
/// message would cost the slack, so it may also swap places, take a neighbour along or change its
/// turn.
fn propose(
    evaluator: &Evaluator,
    random: &mut Generator,
    plan: &Plan,
    process: usize,
    moves: &mut Vec<Move>,
) {
    let problem = evaluator.problem;
    let home = plan.mapping[process];
    let bias = plan.bias[process];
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

/// A message between nodes costs the sender's slack, so good mappings keep groups of processes
/// together and single moves do not lead from one to another. This lets two nodes trade a whole
/// group.
fn perturb(problem: &Problem, random: &mut Generator, plan: &mut Plan) {
    plan.bias.fill(0);
    let slots = plan.architecture.len();
    if slots == 1 {
        return;
    }
    let seed = random.random_range(0..plan.mapping.len());
    let home = plan.mapping[seed];
    let away = (home + random.random_range(1..slots)) % slots;
    let mut is_moved = vec![random.random_bool(FULL_SWAP_CHANCE); plan.mapping.len()];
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
