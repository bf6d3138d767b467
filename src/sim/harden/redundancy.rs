//! The trade of hardening against re-execution for a given mapping (section 6.3).

use super::catalogue::Catalogue;
use super::failure::{NodeFailure, system_failure};
use super::problem::{
    Design, HardeningLevel, MAX_REEXECUTIONS, Problem, StepBudget, Version, is_cheaper,
};
use super::schedule::{Scheduler, Score, fill_jobs};
use super::time::Time;

/// What the heuristic decides. The re-executions and the schedule follow from it.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub(super) architecture: Vec<Version>,
    /// By process, its slot: a position in `architecture`.
    pub(super) mapping: Vec<usize>,
    /// By process, a shift of its priority in the scheduler.
    pub(super) bias: Vec<Time>,
}

impl Plan {
    pub(super) fn drop_idle_nodes(&mut self) {
        for slot in (0..self.architecture.len()).rev() {
            if !self.mapping.contains(&slot) {
                self.architecture.remove(slot);
                for later in &mut self.mapping {
                    if *later > slot {
                        *later -= 1;
                    }
                }
            }
        }
    }
}

/// A level to which the node in `slot` could change, and the score that this would give.
struct LevelChange {
    slot: usize,
    version: Version,
    score: Score,
}

/// Going through this many pairs of nodes, ready processes or bus spans counts as one step.
const ITEMS_PER_STEP: u64 = 8;

