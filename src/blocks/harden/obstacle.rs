//! Puts into words why there is no design.

use super::input::NamedProblem;
use crate::blocks::BlockError;
use crate::sim::harden::{MAX_REEXECUTIONS, Obstacle, Strategy, Time, Version};
use crate::units::{Dimension, Quantity, print};

/// The error that reading an output of the missing design gives.
pub(super) fn error(named: &NamedProblem, obstacle: &Obstacle, is_proved: bool) -> BlockError {
    let verdict = if is_proved { "no design is feasible" } else { "no feasible design was found" };
    let advice = match (obstacle, named.strategy) {
        _ if !is_proved => "one may still exist: raise `effort` or `proof_steps`",
        (_, Strategy::Min | Strategy::Max) => r#"`strategy: "opt"` may use the other levels"#,
        (Obstacle::LongPath { .. }, _) => "allow more time, or offer a faster node",
        (Obstacle::Unreliable { .. } | Obstacle::Goal, _) => {
            "lower the goal, or offer a more hardened level"
        }
        _ => "allow more time, lower the goal, or offer a faster or more hardened node",
    };
    let help = format!("{advice}. A model can test `.feasible` before it reads the design");
    BlockError::new(format!("{verdict}: {}", cause(named, obstacle))).help(help)
}

fn cause(named: &NamedProblem, obstacle: &Obstacle) -> String {
    let name = |process: usize| named.processes[process];
    let time = |ticks: Time| {
        print::for_people(Quantity {
            value: named.clock.seconds(ticks),
            dimension: Dimension::TIME,
        })
    };
    let late = |process: usize, end: Time| {
        let deadline = named.problem.processes[process].deadline;
        format!("ends {} after its deadline of {}", time(end - deadline), time(deadline))
    };
    let station = |Version { node, level }, reexecutions: usize| {
        let plural = if reexecutions == 1 { "" } else { "s" };
        format!(
            "`{}` at level {} with {reexecutions} re-execution{plural}",
            named.nodes[node],
            level + 1
        )
    };
    match *obstacle {
        Obstacle::Unrunnable { process } => {
            format!("no level that this strategy may use can run `{}`", name(process))
        }
        Obstacle::LongPath { ref path, end } => {
            let names: Vec<_> = path.iter().map(|&process| name(process)).collect();
            let late = late(path[path.len() - 1], end);
            format!("even without faults and on the fastest nodes, `{}` {late}", names.join(" → "))
        }
        Obstacle::Unreliable { process } => {
            format!(
                "`{}` alone misses the reliability goal, even with {MAX_REEXECUTIONS} \
                 re-executions",
                name(process)
            )
        }
        Obstacle::SlowRecovery { process, version, reexecutions, end } => format!(
            "`{}` meets the reliability goal soonest on {}, and even with that node to itself it \
             {}",
            name(process),
            station(version, reexecutions),
            late(process, end)
        ),
        Obstacle::Late { process, end, ref design } => {
            let stations =
                design.stations.iter().map(|used| station(used.version, used.reexecutions));
            let stations = stations.collect::<Vec<_>>().join(", ");
            format!(
                "in the closest that was found to meet the reliability goal ({stations}), `{}` {}",
                name(process),
                late(process, end)
            )
        }
        Obstacle::Goal => {
            "the processes together miss the reliability goal in every design that was tried".into()
        }
    }
}
