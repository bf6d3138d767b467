//! The design strategy of section 6: which architectures get a mapping search, and for how long.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::catalogue::Catalogue;
use super::mapping::{StopRule, greedy_plan, improve};
use super::problem::{Design, StepBudget, Version, is_cheaper};
use super::redundancy::{Evaluator, Plan};
use super::schedule::Score;
use super::time::Time;
use crate::math::random::{self, Generator};

/// The most steps at an effort of 1. Only applications of hundreds of processes use them up.
pub(super) const STEPS: u64 = 400_000_000;
/// One round of the race between architectures.
struct Round {
    /// How many of the least late architectures take part.
    width: usize,
    /// The iterations without a better plan after which their tabu search ends.
    patience: u64,
}

const ROUNDS: [Round; 3] = [
    Round { width: 64, patience: 6 },
    Round { width: 16, patience: 40 },
    Round { width: 4, patience: 250 },
];
/// A few processes have few mappings to wander through, so the patience is at most this for each.
const PATIENCE_PER_PROCESS: u64 = 16;
/// The enumeration of architectures gets one in this many steps.
const ENUMERATION_SHARE: u64 = 8;
/// The most architectures that enter by enumeration; others enter as neighbours of the best.
const MAX_ENUMERATED: usize = 2_000;
/// With more processes and messages, searches on too few nodes would use up the steps.
const LARGE: u64 = 500;

/// An architecture in the race, with the best plan that is known on it.
struct Candidate {
    plan: Plan,
    cost: f64,
    score: Score,
    /// The rounds that it has been through.
    rounds: usize,
}

/// The state of the heuristic: the architectures in the race, and the best plan so far.
struct Search<'a> {
    catalogue: &'a Catalogue<'a>,
    evaluator: Evaluator<'a>,
    random: Generator,
    effort: u64,
    candidates: Vec<Candidate>,
    entered: FxHashSet<Vec<Version>>,
    /// The cheapest plan that is on time, or while there is none, the least late.
    best: Option<(Plan, Score)>,
    /// The cost of the best plan, once that is on time.
    limit: f64,
}

/// What the heuristic comes up with.
pub(super) enum Found {
    OnTime(Design),
    /// The least late design that meets the reliability goal.
    Late(Design),
    Nothing,
}

/// `effort` multiplies `steps` too.
pub(super) fn search(catalogue: &Catalogue, effort: u64, steps: u64) -> Found {
    let steps = steps.saturating_mul(effort);
    let mut search = Search {
        catalogue,
        evaluator: Evaluator::new(catalogue.problem, StepBudget::new(steps)),
        random: random::stream(0, 0),
        effort,
        candidates: Vec::new(),
        entered: FxHashSet::default(),
        best: None,
        limit: f64::INFINITY,
    };
    search.add_nodes_until_on_time();
    search.enter_cheaper_architectures(StepBudget::new(steps / ENUMERATION_SHARE));
    while !search.evaluator.steps.are_spent() {
        search.enter_neighbours();
        if !search.race() {
            break;
        }
    }
    search.finish()
}