/// Gives a plan its re-executions and its schedule.
pub(super) struct Evaluator<'a> {
    pub(super) problem: &'a Problem,
    pub(super) scheduler: Scheduler<'a>,
    pub(super) steps: StepBudget,
    horizon: Time,
    levels: Vec<&'a HardeningLevel>,
    failures: Vec<NodeFailure>,
    /// By slot: the sum of its execution times, and its longest re-execution.
    loads: Vec<(Time, Time)>,
    reexecutions: Vec<usize>,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(problem: &'a Problem, steps: StepBudget) -> Self {
        Self {
            problem,
            scheduler: Scheduler::new(problem),
            steps,
            horizon: problem.horizon(),
            levels: Vec::new(),
            failures: Vec::new(),
            loads: Vec::new(),
            reexecutions: Vec::new(),
        }
    }

    /// Leaves the plan's schedule in `self.scheduler`, unless the score is the worst: then the plan
    /// cannot meet the reliability goal, or is later than `cutoff`.
    pub(super) fn score(&mut self, plan: &Plan, cutoff: Time) -> Score {
        self.steps.spend(self.problem.size());
        let score =
            if self.load(plan) { self.add_reexecutions(plan, cutoff) } else { Score::WORST };
        self.steps.spend(self.failures.iter().map(NodeFailure::steps).sum());
        score
    }

    /// `None` if the plan cannot meet the reliability goal. It may be late.
    pub(super) fn design(&mut self, plan: &Plan) -> Option<Design> {
        if self.score(plan, Time::MAX) == Score::WORST {
            return None;
        }
        Some(Design {
            stations: Design::stations(
                &plan.architecture,
                &self.reexecutions,
                &plan.mapping,
                &self.scheduler.order,
            ),
            start: self.scheduler.starts(),
            departure: self.scheduler.departure.clone(),
        })
    }

    /// Gives each node the re-executions that it would need if no other could fail.
    fn load(&mut self, plan: &Plan) -> bool {
        let problem = self.problem;
        let slots = plan.architecture.len();
        self.levels.clear();
        self.levels.extend(plan.architecture.iter().map(|&version| problem.level(version)));
        self.failures.resize_with(slots, NodeFailure::default);
        for node in &mut self.failures {
            node.clear();
        }
        self.loads.clear();
        self.loads.resize(slots, (0, 0));
        for (process, &slot) in plan.mapping.iter().enumerate() {
            let Some(run) = self.levels[slot].runs[process] else { return false };
            self.failures[slot].add_process(run.failure);
            let (sum, longest) = self.loads[slot];
            self.loads[slot] = (sum + run.wcet, longest.max(problem.slack(process, run.wcet, 1)));
        }
        self.reexecutions.clear();
        for node in &mut self.failures {
            let Some(needed) = node.fewest_within(problem.allowed_failure) else { return false };
            self.reexecutions.push(needed);
        }
        true
    }

    /// The system's failure probability, with one more re-execution on the slot `raised`.
    fn failure(&mut self, raised: Option<usize>) -> f64 {
        let nodes = self.failures.iter_mut().zip(&self.reexecutions).enumerate();
        system_failure(
            nodes
                .map(|(slot, (node, &count))| node.with(count + usize::from(raised == Some(slot)))),
        )
    }

    /// Adds re-executions where they gain most, as the paper does. But where several nodes could
    /// take the last one, the schedule decides.
    fn add_reexecutions(&mut self, plan: &Plan, cutoff: Time) -> Score {
        let allowed = self.problem.allowed_failure;
        while self.failure(None) > allowed {
            self.steps.spend((self.levels.len() * self.levels.len()) as u64 / ITEMS_PER_STEP);
            let mut safest = (f64::INFINITY, None);
            let mut soonest = (Score::WORST, None);
            for slot in 0..self.levels.len() {
                if self.reexecutions[slot] == MAX_REEXECUTIONS {
                    continue;
                }
                let failure = self.failure(Some(slot));
                if failure < safest.0 {
                    safest = (failure, Some(slot));
                }
                if failure <= allowed {
                    self.reexecutions[slot] += 1;
                    let score = self.schedule(plan, cutoff.min(soonest.0.lateness));
                    soonest = soonest.min((score, Some(slot)));
                    self.reexecutions[slot] -= 1;
                }
            }
            let Some(slot) = (if safest.0 <= allowed { soonest.1 } else { safest.1 }) else {
                return Score::WORST;
            };
            self.reexecutions[slot] += 1;
        }
        self.schedule(plan, cutoff)
    }

    fn schedule(&mut self, plan: &Plan, cutoff: Time) -> Score {
        let is_overloaded = |(&(sum, longest), &count): (&(Time, Time), &usize)| {
            sum > 0 && sum + longest * count as Time - self.horizon > cutoff
        };
        if self.loads.iter().zip(&self.reexecutions).any(is_overloaded) {
            return Score::WORST;
        }
        self.steps.spend(self.problem.size());
        fill_jobs(
            &mut self.scheduler.jobs,
            self.problem,
            &self.levels,
            &plan.mapping,
            &self.reexecutions,
        );
        let score = self.scheduler.run(self.levels.len(), &plan.bias, cutoff);
        self.steps.spend(self.scheduler.looked_at / ITEMS_PER_STEP);
        score
    }

    /// Changes one node's level at a time, the one that helps most, until the plan is on time or
    /// none helps.
    pub(super) fn harden(&mut self, catalogue: &Catalogue, plan: &mut Plan) -> Score {
        let mut score = self.score(plan, Time::MAX);
        while !score.is_on_time() && !self.steps.are_spent() {
            let changes = self.level_changes(catalogue, plan, score.lateness);
            match changes.into_iter().min_by_key(|change| change.score) {
                Some(change) if change.score < score => {
                    score = change.score;
                    plan.architecture[change.slot] = change.version;
                }
                _ => break,
            }
        }
        score
    }

    /// Changes one node's level at a time, the one that saves most, while the plan stays on time.
    pub(super) fn soften(&mut self, catalogue: &Catalogue, plan: &mut Plan) {
        let problem = self.problem;
        while !self.steps.are_spent() {
            let changes = self.level_changes(catalogue, plan, 0);
            let old_cost =
                |change: &LevelChange| problem.level(plan.architecture[change.slot]).cost;
            let new_cost = |change: &LevelChange| problem.level(change.version).cost;
            let saving = |change: &LevelChange| old_cost(change) - new_cost(change);
            let best = changes
                .into_iter()
                .filter(|change| {
                    change.score.is_on_time() && is_cheaper(new_cost(change), old_cost(change))
                })
                .max_by(|a, b| saving(a).total_cmp(&saving(b)));
            let Some(best) = best else { break };
            plan.architecture[best.slot] = best.version;
        }
    }

    /// Scores each change of one node's level, and leaves the plan as it was.
    fn level_changes(
        &mut self,
        catalogue: &Catalogue,
        plan: &mut Plan,
        cutoff: Time,
    ) -> Vec<LevelChange> {
        let mut changes = Vec::new();
        for slot in 0..plan.architecture.len() {
            if self.steps.are_spent() {
                break;
            }
            let current = plan.architecture[slot];
            for version in catalogue.versions(current.node).filter(|&version| version != current) {
                plan.architecture[slot] = version;
                changes.push(LevelChange { slot, version, score: self.score(plan, cutoff) });
            }
            plan.architecture[slot] = current;
        }
        changes
    }
}
