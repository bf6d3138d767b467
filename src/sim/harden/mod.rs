//! The cheapest design that is reliable and on time, after Izosimov et al., *Analysis and
//! Optimization of Fault-Tolerant Embedded Systems with Hardened Processors*.
//!
//! The paper's heuristic finds a design, an exact search tries to beat it or to prove that nothing
//! can, and a verifier that knows neither checks the result.

mod catalogue;
mod exact;
mod failure;
mod graph;
mod heuristic;
mod mapping;
mod obstacle;
mod problem;
mod redundancy;
mod schedule;
mod sequence;
#[cfg(test)]
mod tests;
mod time;
mod verify;

use std::ops::ControlFlow;

use catalogue::Catalogue;
pub(crate) use failure::{allowed_failure, node_failure, reliability, risk, system_failure};
pub(crate) use graph::{Cycle, Message, PrecedenceGraph};
use heuristic::Found;
pub(crate) use obstacle::Obstacle;
pub(crate) use problem::{
    Design, Execution, HardeningLevel, MAX_LEVELS, MAX_MESSAGES, MAX_NODES, MAX_PROCESSES,
    MAX_REEXECUTIONS, NodeInUse, Problem, Process, Version,
};
use problem::{StepBudget, is_cheaper};
pub(crate) use time::{Clock, Time};
pub(crate) use verify::{Replay, Violation};

/// Which hardening levels may be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// Any.
    Opt,
    /// Each node's first.
    Min,
    /// Each node's last.
    Max,
}

/// How much work the two searches may do.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// Multiplies the breadth and the patience of the heuristic; at least 1.
    pub(crate) heuristic: u64,
    /// The steps of the exact search. A step is about the work of looking at one process or
    /// message.
    pub(crate) proof_steps: u64,
}

/// The cheapest design that was found, with what the verifier saw of it; or what stands in the way.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SearchResult {
    pub(crate) result: Result<(Design, Replay), Obstacle>,
    /// No design is cheaper; or, without a design, none exists.
    pub(crate) is_proved: bool,
}

/// Searches for the cheapest design. A `Violation` is an internal error: a search has returned a
/// design that does not hold.
pub(crate) fn optimize(
    problem: &Problem,
    strategy: Strategy,
    effort: Effort,
) -> Result<SearchResult, Violation> {
    let catalogue = Catalogue::new(problem, strategy);
    if let Some(obstacle) = obstacle::evident(&catalogue) {
        return Ok(SearchResult { result: Err(obstacle), is_proved: true });
    }
    let Attempt { mut best, closest, is_proved } = attempt(&catalogue, effort);
    if strategy == Strategy::Opt
        && !is_proved
        && problem.nodes.iter().any(|levels| levels.len() > 1)
    {
        // A search with more to choose from can still be less lucky, but OPT must never be worse.
        for baseline in [Strategy::Min, Strategy::Max] {
            let limit = best.as_ref().map_or(f64::INFINITY, |design| design.cost(problem));
            if let Some(design) = cheaper_design(&Catalogue::new(problem, baseline), limit, effort)
            {
                best = Some(design);
            }
        }
    }
    let result = match best {
        Some(design) => {
            let replay = verify::verify(problem, &design)?;
            Ok((design, replay))
        }
        None => Err(obstacle::closest(&catalogue, closest)),
    };
    Ok(SearchResult { result, is_proved })
}

/// A design from `catalogue` that costs less than `limit`, if the searches find one.
fn cheaper_design(catalogue: &Catalogue, limit: f64, effort: Effort) -> Option<Design> {
    /// The steps for a first look at whether any cheaper architecture may suffice.
    const FIRST_LOOK: u64 = 1 << 20;
    let mut stop_at_first = |_: &[Version], _: &mut f64, _: &mut StepBudget| ControlFlow::Break(());
    let may_exist =
        catalogue.explore(limit, &mut StepBudget::new(FIRST_LOOK), &mut stop_at_first).is_break();
    if !may_exist || obstacle::evident(catalogue).is_some() {
        return None;
    }
    attempt(catalogue, effort)
        .best
        .filter(|design| is_cheaper(design.cost(catalogue.problem), limit))
}

/// What the heuristic and then the exact search make of one catalogue.
struct Attempt {
    best: Option<Design>,
    closest: Option<Design>,
    is_proved: bool,
}

fn attempt(catalogue: &Catalogue, effort: Effort) -> Attempt {
    let (mut best, closest) = match heuristic::search(catalogue, effort.heuristic, heuristic::STEPS)
    {
        Found::OnTime(design) => (Some(design), None),
        Found::Late(design) => (None, Some(design)),
        Found::Nothing => (None, None),
    };
    let is_proved = exact::search(catalogue, &mut best, effort.proof_steps);
    Attempt { best, closest, is_proved }
}