impl Search<'_> {
    fn improve(&mut self, plan: &mut Plan, round: usize, lateness: Time) -> Score {
        let most = PATIENCE_PER_PROCESS * plan.mapping.len() as u64;
        let patience = ROUNDS[round].patience.min(most).saturating_mul(self.effort);
        improve(&mut self.evaluator, &mut self.random, plan, StopRule { patience, lateness })
    }

    /// Keeps the plan if it is the best so far, and says whether it is a cheaper one that is on
    /// time.
    fn offer(&mut self, plan: &Plan, score: Score) -> bool {
        if !score.is_on_time() {
            if score < self.best.as_ref().map_or(Score::WORST, |best| best.1) {
                self.best = Some((plan.clone(), score));
            }
            return false;
        }
        let mut plan = plan.clone();
        plan.drop_idle_nodes();
        self.evaluator.soften(self.catalogue, &mut plan);
        let cost = self.catalogue.problem.cost(plan.architecture.iter().copied());
        let is_better = is_cheaper(cost, self.limit);
        if is_better {
            self.best = Some((plan, score));
            self.limit = cost;
        }
        is_better
    }

    /// Starts with the fastest node, unhardened, and adds the next fastest while hardening does not
    /// help.
    fn add_nodes_until_on_time(&mut self) {
        let catalogue = self.catalogue;
        let mut architecture = Vec::new();
        for &node in &catalogue.nodes {
            architecture.extend(catalogue.versions(node).next());
            if catalogue.problem.size() > LARGE && !catalogue.may_suffice(&architecture) {
                continue;
            }
            if self.start_from(&architecture) || self.evaluator.steps.are_spent() {
                return;
            }
        }
        // Hardening one node at a time fails where it only pays once all are hardened.
        let hardest: Vec<_> =
            catalogue.nodes.iter().filter_map(|&node| catalogue.versions(node).last()).collect();
        self.start_from(&hardest);
    }

    /// Maps and hardens an architecture, and says whether that gives a cheaper plan that is on
    /// time.
    fn start_from(&mut self, architecture: &[Version]) -> bool {
        let Some(mut plan) = greedy_plan(self.catalogue, architecture) else { return false };
        self.evaluator.harden(self.catalogue, &mut plan);
        self.improve(&mut plan, 0, 0);
        let score = self.evaluator.harden(self.catalogue, &mut plan);
        self.offer(&plan, score)
    }

    fn enter_cheaper_architectures(&mut self, mut steps: StepBudget) {
        let catalogue = self.catalogue;
        let most = MAX_ENUMERATED.saturating_mul(self.effort as usize);
        // Whether the list is complete does not matter to a heuristic.
        let _ = catalogue.explore(self.limit, &mut steps, &mut |architecture, limit, _| {
            self.enter(architecture.to_vec());
            *limit = self.limit;
            if self.candidates.len() < most && !self.evaluator.steps.are_spent() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
    }

    /// The best architecture with one node dropped, added or replaced by any other version.
    fn enter_neighbours(&mut self) {
        let Some(best) = self.best.as_ref().map(|(plan, _)| plan.architecture.clone()) else {
            return;
        };
        let catalogue = self.catalogue;
        for dropped in 0..=best.len() {
            let kept: Vec<_> =
                (0..best.len()).filter(|&slot| slot != dropped).map(|slot| best[slot]).collect();
            let additions = catalogue
                .all()
                .filter(|added| kept.iter().all(|version| version.node != added.node));
            for added in additions.map(Some).chain([None]) {
                let architecture: Vec<_> = kept.iter().copied().chain(added).collect();
                if self.evaluator.steps.are_spent() {
                    return;
                }
                if is_cheaper(catalogue.problem.cost(architecture.iter().copied()), self.limit) {
                    self.evaluator
                        .steps
                        .spend((catalogue.problem.processes.len() * architecture.len()) as u64);
                    if catalogue.may_suffice(&architecture) {
                        self.enter(architecture);
                    }
                }
            }
        }
    }

    /// Puts an architecture into the race with a greedy mapping, unless it has been there.
    fn enter(&mut self, mut architecture: Vec<Version>) {
        architecture.sort();
        if !self.entered.insert(architecture.clone()) {
            return;
        }
        self.evaluator.steps.spend(self.catalogue.problem.size() * architecture.len() as u64);
        let Some(plan) = greedy_plan(self.catalogue, &architecture) else { return };
        let score = self.evaluator.score(&plan, Time::MAX);
        self.offer(&plan, score);
        self.candidates.push(Candidate {
            plan,
            cost: self.catalogue.problem.cost(architecture),
            score,
            rounds: 0,
        });
    }

    /// Gives the least late architectures ever longer searches. True as soon as one is on time.
    fn race(&mut self) -> bool {
        let mut candidates = std::mem::take(&mut self.candidates);
        candidates.retain(|candidate| is_cheaper(candidate.cost, self.limit));
        let mut has_winner = false;
        for round in 0..ROUNDS.len() {
            has_winner = self.run_round(round, &mut candidates);
            if has_winner {
                break;
            }
        }
        self.candidates = candidates;
        has_winner
    }

    /// Gives the least late candidates the search of this round, unless they have had it.
    fn run_round(&mut self, round: usize, candidates: &mut [Candidate]) -> bool {
        candidates.sort_by_key(|candidate| candidate.score);
        let width = ROUNDS[round].width.saturating_mul(self.effort as usize);
        for candidate in candidates.iter_mut().take(width) {
            if candidate.rounds > round {
                continue;
            }
            candidate.rounds = round + 1;
            candidate.score = self.improve(&mut candidate.plan, round, 0);
            if self.offer(&candidate.plan, candidate.score) {
                return true;
            }
        }
        false
    }

    /// Shortens the schedule of the chosen architecture.
    fn finish(mut self) -> Found {
        let Some((mut plan, _)) = self.best.take() else { return Found::Nothing };
        let score = self.improve(&mut plan, 1, Time::MIN);
        match self.evaluator.design(&plan) {
            Some(design) if score.is_on_time() => Found::OnTime(design),
            Some(design) => Found::Late(design),
            None => Found::Nothing,
        }
    }
}
